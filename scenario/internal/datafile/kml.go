package datafile

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// kml reads the placemarks of all folders of a file from Google Earth.
type kml struct {
	points    *pointList
	notPoints int
	// onGround has the rows of the points whose altitude counts from the ground, and not from the sea.
	onGround []cells.Row
	// The first line on which a point is set above the ground, and the first whose altitude is overruled.
	raisedLine, clampedLine int
	anyAboveSea             bool
}

// placemarkID is the name under which a placemark's own id stands among its properties.
const placemarkID = "placemark id"

// readKML takes the names of the files that are read together, so that links to those get no warning.
func readKML(s *xmlStream, parts []string, stated Unit) (*Topology, error) {
	k := &kml{points: newPointList(s.file, "coordinates", "coordinates", "coordinates")}
	linkLine := 0
	_, err := s.readRoot(func(e *element) (keep bool, err error) {
		switch e.name {
		case "Placemark":
			return false, k.addPlacemark(e)
		case "href":
			if s.isInside("NetworkLink") && !slices.Contains(parts, path.Base(e.value())) {
				linkLine = cmp.Or(linkLine, e.line)
			}
		}
		return s.isInside("Placemark") && !s.isInside("Track"), nil
	})
	if err != nil {
		return nil, err
	}
	// The file does not say how high the ground is. So if some altitudes count from the sea, those that count
	// from the ground are treated as missing, and these points take their neighbours' altitude.
	if k.anyAboveSea {
		for _, r := range k.onGround {
			r.Cells[zColumn] = ""
		}
	}
	layout := positionLayout{format: "KML placemarks", unit: degrees, offEarthRemedy: "save it again from Google Earth"}
	t, err := k.points.read(layout, stated, "name", "id", placemarkID)
	if err != nil {
		return nil, err
	}
	if k.anyAboveSea && k.raisedLine > 0 {
		t.warnf(k.raisedLine, "this altitude counts from the ground and others from the sea, so it is not used; "+
			"give all points the same altitudeMode")
	}
	if k.clampedLine > 0 {
		t.warnf(k.clampedLine, "this point is clamped to the ground, so its altitude is not used, nor that of any "+
			"like it; to use it, set its altitudeMode to absolute")
	}
	const notFollowed = "this link to another file is not followed; name that file, or copy its placemarks into " +
		"this one"
	if linkLine > 0 && len(t.IDs) == 0 {
		return nil, t.errorf(linkLine, notFollowed)
	} else if linkLine > 0 {
		t.warnf(linkLine, notFollowed)
	}
	return t, t.noteOtherShapes(k.notPoints)
}

func (k *kml) addPlacemark(placemark *element) error {
	points := slices.DeleteFunc(placemark.descendants(nil), func(e *element) bool { return e.name != "Point" })
	if len(points) != 1 {
		k.notPoints++
		return nil
	}
	written := points[0].child("coordinates")
	at := strings.Split(written.value(), ",")
	for i := range at {
		at[i] = strings.TrimSpace(at[i])
	}
	if len(at) < 2 || len(at) > 3 || !cells.IsNumber(at[0]) || !cells.IsNumber(at[1]) {
		return textfile.Errorf(k.points.file, written.line, "this point has the coordinates %.60q; "+
			"write them as longitude,latitude or longitude,latitude,altitude", written.value())
	}
	if err := k.points.add(placemark.line, at, placemarkProperties(placemark)); err != nil {
		return err
	}
	k.noteAltitude(k.points.rows[len(k.points.rows)-1], points[0].child("altitudeMode").value())
	return nil
}

// noteAltitude notes what a point's altitude counts from. Without an altitudeMode, any altitude but 0 counts
// from the sea, since converters to KML write altitudes in that way.
func (k *kml) noteAltitude(r cells.Row, mode string) {
	altitude, _ := cells.ParseNumber(r.Cell(zColumn))
	switch {
	case mode == "absolute" || mode == "" && altitude != 0:
		k.anyAboveSea = true
		return
	case altitude == 0:
		r.Cells[zColumn] = cmp.Or(r.Cells[zColumn], "0")
	case strings.HasPrefix(mode, "clamp"):
		k.clampedLine = cmp.Or(k.clampedLine, r.Line)
		r.Cells[zColumn] = "0"
	default:
		k.raisedLine = cmp.Or(k.raisedLine, r.Line)
	}
	k.onGround = append(k.onGround, r)
}

// placemarkProperties leaves out the shape, and what only says how to draw it.
func placemarkProperties(placemark *element) (properties []property) {
	notData := []string{
		"Point", "MultiGeometry", "ExtendedData", "Style", "StyleMap", "styleUrl", "LookAt", "Camera", "Region",
		"visibility", "open", "balloonVisibility",
	}
	for _, e := range placemark.children {
		if !slices.Contains(notData, e.name) {
			properties = append(properties, property{e.name, e.value()})
		}
	}
	for _, e := range placemark.child("ExtendedData").descendants(nil) {
		switch {
		case e.name == "Data":
			properties = append(properties, property{e.attribute("name"), e.child("value").value()})
		case e.name == "SimpleData":
			properties = append(properties, property{e.attribute("name"), e.value()})
		case e.children == nil && !e.wasAskedFor && e.name != "displayName":
			properties = append(properties, property{e.name, e.value()})
		}
	}
	if id := placemark.attribute("id"); id != "" {
		properties = append(properties, property{placemarkID, id})
	}
	return properties
}
