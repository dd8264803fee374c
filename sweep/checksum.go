package sweep

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// releaseWithoutChecksums is the only release whose shards have no checksum.
const releaseWithoutChecksums = "1.0.0"

// setChecksum gives a finished shard its checksum.
func (r *Result) setChecksum() error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	r.Checksum, err = checksum(text, r.Origin.Seed)
	return err
}

// matchesChecksum reports whether the JSON text from which a shard was read matches the shard's checksum.
func (r *Result) matchesChecksum(text []byte) bool {
	if r.Checksum == "" {
		return r.Origin.Program == releaseWithoutChecksums
	}
	sum, err := checksum(text, r.Origin.Seed)
	return err == nil && sum == r.Checksum
}

// checksum returns the SHA-256 of the values in a shard's JSON. It does not depend on white space or on the
// order of keys, which another program may change. Nor does it depend on the Go types, which a later release may
// change. The seed is hashed separately, because JSON numbers are decoded to float64, which cannot hold all its
// digits.
//
// Stored shards carry this checksum, so what is hashed, and in which order, must never change.
func checksum(text []byte, seed uint64) (string, error) {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(text, &fields); err != nil {
		return "", err
	}
	var values []json.RawMessage
	if points, ok := fields["points"]; ok {
		if err := json.Unmarshal(points, &values); err != nil {
			return "", err
		}
	}
	delete(fields, "points")
	delete(fields, "checksum")
	keys := slices.Sorted(maps.Keys(fields))
	for _, key := range keys {
		values = append(values, fields[key])
	}
	hash := sha256.New()
	_, _ = fmt.Fprintln(hash, seed, keys) // Writing to a hash never fails.
	canonical := json.NewEncoder(hash)
	for _, raw := range values {
		var value any
		if err := json.Unmarshal(raw, &value); err != nil {
			return "", err
		}
		if err := canonical.Encode(value); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
