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

// checkpoint is a file that keeps the finished points of a sweep. Its first line is a title that identifies the
// sweep. Each further line has a CRC-32 checksum and one point as JSON. A line that a crash or a full disk cut
// short fails its checksum, and is removed with all that follows it. A nil checkpoint keeps nothing.
type checkpoint struct {
	mu   sync.Mutex
	file *os.File
}

// maxCheckpointLine is about a thousand times the size of a point, in bytes. A longer line counts as damaged.
const maxCheckpointLine = 4 << 20

// CheckpointError is the error of [Job.Run] when the checkpoint cannot be used or written. The same run may
// succeed without one.
type CheckpointError struct{ error }

// Unwrap returns the cause.
func (e CheckpointError) Unwrap() error { return e.error }

type checkpointEntry struct {
	Index int    `json:"index"` // within the shard
	Point *Point `json:"point"`
}

// openCheckpoint opens or creates a checkpoint, and copies the points that an earlier run finished into points.
// job identifies the sweep and the shard. It returns nil for an empty path.
func openCheckpoint(path, job string, points []Point) (*checkpoint, error) {
	if path == "" {
		return nil, nil
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, fmt.Errorf("cannot open the checkpoint, which keeps the finished points: %w", err)
	}
	c := &checkpoint{file: file}
	title := fmt.Appendf(nil, "%s%d %s%s%s\n", titleStart, Version, job, releaseMark, release.Version)
	if err := c.resume(title, points); err != nil {
		_ = file.Close() // The first error is the one to report.
		return nil, err
	}
	return c, nil
}

// resume checks the title, reads the intact points, and leaves the file ready for more.
func (c *checkpoint) resume(title []byte, points []Point) error {
	lines := bufio.NewReaderSize(c.file, maxCheckpointLine)
	first, err := lines.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return err
	}
	if isTitleOfOlderRelease(string(first)) {
		return fmt.Errorf("%s is a checkpoint of an older release, whose results differ from this one's; "+
			"remove it to start again", c.file.Name())
	}
	if !bytes.HasPrefix(title, first) { // An empty file, or a title that was cut short, is ours.
		return fmt.Errorf("%s is not a checkpoint of this sweep; move or remove it", c.file.Name())
	}
	intactBytes := 0
	for line := first; err == nil; {
		intactBytes += len(line)
		line, err = lines.ReadSlice('\n')
		entry, isIntact := parseEntry(line)
		if !isIntact || entry.Index >= len(points) {
			break
		}
		points[entry.Index] = *entry.Point
	}
	if err := c.file.Truncate(int64(intactBytes)); err != nil || intactBytes > 0 {
		return err
	}
	return c.write(title)
}

func parseEntry(line []byte) (entry checkpointEntry, isIntact bool) {
	_, text, _ := bytes.Cut(line, []byte(" "))
	isIntact = bytes.Equal(line, withChecksum(text)) && json.Unmarshal(text, &entry) == nil
	return entry, isIntact && entry.Point != nil && entry.Index >= 0
}

// A title has the form "wcbplan checkpoint VERSION ID SHARD/SHARDS release RELEASE". Releases 1.0.0 and 1.1.0
// did not write the last two words.
const titleStart, releaseMark = "wcbplan checkpoint ", " release "

func isTitleOfOlderRelease(title string) bool {
	title, isWhole := strings.CutSuffix(title, "\n")
	_, version, _ := strings.Cut(title, releaseMark)
	return isWhole && strings.HasPrefix(title, titleStart) && release.IsOlder(version)
}

// OutdatedCheckpoint reports whether a file is a checkpoint that an older release wrote. Such a file cannot be
// resumed. If it is one, samePoints reports whether its points have the values that the job gives them in the shard that o
// selects. It then probably belongs to the same sweep.
func OutdatedCheckpoint(path string, j *Job, o Options) (outdated, samePoints bool) {
	file, err := os.Open(path)
	if err != nil {
		return false, false
	}
	defer file.Close() //nolint:errcheck // it is only read
	lines := bufio.NewReaderSize(file, maxCheckpointLine)
	if title, _ := lines.ReadSlice('\n'); !isTitleOfOlderRelease(string(title)) {
		return false, false
	}
	for {
		line, _ := lines.ReadSlice('\n')
		entry, isIntact := parseEntry(line)
		if !isIntact {
			return true, true
		}
		index := o.shard().gridIndex(entry.Index)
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
		return CheckpointError{fmt.Errorf("cannot save a finished point: %w; "+
			"free some disk space, and run the same command to resume", err)}
	}
	return nil
}

func (c *checkpoint) close() error {
	if c == nil {
		return nil
	}
	return c.file.Close()
}
