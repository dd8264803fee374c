package scenario_test

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestWhatIsInherited(t *testing.T) {
	s := testkit.Parse(t, onHall+
		"protocol: {slots: {data: {payload_bytes: 9}}, hopping: [15]}\nbattery: {capacity_mah: null}")
	if data := s.Protocol.Slots[wcb.Data]; data.Window.Round(time.Millisecond) != 6*time.Millisecond ||
		data.Step != 946*time.Microsecond || len(s.Protocol.Hopping) != 1 {
		t.Errorf("maps must merge and lists replace: %+v, %v", data, s.Protocol.Hopping)
	}
	s = testkit.Parse(t, onHall+"network: {generator: {kind: grid, nodes: 81, spacing_m: 5}}")
	if s.Measured[wcb.Data].Loss != nil || s.Network.Sources != nil || len(s.Network.IDs) != 81 {
		t.Error("a new topology must drop the old one with its interference and measurements")
	}
	s = testkit.Load(t, "hall", "protocol.slots.data.n", "1")
	if s.Measured[wcb.Data].Loss != nil || s.Measured[wcb.Ack].Loss == nil ||
		!testkit.Warns(s.Warnings, "data.pdr was measured with other settings") {
		t.Errorf("a new N must outdate that slot's pdr alone: %q", s.Warnings)
	}
}

func TestChangingOneLinkKeepsTheRestOfTheSite(t *testing.T) {
	const site = `{version: 1, epoch: 1s, protocol: {slots: {data: {pdr: 0.9}}}, network: {controller: a,
	sensors: [b], actuators: [b],
		symmetric: true, links: [{src: a, dst: b, prr: 0.8}], interference: [{mean_on: 1ms, mean_off: 1s}]}}`
	s := testkit.Parse(t, site, "network.links.1.prr", "0.6")
	if n := s.Network; len(n.Sources) != 1 || len(n.Links) != 2 || n.Links[1].Delivery != 0.6 ||
		s.Measured[wcb.Data].Loss != nil {
		t.Errorf("links %v, sources %v, stated loss %v", n.Links, n.Sources, s.Measured[wcb.Data].Loss)
	}
	s = testkit.Parse(t, site, "network.links", "[{src: a, dst: b, prr: 1}, {src: b, dst: a, prr: 1}]",
		"network.links.1.prr", "0.6")
	if s.Network.Sources != nil || !testkit.Warns(s.Warnings, "drops network.symmetric, network.interference;") {
		t.Errorf("a whole new list must drop the interference, and say so: %q", s.Warnings)
	}
}

func TestAChangedSiteOutdatesStatedLosses(t *testing.T) {
	for _, change := range [][]string{{"network.obstacles.1.db_per_m", "1"},
		{"network.walls", "{from: [1, 0], to: [1, 9], loss_db: 3}"}, {"network.disabled", "[1]"}} {
		if s := testkit.Load(t, "dept", change...); s.Measured[wcb.Data].Loss != nil || s.Network.Positions == nil {
			t.Errorf("%v: warnings %q", change, s.Warnings)
		}
	}
}
