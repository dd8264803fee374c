package firmware

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// kind is the type of a line that a node prints in each epoch. The line has the form "NAME epoch:fields".
type kind int

const (
	sinkLine kind = iota // the first four kinds give the role of the node and what it received
	sensorLine
	actuatorLine
	relayLine
	energyLine // radio-on ticks: the total, and then by slot type
	modeLine   // the phases of the epoch in which the node took part
	syncLine   // S frames sent and received
	statusLine // counters, and the number of relays before the first S frame
	floodsLine // radio-on ticks and counts of the complete floods, by slot type
	kinds
)

var kindNames = [kinds]string{"SINK", "SENSOR", "ACTUATOR", "NODE", "E", "M", "R", "S", "F"}

// layouts has one letter for each field of each kind of line. The letter gives the valid range: f is a flag, b a
// bitmap or a 16-bit counter, p a small count or an index, t a time in ticks or ms, and s a signed number.
var layouts = [kinds]string{
	"fffbfbp", "fffffpff", "fffbppfst", "fffbp", "tttttt", "ffpff", "pp", "pppbbsp", "tttttppppp",
}

// These are the indices of the fields that are read. Each name begins with the kind of its line. A position is the
// index of a node among the sensors or the actuators.
const (
	sinkFirstPass, sinkFinal                             = 3, 5
	sensorTriggered, sensorSeen, sensorPosition          = 0, 1, 5
	actuatorPosition, actuatorCommanded, actuatorLatency = 5, 6, 8
	modeCollecting, modeRecovering, modeControlling      = 0, 1, 3
	syncHeard                                            = 1
	statusRelays                                         = 6
	// Each of these is the first of five fields, one for each slot type.
	energyTicks, floodsTicks, floodsCount = 1, 0, 5
)

// entry is one parsed line of an epoch.
type entry struct {
	at     time.Time // zero in a plain serial log
	run    int       // in a plain serial log, how often the node's epoch numbers have begun again
	node   string
	kind   kind
	epoch  int
	fields []int
}

// parseEntry parses a line of an epoch. If the text is some other line, both ok and garbled are false. If it
// begins like such a line but is damaged, garbled is true.
func parseEntry(text string) (e entry, ok, garbled bool) {
	name, rest, _ := strings.Cut(text, " ")
	e.kind = kind(slices.Index(kindNames[:], name))
	if e.kind < 0 {
		return e, false, false
	}
	number, rest, _ := strings.Cut(rest, ":")
	epoch, err := strconv.ParseUint(number, 10, 16)
	e.epoch, e.fields = int(epoch), parseFields(rest, layouts[e.kind])
	ok = err == nil && e.fields != nil && (e.kind != energyLine || addsUp(e.fields))
	return e, ok, !ok
}

// parseFields returns nil unless the text has exactly the fields of the layout, each within its range.
func parseFields(text, layout string) []int {
	words := strings.Fields(strings.Replace(text, ":", " ", 1))
	if len(words) != len(layout) {
		return nil
	}
	fields := make([]int, len(words))
	for i, word := range words {
		limit := [...]int{'f': 1, 'p': 255, 'b': 1<<maxSensors - 1, 's': 1 << 15, 't': 1 << 24}[layout[i]]
		v, err := strconv.Atoi(word)
		if err != nil || v > limit || v < 0 && layout[i] != 's' {
			return nil
		}
		fields[i] = v
	}
	return fields
}

// addsUp reports whether the total radio-on time in a line is about the sum over the slot types. That catches most
// lost or doubled digits.
func addsUp(ticks []int) bool {
	rest := ticks[0]
	for _, part := range ticks[energyTicks:] {
		rest -= part
	}
	return max(rest, -rest) <= 8+ticks[0]/10
}
