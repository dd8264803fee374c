package sweep

import (
	"errors"
	"fmt"
	"strings"
)

// Merge reads the shards of a sweep from files, in any order, and returns the result that one run of the whole
// sweep would give. It returns an error if a shard is missing, repeated or damaged, or belongs to another sweep.
func Merge(paths []string) (*Result, error) {
	if len(paths) == 0 {
		return nil, errors.New("no shards to merge")
	}
	var first, whole *Result
	pathOf := map[int]string{} // by the shard's number
	for _, path := range paths {
		part, err := ReadShard(path)
		if err != nil {
			return nil, err
		}
		if first == nil {
			first, whole = part, &Result{Header: part.Header, Points: make([]Point, part.Size())}
		}
		switch {
		case part.ID != first.ID || part.Size() != first.Size():
			return nil, fmt.Errorf("%s: belongs to another sweep than %s, as %s; run it again with the same settings",
				path, paths[0], difference(part.Header, first.Header))
		case part.Shards != first.Shards:
			return nil, fmt.Errorf("%s: is one of %d shards, but %s is one of %d; use the same number for all",
				path, part.Shards, paths[0], first.Shards)
		case pathOf[part.Shard] != "":
			return nil, fmt.Errorf("%s: repeats shard %v of %s; leave one out", path, part.shard(), pathOf[part.Shard])
		}
		pathOf[part.Shard] = path
		for i, p := range part.Points {
			whole.Points[part.shard().gridIndex(i)] = p
		}
	}
	var missing []string // only the first 20
	for number := 1; number <= first.Shards && len(missing) < 20; number++ {
		if pathOf[number] == "" {
			missing = append(missing, shard{number, first.Shards}.String())
		}
	}
	if missing != nil {
		return nil, fmt.Errorf("missing shard %s (%d in all); run each with --shard and add its file",
			strings.Join(missing, ", "), first.Shards-len(pathOf))
	}
	return whole, whole.checkSomeValid()
}

// difference says in which way the sweep a differs from b.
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
