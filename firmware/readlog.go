package firmware

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/textfile"
)

var (
	// testbedPrefix matches the timestamp and the node id that the Trento testbed puts before each line.
	testbedPrefix = regexp.MustCompile(`^"?\[([-\d]+ [\d:,.]+)\] \w+:\w+\.(` + idPattern + `): (` + idPattern +
		`)\.\w+$`)
	// terminalTime matches the timestamp that a serial terminal may put before each line.
	terminalTime = regexp.MustCompile(`^(?:\[[-\d:,. T]+\]|[-\d T]*\d:\d\d[\d:,.]*(?: ?-?>)?)\s*`)
	colourCode   = regexp.MustCompile(`\x1b\[[\d;]*[A-Za-z]`)
	ownID        = regexp.MustCompile(`^(?:I am alive! Node ID|\[DEPLOYMENT\] Node ID +): ?(\d{1,5})$`)
	ownHexID     = regexp.MustCompile(`^WCB config\. Node ID ([0-9a-f]{1,4})$`)
	numberInName = regexp.MustCompile(`\d+`)
)

// logReader gathers the lines of several files.
type logReader struct {
	*Calibration
	entries []entry
	boot    bootVotes
	untimed bool // some file is a plain serial log, with no usable timestamps
}

// logFile holds what has been read from one file.
type logFile struct {
	entries            []entry
	bootLines          int
	garbledAt, errorAt []int          // the line numbers of garbled lines and of the firmware's error messages
	firstError         string         // the first of those messages
	ownIDs             map[string]int // how often the file gives each id as that of its own node
}

// read reads all the logs, and returns their epochs and the settings that the nodes printed at start-up.
func (c *Calibration) read(paths []string) ([]*epochLog, bootVotes, error) {
	r := &logReader{Calibration: c, boot: bootVotes{}}
	for _, path := range slices.Compact(slices.Sorted(slices.Values(paths))) {
		if err := r.readFile(path); err != nil {
			return nil, nil, err
		}
	}
	if !r.untimed {
		return groupEpochs(r.entries), r.boot, nil
	}
	entries, err := numberRuns(r.entries)
	return groupEpochs(entries), r.boot, err
}

func (r *logReader) readFile(path string) error {
	content, err := textfile.Read(path)
	if err != nil {
		return err
	}
	r.Warnings = append(r.Warnings, textfile.Garbled(path, content)...)
	text := string(content)
	parse, plain := parseSerialLine, true
	for line := range strings.SplitSeq(text, "\n") {
		if parseTestbedLine(line).node != "" {
			parse, plain = parseTestbedLine, false
			break
		}
	}
	f := &logFile{ownIDs: map[string]int{}}
	number := 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		r.take(f, number, parse(line))
	}
	switch {
	case len(f.entries) == 0 && f.bootLines == 0:
		return textfile.Errorf(path, 0, "has no line of the WCB firmware's log; they look like R 12:3 3, or "+
			"[2021-03-01 10:00:00,123] INFO:firefly.7: 7.firefly < b'R 12:3 3'")
	case len(f.entries) == 0:
		r.warn("%s: has start-up lines but no epoch, so its node never joined the network", path)
	case plain:
		r.untimed = true
		if err := f.nameNode(path); err != nil {
			return err
		}
	}
	if len(f.garbledAt) > 0 {
		r.warn("%s:%d: skipped %s, the first on this line",
			path, f.garbledAt[0], human.Count(len(f.garbledAt), "garbled line"))
	}
	if len(f.errorAt) > 0 {
		r.warn("%s:%d: the firmware reports %s, the first on this line: %s",
			path, f.errorAt[0], human.Count(len(f.errorAt), "error"), f.firstError)
	}
	r.GarbledLines += len(f.garbledAt)
	r.entries = append(r.entries, f.entries...)
	return nil
}

// printout is one line as a node printed it. A plain serial log gives no time and no node.
type printout struct {
	at         time.Time
	node, text string
	garbled    bool
}

// parseTestbedLine extracts the time, the node and the printed text from a line of a testbed's log.
func parseTestbedLine(line string) printout {
	line = strings.TrimSpace(line)
	prefix, quoted, found := strings.Cut(line, " < ")
	m := testbedPrefix.FindStringSubmatch(prefix)
	if m == nil {
		return printout{garbled: found || strings.HasPrefix(line, "[") && !strings.Contains(line, "] ")}
	}
	at, err := time.Parse(time.DateTime, m[1])
	quoted = strings.TrimPrefix(quoted, "b")
	text := strings.Trim(quoted, `'"`)
	closed := len(quoted) >= len(text)+2 && !strings.HasSuffix(quoted, text)
	text = strings.TrimSuffix(strings.TrimSuffix(text, `\n`), `\r`)
	damaged := strings.Contains(text, `\x`) || strings.Contains(text, " < ")
	return printout{at: at, node: m[2], text: text, garbled: err != nil || m[2] != m[3] || !closed || damaged}
}

// parseSerialLine removes a terminal's colour codes and timestamp from a line of a plain serial log.
func parseSerialLine(line string) printout {
	text := strings.TrimSpace(strings.Trim(colourCode.ReplaceAllString(line, ""), "\x00"))
	text = text[len(terminalTime.FindString(text)):]
	isNoise := func(r rune) bool { return !unicode.IsSpace(r) && (r < ' ' || r > '~') }
	return printout{text: text, garbled: strings.ContainsFunc(text, isNoise)}
}

// take records one line, according to its kind.
func (r *logReader) take(f *logFile, line int, p printout) {
	e, ok, garbled := parseEntry(p.text)
	switch {
	case p.garbled || garbled:
		f.garbledAt = append(f.garbledAt, line)
	case ok:
		e.at, e.node = p.at, p.node
		f.entries = append(f.entries, e)
	case r.boot.add(p.text):
		f.bootLines++
	case strings.HasPrefix(p.text, "[ERROR]"):
		f.firstError = cmp.Or(f.firstError, p.text)
		f.errorAt = append(f.errorAt, line)
	case p.node == "":
		f.noteOwnID(p.text)
	}
}

// noteOwnID counts a start-up line in which a node prints its id.
func (f *logFile) noteOwnID(text string) {
	for base, pattern := range map[int]*regexp.Regexp{10: ownID, 16: ownHexID} {
		if m := pattern.FindStringSubmatch(text); m != nil {
			id, _ := strconv.ParseInt(m[1], base, 32) // the pattern matches only valid numbers
			f.ownIDs[strconv.FormatInt(id, 10)]++
		}
	}
}

// nameNode finds which node printed a plain serial log: from its start-up lines, or else from the file's name.
func (f *logFile) nameNode(path string) error {
	roles := map[string]int{}
	for _, e := range f.entries {
		switch e.kind {
		case sinkLine, relayLine:
			roles[kindNames[e.kind]]++
		case sensorLine:
			roles[fmt.Sprint("SENSOR ", e.fields[sensorPosition])]++
		}
	}
	_, severalRoles := runnerUp(roles)
	otherID, severalIDs := runnerUp(f.ownIDs)
	if severalRoles || severalIDs && f.ownIDs[otherID] > 1 {
		return textfile.Errorf(path, 0, "mixes the lines of several nodes, with no ids to tell them apart; "+
			"use one file per node")
	}
	node := commonest(f.ownIDs)
	if node == "" || severalIDs {
		numbers := numberInName.FindAllString(filepath.Base(path), -1)
		if len(numbers) != 1 {
			return textfile.Errorf(path, 0, "does not say which node printed it; "+
				"give it a name with the node's id as its only number, such as node7.log")
		}
		node = cmp.Or(strings.TrimLeft(numbers[0], "0"), "0")
	}
	for i := range f.entries {
		f.entries[i].node = node
	}
	return nil
}
