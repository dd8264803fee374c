package scenario_test

import (
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

const restoredWarning = "the list of release 1.0.0 is restored"

func TestASettingRestoresAPresetsLegacyList(t *testing.T) {
	for _, preset := range []string{"hall", "dept"} {
		plain := testkit.Load(t, preset)
		if len(plain.Network.Sources) != 0 || testkit.Warns(plain.Warnings, restoredWarning) {
			t.Fatalf("%s has its old list unasked", preset)
		}
		change := scenario.Set("network.interference.2.power_dbm", "5")
		for way, s := range map[string]*scenario.Scenario{
			"--set": testkit.Must(scenario.Load(preset, change)), "--vary": testkit.Must(plain.With(change)),
			"extends": testkit.Must(scenario.Parse("s.yaml", []byte("{version: 1, extends: "+preset+"}"), change)),
		} {
			if len(s.Network.Sources) != 3 || !testkit.Warns(s.Warnings, restoredWarning) {
				t.Errorf("%s under %s has %d sources, and %q", preset, way, len(s.Network.Sources), s.Warnings)
			}
		}
	}
	wall := testkit.Load(t, "hall", "network.obstacles.1.db_per_m", "0.5")
	if !testkit.Warns(wall.Warnings, "network.obstacles") || len(wall.Network.Sources) != 0 {
		t.Errorf("only the obstacles are to come back: %q", wall.Warnings)
	}
}

func TestOnlyEntriesOfALegacyListRestoreIt(t *testing.T) {
	for _, settings := range [][]string{
		{"network.interference.4.power_dbm", "5"},
		{"network.obstacles.2.db_per_m", "1"},
		{"network.interference", "[]", "network.interference.1.power_dbm", "5"},
	} {
		if _, err := scenario.Load("hall", testkit.Settings(settings...)...); err == nil {
			t.Errorf("%q is accepted", settings)
		}
	}
	if s := testkit.Load(t, "dept", "network.obstacles.1.db_per_m", "1"); testkit.Warns(s.Warnings, restoredWarning) {
		t.Error("DEPT still has obstacles of its own")
	}
}
