package sweep

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
)

// releaseWithoutChecksums wrote shards that have none.
const releaseWithoutChecksums = "1.0.0"

// seal gives a shard its checksum.
func (r *Result) seal() error {
	text, err := json.Marshal(r)
	if err != nil {
		return err
	}
	r.Checksum, err = checksum(text, r.Origin.Seed)
	return err
}

// isIntact checks a shard against the text that it was read from.
func (r *Result) isIntact(text []byte) bool {
	if r.Checksum == "" {
		return r.Origin.Program == releaseWithoutChecksums
	}
	sum, err := checksum(text, r.Origin.Seed)
	return err == nil && sum == r.Checksum
}

// checksum is the SHA-256 of a shard's JSON values. It does not depend on layout or the order
// of keys, which another program may change, nor on the Go types, which a later release may.
// The seed goes in apart, since a float64 cannot hold all its digits.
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
	_, _ = fmt.Fprintln(hash, seed, keys) // a hash takes every write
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
