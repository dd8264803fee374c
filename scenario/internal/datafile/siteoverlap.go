package datafile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// siteLabels groups the nodes of a position list by the site that each row names. The name may only label a part
// of one site. But it may also be a separate place with an origin of its own, and then the nodes of different
// places would wrongly be mixed together.
type siteLabels struct {
	sites []*labelledSite
	// isIoTLab is true if the ids are addresses of the IoT-LAB testbed, whose sites are in different towns.
	isIoTLab bool
}

type labelledSite struct {
	name      string
	firstLine int
	points    []Point
	low, high Point // the corners of the bounding box of the points
}

var iotLabAddress = regexp.MustCompile(`\.([^.]+)\.iot-lab\.info$`)

// add records the site of a node that has just been placed.
func (l *siteLabels) add(t *Topology, name, id string, line int) {
	if match := iotLabAddress.FindStringSubmatch(id); match != nil {
		name = cmp.Or(name, match[1])
		l.isIoTLab = true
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
	s.low, s.high = bounds([]Point{s.low, s.high, p})
}

// fractionWithin returns the fraction of the site's nodes that lie within 1 m of the bounding box of another site.
func (s *labelledSite) fractionWithin(other *labelledSite) float64 {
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

// check refuses two IoT-LAB sites, and two sites that each have at least half their nodes inside the other's
// bounding box. It only warns of a smaller overlap, which can be real, as with a yard inside a building.
func (l *siteLabels) check(t *Topology) error {
	warned := false
	for i, later := range l.sites {
		for _, earlier := range l.sites[:i] {
			one, other := later.fractionWithin(earlier), earlier.fractionWithin(later)
			severalNodesEach := min(len(earlier.points), len(later.points)) > 1
			if l.isIoTLab || severalNodesEach && min(one, other) >= 0.5 {
				return t.errorf(later.firstLine,
					"has nodes of the sites %q and %q, whose coordinates would be laid over each other; "+
						"keep one site, or remove the site's name if they share one origin", earlier.name, later.name)
			}
			if max(one, other) > 0 && !warned {
				t.warnf(later.firstLine, "the sites %q and %q overlap, and are read as parts of one site; "+
					"if each has an origin of its own, keep only one", earlier.name, later.name)
				warned = true
			}
		}
	}
	return nil
}
