package grid

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"sync"
)

// checkpoint is a file of lines: a title, then a checksum and a finished point on
// each. A line that a crash or a full disk cut short fails its checksum, and the
// file is cut back to before it. A nil checkpoint keeps nothing.
type checkpoint struct {
	mu   sync.Mutex
	file *os.File
}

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
	if err := c.resume(fmt.Appendf(nil, "wcbplan checkpoint %d %s\n", Version, job), points); err != nil {
		_ = file.Close() // the first error is the one to report
		return nil, err
	}
	return c, nil
}

func (c *checkpoint) resume(title []byte, points []Point) error {
	lines := bufio.NewReader(c.file)
	first, err := lines.ReadBytes('\n')
	if err != nil && err != io.EOF {
		return err
	} else if !bytes.HasPrefix(title, first) {
		return fmt.Errorf("%s is not a checkpoint of this sweep; move it away", c.file.Name())
	}
	sound := 0
	for line := first; err == nil; {
		sound += len(line)
		line, err = lines.ReadBytes('\n')
		_, text, _ := bytes.Cut(line, []byte(" "))
		var entry checkpointEntry
		if !bytes.Equal(line, withChecksum(text)) || json.Unmarshal(text, &entry) != nil || entry.Point == nil ||
			entry.Index < 0 || entry.Index >= len(points) {
			break
		}
		points[entry.Index] = *entry.Point
	}
	if err := c.file.Truncate(int64(sound)); err != nil || sound > 0 {
		return err
	}
	return c.write(title)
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
