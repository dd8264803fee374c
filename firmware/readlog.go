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
	// testbedPrefix is what the Trento testbed puts before a node's text.
	testbedPrefix = regexp.MustCompile(`^"?\[([-\d]+ [\d:,.]+)\] \w+:\w+\.(` + idPattern + `): (` + idPattern +
		`)\.\w+$`)
	// terminalTime is what a terminal program may put there.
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
	untimed bool // some file is a plain serial log
}

// logFile is what one file has held so far.
type logFile struct {
	entries                []entry
	bootLines              int
	garbledAt, complaintAt []int
	complaint              string         // the first of the firmware's own errors
	ownIDs                 map[string]int // as the node printed it
}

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
	lines := strings.Split(string(content), "\n")
	plain := !slices.ContainsFunc(lines, func(line string) bool { return unwrap(line).node != "" })
	parse := unwrap
	if plain {
		parse = plainText
	}
	f := &logFile{ownIDs: map[string]int{}}
	for i, line := range lines {
		r.take(f, i+1, parse(line))
	}
	switch {
	case len(f.entries) == 0 && f.bootLines == 0:
		return textfile.Errorf(path, 0, "has no line of the WCB firmware's log; they look like R 12:3 3, or "+
			"[2021-03-01 10:00:00,123] INFO:firefly.7: 7.firefly < b'R 12:3 3'")
	case len(f.entries) == 0:
		r.warn("%s: shows a start but no epoch, so its node never joined the network", path)
	case plain:
		r.untimed = true
		if err := f.nameNode(path); err != nil {
			return err
		}
	}
	if len(f.garbledAt) > 0 {
		r.warn("%s:%d: left out %s, the first here", path, f.garbledAt[0], human.Count(len(f.garbledAt),
			"garbled line"))
	}
	if len(f.complaintAt) > 0 {
		r.warn("%s:%d: the firmware reports %s, the first here: %s",
			path, f.complaintAt[0], human.Count(len(f.complaintAt), "error"), f.complaint)
	}
	r.GarbledLines += len(f.garbledAt)
	r.entries = append(r.entries, f.entries...)
	return nil
}

// printout is one line as a node printed it. A plain log gives no time and no node.
type printout struct {
	at         time.Time
	node, text string
	garbled    bool
}

func unwrap(line string) printout {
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

func plainText(line string) printout {
	text := strings.TrimSpace(strings.Trim(colourCode.ReplaceAllString(line, ""), "\x00"))
	text = text[len(terminalTime.FindString(text)):]
	isNoise := func(r rune) bool { return !unicode.IsSpace(r) && (r < ' ' || r > '~') }
	return printout{text: text, garbled: strings.ContainsFunc(text, isNoise)}
}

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
		f.complaint = cmp.Or(f.complaint, p.text)
		f.complaintAt = append(f.complaintAt, line)
	case p.node == "":
		f.noteOwnID(p.text)
	}
}

func (f *logFile) noteOwnID(text string) {
	for base, pattern := range map[int]*regexp.Regexp{10: ownID, 16: ownHexID} {
		if m := pattern.FindStringSubmatch(text); m != nil {
			id, _ := strconv.ParseInt(m[1], base, 32) // the pattern admits no other
			f.ownIDs[strconv.FormatInt(id, 10)]++
		}
	}
}

// nameNode finds whose plain log this is: from its start, or else from its name.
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
	_, severalRoles := rival(roles)
	otherID, severalIDs := rival(f.ownIDs)
	if severalRoles || severalIDs && f.ownIDs[otherID] > 1 {
		return textfile.Errorf(path, 0,
			"has the lines of several nodes, and they do not say whose; keep a file for each")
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
