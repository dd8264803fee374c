package sweep

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

const (
	// maxShardBytes is the size of the largest shard file. It allows 17 kB for each of [MaxPoints] points, and a
	// simulated point takes under 4 kB without its warnings.
	maxShardBytes int64 = 16 << 30
	// headBytes is how much of a long file is read and checked first, so that a wrong file is refused quickly.
	headBytes = 4 << 20
)

// ReadShard reads a file that [Result.WriteJSON] wrote for a shard. It returns an error, which names the file,
// if that is not a shard, is incomplete or damaged, or has a newer format.
func ReadShard(path string) (*Result, error) {
	content, err := readShardFile(path)
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%s: %w", path, inner.Err)
	} else if err != nil {
		return nil, err
	}
	if !json.Valid(content) { // An editor may have saved it in another encoding.
		if content, err = textfile.Decode(path, content); err != nil {
			return nil, err
		}
	}
	r := &Result{}
	switch err := json.Unmarshal(content, r); {
	case r.Version > Version:
		return nil, fmt.Errorf("%s: has version %d, but this program reads version %d; update wcbplan", path, r.Version,
			Version)
	case err != nil:
		return nil, notAWholeShard(path, err)
	case r.Version < 1 || r.ID == "" || r.Shard < 1 || r.Shard > r.Shards || r.Shards > MaxPoints || r.check() != nil:
		return nil, notAShard(path)
	case !r.holdsThePointsOfItsShard():
		return nil, fmt.Errorf("%s: does not hold the points of shard %v; run that shard again", path, r.shard())
	case !r.matchesChecksum(content):
		return nil, fmt.Errorf("%s: was changed or damaged, as it fails its checksum; run shard %v again",
			path, r.shard())
	}
	return r, nil
}

func (r *Result) shard() shard { return shard{r.Shard, r.Shards} }

func (r *Result) holdsThePointsOfItsShard() bool {
	for i, p := range r.Points {
		hasItsValues := slices.EqualFunc(r.Indices(r.shard().gridIndex(i)), r.Axes, func(value int, axis Axis) bool {
			return slices.Contains(p.Values, axis.Values[value])
		})
		if !hasItsValues || len(p.Values) != len(r.Axes) || p.Model == nil && p.Error == "" {
			return false
		}
	}
	return len(r.Points) == r.shard().size(r.Size())
}

func notAShard(path string) error {
	return fmt.Errorf("%s: is not a shard; make one with \"wcbplan sweep --shard I/N\"", path)
}

func notAWholeShard(path string, cause error) error {
	return fmt.Errorf("%s: is not a whole shard (%w); run that shard again", path, cause)
}

func shardTooLarge(path string) error {
	return fmt.Errorf("%s: holds more than the limit of %d GiB for a shard; split the sweep into more shards",
		path, maxShardBytes>>30)
}

// readShardFile returns a file's content. It does not use the size limit of data files, because a shard of a
// large sweep can exceed that.
func readShardFile(path string) ([]byte, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // The file is only read.
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.Size() > maxShardBytes {
		return nil, shardTooLarge(path)
	}
	head, err := io.ReadAll(io.LimitReader(file, headBytes))
	if err != nil || len(head) < headBytes {
		return head, err
	}
	if !beginsLikeAShard(head) {
		return nil, notAShard(path)
	}
	if err := checkSyntaxSoFar(head); err != nil {
		return nil, notAWholeShard(path, err)
	}
	content, err := io.ReadAll(io.LimitReader(io.MultiReader(bytes.NewReader(head), file), maxShardBytes+1))
	if int64(len(content)) > maxShardBytes {
		return nil, shardTooLarge(path)
	}
	return bytes.TrimPrefix(content, []byte("\ufeff")), err
}

// checkSyntaxSoFar looks for invalid or too deeply nested JSON in the first part of a file. It only checks plain
// UTF-8, and accepts anything else.
func checkSyntaxSoFar(head []byte) error {
	if !bytes.HasPrefix(head, []byte("{")) || bytes.HasPrefix(head, []byte("{\x00")) {
		return nil
	}
	err := json.NewDecoder(bytes.NewReader(head)).Decode(new(json.RawMessage))
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return nil
	}
	return err
}

// beginsLikeAShard reports whether the first part of a file is a JSON object with the key axes, origin or
// points. Only those keys have long values, so a shard must show one of them early. Another program may have
// compressed the shard, reordered its keys, or saved it in UTF-16.
func beginsLikeAShard(head []byte) bool {
	if packed, err := gzip.NewReader(bytes.NewReader(head)); err == nil {
		head, _ = io.ReadAll(io.LimitReader(packed, headBytes)) // The data is cut short, so this may fail.
	}
	const byteOrderMarks = "\ufeff\xff\xfe"
	ascii := bytes.TrimLeft(bytes.ReplaceAll(head, []byte{0}, nil), byteOrderMarks)
	decoder := json.NewDecoder(bytes.NewReader(ascii))
	if first, _ := decoder.Token(); first != json.Delim('{') {
		return false
	}
	for {
		key, err := decoder.Token()
		if slices.Contains([]json.Token{"axes", "origin", "points"}, key) {
			return true
		}
		if err != nil || key == json.Delim('}') || decoder.Decode(new(json.RawMessage)) != nil {
			return false
		}
	}
}
