package sweep

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/wcbplan/wcbplan/internal/release"
)

// checkpoint is a file of lines: a title, then a checksum and a finished point on
// each. A line that a crash or a full disk cut short fails its checksum, and the
// file is cut back to before it. A nil checkpoint keeps nothing.
type checkpoint struct {
	mu   sync.Mutex
	file *os.File
}

// maxCheckpointLine is a thousand times the size of a point. A longer line counts as damaged.
const maxCheckpointLine = 4 << 20

// CheckpointError says that a run failed only for its checkpoint.
type CheckpointError struct{ error }

func (e CheckpointError) Unwrap() error { return e.error }

type checkpointEntry struct {
	Index int    `json:"index"`
	Point *Point `json:"point"`
}

// openCheckpoint fills in the points that an earlier run finished.
func openCheckpoint(path, job string, points []Point) (*checkpoint, error) {
	if path == "" {
		return nil, nil
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot keep finished points: %w", err)
	}
	c := &checkpoint{file: file}
	title := fmt.Appendf(nil, "%s%d %s%s%s\n", titleStart, Version, job, releaseMark, release.Version)
	if err := c.resume(title, points); err != nil {
		_ = file.Close() // the first error is the one to report
		return nil, err
	}
	return c, nil
}

func (c *checkpoint) resume(title []byte, points []Point) error {
	lines := bufio.NewReaderSize(c.file, maxCheckpointLine)
	first, err := lines.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return err
	}
	if byAnOlderRelease(string(first)) {
		return fmt.Errorf("%s is a checkpoint of an older release, whose results differ from this one's; "+
			"remove it to start again", c.file.Name())
	}
	if !bytes.HasPrefix(title, first) {
		return fmt.Errorf("%s is not a checkpoint of this sweep; move it away", c.file.Name())
	}
	sound := 0
	for line := first; err == nil; {
		sound += len(line)
		line, err = lines.ReadSlice('\n')
		entry, isSound := parseEntry(line)
		if !isSound || entry.Index >= len(points) {
			break
		}
		points[entry.Index] = *entry.Point
	}
	if err := c.file.Truncate(int64(sound)); err != nil || sound > 0 {
		return err
	}
	return c.write(title)
}

func parseEntry(line []byte) (entry checkpointEntry, isSound bool) {
	_, text, _ := bytes.Cut(line, []byte(" "))
	isSound = bytes.Equal(line, withChecksum(text)) && json.Unmarshal(text, &entry) == nil
	return entry, isSound && entry.Point != nil && entry.Index >= 0
}

// A title ends with its release, except in releases 1.0.0 and 1.1.0.
const titleStart, releaseMark = "wcbplan checkpoint ", " release "

func byAnOlderRelease(title string) bool {
	title, isWhole := strings.CutSuffix(title, "\n")
	_, version, _ := strings.Cut(title, releaseMark)
	return isWhole && strings.HasPrefix(title, titleStart) && release.IsOlder(version)
}

// Outdated reports whether a file is a checkpoint that an older release wrote. If so, samePoints
// says whether each point in it has the values that the job gives that point, in the shard of o.
func Outdated(path string, j *Job, o Options) (outdated, samePoints bool) {
	file, err := os.Open(path)
	if err != nil {
		return false, false
	}
	defer file.Close() //nolint:errcheck // it is only read
	lines := bufio.NewReaderSize(file, maxCheckpointLine)
	if title, _ := lines.ReadSlice('\n'); !byAnOlderRelease(string(title)) {
		return false, false
	}
	for {
		line, _ := lines.ReadSlice('\n')
		entry, isSound := parseEntry(line)
		if !isSound {
			return true, true
		}
		index := entry.Index*max(o.Shards, 1) + max(o.Shard, 1) - 1
		if entry.Index >= j.Size() || index >= j.Size() || !slices.Equal(entry.Point.Values, j.values(index)) {
			return true, false
		}
	}
}

func withChecksum(text []byte) []byte {
	return fmt.Appendf(nil, "%08x %s", crc32.ChecksumIEEE(text), text)
}

func (c *checkpoint) add(index int, p *Point) error {
	if c == nil {
		return nil
	}
	text, err := json.Marshal(checkpointEntry{index, p})
	if err != nil {
		return err
	}
	return c.write(withChecksum(append(text, '\n')))
}

func (c *checkpoint) write(line []byte) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, err := c.file.Write(line); err != nil {
		return CheckpointError{
			fmt.Errorf("cannot keep a finished point: %w; make room, and run the same command to go on", err),
		}
	}
	return nil
}

func (c *checkpoint) close() error {
	if c == nil {
		return nil
	}
	return c.file.Close()
}
