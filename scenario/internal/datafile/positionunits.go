package datafile

import (
	"cmp"
	"math"
	"regexp"
	"strings"
)

// settleUnits finds the unit of each coordinate. It takes the one that the format defines, or else the one in
// the heading, or else the one that the scenario states, or else one in a title.
func (p *positionList) settleUnits(stated Unit) error {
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
	if fromFile == NoUnit && stated == NoUnit && !p.inDegrees {
		fromFile = p.unitInTitle()
	}
	onGround := cmp.Or(fromFile, stated)
	isNamedAsDegrees := p.inDegrees
	p.inDegrees = p.inDegrees || onGround.isAngle()
	if p.inDegrees {
		onGround = p.angleUnit(fromFile, stated)
	}
	for _, axis := range []int{xAxis, yAxis} {
		if p.inDegrees || p.units[axis] == NoUnit {
			p.units[axis] = onGround
		}
	}
	if p.units[zAxis] == NoUnit {
		p.units[zAxis] = p.bareHeightUnit(stated)
	}
	p.HasPositionUnit = stated != NoUnit && (stated == onGround || stated == p.units[zAxis] && axes[zAxis].exists())
	for axis, c := range axes {
		if c.remark != "" && p.units[axis] == NoUnit && (axis != zAxis || !p.packed.exists()) {
			p.warnf(p.table.Header.Line, "%s has no unit that is known, and is read as metres; "+
				"if that is wrong, set network.position_unit", p.table.ColumnName(c.index))
		}
	}
	if p.inDegrees && !isNamedAsDegrees && p.packed.exists() &&
		!wktPoint.MatchString(p.table.First().Cell(p.packed.index)) {
		p.warnf(p.table.Header.Line, "%s is read as the longitude and then the latitude; if they come the other "+
			"way round, write latlon for its heading", p.table.ColumnName(p.packed.index))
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
	return NoUnit
}

// bareHeightUnit is that of a height whose heading has none.
func (p *positionList) bareHeightUnit(stated Unit) Unit {
	onGround := p.units[xAxis]
	switch {
	case stated.isLength():
		return stated
	case p.layout.isMap && p.z.index == zColumn:
		return metres // as GeoJSON, KML and GPX define it
	case !onGround.isLength() || !p.axes()[zAxis].exists():
		return NoUnit
	case onGround != metres && p.z.exists():
		p.warnf(p.table.Header.Line, "%s has no unit, and is read in %s like x and y; "+
			"if that is wrong, write its unit in its heading", p.table.ColumnName(p.z.index), onGround.name())
	}
	return onGround
}

// angleUnit tells decimal degrees from degrees and minutes.
func (p *positionList) angleUnit(fromFile, stated Unit) Unit {
	switch {
	case fromFile == degreesMinutes || p.layout.unit == degrees:
		return fromFile
	case stated.isAngle():
		return stated
	case p.packed.exists() || !p.looksLikeMinutes():
		return degrees
	}
	p.warnf(p.table.Header.Line, "its angles are read as a GPS receiver prints them, with 4512.5 for 45° 12.5′; "+
		"set network.position_unit to degrees-minutes if that is right, or name the columns x and y for metres")
	return degreesMinutes
}

// looksLikeMinutes reports whether each of the first rows can only be degrees and minutes.
func (p *positionList) looksLikeMinutes() (anyRow bool) {
	for r := range p.table.Preview() {
		longitude, isLongitude := parseAngle(r.Cell(p.x.index))
		latitude, isLatitude := parseAngle(r.Cell(p.y.index))
		if !isLongitude || !isLatitude {
			continue // reading the row reports it
		}
		// A receiver prints four digits before a latitude's point. A latitude of up to 180 is more likely
		// a longitude in the wrong column.
		isOffEarth := latitude.wholeDigits == 4 || latitude.size > 180 || longitude.size > 360
		if !isOffEarth || !latitude.fitsMinutes(90) || !longitude.fitsMinutes(180) {
			return false
		}
		anyRow = true
	}
	return anyRow
}

// warnOfWideSpacing doubts bare numbers that would put the nodes beyond the reach of any radio of this kind.
func (p *positionList) warnOfWideSpacing() {
	const widestSpacingM = 500
	if !p.hasBareLength || len(p.Positions) < 2 {
		return
	}
	low, high := Bounds(p.Positions)
	if extentM := max(high.X-low.X, high.Y-low.Y); extentM/math.Sqrt(float64(len(p.Positions))) > widestSpacingM {
		p.warnf(p.table.Header.Line, "x and y have no unit, and as metres they span %.3g km; "+
			"set network.position_unit to m if that is right, or else to a unit such as cm or mm", extentM/1000)
	}
}
