package montecarlo

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/wcb"
)

// summarise turns the tallies into estimates.
func (sim *simulation) summarise() *Result {
	r := &Result{
		Version: Version, Name: sim.Name, Seed: sim.Seed, Runs: sim.runs, Epochs: sim.Epochs,
		SleepMode: sim.Profile.SleepMode, Warnings: slices.Clone(sim.Warnings),
	}
	if sim.parts > 1 && sim.shaped() {
		r.Warnings = append(r.Warnings,
			"with one run the intervals come from its parts, which differ with the time of day, "+
				"so they are far too wide; use more runs")
	}
	e := sim.summariseVariant(wcb.EventTriggered, &r.EventTriggered.Variant)
	p := sim.summariseVariant(wcb.Periodic, &r.Periodic)

	r.EventRate = e.probability(sumEvents, sumEpochs, math.Inf(1))
	if sim.shaped() {
		r.EventRate = e.ratio(sumEvents, sumEpochs, 1).atMost(1)
	}
	if e.total[sumQuiet] > 0 {
		r.EventTriggered.QuietEpochMs = new(e.ratio(sumQuietRadioOn, sumQuiet, sim.rareCostMs()))
	}
	if e.total[sumDue] > 0 {
		r.Failure.EndToEnd = new(e.probability(sumFailed, sumDue, sim.independentEvents(e)))
	}
	if e.total[sumEvents] > 0 {
		r.EventTriggered.EventEpochMs = new(e.ratio(sumEventRadioOn, sumEvents, sim.rareCostMs()))
		r.EventTriggered.Senders = new(e.ratio(sumSenders, sumEvents, 1))
		for _, a := range sim.senders() {
			r.EventTriggered.MostSenders = max(r.EventTriggered.MostSenders, a.sensors)
		}
	}
	if e.total[sumListeners] > 0 {
		r.Failure.EventDetection = new(e.probability(sumAsleep, sumListeners, sim.independentEvents(e)))
	}
	failure := func(sum int) *Estimate { return new(p.probability(sum, sumEvents, sim.independentEvents(p))) }
	r.Failure.CollectionFirstPass, r.Failure.Collection = failure(sumFirstPassIncomplete), failure(sumIncomplete)
	r.Failure.Actuation, r.Failure.EndToEndPeriodic = failure(sumUnserved), failure(sumFailed)
	r.compare(e, p)
	return r
}

// compare sets the saving and the break-even, from both variants' units in pairs.
func (r *Result) compare(e, p sample) {
	both, et := sideBySide(e, p), &r.EventTriggered
	const periodic = sumCount
	saving, spread := both.jackknife(func(s []float64) float64 { return 1 - s[sumRadioOn]/s[periodic+sumRadioOn] })
	if r.Periodic.RadioOnMs.Mean > 0 {
		spread.least, spread.most, spread.unseen = math.Inf(-1), 1, et.RadioOnMs.spread.unseen/r.Periodic.RadioOnMs.Mean
		r.Saving = newEstimate(saving, spread)
	}
	if et.QuietEpochMs == nil || et.EventEpochMs == nil || et.EventEpochMs.Mean <= et.QuietEpochMs.Mean {
		return
	}
	breakEven, spread := both.jackknife(func(s []float64) float64 {
		quiet := s[sumQuietRadioOn] / s[sumQuiet]
		return (s[periodic+sumRadioOn]/s[periodic+sumEpochs] - quiet) / (s[sumEventRadioOn]/s[sumEvents] - quiet)
	})
	spread.most, spread.unseen = 1, et.EventEpochMs.spread.unseen/(et.EventEpochMs.Mean-et.QuietEpochMs.Mean)
	r.BreakEvenEventRate = new(newEstimate(min(max(breakEven, 0), 1), spread))
}

// rareCostMs is what the usual mishap adds to an epoch: one recovery pair.
func (sim *simulation) rareCostMs() float64 {
	return ms(sim.Protocol.Slots[wcb.Data].Window + sim.Protocol.Slots[wcb.Ack].Window)
}

// independentEvents is how many of the event epochs are far enough apart to be independent.
func (sim *simulation) independentEvents(s sample) float64 {
	memory := float64(sim.Network.Memory) / float64(sim.Protocol.Epoch)
	return min(s.total[sumDue], float64(sim.runs)*max(float64(sim.Epochs)/max(2*memory, 1), 1))
}

// announced is the events that so many sensors announced, with or without the controller.
type announced struct {
	sensors, controllers, events int
}

// senders lists the kinds of event that occurred.
func (sim *simulation) senders() (kinds []announced) {
	for sensors := range len(sim.Network.Roles.Sensors) + 1 {
		for controllers := range 2 {
			kind := announced{sensors: sensors, controllers: controllers}
			for _, t := range sim.tallies[wcb.EventTriggered] {
				kind.events += t.senders[sensors][controllers]
			}
			if kind.events > 0 {
				kinds = append(kinds, kind)
			}
		}
	}
	return kinds
}

func (sim *simulation) summariseVariant(variant wcb.Variant, v *Variant) sample {
	epochMs := ms(sim.Protocol.Epoch)
	worst, charges := sim.firstToRunOut(sim.nodeCharges(variant, v))
	var units [][]float64
	for _, t := range sim.tallies[variant] {
		n := t.nodes[worst]
		t.sums[sumWorstCharge], t.sums[sumWorstRadioOn], t.sums[sumWorstEpochs] = n.chargeMC, n.radioOnMs, n.epochs
		units = append(units, t.sums[:])
	}
	s, step := newSample(units), sim.rareCostMs()
	if variant == wcb.EventTriggered { // an event is itself a rare cost
		step = max(step, ms(sim.Protocol.Slots[wcb.Data].Window)*float64(len(sim.Network.Roles.Sensors)))
	}
	v.RadioOnMs = s.ratio(sumRadioOn, sumEpochs, step).atMost(epochMs)
	v.DutyCycle = v.RadioOnMs.scaled(1 / epochMs).atMost(1)
	phase := func(p wcb.Phase) Estimate { return s.ratio(sumPhases+int(p), sumEpochs, sim.rareCostMs()) }
	v.PhasesMs = Phases{
		phase(wcb.SyncPhase), Estimate{}, phase(wcb.CollectionPhase), phase(wcb.RecoveryPhase),
		phase(wcb.DisseminationPhase),
	}
	if variant == wcb.EventTriggered {
		v.PhasesMs.Event = phase(wcb.EventPhase)
	}
	if s.total[sumCommands] > 0 {
		v.LatencyMs = new(s.ratio(sumLatency, sumCommands,
			ms(sim.Protocol.Slots[wcb.Control].Window+sim.Protocol.Gaps().Slot)))
	}
	if s.total[sumWorstEpochs] > 0 {
		stepMC := sim.Radio.ChargeMC(step, step, 0)
		v.Energy = sim.energy(sim.Battery, s.ratio(sumCharge, sumNodeEpochs, stepMC*float64(len(sim.Network.IDs))))
		battery, _ := sim.BatteryOf(worst)
		v.WorstNode = WorstNode{
			sim.Network.IDs[worst],
			s.ratio(sumWorstRadioOn, sumWorstEpochs, step).largestOf(charges).scaled(1 / epochMs).atMost(1),
			sim.energy(battery, s.ratio(sumWorstCharge, sumWorstEpochs, stepMC).largestOf(charges)),
		}
		v.NodeEnergies = sim.nodeEnergies(variant, stepMC)
		v.NodeEnergies[worst] = v.WorstNode.Energy
		v.pairing = pairing{s, sim.Seed, sim.runs, sim.Protocol.Epoch.Seconds(), battery}
	}
	if sim.Plant != nil {
		surprise := 1.0
		if variant == wcb.Periodic {
			surprise = 0
		}
		v.Samples = new(s.ratio(sumEvents, sumEpochs, surprise).scaled(float64(sim.Epochs)))
		v.IAESum, v.IAEMax = new(s.ratio(sumIAE, sumEpochs, 0)), new(s.ratio(sumWorstIAE, sumEpochs, 0))
		v.IAEByOutput = sim.perEpoch(variant, func(t *tally) []float64 { return t.iae })
		if sim.Plant.InputLimits != nil {
			v.Saturated = sim.perEpoch(variant, func(t *tally) []float64 { return t.saturated })
		}
	}
	return s
}

// perEpoch estimates the mean of each of some totals.
func (sim *simulation) perEpoch(variant wcb.Variant, totals func(*tally) []float64) (means []Estimate) {
	var units [][]float64
	for i := range sim.tallies[variant] {
		t := &sim.tallies[variant][i]
		units = append(units, append([]float64{t.sums[sumEpochs]}, totals(t)...))
	}
	s := newSample(units)
	for i := range len(units[0]) - 1 {
		means = append(means, s.ratio(1+i, 0, 0))
	}
	return means
}
