package sweep_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/sweep"
)

func TestShardsMergeOrAreRefusedByName(t *testing.T) {
	job, dir := smallJob(t, 1), t.TempDir()
	shard := func(job *sweep.Job, name string, i, n int) string {
		return testkit.Write(t, dir, name, asJSON(job.Run(t.Context(), sweep.Options{Shard: i, Shards: n})))
	}
	for _, n := range []int{1, 4, 9} {
		var paths []string
		for i := n; i > 0; i-- {
			paths = append(paths, shard(job, fmt.Sprint(i), i, n))
		}
		if asJSON(sweep.Merge(paths)) != asJSON(job.Run(t.Context(), sweep.Options{})) {
			t.Errorf("%d shards give another result", n)
		}
	}
	first, second := shard(job, "first", 1, 2), testkit.Read(t, shard(job, "second", 2, 2))
	for want, other := range map[string][]string{
		"missing shard 2/2":          nil,
		"twin: repeats shard 1/2":    {shard(job, "twin", 1, 2)},
		"its seed differs":           {shard(smallJob(t, 2), "foreign", 2, 2)},
		"third: is one of 3 shards":  {shard(job, "third", 2, 3)},
		"torn: is not a whole shard": {testkit.Write(t, dir, "torn", second[:len(second)/2])},
		"renamed: does not hold the points": {testkit.Write(t, dir, "renamed",
			strings.Replace(testkit.Read(t, first), `"shard":1`, `"shard":2`, 1))},
		"newer: has version 2": {testkit.Write(t, dir, "newer",
			strings.Replace(second, `"version":1`, `"version":2`, 1))},
		"whole: is not a shard":             {shard(job, "whole", 0, 0)},
		"absent: no such file or directory": {filepath.Join(dir, "absent")},
	} {
		if _, err := sweep.Merge(append([]string{first}, other...)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestNoChangedDigitOfAShardMerges(t *testing.T) {
	job, dir := newJob(testkit.Bernoulli(t, "0.9"), 1<<63+1, nil, "epoch=1s"), t.TempDir()
	shard := testkit.Must(job.Run(t.Context(), sweep.Options{Shard: 1, Shards: 1}))
	text, want := asJSON(shard, nil), asJSON(job.Run(t.Context(), sweep.Options{}))
	refused := 0
	for i, digit := range []byte(text) {
		if digit < '0' || digit > '9' {
			continue
		}
		// The 17th digit of a number may not change its value.
		r, err := sweep.Merge([]string{testkit.Write(t, dir, "shard", text[:i]+string(digit^1)+text[i+1:])})
		if err != nil {
			refused++
		} else if asJSON(r, nil) != want {
			t.Errorf("merged with a change at the end of %s", text[max(i-40, 0):i+1])
		}
	}
	stripped := strings.Replace(text, `"checksum":"`+shard.Checksum+`",`, "", 1)
	if _, err := sweep.ReadShard(testkit.Write(t, dir, "shard", stripped)); err == nil || refused == 0 {
		t.Errorf("%d changes are refused, and a lost checksum gives %v", refused, err)
	}

	var keys map[string]json.RawMessage
	testkit.Must(0, json.Unmarshal([]byte(text), &keys))
	savedAgain := "\ufeff" + string(testkit.Must(json.MarshalIndent(keys, "", "\t")))
	for _, same := range []string{savedAgain, string(testkit.Must(json.Marshal(shard)))} {
		if asJSON(sweep.Merge([]string{testkit.Write(t, dir, "shard", same)})) != want {
			t.Errorf("another result from %s", same)
		}
	}
}

func FuzzShard(f *testing.F) {
	f.Add(asJSON(newJob(testkit.Bernoulli(f, "0.9"), 1, nil, "epoch=1ms,1s").Run(f.Context(),
		sweep.Options{Shard: 1, Shards: 1})))
	f.Fuzz(func(t *testing.T, content string) {
		if r, err := sweep.Merge([]string{testkit.Write(t, t.TempDir(), "shard", content)}); err == nil {
			if err := r.WriteCSV(&strings.Builder{}); err != nil || len(r.Points) != r.Size() {
				t.Errorf("%d points of %d, %v", len(r.Points), r.Size(), err)
			}
		}
	})
}
