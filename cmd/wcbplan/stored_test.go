package main

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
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

func TestShardsOfVersion1MergeWhole(t *testing.T) {
	shards := []string{"merge", "testdata/v1/shard-1.json", "testdata/v1/shard-2.json"}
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
		"Stored slots") {
		t.Error("the page lacks the scenario's name")
	}
}
