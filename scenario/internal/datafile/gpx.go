package datafile

import (
	"github.com/wcbplan/wcbplan/internal/textfile"
)

// readGPX reads the waypoints of a GPX file. If it has none, it reads the points of its routes.
func readGPX(s *xmlStream, declared Unit) (*Topology, error) {
	waypoints, routePoints := newPointList(s.file, "lon", "lat", "ele"), newPointList(s.file, "lon", "lat", "ele")
	routes, tracks := 0, 0
	_, err := s.readRoot(func(e *element) (keep bool, err error) {
		switch e.name {
		case "wpt":
			return false, waypoints.addWaypoint(e)
		case "rtept":
			if len(waypoints.rows) == 0 {
				return false, routePoints.addWaypoint(e)
			}
		case "rte":
			routes++
		case "trk":
			tracks++
		}
		return s.isInside("wpt", "rtept"), nil
	})
	if err != nil {
		return nil, err
	}
	layout := positionLayout{format: "GPX waypoints", unit: degrees, outOfRangeHint: "save it again from the receiver"}
	if len(waypoints.rows) == 0 {
		layout.format, waypoints, routes = "GPX route points", routePoints, 0
	}
	t, err := waypoints.read(layout, declared, "name")
	if err != nil {
		return nil, err
	}
	return t, t.noteOtherShapes(routes + tracks)
}

func (l *pointList) addWaypoint(point *element) error {
	at := []string{point.attribute("lon"), point.attribute("lat"), point.child("ele").value()}
	if at[xAxis] == "" || at[yAxis] == "" {
		return textfile.Errorf(l.file, point.line, "this point lacks lat or lon; give both, or remove the point")
	}
	var properties []property
	for _, e := range point.descendants(nil) {
		if e.children == nil && !e.wasRead {
			properties = append(properties, property{e.name, e.value()})
		}
	}
	return l.add(point.line, at, properties)
}
