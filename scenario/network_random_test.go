package scenario_test

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

func siteWith(network string) string {
	return "{version: 1, epoch: 10s, event_rate: 0.1, network: {controller: 1, sensors: [2], actuators: [2], " +
		network + "}}"
}

func linkOf(t *testing.T, s *scenario.Scenario, from, to string) floodcore.Link {
	t.Helper()
	for _, l := range s.Network.Links {
		if s.Network.IDs[l.From] == from && s.Network.IDs[l.To] == to {
			return l
		}
	}
	t.Fatalf("no link %s→%s", from, to)
	return floodcore.Link{}
}

func TestExtraLossMovesEveryKindOfLinkAlongTheCurve(t *testing.T) {
	// The CC2538 delivers 0.73 of 0.96 at −96 dBm, and 0.43 of 0.96 at −98.
	for name, network := range map[string]string{
		"RSSI":      "symmetric: true, links: [{src: 1, dst: 2, rssi: -96}]",
		"delivery":  fmt.Sprintf("symmetric: true, links: [{src: 1, dst: 2, prr: %v}]", 0.73/0.96),
		"positions": "positions: [{id: 1, x: 0, y: 0}, {id: 2, x: 10, y: 0}], path_loss: {at_1m_db: 66, exponent: 3}",
	} {
		s := testkit.Parse(t, siteWith(network), "network.extra_loss_db", "2")
		testkit.Near(t, name, linkOf(t, s, "2", "1").Delivery, 0.43/0.96, 1e-9)
		if says := testkit.Warns(s.Warnings, "no RSSI"); says != (name == "delivery") {
			t.Errorf("%s: %q", name, s.Warnings)
		}
	}
	perfect := testkit.Parse(t, siteWith("symmetric: true, links: [{src: 1, dst: 2, prr: 1}]"), "network.extra_loss_db",
		"10")
	testkit.Near(t, "a perfect link, from 17 dB above the sensitivity", linkOf(t, perfect, "1", "2").Delivery,
		0.90/0.96, 1e-9)
}

func TestWindowsStayWhenLinksMove(t *testing.T) {
	line := siteWith("generator: {kind: line, nodes: 9, spacing_m: 12}")
	stated, moved := testkit.Parse(t, line), testkit.Parse(t, line, "network.extra_loss_db", "9")
	planned := testkit.Parse(t, line, "network.path_loss.at_1m_db", "69.4")
	if moved.Network.MaxHops <= stated.Network.MaxHops || moved.Network.MaxHops != planned.Network.MaxHops {
		t.Fatalf("hops: %d, %d and %d", stated.Network.MaxHops, moved.Network.MaxHops, planned.Network.MaxHops)
	}
	roomy := testkit.Parse(t, line, "network.hops", strconv.Itoa(planned.Network.MaxHops))
	for slot := range stated.Protocol.Slots {
		window := func(s *scenario.Scenario) int64 { return int64(s.Protocol.Slots[slot].Window) }
		if window(moved) != window(stated) || window(roomy) != window(planned) || window(planned) <= window(stated) {
			t.Errorf("slot %d: %v", slot, []int64{window(stated), window(moved), window(planned), window(roomy)})
		}
	}
}

func TestPlausibleSitesHaveTheMeasuredSpreads(t *testing.T) {
	const draws = 1500
	const places = "positions: [{id: 1, x: 0, y: 0}, {id: 2, x: 3, y: 0}, {id: 3, x: 3.1, y: 0}], path_loss: " +
		"{at_1m_db: 30"
	for _, c := range []struct {
		network              string
		sigmaDB, correlation float64
	}{
		{"symmetric: true, links: [{src: 1, dst: 2, rssi: -60}, {src: 1, dst: 3, rssi: -60}]", 4.1, 0},
		{places + "}", 8.4, 0.3},
		{places + ", shadowing_db: 5}", 5, 0.3},
		{places + "}, uncertainty_db: 2", 2, 0.3},
	} {
		stated := testkit.Parse(t, siteWith(c.network))
		var first, second []float64
		for draw := range draws {
			s := testkit.Must(stated.With(scenario.Set("network.plausible_site", strconv.Itoa(draw+1))))
			first = append(first, linkOf(t, s, "1", "2").RSSIDBm)
			second = append(second, linkOf(t, s, "1", "3").RSSIDBm)
			if back := linkOf(t, s, "2", "1").RSSIDBm; back != first[draw] {
				t.Fatalf("%s: %v one way and %v back", c.network, first[draw], back)
			}
		}
		testkit.Near(t, c.network, stat.StdDev(first, nil), c.sigmaDB, 3/math.Sqrt(2*draws))
		if got := stat.Correlation(first, second, nil); math.Abs(got-c.correlation) > 3/math.Sqrt(draws) {
			t.Errorf("%s: neighbouring links correlate by %.2f, want %v", c.network, got, c.correlation)
		}
	}
}

func TestANodeAddedToASurveyHasPredictedLinks(t *testing.T) {
	s := testkit.Parse(t, siteWith(`symmetric: true, links: [{src: 1, dst: 2, rssi: -95}],
	path_loss: {at_1m_db: 50, exponent: 2},
		positions: [{id: 1, x: 0, y: 0}, {id: 2, x: 20, y: 0}], place: [{id: R.1, x: 10, y: 0}]`))
	testkit.Near(t, "the measured link", linkOf(t, s, "1", "2").RSSIDBm, -95, 1e-9)
	testkit.Near(t, "the new one", linkOf(t, s, "R.1", "2").RSSIDBm, -70, 1e-9)
	if !testkit.Warns(s.Warnings, "are predicted") {
		t.Errorf("warnings: %q", s.Warnings)
	}
	if _, err := s.With(scenario.Place("2", scenario.Point{X: 5})); err == nil {
		t.Error("a node with measured links was moved")
	}
}

func TestCandidatesInDegreesShareTheSitesOrigin(t *testing.T) {
	dir := t.TempDir()
	site := testkit.Write(t, dir, "site.csv", "id,lat,lon\n1,46.0000,11.0000\n2,46.0002,11.0002\n")
	spots := testkit.Write(t, dir, "spots.csv", "id,lat,lon\nmast,46.0001,11.0001\n")
	s := testkit.Parse(t, siteWith(fmt.Sprintf("positions: %q, candidates: %q", site, spots)))
	far, middle := s.Network.Positions[1], s.Network.Candidates[0]
	testkit.Near(t, "x", middle.X, far.X/2, 1e-6)
	testkit.Near(t, "y", middle.Y, far.Y/2, 1e-6)
	inMetres := siteWith(fmt.Sprintf("generator: {kind: line, nodes: 2, spacing_m: 9}, candidates: %q", spots))
	if _, err := scenario.Parse("s.yaml", []byte(inMetres)); !testkit.Warns([]string{fmt.Sprint(err)},
		"is in degrees") {
		t.Errorf("got %v", err)
	}
}
