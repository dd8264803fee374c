package sweep

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/textfile"
)

// ReadShard reads and checks a file that [Result.WriteJSON] wrote for a shard.
func ReadShard(path string) (*Result, error) {
	content, err := readShardFile(path)
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("%s: %w", path, inner.Err)
	} else if err != nil {
		return nil, err
	}
	if !json.Valid(content) { // perhaps saved again by another program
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
	case !r.hasItsPoints():
		return nil, fmt.Errorf("%s: does not hold the points of shard %d/%d; run that shard again", path, r.Shard,
			r.Shards)
	case !r.isIntact(content):
		return nil, fmt.Errorf("%s: was changed or damaged, as it fails its checksum; run shard %d/%d again",
			path, r.Shard, r.Shards)
	}
	return r, nil
}

func (r *Result) hasItsPoints() bool {
	for i, p := range r.Points {
		own := slices.EqualFunc(r.Indices(i*r.Shards+r.Shard-1), r.Axes, func(value int, axis Axis) bool {
			return slices.Contains(p.Values, axis.Values[value])
		})
		if !own || len(p.Values) != len(r.Axes) || p.Model == nil && p.Error == "" {
			return false
		}
	}
	return len(r.Points) == (r.Size()-r.Shard+r.Shards)/r.Shards
}

// Merge joins the shards in some files into the result of one whole run. It refuses
// a shard that is missing, repeated, changed or of another sweep.
func Merge(paths []string) (*Result, error) {
	var first *Result
	var whole *Result
	from := map[int]string{}
	for _, path := range paths {
		shard, err := ReadShard(path)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first, whole = shard, &Result{Header: shard.Header, Points: make([]Point, shard.Size())}
		}
		switch {
		case shard.ID != first.ID || shard.Size() != first.Size():
			return nil, fmt.Errorf("%s: belongs to another sweep than %s, as %s; run it again with the same settings",
				path, paths[0], difference(shard.Header, first.Header))
		case shard.Shards != first.Shards:
			return nil, fmt.Errorf("%s: is one of %d shards, but %s is one of %d; use one split", path, shard.Shards,
				paths[0], first.Shards)
		case from[shard.Shard] != "":
			return nil, fmt.Errorf("%s: repeats shard %d/%d of %s; leave one out", path, shard.Shard, shard.Shards,
				from[shard.Shard])
		}
		from[shard.Shard] = path
		for i, p := range shard.Points {
			whole.Points[i*shard.Shards+shard.Shard-1] = p
		}
	}
	if first == nil {
		return nil, errors.New("no shards to merge")
	}
	var missing []string
	for shard := 1; shard <= first.Shards && len(missing) < 20; shard++ {
		if from[shard] == "" {
			missing = append(missing, fmt.Sprintf("%d/%d", shard, first.Shards))
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("missing shard %s (%d in all); run each with --shard and add its file",
			strings.Join(missing, ", "), first.Shards-len(from))
	}
	return whole, whole.checkSomeValid()
}

func difference(a, b Header) string {
	switch {
	case a.Origin.Program != b.Origin.Program:
		return "another version of wcbplan made it"
	case a.Origin.Seed != b.Origin.Seed:
		return "its seed differs"
	case a.Origin.Scenario != b.Origin.Scenario:
		return "its scenario differs"
	case fmt.Sprint(a.Axes) != fmt.Sprint(b.Axes):
		return "it varies other keys or values"
	}
	return "its data files or simulation flags differ"
}
