package validation_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/model"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

var (
	siteCount = flag.Int("sites", 0, "random sites to test the formulas on, in place of a quick few")
	firstSite = flag.Int("first-site", 0, "the number of the first of those")
)

type siteMaker struct{ *rand.Rand }

func (m siteMaker) between(low, high float64) float64 { return low + (high-low)*m.Float64() }
func (m siteMaker) from(low, high int) int            { return low + m.IntN(high-low+1) }

func (m siteMaker) logUniform(low, high float64) float64 {
	return math.Exp(m.between(math.Log(low), math.Log(high)))
}

func (m siteMaker) oneOf(options ...string) string { return options[m.IntN(len(options))] }

func idList(ids []int) string {
	var text []string
	for _, id := range ids {
		text = append(text, fmt.Sprint(id+1))
	}
	return "[" + strings.Join(text, ", ") + "]"
}

// topology is a line, a dense field, a sparse field, or a table with a few weak nodes.
func (m siteMaker) topology(kind, nodes int) string {
	switch kind {
	case 0:
		return fmt.Sprintf("generator: {kind: line, nodes: %d, spacing_m: %.1f}", nodes, m.between(12, 40))
	case 1, 2:
		spacing := [...]float64{1: m.between(6, 14), 2: m.between(18, 30)}[kind]
		return fmt.Sprintf("generator: {kind: random, nodes: %d, spacing_m: %.1f, seed: %d}, path_loss: "+
			"{shadowing_db: %d}", nodes, spacing, m.IntN(999), m.IntN(7))
	}
	var links []string
	for node := 1; node < nodes; node++ {
		low, high := 0.85, 1.0
		if m.IntN(6) == 0 {
			low, high = 0.3, 0.7
		}
		for _, back := range m.Perm(min(node, 5))[:min(node, m.from(1, 3))] {
			links = append(links, fmt.Sprintf("{src: %d, dst: %d, prr: %.3f}", node+1, node-back, m.between(low, high)))
		}
	}
	return "symmetric: true, links: [" + strings.Join(links, ", ") + "]"
}

// source has bursts of 0.5 ms to 2 s, on all or some nodes and channels.
func (m siteMaker) source(nodes int) string {
	onMs, share := m.logUniform(0.5, 2000), m.logUniform(0.001, 0.1)
	text := fmt.Sprintf("{mean_on: %.2fms, mean_off: %.1fms, power_dbm: %d", onMs, onMs/share, m.from(-90, -65))
	if m.IntN(2) == 0 {
		text += ", nodes: " + idList(m.Perm(nodes)[:m.from(1, nodes/2)])
	}
	return text + m.oneOf("}", "}", ", wifi_channel: 1}", ", wifi_channel: 6}")
}

func (m siteMaker) site(kind int) string {
	nodes := m.from(6, 40)
	roles, sensors := m.Perm(nodes), m.from(1, min(12, nodes/2))
	var sources []string
	for range m.IntN(3) {
		sources = append(sources, m.source(nodes))
	}
	return fmt.Sprintf(`{version: 1, epoch: 10s, epochs: 1000, event_rate: %.2f, events: {senders: %d},
		protocol: {event_slots: %d, recovery_pairs: %d, control_slots: %d, recovery: %s, hopping: %s,
		slots: {event: {n: %d}, data: {n: %d}, ack: {n: %d}, control: {n: %d}}},
		network: {%s, controller: %d, sensors: %s, actuators: %s, interference: [%s]}}`,
		m.between(0.05, 0.6), min(sensors, max(m.from(-2, 3), 1)),
		m.from(1, 3), m.from(0, 5), m.from(1, 3), m.oneOf("competing", "dedicated"),
		m.oneOf("[26]", "[12, 17, 22, 26]", "[11, 18, 25, 16, 23, 14, 21, 12, 19, 26, 17, 24, 15, 22, 13, 20]"),
		m.from(1, 3), m.from(1, 3), m.from(2, 3), m.from(1, 3),
		m.topology(kind, nodes), roles[0]+1, idList(roles[1:1+sensors]), idList(roles[nodes-m.from(1, 4):]),
		strings.Join(sources, ", "))
}

// randomSite draws until the controller and its sensors and actuators reach each other.
func randomSite(number int) (*scenario.Scenario, string) {
	for m := (siteMaker{rand.New(rand.NewPCG(uint64(number), 12))}); ; {
		text := m.site(number % 4)
		if s, err := scenario.Parse("site.yaml", []byte(text)); err == nil {
			return s, text
		}
	}
}

// quantiles returns the median, the ninth decile and the largest of some errors.
func quantiles(errors []float64) (median, ninth, worst float64) {
	slices.Sort(errors)
	at := func(share float64) float64 { return errors[int(math.Ceil(share*float64(len(errors))))-1] }
	return at(0.5), at(0.9), at(1)
}

func TestTheFormulasHoldOnRandomSites(t *testing.T) {
	t.Parallel()
	count := *siteCount
	simulation := montecarlo.Options{Seed: 2, Rare: true, Budget: 1_000_000}
	formulas := model.Options{Seed: 1}
	if count == 0 {
		count, simulation, formulas.Floods = testkit.Size(8, 16), montecarlo.Options{Seed: 2, Runs: 8}, 20_000
	}
	var radioOn, life, failure []float64
	lowest := 1.0
	for number := *firstSite; number < *firstSite+count; number++ {
		s, text := randomSite(number)
		m := testkit.Must(model.Solve(t.Context(), s, formulas))
		sim := testkit.Must(montecarlo.Simulate(t.Context(), s, simulation))
		var radioOnOff, lifeOff, failureOff float64
		report := fmt.Sprint("site ", number)
		for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
			time := m.Of(v).RadioOnMs/sim.Of(v).RadioOnMs.Mean - 1
			days := m.Of(v).WorstNode.LifetimeDays/sim.Of(v).WorstNode.LifetimeDays.Mean - 1
			radioOnOff, lifeOff = max(radioOnOff, math.Abs(time)), max(lifeOff, math.Abs(days))
			report += fmt.Sprintf("; %v time %+.1f %%, life %+.1f %%", v, 100*time, 100*days)
			if e := sim.Failure.EndToEndOf(v); e.Low > e.High/3 {
				ratio := m.Failure.EndToEndOf(v) / e.Mean
				failureOff, lowest = max(failureOff, ratio, 1/ratio), min(lowest, ratio)
				report += fmt.Sprintf(", failure %.2g × %.2g", e.Mean, ratio)
			}
		}
		radioOn, life = append(radioOn, radioOnOff), append(life, lifeOff)
		if failureOff > 0 {
			failure = append(failure, failureOff)
		}
		if max(radioOnOff, lifeOff) > 0.03 || failureOff > 3 {
			t.Logf("%s\n%s", report, text)
		}
	}
	for name, errors := range map[string][]float64{"radio-on time": radioOn, "worst node's life": life} {
		median, ninth, worst := quantiles(errors)
		t.Logf("%s: off by %.2f %% at the median, %.2f %% at the ninth decile, %.2f %% at worst", name, 100*median,
			100*ninth, 100*worst)
		if ninth > 0.03 || worst > 0.1 {
			t.Errorf("%s must be within 3 %% on nine sites in ten, and 10 %% on all", name)
		}
	}
	median, ninth, worst := quantiles(failure)
	t.Logf("failure, resolved on %d of %d sites: off by %.2f, %.2f and %.2f times; at most %.2f times too low",
		len(failure), count, median, ninth, worst, 1/lowest)
	if ninth > 3 || lowest < 0.1 || len(failure) < count/3 {
		t.Error("the end-to-end failure must be within 3 times on nine sites in ten, and never 10 times too low")
	}
}
