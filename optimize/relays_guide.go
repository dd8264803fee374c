package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario"
)

// guide ranks sets of relays by link strengths alone, which is far quicker than running floods. It suggests which
// sets to try, and never decides whether one meets the requirements.
//
// It is a complete graph whose vertices are the site's nodes, followed by the candidate spots. Each hop has a cost
// that rises as its link gets weaker. The cost of a set is the sum of the costs of the cheapest paths from the
// controller to the terminals, over the site's nodes and the set's spots.
type guide struct {
	nodes, vertices int       // how many there are of each
	hopCosts        []float32 // a symmetric matrix of vertices × vertices, row by row
	controller      int
	terminals       []int  // the sensors and actuators, and nodes that miss the required battery life
	isRelay         []bool // by vertex; true for the site's relays and for all spots
	// redundant adds to the cost of a set what the death of each relay would add. That favours second paths.
	redundant bool
}

// hopCost is the cost of a hop whose signal is aboveDB above the receiver's sensitivity, or below it if negative:
//
//	10^(−aboveDB / 4.5) + 10^(−14 / 4.5)
//
// The first term is roughly the probability that two copies of a frame are both lost. It goes on rising below the
// sensitivity, so a relay lowers the cost even in a gap that is too wide for one relay to close. The second term is
// the cost of any hop, and keeps the guide from splitting hops that are already strong.
func hopCost(aboveDB float64) float32 {
	const tenfoldDB, strongDB = 4.5, 14
	const lowestDB = -120 // keeps the cost within a float32
	return float32(math.Pow(10, -max(aboveDB, lowestDB)/tenfoldDB) + math.Pow(10, -strongDB/tenfoldDB))
}

// newGuide takes the strength of a hop between two nodes from the site's links, in their weaker direction. It predicts
// a hop to a spot from the path loss. It weakens every hop by marginDB.
func newGuide(s *scenario.Scenario, spots []scenario.Spot, marginDB float64, redundant bool) *guide {
	n := s.Network
	g := &guide{
		nodes: len(n.IDs), vertices: len(n.IDs) + len(spots), controller: n.Roles.Controller, redundant: redundant,
	}
	g.terminals = slices.Compact(slices.Sorted(slices.Values(slices.Concat(n.Roles.Sensors, n.Roles.Actuators))))
	g.hopCosts, g.isRelay = make([]float32, g.vertices*g.vertices), make([]bool, g.vertices)
	at := slices.Clone(n.Positions)
	for _, spot := range spots {
		at = append(at, spot.Point)
	}
	known := linkStrengths(s)
	for a := range g.vertices {
		g.isRelay[a] = a >= g.nodes || n.Role(a) == "relay"
		for b := range a {
			lossDB := n.PathLoss.LossDB(pathloss.Point(at[a]), pathloss.Point(at[b])) + n.ExtraLossDB
			aboveDB := s.TxPowerDBm - lossDB - s.Radio.SensitivityDBm
			forwardDB, hasForward := known[[2]int{a, b}]
			backDB, hasBack := known[[2]int{b, a}]
			if hasForward && hasBack {
				aboveDB = min(forwardDB, backDB)
			} else if a < g.nodes { // these two nodes have no link both ways, whatever the path loss predicts
				aboveDB = min(aboveDB, s.Radio.Receiver.Delivery.Reaches(0))
			}
			cost := hopCost(aboveDB - marginDB)
			g.hopsFrom(a)[b], g.hopsFrom(b)[a] = cost, cost
		}
	}
	return g
}

// linkStrengths returns how many dB each link of a site is above the sensitivity, by its sender and its receiver.
// Except on the physical channel, it infers this from the link's delivery ratio.
func linkStrengths(s *scenario.Scenario) map[[2]int]float64 {
	strengths := make(map[[2]int]float64, len(s.Network.Links))
	for _, l := range s.Network.Links {
		aboveDB := l.RSSIDBm - s.Radio.SensitivityDBm
		if s.Network.Model != scenario.Physical {
			aboveDB = s.Radio.Receiver.Delivery.Reaches(l.Delivery)
		}
		strengths[[2]int{l.From, l.To}] = aboveDB
	}
	return strengths
}

// hopsFrom returns the cost of the hop from a vertex to each vertex.
func (g *guide) hopsFrom(vertex int) []float32 { return g.hopCosts[vertex*g.vertices:][:g.vertices] }

// verticesOf returns the vertices of the site's nodes and of a set's spots.
func (g *guide) verticesOf(set relaySet) []int {
	vertices := indices(g.nodes)
	for _, candidate := range set {
		vertices = append(vertices, g.nodes+candidate)
	}
	return vertices
}

// indices returns 0 to n−1.
func indices(n int) []int { return floodcore.AllNodes(n).Slice() }

// pathTree has the cheapest paths from one root to the other vertices.
type pathTree struct {
	cost         []float64 // by vertex
	parent       []int     // the vertex before each one on its path
	terminalCost float64   // the sum of the costs of the terminals
}

// cheapestPaths is Dijkstra's algorithm on some of the vertices, which must include the root. Unless vertexCosts is
// nil, a path also pays the cost of each vertex that it leaves.
func (g *guide) cheapestPaths(root int, vertices []int, vertexCosts []float64) (t pathTree) {
	t.cost, t.parent = slices.Repeat([]float64{math.Inf(1)}, g.vertices), slices.Repeat([]int{root}, g.vertices)
	t.cost[root] = 0
	open := slices.Clone(vertices)
	for nearest := slices.Index(open, root); len(open) > 0; {
		vertex := open[nearest]
		open[nearest] = open[len(open)-1]
		open = open[:len(open)-1]
		hops, start := g.hopsFrom(vertex), t.cost[vertex]
		if vertexCosts != nil {
			start += vertexCosts[vertex]
		}
		nearest = 0
		for i, next := range open {
			if through := start + float64(hops[next]); through < t.cost[next] {
				t.cost[next], t.parent[next] = through, vertex
			}
			if t.cost[next] < t.cost[open[nearest]] {
				nearest = i
			}
		}
	}
	for _, terminal := range g.terminals {
		t.terminalCost += t.cost[terminal]
	}
	return t
}

// death is a relay that lies on a cheapest path, with the cost that is added if it dies.
type death struct {
	vertex    int
	extraCost float64
}

// deaths returns the cost of a set while all relays work. If the guide is redundant, it also returns the death of each
// relay on a cheapest path, the most costly first.
func (g *guide) deaths(set relaySet) (cost float64, deaths []death) {
	vertices := g.verticesOf(set)
	t := g.cheapestPaths(g.controller, vertices, nil)
	seen := make([]bool, g.vertices)
	for _, terminal := range g.terminals {
		for v := t.parent[terminal]; g.redundant && v != g.controller && !seen[v]; v = t.parent[v] {
			seen[v] = true
			if g.isRelay[v] && !slices.Contains(g.terminals, v) {
				detours := g.cheapestPaths(g.controller, without(vertices, v), nil)
				deaths = append(deaths, death{v, detours.terminalCost - t.terminalCost})
			}
		}
	}
	slices.SortStableFunc(deaths, func(a, b death) int { return cmp.Compare(b.extraCost, a.extraCost) })
	return t.terminalCost, deaths
}

// cost is the cost of a set. Lower is better.
func (g *guide) cost(set relaySet) float64 {
	sum, deaths := g.deaths(set)
	for _, d := range deaths {
		sum += d.extraCost
	}
	return sum
}

// costsWithEachSpot returns, for each spot, the cost of the paths to the terminals if that spot joins some vertices.
//
// The cheapest path to a terminal then either avoids the spot, or is the cheapest path from the controller to the spot
// followed by the cheapest from there to the terminal. So one search from the controller and one from each terminal
// serve for all spots at once.
func (g *guide) costsWithEachSpot(vertices []int) []float64 {
	reach := func(root int) (t pathTree, toSpots []float64) {
		t = g.cheapestPaths(root, vertices, nil)
		toSpots = slices.Repeat([]float64{math.Inf(1)}, g.vertices-g.nodes)
		for _, v := range vertices {
			for spot, hop := range g.hopsFrom(v)[g.nodes:] {
				toSpots[spot] = min(toSpots[spot], t.cost[v]+float64(hop))
			}
		}
		return t, toSpots
	}
	avoiding, fromController := reach(g.controller)
	costs := make([]float64, len(fromController))
	for _, terminal := range g.terminals {
		_, fromTerminal := reach(terminal)
		for spot := range costs {
			costs[spot] += min(avoiding.cost[terminal], fromController[spot]+fromTerminal[spot])
		}
	}
	return costs
}

// bestAdditions returns up to count sets that add one spot to a set, the cheapest first. To save time, the ranking
// allows only for the four most costly deaths.
func (g *guide) bestAdditions(set relaySet, count int) (sets []relaySet) {
	const deathsConsidered = 4
	vertices := g.verticesOf(set)
	allWorking := g.costsWithEachSpot(vertices)
	costs := slices.Clone(allWorking)
	_, deaths := g.deaths(set)
	for _, d := range firstN(deaths, deathsConsidered) {
		for spot, cost := range g.costsWithEachSpot(without(vertices, d.vertex)) {
			costs[spot] += cost - allWorking[spot]
		}
	}
	spots := slices.DeleteFunc(indices(len(costs)), set.has)
	slices.SortStableFunc(spots, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	for _, spot := range firstN(spots, count) {
		sets = append(sets, set.with(spot))
	}
	return sets
}

// improve moves one relay of a set after another to its best spot, for as long as that lowers the cost by 0.1 %.
func (g *guide) improve(set relaySet) relaySet {
	const maxRounds, worthwhile = 6, 0.999
	cost := g.cost(set)
	for round, moved := 0, true; moved && round < maxRounds; round++ {
		moved = false
		for _, relay := range slices.Clone(set) {
			other := g.bestAdditions(without(set, relay), 1)[0]
			if otherCost := g.cost(other); otherCost < worthwhile*cost {
				set, cost, moved = other, otherCost, true
			}
		}
	}
	return set
}

// chains returns the sets that [guide.chain] finds as relays get cheaper, so the sets tend to grow. A relay first
// costs as much as a hop 8 dB below the sensitivity, and in the end as much as one 11 dB above it.
func (g *guide) chains() (sets []relaySet) {
	for _, aboveDB := range []float64{-8, -4, -1, 2, 5, 8, 11} {
		sets = append(sets, g.chain(float64(hopCost(aboveDB))))
	}
	return sets
}

// chain returns the spots on the cheapest paths to the terminals, if a path may use any spot but pays relayCost for
// each. It takes the most costly path first, and later paths use its spots for free.
//
// Adding one relay at a time would not find a way around an obstacle, where several relays help only together.
func (g *guide) chain(relayCost float64) (set relaySet) {
	// A vertex costs nothing if it is a node of the site, or is already in the set.
	vertexCosts := slices.Repeat([]float64{relayCost}, g.vertices)
	clear(vertexCosts[:g.nodes])
	for {
		t := g.cheapestPaths(g.controller, indices(g.vertices), vertexCosts)
		terminals := slices.Clone(g.terminals)
		slices.SortStableFunc(terminals, func(a, b int) int { return cmp.Compare(t.cost[b], t.cost[a]) })
		sizeBefore := len(set)
		for i := 0; i < len(terminals) && len(set) == sizeBefore; i++ {
			for v := t.parent[terminals[i]]; v != g.controller; v = t.parent[v] {
				if vertexCosts[v] > 0 {
					set, vertexCosts[v] = set.with(v-g.nodes), 0
				}
			}
		}
		if len(set) == sizeBefore {
			return set
		}
	}
}
