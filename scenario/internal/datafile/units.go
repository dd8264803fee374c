package datafile

import (
	"cmp"
	"strings"
)

// Unit is a unit of length, of angle, or of a link's figure. It is spelled as a scenario states it.
type Unit string

// NoUnit stands for bare numbers.
const NoUnit Unit = ""

const (
	metres         Unit = "m"
	degrees        Unit = "degrees"
	degreesMinutes Unit = "degrees-minutes" // 4512.01 for 45° 12.01′, as a GPS receiver prints it

	rssiDBm    Unit = "rssi-dbm"
	pathLossDB Unit = "path-loss-db"
	percent    Unit = "percent"
	fraction   Unit = "fraction"

	// These are read from a file, and not stated.
	decibels Unit = "db"
	pixels   Unit = "px"
	// assumedMetres is what bare lengths are shown as.
	assumedMetres Unit = "assumed-m"
)

// units has each unit's name for the user, its length if it is one, and its spellings in a file, folded.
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

// parseUnit returns [NoUnit] for a text that is no unit.
func parseUnit(text string) Unit { return cmp.Or(unitsBySpelling[text], unitsBySpelling[fold(text)]) }

func (u Unit) name() string { return units[u].name }

func (u Unit) isLength() bool { return units[u].lengthM > 0 }

func (u Unit) isAngle() bool { return u == degrees || u == degreesMinutes }

func (u Unit) isShare() bool { return u == percent || u == fraction }

// toMetres converts a length. A bare one is in metres already.
func (u Unit) toMetres(length float64) float64 { return length * cmp.Or(units[u].lengthM, 1) }

func isLengthUnit(text string) bool { return parseUnit(text).isLength() }

func isPercentSign(text string) bool { return parseUnit(text) == percent }

func isDecibelUnit(text string) bool {
	return parseUnit(text) == decibels || parseUnit(text) == rssiDBm
}

// isAnyUnit tells the cells of a row of units.
func isAnyUnit(text string) bool {
	return parseUnit(text) != NoUnit || hasWord("s ms min h", strings.ToLower(text))
}
