package datafile

import (
	"cmp"
	"strings"
)

// Unit is a unit of length, of angle, or of a link measurement. Its value is the spelling that a scenario uses.
type Unit string

// noUnit stands for numbers whose unit is not given.
const noUnit Unit = ""

const (
	metres         Unit = "m"
	degrees        Unit = "degrees"
	degreesMinutes Unit = "degrees-minutes" // 4512.01 for 45° 12.01′, as a GPS receiver prints it

	rssiDBm    Unit = "rssi-dbm"
	pathLossDB Unit = "path-loss-db"
	percent    Unit = "percent"
	fraction   Unit = "fraction"

	// These units appear only in files. A scenario cannot declare them.
	decibels Unit = "db"
	pixels   Unit = "px"
	// assumedMetres is the unit that the user is shown for lengths that had none.
	assumedMetres Unit = "assumed-m"
)

// units gives each unit's name for the user, its length in metres if it is a length, and its spellings in a file.
var units = map[Unit]struct {
	name      string
	lengthM   float64
	spellings string
}{
	metres:        {"metres", 1, "m metre metres meter meters masl mamsl"},
	"cm":          {"centimetres", 0.01, "cm centimetre centimetres centimeter centimeters"},
	"mm":          {"millimetres", 0.001, "mm millimetre millimetres millimeter millimeters"},
	"km":          {"kilometres", 1000, "km kilometre kilometres kilometer kilometers"},
	"ft":          {"feet", 0.3048, "ft foot feet ′ '"},
	"us-ft":       {"US survey feet", 1200.0 / 3937, "usft ftus ussurveyfeet ussurveyfoot"},
	"in":          {"inches", 0.0254, `in inch inches ″ "`},
	"yd":          {"yards", 0.9144, "yd yard yards"},
	assumedMetres: {"metres, as no unit is given", 0, ""},
	pixels:        {"pixels", 0, "px pixel pixels"},

	degrees:        {"degrees", 0, "° deg degree degrees dd decimaldegrees dms"},
	degreesMinutes: {"degrees and minutes", 0, "ddmm ddmmmmmm dddmmmmmm nmea"},

	rssiDBm:    {"dBm", 0, "dbm"},
	decibels:   {"dB", 0, "db"},
	pathLossDB: {"dB", 0, ""},
	percent:    {"per cent", 0, "% percent percentage pct"},
	fraction:   {"fractions", 0, "fraction"},
}

var unitsBySpelling = func() map[string]Unit {
	bySpelling := map[string]Unit{}
	for unit, facts := range units {
		for spelling := range strings.FieldsSeq(facts.spellings) {
			bySpelling[spelling] = unit
		}
	}
	return bySpelling
}()

// parseUnit returns the unit that a text names, or noUnit.
func parseUnit(text string) Unit {
	return cmp.Or(unitsBySpelling[text], unitsBySpelling[normalise(text)])
}

func (u Unit) name() string { return units[u].name }

func (u Unit) isLength() bool { return units[u].lengthM > 0 }

func (u Unit) isAngle() bool { return u == degrees || u == degreesMinutes }

func (u Unit) isRatio() bool { return u == percent || u == fraction }

// toMetres converts a length to metres. A length with no unit is taken to be in metres.
func (u Unit) toMetres(length float64) float64 { return length * cmp.Or(units[u].lengthM, 1) }

func isLengthUnit(text string) bool { return parseUnit(text).isLength() }

func isPercentSign(text string) bool { return parseUnit(text) == percent }

func isDecibelUnit(text string) bool {
	return parseUnit(text) == decibels || parseUnit(text) == rssiDBm
}

// isAnyUnit reports whether a text may stand in a row of units, which includes units of time.
func isAnyUnit(text string) bool {
	return parseUnit(text) != noUnit || hasWord("s ms min h", strings.ToLower(text))
}
