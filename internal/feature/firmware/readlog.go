package firmware

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// kind is the type of a log line.
type kind int

const (
	sinkLine kind = iota
	sensorLine
	actuatorLine
	relayLine
	energyLine
	modeLine
	syncLine
	kinds
)

// layouts give each field of a line as f for a flag, b for a bitmap, p for a small
// count or position, t for ticks or ms, and s for a signed command.
var layouts = [kinds]struct{ name, fields string }{
	{"SINK", "fffbfbp"}, {"SENSOR", "fffffpff"}, {"ACTUATOR", "fffbppfst"}, {"NODE", "fffbp"},
	{"E", "tttttt"}, {"M", "ffpff"}, {"R", "pp"},
}

var (
	logLine = regexp.MustCompile(`^\s*"?\[([-\d]+ [\d:,.]+)\] \w+:\w+\.(` + idPattern + `): (` + idPattern + `)\.\w+ < b?['"](.*?)(?:\\r|\\n)*['"]\s*$`)
	ourText = regexp.MustCompile(`^(SINK|SENSOR|ACTUATOR|NODE|E|M|R) (?:(\d{1,5}):)?(.*)$`)
)

type entry struct {
	at     time.Time
	node   string
	kind   kind
	epoch  int
	fields []int
}

// parseLine returns false for another program's or another kind of line, and sets
// garbled if it is damaged.
func parseLine(line string) (e entry, ok, garbled bool) {
	outer := logLine.FindStringSubmatch(line)
	if outer == nil {
		return e, false, strings.Contains(line, " < ") || strings.HasPrefix(line, "[") && !strings.Contains(line, "] ")
	}
	inner := ourText.FindStringSubmatch(outer[4])
	if inner == nil {
		return e, false, strings.Contains(outer[4], `\x`)
	}
	for layouts[e.kind].name != inner[1] {
		e.kind++
	}
	var timeErr, epochErr error
	e.node = outer[2]
	e.at, timeErr = time.Parse(time.DateTime, outer[1])
	e.epoch, epochErr = strconv.Atoi(inner[2])
	e.fields = parseFields(inner[3], layouts[e.kind].fields)
	ok = timeErr == nil && epochErr == nil && outer[2] == outer[3] && e.fields != nil && (e.kind != energyLine || addsUp(e.fields))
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
	for _, part := range ticks[1:] {
		rest -= part
	}
	return max(rest, -rest) <= 8+ticks[0]/10
}

// epochLog holds the fields of each kind of line, by node.
type epochLog struct {
	at     time.Time
	number int
	nodes  map[string]*[kinds][]int
}

// groupEpochs puts entries into epochs in order of time. A reboot or the counter's
// wrap repeats a number, so entries far apart in time are different epochs.
func groupEpochs(entries []entry) []*epochLog {
	const longestPrintout = 5 * time.Second
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Or(cmp.Compare(a.epoch, b.epoch), a.at.Compare(b.at)) })
	var epochs []*epochLog
	var last *epochLog
	for _, e := range entries {
		if last == nil || last.number != e.epoch || e.at.Sub(last.at) > longestPrintout {
			last = &epochLog{e.at, e.epoch, map[string]*[kinds][]int{}}
			epochs = append(epochs, last)
		}
		if last.nodes[e.node] == nil {
			last.nodes[e.node] = &[kinds][]int{}
		}
		last.nodes[e.node][e.kind] = e.fields
	}
	slices.SortStableFunc(epochs, func(a, b *epochLog) int { return a.at.Compare(b.at) })
	return epochs
}
