package firmware

import (
	"slices"
	"strconv"
	"strings"
	"time"
)

// kind is the type of a line that a node prints in each epoch.
type kind int

const (
	sinkLine kind = iota
	sensorLine
	actuatorLine
	relayLine
	energyLine
	modeLine
	syncLine
	statusLine
	floodsLine
	kinds
)

var kindNames = [kinds]string{"SINK", "SENSOR", "ACTUATOR", "NODE", "E", "M", "R", "S", "F"}

// layouts give each field of a line as f for a flag, b for a bitmap or 16-bit counter,
// p for a small count or position, t for ticks or ms, and s for a signed number.
var layouts = [kinds]string{
	"fffbfbp", "fffffpff", "fffbppfst", "fffbp", "tttttt", "ffpff", "pp", "pppbbsp", "tttttppppp",
}

// The fields that are read, by their place in a line.
const (
	sinkFirstPass, sinkFinal                             = 3, 5
	sensorTriggered, sensorSeen, sensorPosition          = 0, 1, 5
	actuatorPosition, actuatorCommanded, actuatorLatency = 5, 6, 8
	modeCollecting, modeRecovering, modeControlling      = 0, 1, 3
	syncHeard                                            = 1
	statusRelays                                         = 6
	// Each of these starts a field for each slot type.
	energyTicks, floodsTicks, floodsCount = 1, 0, 5
)

type entry struct {
	at     time.Time // zero in a plain serial log
	run    int       // without times, how often the node's epoch numbers began again
	node   string
	kind   kind
	epoch  int
	fields []int
}

// parseEntry returns false for another kind of text, and sets garbled if it is damaged.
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

func parseFields(text, layout string) []int {
	words := strings.Fields(strings.Replace(text, ":", " ", 1))
	if len(words) != len(layout) {
		return nil
	}
	fields := make([]int, len(words))
	for i, word := range words {
		most := [...]int{'f': 1, 'p': 255, 'b': 1<<maxSensors - 1, 's': 1 << 15, 't': 1 << 24}[layout[i]]
		v, err := strconv.Atoi(word)
		if err != nil || v > most || v < 0 && layout[i] != 's' {
			return nil
		}
		fields[i] = v
	}
	return fields
}

// addsUp catches a lost or doubled digit: the total is about the sum of the slots.
func addsUp(ticks []int) bool {
	rest := ticks[0]
	for _, part := range ticks[energyTicks:] {
		rest -= part
	}
	return max(rest, -rest) <= 8+ticks[0]/10
}
