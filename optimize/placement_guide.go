package optimize

import (
	"cmp"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario"
)

// guide ranks sets of candidates with no flood. A hop costs about the chance that two copies of a
// frame are lost on it, and a set costs the sum of the cheapest paths from the controller to the
// nodes that matter. The cost goes on rising below the sensitivity, so a gap that no one relay spans
// still shows where relays help.
//
// Its vertices are the site's nodes, and then the candidates.
type guide struct {
	nodes, vertices int
	hops            []float32 // the cost of each, by vertex and vertex
	controller      int
	terminals       []int
	mortal          []bool // the relays and the candidates
	// redundant adds to the cost what the death of each relay would, and so favours second paths.
	redundant bool
}

// hopCost takes how far above the sensitivity a link is. Its floor keeps strong hops from being split.
func hopCost(aboveDB float64) float32 {
	const tenfoldDB, strongDB, hopelessDB = 4.5, 14, -120
	return float32(math.Pow(10, -max(aboveDB, hopelessDB)/tenfoldDB) + math.Pow(10, -strongDB/tenfoldDB))
}

func newGuide(s *scenario.Scenario, spots []scenario.Spot, marginDB float64, redundant bool) *guide {
	n := s.Network
	g := &guide{
		nodes: len(n.IDs), vertices: len(n.IDs) + len(spots), controller: n.Roles.Controller, redundant: redundant,
	}
	g.terminals = slices.Compact(slices.Sorted(slices.Values(slices.Concat(n.Roles.Sensors, n.Roles.Actuators))))
	at := slices.Clone(n.Positions)
	for _, spot := range spots {
		at = append(at, spot.Point)
	}
	known := strengths(s)
	curve := s.Radio.Receiver.Delivery
	g.hops, g.mortal = make([]float32, g.vertices*g.vertices), make([]bool, g.vertices)
	for a := range g.vertices {
		g.mortal[a] = a >= g.nodes || n.Role(a) == "relay"
		for b := range a {
			lossDB := n.PathLoss.LossDB(pathloss.Point(at[a]), pathloss.Point(at[b])) + n.ExtraLossDB
			aboveDB := s.TxPowerDBm - lossDB - s.Radio.SensitivityDBm
			there, heard := known[[2]int{a, b}]
			back, heardBack := known[[2]int{b, a}]
			if heard && heardBack {
				aboveDB = min(there, back)
			} else if a < g.nodes { // whatever the path loss says, the site has no such link
				aboveDB = min(aboveDB, curve.Reaches(0))
			}
			cost := hopCost(aboveDB - marginDB)
			g.hops[a*g.vertices+b], g.hops[b*g.vertices+a] = cost, cost
		}
	}
	return g
}

// strengths has each link of the site, in dB above the sensitivity.
func strengths(s *scenario.Scenario) map[[2]int]float64 {
	strength := func(l floodcore.Link) float64 {
		if s.Network.Model == scenario.Physical {
			return l.RSSIDBm - s.Radio.SensitivityDBm
		}
		return s.Radio.Receiver.Delivery.Reaches(l.Delivery)
	}
	known := make(map[[2]int]float64, len(s.Network.Links))
	for _, l := range s.Network.Links {
		known[[2]int{l.From, l.To}] = strength(l)
	}
	return known
}

// watch makes a node matter.
func (g *guide) watch(node int) {
	if node != g.controller && !slices.Contains(g.terminals, node) {
		g.terminals = append(g.terminals, node)
	}
}

func (g *guide) from(vertex int) []float32 { return g.hops[vertex*g.vertices:][:g.vertices] }

// present lists the site's nodes and a set's candidates.
func (g *guide) present(chosen relaySet) []int {
	vertices := floodcore.AllNodes(g.nodes).Slice()
	for _, candidate := range chosen {
		vertices = append(vertices, g.nodes+candidate)
	}
	return vertices
}

// tree is the cheapest paths from one vertex.
type tree struct {
	cost   []float64
	parent []int
}

// paths is Dijkstra's search over some vertices, which leaves each of them at a toll if there is one.
func (g *guide) paths(root int, over []int, toll func(vertex int) float64) tree {
	t := tree{slices.Repeat([]float64{math.Inf(1)}, g.vertices), slices.Repeat([]int{root}, g.vertices)}
	t.cost[root] = 0
	open := slices.Clone(over)
	for nearest := slices.Index(open, root); len(open) > 0; {
		vertex := open[nearest]
		open[nearest] = open[len(open)-1]
		open = open[:len(open)-1]
		hops, start := g.from(vertex), t.cost[vertex]
		if toll != nil {
			start += toll(vertex)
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
	return t
}

func (g *guide) total(t tree) (sum float64) {
	for _, terminal := range g.terminals {
		sum += t.cost[terminal]
	}
	return sum
}

// death is a relay on some cheapest path, with what its loss adds to the cost.
type death struct {
	vertex int
	extra  float64
}

func without(vertices []int, gone int) []int {
	return slices.DeleteFunc(slices.Clone(vertices), func(v int) bool { return v == gone })
}

// deaths returns the cost with all alive, and the deaths that add to it, the worst first.
func (g *guide) deaths(chosen relaySet) (intact float64, deaths []death) {
	present := g.present(chosen)
	t := g.paths(g.controller, present, nil)
	intact = g.total(t)
	seen := make([]bool, g.vertices)
	for _, terminal := range g.terminals {
		for v := t.parent[terminal]; g.redundant && v != g.controller && !seen[v]; v = t.parent[v] {
			seen[v] = true
			if g.mortal[v] && !slices.Contains(g.terminals, v) {
				deaths = append(deaths, death{v, g.total(g.paths(g.controller, without(present, v), nil)) - intact})
			}
		}
	}
	slices.SortStableFunc(deaths, func(a, b death) int { return cmp.Compare(b.extra, a.extra) })
	return intact, deaths
}

func (g *guide) cost(chosen relaySet) float64 {
	sum, deaths := g.deaths(chosen)
	for _, d := range deaths {
		sum += d.extra
	}
	return sum
}

// costsWith returns, for each candidate, the cost of some vertices once it is added to them.
func (g *guide) costsWith(present []int) []float64 {
	// The cheapest way to each candidate ends in one hop from a vertex that is present.
	reach := func(root int) (tree, []float64) {
		t, candidates := g.paths(root, present, nil), slices.Repeat([]float64{math.Inf(1)}, g.vertices-g.nodes)
		for _, v := range present {
			for c, hop := range g.from(v)[g.nodes:] {
				if through := t.cost[v] + float64(hop); through < candidates[c] {
					candidates[c] = through
				}
			}
		}
		return t, candidates
	}
	direct, outwards := reach(g.controller)
	costs := make([]float64, len(outwards))
	for _, terminal := range g.terminals {
		_, onwards := reach(terminal)
		for c := range costs {
			costs[c] += min(direct.cost[terminal], outwards[c]+onwards[c])
		}
	}
	return costs
}

// bestAdditions returns up to so many sets with one more candidate, the cheapest first.
func (g *guide) bestAdditions(chosen relaySet, count int) []relaySet {
	const deathsFollowed = 4
	present := g.present(chosen)
	intact := g.costsWith(present)
	costs := slices.Clone(intact)
	_, deaths := g.deaths(chosen)
	for _, d := range deaths[:min(len(deaths), deathsFollowed)] {
		for c, cost := range g.costsWith(without(present, d.vertex)) {
			costs[c] += cost - intact[c]
		}
	}
	order := slices.DeleteFunc(floodcore.AllNodes(len(costs)).Slice(), chosen.has)
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	var sets []relaySet
	for _, candidate := range order[:min(len(order), count)] {
		sets = append(sets, chosen.with(candidate))
	}
	return sets
}

// settle moves one relay after another to its best spot, until none gains.
func (g *guide) settle(chosen relaySet) relaySet {
	const mostRounds, gain = 6, 0.999
	cost := g.cost(chosen)
	for round, moved := 0, true; moved && round < mostRounds; round++ {
		moved = false
		for _, relay := range slices.Clone(chosen) {
			for _, other := range g.bestAdditions(chosen.without(relay), 1) {
				if otherCost := g.cost(other); otherCost < gain*cost {
					chosen, cost, moved = other, otherCost, true
				}
			}
		}
	}
	return chosen
}

// chain joins every terminal to the controller by its cheapest path, at a toll for each new relay.
// It finds the chains around an obstacle in which no one relay gains anything.
func (g *guide) chain(toll float64) (chosen relaySet) {
	all := floodcore.AllNodes(g.vertices).Slice()
	isNew := func(v int) bool { return v >= g.nodes && !chosen.has(v-g.nodes) }
	for {
		t := g.paths(g.controller, all, func(v int) float64 {
			if isNew(v) {
				return toll
			}
			return 0
		})
		farthest := slices.Clone(g.terminals)
		slices.SortStableFunc(farthest, func(a, b int) int { return cmp.Compare(t.cost[b], t.cost[a]) })
		before := len(chosen)
		for i := 0; i < len(farthest) && len(chosen) == before; i++ {
			for v := t.parent[farthest[i]]; v != g.controller; v = t.parent[v] {
				if isNew(v) {
					chosen = chosen.with(v - g.nodes)
				}
			}
		}
		if len(chosen) == before {
			return chosen
		}
	}
}
