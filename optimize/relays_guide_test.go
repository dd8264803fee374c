package optimize

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// guideOver has the controller 0 and the terminal 1, then relays up to so many nodes, and then spots.
func guideOver(nodes, vertices int, cost func(a, b int) float32) *guide {
	g := &guide{nodes: nodes, vertices: vertices, terminals: []int{1}, hopCosts: make([]float32, vertices*vertices)}
	for a := range vertices {
		g.isRelay = append(g.isRelay, a > 1)
		for b := range a {
			g.hopsFrom(a)[b] = cost(a, b)
			g.hopsFrom(b)[a] = g.hopsFrom(a)[b]
		}
	}
	return g
}

// guideOnALine has the controller at 0 and the terminal at 12. A hop costs the square of its length.
func guideOnALine(spots ...float32) *guide {
	at := append([]float32{0, 12}, spots...)
	return guideOver(2, len(at), func(a, b int) float32 { return (at[a] - at[b]) * (at[a] - at[b]) })
}

func TestAHopCostsTenTimesMoreForEach4Point5DB(t *testing.T) {
	t.Parallel()
	floor := math.Pow(10, -14/4.5)
	for aboveDB, want := range map[float64]float64{0: 1 + floor, -9: 100 + floor, 14: 2 * floor, 200: floor} {
		testkit.Near(t, fmt.Sprint(aboveDB, " dB"), float64(hopCost(aboveDB)), want, 1e-6)
	}
	if cost := hopCost(-1000); math.IsInf(float64(cost), 0) {
		t.Error(cost)
	}
}

func TestHopsComeFromLinksOrElseFromThePathLoss(t *testing.T) {
	t.Parallel()
	// The path loss is 50 + 30·log₁₀(d) + 2 dB, and the margin takes 3 dB more.
	s := load(line, "extra_loss_db: 2, candidates: [{id: spot, x: 0, y: 10}]")
	n, budgetDB := s.Network, s.TxPowerDBm-s.Radio.SensitivityDBm
	c, a, far := testkit.Must(n.Node("C")), testkit.Must(n.Node("A")), testkit.Must(n.Node("S"))
	want := func(name string, from, to int, aboveDB float64) {
		t.Helper()
		got := newGuide(s, n.Candidates, 3, false).hopsFrom(from)[to]
		testkit.Near(t, name, float64(got), float64(hopCost(aboveDB-3)), 1e-5)
	}
	want("to a spot", c, 3, budgetDB-82)
	want("out of reach", c, far, min(budgetDB-52-30*math.Log10(70), s.Radio.Receiver.Delivery.Reaches(0)))
	forward := slices.IndexFunc(n.Links, func(l floodcore.Link) bool { return l.From == c && l.To == a })
	n.Links[forward].RSSIDBm = s.Radio.SensitivityDBm + 1
	want("the weaker direction", a, c, 1)
	n.Links = slices.Delete(n.Links, forward, forward+1)
	want("one direction only", a, c, s.Radio.Receiver.Delivery.Reaches(0))
}

// floydWarshall returns the cost of the cheapest paths from the controller to the terminals, over some vertices.
func floydWarshall(g *guide, vertices []int) (sum float64) {
	d := make([][]float64, g.vertices)
	for a := range d {
		for _, hop := range g.hopsFrom(a) {
			d[a] = append(d[a], float64(hop))
		}
	}
	for _, via := range vertices {
		for _, a := range vertices {
			for _, b := range vertices {
				d[a][b] = min(d[a][b], d[a][via]+d[via][b])
			}
		}
	}
	for _, terminal := range g.terminals {
		sum += d[g.controller][terminal]
	}
	return sum
}

func TestTheGuideAgreesWithFloydWarshall(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 1))
		g := guideOver(4, 10, func(int, int) float32 { return float32(math.Exp(6 * rng.Float64())) })
		g.terminals = []int{1, 2} // 2 is a relay that must be reached, and so its death does not count
		set := relaySet{1, 4}
		vertices := []int{0, 1, 2, 3, 5, 8}
		plain := floydWarshall(g, vertices)
		testkit.Near(t, "the cost", g.cost(set), plain, 1e-12)
		for spot, cost := range g.costsWithEachSpot(vertices) {
			testkit.Near(t, "with a spot", cost, floydWarshall(g, append(vertices, 4+spot)), 1e-12)
		}
		withDeaths := plain
		for _, relay := range []int{3, 5, 8} {
			withDeaths += floydWarshall(g, without(vertices, relay)) - plain
		}
		g.redundant = true
		testkit.Near(t, "with deaths", g.cost(set), withDeaths, 1e-9)
	}
}

func TestTheBestAdditionDependsOnRedundancy(t *testing.T) {
	t.Parallel()
	// Beside the relay at 6, one at 3 gives 9 + 9 + 36 = 54, and one at 7 gives 36 + 1 + 25 = 62. If the relay at 6
	// dies, they give 9 + 81 = 90 and 49 + 25 = 74, and those are the sums with that death's extra cost.
	g := guideOnALine(6, 3, 7, 20)
	if got := g.bestAdditions(relaySet{0}, 2); fmt.Sprint(got) != "[[0 1] [0 2]]" {
		t.Error(got)
	}
	g.redundant = true
	if got := g.bestAdditions(relaySet{0}, 9); fmt.Sprint(got) != "[[0 2] [0 1] [0 3]]" {
		t.Error(got)
	}
}

func TestRelaysMoveToEqualSpacing(t *testing.T) {
	t.Parallel()
	g := guideOnALine(1, 2, 4, 8, 11)
	if got := g.improve(relaySet{0, 1}); !slices.Equal(got, relaySet{2, 3}) {
		t.Error(got)
	}
	// The costs are 1 + 121, 16 + 64 and 16 + 16 + 16.
	if got := g.cheapest([]relaySet{{0}, {2}, {2, 3}, {2}}, 2); fmt.Sprint(got) != "[[2 3] [2]]" {
		t.Error(got)
	}
}

// With k relays at equal spacing, the line costs 144 / (k + 1) for its hops: 144, 72, 48 and 36.
func TestAChainHasTheRelaysThatAreWorthTheirCost(t *testing.T) {
	t.Parallel()
	g := guideOnALine(3, 4, 6, 8, 9)
	for relayCost, want := range map[float64]relaySet{80: nil, 30: {2}, 15: {1, 3}, 11: {0, 2, 4}} {
		if got := g.chain(relayCost); !slices.Equal(got, want) {
			t.Errorf("at %v for a relay: %v", relayCost, got)
		}
	}
}
