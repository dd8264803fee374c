package datafile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// siteLabels groups the nodes of a position list by the site that each row names. The name may be
// a mere label for a part of one site. It may also be a place that counts metres from an origin of
// its own, and then the sites would be laid over each other.
type siteLabels struct {
	sites []*labelledSite
	// ofTestbeds says that the addresses are IoT-LAB's, whose sites are in different towns.
	ofTestbeds bool
}

type labelledSite struct {
	name      string
	firstLine int
	points    []Point
	low, high Point // the corners of the box around the points
}

var iotLabAddress = regexp.MustCompile(`\.([^.]+)\.iot-lab\.info$`)

// add notes the site of a node that has just been placed.
func (l *siteLabels) add(t *Topology, name, id string, line int) {
	if match := iotLabAddress.FindStringSubmatch(id); match != nil {
		name = cmp.Or(name, match[1])
		l.ofTestbeds = true
	}
	node, placed := t.Index(id)
	if name == "" || !placed {
		return
	}
	p := t.Positions[node]
	at := slices.IndexFunc(l.sites, func(s *labelledSite) bool { return strings.EqualFold(s.name, name) })
	if at < 0 {
		at = len(l.sites)
		l.sites = append(l.sites, &labelledSite{name: strings.Clone(name), firstLine: line, low: p, high: p})
	}
	s := l.sites[at]
	s.points = append(s.points, p)
	s.low, s.high = Bounds([]Point{s.low, s.high, p})
}

// shareWithin is the share of a site's nodes that lie in or right beside the box around another's.
func (s *labelledSite) shareWithin(other *labelledSite) float64 {
	const besideM = 1
	between := func(v, low, high float64) bool { return v >= low-besideM && v <= high+besideM }
	within := 0
	for _, p := range s.points {
		if between(p.X, other.low.X, other.high.X) && between(p.Y, other.low.Y, other.high.Y) &&
			between(p.Z, other.low.Z, other.high.Z) {
			within++
		}
	}
	return float64(within) / float64(len(s.points))
}

// check refuses two sites that each have half their nodes among the other's. It warns of a
// smaller overlap, which a yard inside a building has too.
func (l *siteLabels) check(t *Topology) error {
	warned := false
	for i, later := range l.sites {
		for _, earlier := range l.sites[:i] {
			one, other := later.shareWithin(earlier), earlier.shareWithin(later)
			severalNodesEach := min(len(earlier.points), len(later.points)) > 1
			if l.ofTestbeds || severalNodesEach && min(one, other) >= 0.5 {
				return t.errorf(later.firstLine,
					"has nodes of the sites %q and %q, whose coordinates would be laid over each other; "+
						"keep one site, or remove the site's name if they share one origin", earlier.name, later.name)
			}
			if max(one, other) > 0 && !warned {
				t.warnf(later.firstLine, "the sites %q and %q overlap, and are read as parts of one site; "+
					"if each counts from an origin of its own, keep only one", earlier.name, later.name)
				warned = true
			}
		}
	}
	return nil
}
