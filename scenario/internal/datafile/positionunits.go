package datafile

import (
	"cmp"
	"math"
	"regexp"
	"strings"
)

// chooseUnits finds the unit of each coordinate. In order of preference, that is the unit that the format defines,
// the one in the heading, the one that the scenario declares, and one in a title above the header.
func (p *positionList) chooseUnits(declared Unit) error {
	axes := p.axes()
	for axis, c := range axes {
		switch {
		case c.unit == pixels:
			return p.errorf(p.table.Header.Line, "%s is in pixels; multiply it by the metres in a pixel, "+
				"and write m in its heading", p.table.ColumnName(c.index))
		case c.unit.isLength() || c.unit.isAngle() && axis != zAxis:
			p.units[axis] = c.unit
		}
	}
	fromFile := cmp.Or(p.layout.unit, p.units[xAxis], p.units[yAxis])
	if fromFile == noUnit && declared == noUnit && !p.inDegrees {
		fromFile = p.unitInTitle()
	}
	onGround := cmp.Or(fromFile, declared)
	isNamedAsDegrees := p.inDegrees
	p.inDegrees = p.inDegrees || onGround.isAngle()
	if p.inDegrees {
		onGround = p.angleUnit(fromFile, declared)
	}
	for _, axis := range []int{xAxis, yAxis} {
		if p.inDegrees || p.units[axis] == noUnit {
			p.units[axis] = onGround
		}
	}
	if p.units[zAxis] == noUnit {
		p.units[zAxis] = p.defaultHeightUnit(declared)
	}
	p.HasPositionUnit = declared != noUnit &&
		(declared == onGround || declared == p.units[zAxis] && axes[zAxis].exists())
	for axis, c := range axes {
		if c.remark != "" && p.units[axis] == noUnit && (axis != zAxis || !p.packed.exists()) {
			p.warnf(p.table.Header.Line, "%s has no known unit, and is read as metres; "+
				"if that is wrong, set network.position_unit", p.table.ColumnName(c.index))
		}
	}
	if p.inDegrees && !isNamedAsDegrees && p.packed.exists() &&
		!wktPoint.MatchString(p.table.First().Cell(p.packed.index)) {
		p.warnf(p.table.Header.Line, "%s is read as the longitude and then the latitude; "+
			"if they come the other way round, name the column latlon", p.table.ColumnName(p.packed.index))
	}
	return nil
}

// titleUnit finds the unit in "Positions (ft)", "coordinates are in feet" or "units: cm".
var titleUnit = regexp.MustCompile(
	`(?i)\b(?:(?:positions?|coordinates?|locations?|dimensions?|x and y)(?: are)?(?: in |\s*[(\[])|` +
		`units?\s*[:=]\s*)(\pL+)`)

func (p *positionList) unitInTitle() Unit {
	for _, title := range p.table.Titles() {
		match := titleUnit.FindStringSubmatch(title)
		if match == nil || !isLengthUnit(match[1]) || hasWord("in yard", strings.ToLower(match[1])) {
			continue
		}
		unit := parseUnit(match[1])
		if unit != metres {
			p.warnf(p.table.Header.Line, "x and y are read in %s, as the title %.60q says; "+
				"if that is wrong, set network.position_unit", unit.name(), title)
		}
		return unit
	}
	return noUnit
}

// defaultHeightUnit returns the unit of a height whose heading gives none.
func (p *positionList) defaultHeightUnit(declared Unit) Unit {
	onGround := p.units[xAxis]
	switch {
	case declared.isLength():
		return declared
	case p.layout.isMap && p.z.index == zColumn:
		return metres // as GeoJSON, KML and GPX define it
	case !onGround.isLength() || !p.axes()[zAxis].exists():
		return noUnit
	case onGround != metres && p.z.exists():
		p.warnf(p.table.Header.Line, "%s has no unit, and is read in %s like x and y; "+
			"if that is wrong, write its unit in its heading", p.table.ColumnName(p.z.index), onGround.name())
	}
	return onGround
}

// angleUnit decides whether the angles are decimal degrees, or degrees and minutes in the form ddmm.mm.
func (p *positionList) angleUnit(fromFile, declared Unit) Unit {
	switch {
	case fromFile == degreesMinutes || p.layout.unit == degrees:
		return fromFile
	case declared.isAngle():
		return declared
	case p.packed.exists() || !p.looksLikeMinutes():
		return degrees
	}
	p.warnf(p.table.Header.Line, "its angles are read as a GPS receiver prints them, with 4512.5 for 45° 12.5′; "+
		"set network.position_unit to degrees-minutes if that is right, or name the columns x and y for metres")
	return degreesMinutes
}

// looksLikeMinutes reports whether the angles in all of the first rows make sense only as degrees and minutes.
func (p *positionList) looksLikeMinutes() (anyRow bool) {
	for r := range p.table.Preview() {
		longitude, isLongitude := parseAngle(r.Cell(p.x.index))
		latitude, isLatitude := parseAngle(r.Cell(p.y.index))
		if !isLongitude || !isLatitude {
			continue // reading the row reports it
		}
		// A GPS receiver prints four digits before the decimal point of a latitude. A latitude from 90 to 180 is
		// more likely to be a longitude in the wrong column.
		isOutOfRange := latitude.wholeDigits == 4 || latitude.size > 180 || longitude.size > 360
		if !isOutOfRange || !latitude.fitsMinutes(90) || !longitude.fitsMinutes(180) {
			return false
		}
		anyRow = true
	}
	return anyRow
}

// warnOfWideSpacing warns if coordinates with no unit, read as metres, put the nodes over 500 m apart on average.
// That is beyond the usual range of these radios.
func (p *positionList) warnOfWideSpacing() {
	const widestSpacingM = 500
	if !p.hasUnitlessLength || len(p.Positions) < 2 {
		return
	}
	low, high := bounds(p.Positions)
	if extentM := max(high.X-low.X, high.Y-low.Y); extentM/math.Sqrt(float64(len(p.Positions))) > widestSpacingM {
		p.warnf(p.table.Header.Line, "x and y have no unit, and as metres they span %.3g km; "+
			"set network.position_unit to m if that is right, or else to a unit such as cm or mm", extentM/1000)
	}
}
