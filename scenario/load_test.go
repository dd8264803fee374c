package scenario_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

func resolved(s *scenario.Scenario) string {
	yaml, _, err := s.Bundle()
	return string(testkit.Must(yaml, err))
}

func TestEveryFormatAndEncodingReadsAlike(t *testing.T) {
	want := resolved(testkit.Load(t, "hall", "name", "Café", "epoch", "90s", "event_rate", "0.1",
		"protocol.slots.data.n", "3", "network.failures", "[{node: 50, at: 1h}]"))
	for name, content := range map[string]string{
		"s.yaml": onHall + "name: Café\nepoch: 1.5 min\nevent_rate: 10%\nprotocol:\n  slots:\n    data: {n: " +
			"3}\nnetwork:\n  failures:\n  - node: 50\n    at: 1h\n",
		"s.toml": "version = 1\nextends = \"hall\"\nname = \"Café\"\nepoch = \"1m30s\"\nevent_rate = " +
			"0.1\n[protocol.slots.data]\nn = 3\n[[network.failures]]\nnode = 50\nat = \"1h\"\n",
		"s.json": `{"version": 1, "extends": "hall", "name": "Café", "epoch": "90s", "event_rate": 1e-1,` + "\n" +
			`"protocol": {"slots": {"data": {"n": 3.0}}}, "network": {"failures": [{"node": "50", "at": "1h"}]}}`,
	} {
		for how, saved := range map[string]string{
			"as it is": content, "with a byte-order mark": "\ufeff" + content,
			"with CRLF":       strings.ReplaceAll(content, "\n", "\r\n"),
			"in Windows-1252": strings.ReplaceAll(content, "é", "\xe9"),
			"in UTF-16": testkit.Must(unicode.UTF16(unicode.LittleEndian,
				unicode.UseBOM).NewEncoder().String(content)),
		} {
			for _, name := range []string{name, "no-extension.txt"} {
				if s, err := scenario.Parse(name, []byte(saved)); err != nil || resolved(s) != want {
					t.Errorf("%s %s: %v", name, how, err)
				}
			}
		}
	}
}

// The paper counts 5 hops in DEPT. Its measured links have 4 that deliver half their frames.
func TestPresetsHaveTheTestbedsHopsAndWindows(t *testing.T) {
	for preset, want := range map[string]struct{ nodes, hops int }{"hall": {19, 2}, "dept": {34, 4}} {
		if s := testkit.Load(t, preset); len(s.Network.IDs) != want.nodes ||
			slices.Max(s.Network.ControllerHops) != want.hops || s.Warnings != nil {
			t.Errorf("%s: %d nodes, hops %v, warnings %q", preset, len(s.Network.IDs), s.Network.ControllerHops,
				s.Warnings)
		}
	}
	matching := 0
	for preset, hops := range map[string]string{"hall": "2", "dept": "5"} {
		published := testkit.Load(t, preset)
		for slot := range wcb.SlotTypes {
			auto := testkit.Load(t, preset, "network.nodes", "99", "network.hops", hops,
				"protocol.slots."+slot.String()+".window", "auto")
			if auto.Protocol.Slots[slot].Window == published.Protocol.Slots[slot].Window {
				matching++
			}
		}
	}
	if matching != 9 {
		t.Errorf("auto gives %d of Table 5's ten windows, want nine", matching)
	}
}

func TestWithLeavesItsScenarioAlone(t *testing.T) {
	s := testkit.Load(t, "hall", "network.interference", "[{mean_on: 1ms, mean_off: 1s, power_dbm: -80}]")
	before := resolved(s)
	changed := testkit.Must(s.With(testkit.Settings("network.interference.1.power_dbm", "-3", "network.sensors.1", "50",
		"protocol.slots.ack.node_pdr", "{50: 0.5}")...))
	if resolved(testkit.Must(s.With())) != before || !strings.Contains(resolved(changed), "power_dbm: -3") ||
		changed.Network.Roles.Sensors[0] != 0 {
		t.Error(resolved(changed))
	}
}

func TestPathLossByHand(t *testing.T) {
	s := testkit.Parse(t, `{version: 1, epoch: 1s, radio: {tx_power_dbm: 3}, network: {controller: a,
	sensors: [b], actuators: [b],
		positions: [{id: a, x: 0, y: 0}, {id: b, x: 6, y: 8}], path_loss: {at_1m_db: 40, exponent: 3},
		obstacles: [{from: [3, -9], to: [99, 99], db_per_m: 2}], walls: [{from: [1, -9], to: [1, 9], loss_db: 7},
		{from: [2, 5], to: [2, 9], loss_db: 50}]}}`)
	testkit.Near(t, "RSSI", s.Network.Links[0].RSSIDBm, 3-40-30-5*2-7, 1e-12)
}

func TestGenerators(t *testing.T) {
	places := func(generator string) []scenario.Point {
		n, _, err := scenario.LoadNetwork("hall",
			testkit.Settings("network", "null", "network.generator", generator)...)
		return testkit.Must(n, err).Positions
	}
	if line, grid := places("{kind: line, nodes: 5, spacing_m: 2}"),
		places("{kind: grid, nodes: 12, spacing_m: 2}"); line[4] != (scenario.Point{X: 8}) ||
		grid[11] != (scenario.Point{X: 6, Y: 4}) {
		t.Error(line, grid)
	}
	random := func(seed int) []scenario.Point {
		return places(fmt.Sprintf("{kind: random, nodes: 30, width_m: 50, seed: %d}", seed))
	}
	if first := random(1); !slices.Equal(first, random(1)) || slices.Equal(first, random(2)) {
		t.Error("random places must follow the seed")
	}
}

func TestPerChannelLinksFeedHopping(t *testing.T) {
	dir := t.TempDir()
	testkit.Write(t, dir, "site.k7",
		"{}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\nt,0,1,11,-70,1,100\nt,0,1,20,-90,0.5,100\n")
	path := testkit.Write(t, dir, "s.yaml",
		"{version: 1, epoch: 1s, network: {links: site.k7, symmetric: true, controller: 0, sensors: [1], "+
			"actuators: [1]}}")
	for hopping, want := range map[string]float64{"null": 0.75, "[20]": 0.5, "[11, 11, 11, 20]": 0.875} {
		testkit.Near(t, "delivery over "+hopping,
			testkit.Load(t, path, "protocol.hopping", hopping).Network.Links[0].Delivery, want, 1e-12)
	}
	if _, err := scenario.Load(path, scenario.Set("protocol.hopping", "[26]")); err == nil ||
		!strings.Contains(err.Error(), "choose from [11 20]") {
		t.Errorf("got %v", err)
	}
}

// BenchmarkSiteSize loads sites of equal density, whose links grow with their nodes.
func BenchmarkSiteSize(b *testing.B) {
	for _, nodes := range []int{100, 1000, 10_000} {
		b.Run(fmt.Sprint(nodes), func(b *testing.B) {
			var s *scenario.Scenario
			b.ReportAllocs()
			for b.Loop() {
				s = testkit.Parse(b,
					fmt.Sprintf(`{version: 1, epoch: 60s, network: {generator: {kind: grid, nodes: %d,
					spacing_m: 25}, controller: 1, sensors: [2], actuators: [3]}}`, nodes))
			}
			b.ReportMetric(float64(len(s.Network.Links)), "links")
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(s.Network.Links)), "ns/link")
		})
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		resolved(testkit.Load(f, "hall")), resolved(testkit.Load(f, testkit.Root("examples/fast-plant/scenario.yaml"))),
		resolved(testkit.Load(f, testkit.Root("examples/slot-times/scenario.yaml"))),
		"extends = 'hall'\n[protocol.slots.data]\nn = 3\n[[network.failures]]\nnode = 50\nat = '1h'\n",
		`{"extends": "hall", "events": {"times": ["1s"]}}`,
	} {
		f.Add(seed, "epoch", "1h30m")
	}
	f.Fuzz(func(t *testing.T, content, key, value string) {
		if strings.ContainsAny(content+value, `/\`) {
			t.Skip("it could name a file of this machine")
		}
		if s, err := scenario.Parse("scenario", []byte(content), scenario.Set(key, value)); err == nil {
			if _, err := scenario.Parse("again.yaml", []byte(resolved(s))); err != nil {
				t.Errorf("what was written does not load: %v", err)
			}
		}
	})
}

// Each file ends in a syntax error, which parsing would report first.
func TestALargeScenarioIsRefusedBeforeItIsParsed(t *testing.T) {
	const position = "  - {id: 1234567890, x: 100, y: 100}\n"
	for content, want := range map[string]string{
		"a:\n" + strings.Repeat(position, 30_001) + "}":     "more than the limit of 10000 nodes",
		"a:\n" + strings.Repeat("#"+position, 30_001) + "}": "YAML",
		"a: " + strings.Repeat("[", 2<<20):                  "limit of 32 levels",
	} {
		path := testkit.Write(t, t.TempDir(), "large.yaml", content)
		if _, err := scenario.Load(path); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s gives %v, want %s", filepath.Base(path), err, want)
		}
	}
}
