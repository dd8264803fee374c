package datafile

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// kml reads the placemarks in all folders of a KML file, as Google Earth saves it.
type kml struct {
	points    *pointList
	notPoints int // the number of placemarks that are not a single point
	// onGround holds the rows of the points whose altitude is measured from the ground, and not from sea level.
	onGround []cells.Row
	// raisedLine is the line of the first point with a height above the ground. clampedLine is that of the first
	// point whose altitude is ignored because it is clamped to the ground.
	raisedLine, clampedLine int
	anyAboveSea             bool
}

// placemarkID is the property name under which the attribute "id" of a placemark is stored.
const placemarkID = "placemark id"

// readKML reads a KML file. The slice parts names the KML files of the same KMZ archive. They are read too, so a
// link to one of them gets no warning.
func readKML(s *xmlStream, parts []string, declared Unit) (*Topology, error) {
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
	// The file does not give the elevation of the ground. So if some altitudes are above sea level, those above
	// the ground are treated as missing, and these points take the altitude of their neighbours.
	if k.anyAboveSea {
		for _, r := range k.onGround {
			r.Cells[zColumn] = ""
		}
	}
	layout := positionLayout{format: "KML placemarks", unit: degrees, outOfRangeHint: "save it again from Google Earth"}
	t, err := k.points.read(layout, declared, "name", "id", placemarkID)
	if err != nil {
		return nil, err
	}
	if k.anyAboveSea && k.raisedLine > 0 {
		t.warnf(k.raisedLine, "this altitude is measured from the ground and others from sea level, so it is not "+
			"used; give all points the same altitudeMode")
	}
	if k.clampedLine > 0 {
		t.warnf(k.clampedLine, "this point is clamped to the ground, so its altitude is not used, as for all such "+
			"points; to use it, set altitudeMode to absolute")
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

// noteAltitude records whether the altitude of a point is measured from the ground or from sea level. With no
// altitudeMode, any altitude other than 0 is taken to be above sea level, because converters to KML write it so.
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

// placemarkProperties returns the data of a placemark, without its geometry and its display settings.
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
		case e.children == nil && !e.wasRead && e.name != "displayName":
			properties = append(properties, property{e.name, e.value()})
		}
	}
	if id := placemark.attribute("id"); id != "" {
		properties = append(properties, property{placemarkID, id})
	}
	return properties
}
