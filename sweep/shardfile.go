package sweep

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

const (
	// maxShardBytes leaves 17 kB for each of [MaxPoints]. A simulated point takes under 4 kB, beside its warnings.
	maxShardBytes int64 = 16 << 30
	// headBytes is how much of a file is read before it must look like a shard.
	headBytes = 4 << 20
)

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

// readShardFile has a limit of its own, as a shard of a large sweep is larger than any data file.
func readShardFile(path string) ([]byte, error) {
	file, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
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

// checkSyntaxSoFar finds damage, or nesting past the JSON library's limit, in the head of a file in UTF-8.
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

// beginsLikeAShard looks for a JSON object with one of the keys that make a shard long. Another program
// may have packed the shard, put its keys in another order, or saved it in UTF-16.
func beginsLikeAShard(head []byte) bool {
	if packed, err := gzip.NewReader(bytes.NewReader(head)); err == nil {
		head, _ = io.ReadAll(io.LimitReader(packed, headBytes)) // the head may end anywhere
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
