package scenario_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const strongButLossy = "src,dst,prr,rssi\na,b,0.15,-76\nb,a,1,-72\n"

// withLinks takes more keys of the network, each after a comma.
func withLinks(t *testing.T, table, more string, settings ...scenario.Setting) *scenario.Scenario {
	t.Helper()
	return testkit.Must(withFile(t, table, "event_rate: 0.1, network: {links: data, "+twoRoles+more+"}", settings...))
}

func TestALossyLinkKeepsItsDelivery(t *testing.T) {
	log := func(lost int) string {
		return "src,dst,received,rssi\n" + strings.Repeat("a,b,1,-60\n", 100-lost) + strings.Repeat("a,b,0,\n", lost) +
			"b,a,1,-60\n"
	}
	for _, c := range []struct {
		table, more string
		want        float64
	}{
		{strongButLossy, "", 0.15},
		{strongButLossy, ", channel: physical", 1},
		{strongButLossy, ", channel: links", 0.15},
		{strings.Replace(strongButLossy, "0.15", "0.49", 1), "", 0.49},
		{strings.Replace(strongButLossy, "0.15", "0.51", 1), "", 1},
		{log(4), "", 0.96},
		{log(2), "", 1},
	} {
		s := withLinks(t, c.table, c.more)
		testkit.Near(t, c.table+c.more, s.Network.Links[0].Delivery, c.want, 1e-9)
		if keeps := c.want < 1 && c.more == ""; testkit.Warns(s.Warnings, "keeps its measured delivery") != keeps {
			t.Errorf("%.60q%s warns of %q", c.table, c.more, s.Warnings)
		}
	}
}

// With one transmission, a flood crosses a single link as often as a frame does.
func TestTheSimulationLosesWhatALossyLinkLost(t *testing.T) {
	const floods = 20_000
	s := withLinks(t, "src,dst,prr,rssi\nb,a,0.15,-76\n", ", symmetric: true",
		scenario.Set("protocol.slots.sync.n", "1"))
	saved := testkit.Must(scenario.Parse("saved.yaml", testkit.Must(s.YAML("."))))
	for _, s := range []*scenario.Scenario{s, saved} {
		o := montecarlo.FloodOptions{Slot: wcb.Sync, Floods: floods, Seed: 1, Workers: 1}
		got := testkit.Must(montecarlo.Floods(t.Context(), s, o)).Nodes[1].PDR.Mean
		if math.Abs(got-0.15) > 4*math.Sqrt(0.15*0.85/floods) {
			t.Errorf("%v of the floods arrive", got)
		}
	}
}

func TestAPathLossFollowsThePower(t *testing.T) {
	s := withLinks(t, ",a,b\na,,45\nb,99,\n", ", link_unit: path-loss-db, measured_at_dbm: 7",
		scenario.Set("radio.tx_power_dbm", "3"))
	measured := slices.Collect(s.Network.MeasuredLinks())
	if s.Network.Links[1].RSSIDBm != -96 || measured[1].PathLossDB != 99 || !math.IsNaN(measured[1].RSSIDBm) ||
		!testkit.Warns(s.Warnings, "a path loss is the same at any power") || testkit.Warns(s.Warnings, "link_unit") {
		t.Errorf("%+v, %+v, %q", s.Network.Links, measured, s.Warnings)
	}
	if other := testkit.Must(s.With(scenario.Set("network.link_unit",
		"percent"))); other.Network.Links[1].Delivery != 0.99 {
		t.Errorf("the file is not read again in its new unit: %+v", other.Network.Links)
	}
}

func TestAUnitThatAppliesToNothingIsNamed(t *testing.T) {
	s := withLinks(t, "src,dst,prr %\na,b,90\nb,a,90\n", ", link_unit: fraction, position_unit: ft")
	if !testkit.Warns(s.Warnings, "link_unit has no effect") ||
		!testkit.Warns(s.Warnings, "position_unit has no effect") {
		t.Errorf("%q", s.Warnings)
	}
	s = testkit.Must(withFile(t, "id,x,y\na,0,0\nb,50,0\n",
		"network: {positions: data, candidates: data, position_unit: ft, "+twoRoles+"}"))
	if n := s.Network; s.Warnings != nil || n.Positions[1].X != 15.24 || n.Candidates[1].X != 15.24 ||
		len(n.Files) != 1 || n.Files[0].Columns[1].Unit != "feet" {
		t.Errorf("%+v, %q", n, s.Warnings)
	}
}

func TestLinksByBLEChannel(t *testing.T) {
	ble := []scenario.Setting{scenario.Set("radio.chip", "nrf52840"), scenario.Set("radio.phy", "ble-1m")}
	table := "src,dst,channel,rssi\na,b,0,-60\na,b,39,-70\nb,a,0,-61\nb,a,,-81\n"
	s := withLinks(t, table, "", ble...)
	if !slices.Equal(s.Protocol.Hopping, []int{floodcore.BLEFrequency(0), floodcore.BLEFrequency(39)}) ||
		s.Network.Links[0].RSSIDBm != -65 || s.Network.Links[1].RSSIDBm != -71 || s.Warnings != nil {
		t.Errorf("%v, %+v, %q", s.Protocol.Hopping, s.Network.Links, s.Warnings)
	}
	if got := slices.Collect(s.Network.MeasuredLinks()); got[0].Channel != 0 || got[1].Channel != 39 ||
		got[3].Channel != -1 {
		t.Errorf("%+v", got)
	}
	onChannel := func(channel int) string {
		return fmt.Sprintf("src,dst,channel,rssi\na,b,%d,-60\nb,a,%[1]d,-60\n", channel)
	}
	const wiFi = ", interference: [{wifi_channel: 1, power_dbm: -70, mean_on: 1ms, mean_off: 9ms}]"
	if s := withLinks(t, onChannel(26), "", ble...); !testkit.Warns(s.Warnings, "all lie from 11 to 26") {
		t.Errorf("%q", s.Warnings)
	}
	if s := withLinks(t, onChannel(37), wiFi, ble...); !testkit.Warns(s.Warnings, "write them as 0, 12 and 39") {
		t.Errorf("%q", s.Warnings)
	}
	_, err := withFile(t, "{}\n"+onChannel(26), "network: {links: data, "+twoRoles+"}", ble...)
	if !strings.Contains(fmt.Sprint(err), "do not apply to BLE") {
		t.Errorf("a K7 trace gives %v", err)
	}
	_, err = withFile(t, "", "network: {links: [{src: a, dst: b, prr: 1, channel: 5}], "+twoRoles+"}")
	if !strings.Contains(fmt.Sprint(err), "5 is not a channel of 802.15.4") {
		t.Errorf("a listed link gives %v", err)
	}
}

func TestARoleMayNameAMACAddressInAnySpelling(t *testing.T) {
	s := testkit.Must(withFile(t, "id,x,y\nAA:BB:CC:00:00:01,0,0\nb,5,0\n",
		"network: {positions: data, controller: aa-bb-cc-00-00-01, sensors: [b], actuators: [b]}"))
	if got := s.Network.IDs[s.Network.Roles.Controller]; got != "AA:BB:CC:00:00:01" {
		t.Error(got)
	}
}
