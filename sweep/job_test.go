package sweep_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

func newJob(s *scenario.Scenario, seed uint64, simulation *sweep.Simulation, axes ...string) *sweep.Job {
	plan := sweep.Plan{Simulation: simulation}
	for _, axis := range axes {
		plan.Axes = append(plan.Axes, testkit.Must(sweep.ParseAxis(axis)))
	}
	return testkit.Must(sweep.NewJob(s, plan, seed))
}

// smallJob has six points, of which the first two are not valid.
func smallJob(tb testing.TB, seed uint64) *sweep.Job {
	return newJob(testkit.Bernoulli(tb, "0.9", "epochs", "20"), seed, &sweep.Simulation{Runs: 2}, "epoch=10ms,1s,5s",
		"event_rate=0.2,0.7")
}

func asJSON(r *sweep.Result, err error) string {
	var text strings.Builder
	return testkit.Must(&text, errors.Join(err, testkit.Must(r, err).WriteJSON(&text))).String()
}

func TestAxes(t *testing.T) {
	for text, want := range map[string]string{
		"k=0:0.3:0.1": "0|0.1|0.2|0.3", "k=1:-1:-1": "1|0|-1", "k=0:1:0.4": "0|0.4|0.8",
		"k=500ms:1.5s:500ms": "500ms|1s|1.5s",
		"k=1e-6:1e-3:log4":   "1e-06|1e-05|0.0001|0.001", "k=1s:100s:log3": "1s|10s|100s",
		`k=[11, 26], {n: 2, window: auto},"a,b"`: `[11, 26]|{n: 2, window: auto}|"a,b"`,
		"k":                                      "needs a key and values", "k=1,,2": "an empty value",
		"k=0:1":   "is not a range",
		"k=0:1:0": "does not lead", "k=1:0:1": "does not lead",
		"k=1s:60:1s": "mixes durations", "k=0:1:log5": "ends above 0", "k=0:1:1e-6": "limit of 1000000 points",
		"k=0:x:1": "neither a number nor",
	} {
		axis, err := sweep.ParseAxis(text)
		if got := strings.Join(axis.Values, "|"); got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %s, %v", text, got, err)
		}
	}
}

func TestAPointEqualsASingleRun(t *testing.T) {
	r := testkit.Must(smallJob(t, 7).Run(t.Context(), sweep.Options{}))
	s := testkit.Bernoulli(t, "0.9", "epochs", "20", "epoch", "1s", "event_rate", "0.7")
	m := testkit.Must(model.Solve(t.Context(), s, model.Options{Seed: 7}))
	simulated := testkit.Must(montecarlo.Simulate(t.Context(), s, montecarlo.Options{Runs: 2, Seed: 7}))
	var text strings.Builder
	if err := r.WriteCSV(&text); err != nil {
		t.Fatal(err)
	}
	rows := testkit.Must(csv.NewReader(strings.NewReader(text.String())).ReadAll())
	for column, want := range map[string]any{
		"epoch": "1s", "event_rate": 0.7, "saving": m.Saving,
		"event_triggered.worst_node.lifetime_days": m.EventTriggered.WorstNode.LifetimeDays,
		"failure.collection":                       m.Failure.Collection,
		"simulated.periodic.duty_cycle.high":       simulated.Periodic.DutyCycle.High, "periodic.samples": "",
		"error": "",
	} {
		if got := rows[4][slices.Index(rows[0], column)]; got != fmt.Sprint(want) {
			t.Errorf("%s is %q, want %v", column, got, want)
		}
	}
	if reason := rows[1][slices.Index(rows[0], "error")]; len(rows) != 7 ||
		!strings.HasPrefix(reason, "epoch: 10ms is shorter") {
		t.Errorf("%d rows, and the first says %q", len(rows), reason)
	}
}

func TestACheckpointGoesOnFromAnyCut(t *testing.T) {
	job, dir := smallJob(t, 1), t.TempDir()
	path := filepath.Join(dir, "kept")
	want := asJSON(job.Run(t.Context(), sweep.Options{Checkpoint: path, Workers: 1}))
	whole := testkit.Read(t, path)
	resume := func(content string) (computed int) {
		testkit.Write(t, dir, "kept", content)
		if got := asJSON(job.Run(t.Context(),
			sweep.Options{Checkpoint: path, Workers: 1, Progress: func(int, int) { computed++ }})); got != want ||
			testkit.Read(t, path) != whole {
			t.Fatalf("after %d bytes:\n%s", len(content), got)
		}
		return computed
	}
	for cut := len(whole); cut >= 0; cut -= 1 + cut/20 {
		if computed, kept := resume(whole[:cut]), max(strings.Count(whole[:cut], "\n")-1, 0); computed != 6-kept {
			t.Errorf("computed %d points with %d kept", computed, kept)
		}
	}
	if computed := resume(strings.Replace(whole, `"5s","0.7"`, `"5s","0.8"`, 1)); computed != 1 {
		t.Errorf("computed %d points for one damaged line", computed)
	}
	if _, err := smallJob(t, 2).Run(t.Context(), sweep.Options{Checkpoint: path}); !strings.Contains(fmt.Sprint(err),
		"not a checkpoint of this sweep") || testkit.Read(t, path) != whole {
		t.Errorf("another sweep's checkpoint gives %v", err)
	}
}

func TestACancelledPointIsNotKept(t *testing.T) {
	job, path := smallJob(t, 1), filepath.Join(t.TempDir(), "kept")
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := job.Run(ctx, sweep.Options{Checkpoint: path, Workers: 4, Progress: func(done, _ int) {
		if done == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) ||
		asJSON(job.Run(t.Context(), sweep.Options{Checkpoint: path})) != asJSON(job.Run(t.Context(), sweep.Options{})) {
		t.Errorf("got %v, or another result", err)
	}
}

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

func FuzzAxis(f *testing.F) {
	for _, seed := range []string{"k=0:1:0.1", "k=1s:60s:log8", `k=[1, 2],'a,b'`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if axis, err := sweep.ParseAxis(text); err == nil {
			if again, err := sweep.ParseAxis(axis.String()); len(axis.Values) == 0 ||
				len(axis.Values) > sweep.MaxPoints || !slices.Equal(again.Values, axis.Values) {
				t.Errorf("%q, then %q, %v", axis.Values, again.Values, err)
			}
		}
	})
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

func BenchmarkClosedFormSweep(b *testing.B) {
	job := newJob(testkit.Load(b, "dept"), 1, nil, "event_rate=0.001:1:0.001", "epoch=1s:100s:1s")
	for b.Loop() {
		testkit.Must(job.Run(b.Context(), sweep.Options{}))
	}
	b.ReportMetric(float64(job.Size()), "points")
}
