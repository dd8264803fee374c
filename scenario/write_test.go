package scenario_test

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func TestABundleMayLeaveOutALongText(t *testing.T) {
	s := withLinks(t, strongButLossy, "")
	for limit, want := range map[int]string{len(strongButLossy): strongButLossy, len(strongButLossy) - 1: ""} {
		_, inputs, err := s.BundleUpTo(limit)
		if err != nil || string(inputs[0].Text) != want ||
			inputs[0].SHA256 != fmt.Sprintf("%x", sha256.Sum256([]byte(strongButLossy))) {
			t.Errorf("up to %d bytes: %+v, %v", limit, inputs, err)
		}
	}
}

func TestAWrittenScenarioMeansTheSame(t *testing.T) {
	testkit.Property(t, func(r *rapid.T) {
		var settings []scenario.Setting
		for _, choices := range [][]string{
			{"epoch", "1.5s", "7min", "333.3ms"}, {"event_rate", "0", "12.5%", "1e-7"},
			{"radio.tx_power_dbm", "3", "-1"}, {"protocol.recovery", "dedicated"},
			{"protocol.slots.data.n", "1", "3"}, {"protocol.slots.event.window", "auto", "4.5ms"},
			{"protocol.slots.ack.radio_on", "5ms"},
			{"network.disabled", "[50]"}, {"network.channel", "links"}, {"plant.noise", "true"}, {"plant.sigma", "0.2"},
			{"epochs", "77"},
		} {
			if i := rapid.IntRange(-1, len(choices)-1).Draw(r, choices[0]); i > 0 {
				settings = append(settings, scenario.Set(choices[0], choices[i]))
			}
		}
		name := rapid.StringMatching(`[ -~é]{0,12}`).Draw(r, "name")
		first, err := scenario.Load("hall", append(settings, scenario.Set("name", fmt.Sprintf("%q", name)))...)
		if err != nil {
			r.Fatal(err)
		}
		again, err := scenario.Parse("again.yaml", []byte(resolved(first)))
		if err != nil {
			r.Fatal(err)
		}
		if again.Name != strings.TrimSpace(name) || resolved(again) != resolved(first) ||
			!reflect.DeepEqual(again.Protocol, first.Protocol) ||
			!reflect.DeepEqual(again.Measured, first.Measured) ||
			!reflect.DeepEqual(again.Network.Links, first.Network.Links) {
			r.Fatal(resolved(first), resolved(again))
		}
	})
}

func TestPathsAreRelativeToTheFileThatHoldsThem(t *testing.T) {
	dir := t.TempDir()
	path := testkit.Write(t, dir, "copy.yaml",
		string(testkit.Must(testkit.Load(t, testkit.Root("examples/link-table/scenario.yaml")).YAML(dir))))
	inner := filepath.Join(dir, "inner")
	if err := os.Mkdir(inner, 0o700); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{path,
		testkit.Write(t, inner, "child.yaml", `{version: 1, extends: '..\copy.yaml'}`)} {
		if n := len(testkit.Load(t, path).Network.IDs); n != 12 {
			t.Errorf("%s has %d nodes", path, n)
		}
	}
}
