package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/shell"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/wcb"
)

// The files in testdata/v1 stand for those that users keep. They are never rewritten.

func TestScenariosOfVersion1Open(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]struct {
		nodes     int
		latencyMs float64
	}{"links.yaml": {3, 93.72}, "plant.yaml": {4, 107.57}, "site.toml": {17, 192.35}, "slots.json": {9, 127.62}} {
		path := filepath.Join("testdata/v1", name)
		s := testkit.Load(t, path)
		m := asJSON[model.Result](t, "model", path)
		if testkit.Near(t, name+" latency", m.EventTriggered.LatencyMs, want.latencyMs,
			1e-4); len(s.Network.IDs) != want.nodes {
			t.Errorf("%s has %d nodes", name, len(s.Network.IDs))
		}
	}
}

// strictly decodes a stored result, and fails on a key that the type no longer has.
func strictly[T any](t *testing.T, path string) (result T) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(testkit.Read(t, path)))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&result); err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return result
}

// Beside each scenario is what release 1.1.0 answered for it.
func TestScenariosAndResultsOfRelease110OpenWhole(t *testing.T) {
	t.Parallel()
	const folder = "testdata/v1/release-1.1.0/"
	// That release drew its floods from other random numbers, so figures that rest on floods differ by sampling error.
	const lifeError, failureError = 0.003, 0.2
	for _, name := range []string{"loop", "placed", "optimized", "designed", "calibrated"} {
		then := strictly[planner.Solution](t, folder+name+".model.json")
		now := asJSON[model.Result](t, "model", folder+name+".yaml")
		for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
			what := fmt.Sprint(name, " under ", v)
			testkit.Near(t, what+": latency", now.Of(v).LatencyMs, then.Of(v).LatencyMs, 1e-9)
			testkit.Near(t, what+": life", now.Of(v).WorstNode.LifetimeDays,
				then.Of(v).WorstNode.LifetimeDays, lifeError)
			testkit.Near(t, what+": failure", now.Failure.EndToEndOf(v), then.Failure.EndToEndOf(v), failureError)
		}
	}
	then := strictly[planner.Simulation](t, folder+"loop.simulation.json")
	now := asJSON[montecarlo.Result](t, "simulate", folder+"loop.yaml", "--runs=2")
	testkit.Near(t, "the simulated IAE", now.EventTriggered.IAESum.Mean, then.EventTriggered.IAESum.Mean, 1e-6)
}

func TestASweepThatAnOlderReleaseLeftUnfinishedStartsAgain(t *testing.T) {
	t.Parallel()
	for _, release := range releases {
		checkpoint, folder := testkit.Read(t, "testdata/v1/unfinished-"+release+".txt"), t.TempDir()
		if err := os.MkdirAll(filepath.Join(folder, "cache/wcbplan"), 0o700); err != nil {
			t.Fatal(err)
		}
		const ending = "0123456789abcdef-0-0.partial"
		beside := testkit.Write(t, folder, "out.csv."+ending, checkpoint)
		cached := testkit.Write(t, folder, "cache/wcbplan/"+ending, checkpoint)
		others := testkit.Write(t, folder, "out.csv.old.csv."+ending, checkpoint)
		sweep := func(options string) string {
			return string(shellIn(t, folder, `XDG_CACHE_HOME="$PWD/cache" wcbplan sweep `+
				shell.Join(testkit.Root("cmd/wcbplan/testdata/v1/slots.json"))+" --simulate "+options))
		}
		for _, c := range []struct {
			options, path string
			isRemoved     bool
		}{
			{"--vary epoch=10s,11s -o out.csv", beside, true}, {"--vary epoch=10s,11s -o out.csv", others, false},
			{"--vary epoch=20s,21s", cached, false}, {"--vary epoch=10s,11s", cached, true},
		} {
			out := sweep(c.options)
			_, err := os.Stat(c.path)
			if (err != nil) != c.isRemoved || strings.Contains(out, "is from an older release") != c.isRemoved {
				t.Errorf("release %s, %+v: %v\n%s", release, c, err, out)
			}
		}
	}
}

func TestShardsOfVersion1MergeWhole(t *testing.T) {
	t.Parallel()
	mergesWhole(t, "testdata/v1", "Stored slots")
	mergesWhole(t, "testdata/v1/release-1.1.0", "Stored loop")
}

func mergesWhole(t *testing.T, folder, scenarioName string) {
	t.Helper()
	shards := []string{"merge", folder + "/shard-1.json", folder + "/shard-2.json"}
	merged := wcbplan(t, append(shards, "--format=json")...)
	for _, path := range shards[1:] {
		lines := strings.Split(strings.TrimSpace(testkit.Read(t, path)), "\n")
		for _, point := range lines[1 : len(lines)-1] {
			if !bytes.Contains(merged, []byte(strings.TrimSuffix(point, ","))) {
				t.Errorf("%s has lost %s", path, point)
			}
		}
	}
	if page := testkit.Read(t, writePage(t, "merged", slices.Clone(shards)...)); !strings.Contains(page,
		scenarioName) {
		t.Error("the page lacks the scenario's name")
	}
}
