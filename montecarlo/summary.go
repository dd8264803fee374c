package montecarlo

import (
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/wcb"
)

// summarise turns the tallies into a result.
func (sim *simulation) summarise() *Result {
	r := &Result{
		Version: Version, Name: sim.Name, Seed: sim.Seed, Runs: sim.runsDone, Epochs: sim.Epochs,
		SleepMode: sim.Profile.SleepMode, Warnings: slices.Clone(sim.Warnings), FirstRuns: sim.firstRuns,
	}
	if sim.partsPerRun > 1 && sim.variesOverTime() {
		r.Warnings = append(r.Warnings, "the confidence intervals are far too wide, because they come from "+
			"comparing the parts of a single run, and this scenario changes over time. Use at least 2 runs")
	}
	switch {
	case sim.Only == nil:
		r.compareVariants(sideBySide(sim.summariseEventTriggered(r), sim.summarisePeriodic(r)))
	case *sim.Only == wcb.Periodic:
		sim.summarisePeriodic(r)
	default:
		sim.summariseEventTriggered(r)
	}
	return r
}

// summariseEventTriggered fills in the figures that come from the runs of WCB-E, and returns their sums.
func (sim *simulation) summariseEventTriggered(r *Result) sample {
	e := sim.summariseVariant(wcb.EventTriggered, &r.EventTriggered.Variant)
	r.EventRate = e.probability(sumEventEpochs, sumEpochs, math.Inf(1))
	if sim.variesOverTime() { // its epochs are not trials with one probability
		r.EventRate = e.ratio(sumEventEpochs, sumEpochs, 1).atMost(1)
	}
	if e.total[sumQuietEpochs] > 0 {
		r.EventTriggered.QuietEpochMs = new(e.ratio(sumQuietRadioOn, sumQuietEpochs, sim.recoveryPairMs()))
	}
	if e.total[sumControlNeeded] > 0 {
		r.Failure.EndToEnd = new(e.probability(sumFailed, sumControlNeeded, sim.independentEvents(e)))
	}
	if e.total[sumEventEpochs] > 0 {
		r.EventTriggered.EventEpochMs = new(e.ratio(sumEventRadioOn, sumEventEpochs, sim.recoveryPairMs()))
		r.EventTriggered.Senders = new(e.ratio(sumSenders, sumEventEpochs, 1))
		for _, kind := range sim.eventKinds() {
			r.EventTriggered.MostSenders = max(r.EventTriggered.MostSenders, kind.sensors)
		}
	}
	if e.total[sumListeners] > 0 {
		r.Failure.EventDetection = new(e.probability(sumAsleep, sumListeners, sim.independentEvents(e)))
	}
	return e
}

// summarisePeriodic fills in the figures that come from the runs of WCB-P, and returns their sums.
func (sim *simulation) summarisePeriodic(r *Result) sample {
	p := sim.summariseVariant(wcb.Periodic, &r.Periodic)
	failure := func(sum int) *Estimate { return new(p.probability(sum, sumEventEpochs, sim.independentEvents(p))) }
	r.Failure.CollectionFirstPass, r.Failure.Collection = failure(sumRecoveryNeeded), failure(sumReadingLost)
	r.Failure.Actuation, r.Failure.EndToEndPeriodic = failure(sumCommandLost), failure(sumFailed)
	return p
}

// compareVariants sets the saving and the break-even event rate, from the mean radio-on times per epoch:
//
//	saving     = 1 − WCB-E / WCB-P
//	break-even = (WCB-P − quiet epoch) / (event epoch − quiet epoch)
//
// The sample has the columns of WCB-E, followed by those of WCB-P.
func (r *Result) compareVariants(both sample) {
	const periodic = sumCount // the first column of WCB-P
	saving, u := both.jackknife(func(s []float64) float64 { return 1 - s[sumRadioOn]/s[periodic+sumRadioOn] })
	if periodicMs := r.Periodic.RadioOnMs.Mean; periodicMs > 0 {
		u.floor, u.ceiling = math.Inf(-1), 1
		u.rareEpochShift = r.EventTriggered.RadioOnMs.rareEpochShift() / periodicMs
		r.Saving = newEstimate(saving, u)
	}
	quiet, event := r.EventTriggered.QuietEpochMs, r.EventTriggered.EventEpochMs
	if quiet == nil || event == nil || event.Mean <= quiet.Mean {
		return
	}
	breakEven, u := both.jackknife(func(s []float64) float64 {
		quietMs, eventMs := s[sumQuietRadioOn]/s[sumQuietEpochs], s[sumEventRadioOn]/s[sumEventEpochs]
		return (s[periodic+sumRadioOn]/s[periodic+sumEpochs] - quietMs) / (eventMs - quietMs)
	})
	u.ceiling, u.rareEpochShift = 1, event.rareEpochShift()/(event.Mean-quiet.Mean)
	r.BreakEvenEventRate = new(newEstimate(min(max(breakEven, 0), 1), u))
}

// recoveryPairMs is the length of a T slot and an A slot. That is about the radio-on time that a lost reading adds to
// an epoch, so it serves as the cost of a rare epoch.
func (sim *simulation) recoveryPairMs() float64 {
	return ms(sim.Protocol.Slots[wcb.Data].Window + sim.Protocol.Slots[wcb.Ack].Window)
}

// independentEvents returns how many of a sample's events are far enough apart to meet independent interference.
func (sim *simulation) independentEvents(s sample) float64 {
	perRun := max(float64(sim.Epochs)/max(2*sim.interferenceEpochs(), 1), 1)
	return min(s.total[sumControlNeeded], float64(sim.runsDone)*perRun)
}

// eventKind counts the events that were announced by the same number of sensors, with or without the controller.
type eventKind struct {
	sensors     int
	controllers int // 1 if the controller announced them too, and otherwise 0
	count       int
}

// eventKinds lists the kinds of event that occurred in the runs of WCB-E.
func (sim *simulation) eventKinds() (kinds []eventKind) {
	for sensors := range len(sim.Network.Roles.Sensors) + 1 {
		for controllers := range 2 {
			kind := eventKind{sensors: sensors, controllers: controllers}
			for _, t := range sim.tallies[wcb.EventTriggered] {
				kind.count += t.eventsBySenders[sensors][controllers]
			}
			if kind.count > 0 {
				kinds = append(kinds, kind)
			}
		}
	}
	return kinds
}

// sample returns a sample with one row for each of a variant's tallies.
func (sim *simulation) sample(variant wcb.Variant, row func(*tally) []float64) sample {
	tallies := sim.tallies[variant]
	return newSample(len(tallies), func(i int) []float64 { return row(&tallies[i]) })
}

// summariseVariant fills in v, and returns the sums that its figures come from.
func (sim *simulation) summariseVariant(variant wcb.Variant, v *Variant) sample {
	dutyCycles, chargesMC := sim.nodeMeans(variant)
	worst, equivalentMC := sim.worstNode(chargesMC)
	s := sim.sample(variant, func(t *tally) []float64 {
		sums, n := t.sums, t.nodes[worst]
		sums[sumWorstCharge], sums[sumWorstRadioOn], sums[sumWorstEpochs] = n[nodeCharge], n[nodeRadioOn], n[nodeEpochs]
		return sums[:]
	})
	phase := func(p wcb.Phase) Estimate { return s.ratio(sumPhases+int(p), sumEpochs, sim.recoveryPairMs()) }
	v.PhasesMs = Phases{
		Sync: phase(wcb.SyncPhase), Collection: phase(wcb.CollectionPhase), Recovery: phase(wcb.RecoveryPhase),
		Dissemination: phase(wcb.DisseminationPhase),
	}
	// One rare epoch adds a recovery pair. Under WCB-E it may be an event, which adds all T slots and one sample.
	rareCostMs, rareSamples := sim.recoveryPairMs(), 0.0
	if variant == wcb.EventTriggered {
		collectionMs := ms(sim.Protocol.Slots[wcb.Data].Window) * float64(len(sim.Network.Roles.Sensors))
		rareCostMs, rareSamples = max(rareCostMs, collectionMs), 1
		v.PhasesMs.Event = phase(wcb.EventPhase)
	}
	epochMs := ms(sim.Protocol.Epoch)
	v.RadioOnMs = s.ratio(sumRadioOn, sumEpochs, rareCostMs).atMost(epochMs)
	v.DutyCycle, v.NodeDutyCycles = v.RadioOnMs.scaled(1/epochMs).atMost(1), dutyCycles
	if s.total[sumCommands] > 0 {
		oneSlotLateMs := ms(sim.Protocol.Slots[wcb.Control].Window + sim.Protocol.Gaps().Slot)
		v.LatencyMs = new(s.ratio(sumLatency, sumCommands, oneSlotLateMs))
	}
	if s.total[sumWorstEpochs] > 0 {
		rareCostMC := sim.Radio.ChargeMC(rareCostMs, rareCostMs, 0)
		meanCharge := s.ratio(sumCharge, sumNodeEpochs, rareCostMC*float64(len(sim.Network.IDs)))
		worstCharge := s.ratio(sumWorstCharge, sumWorstEpochs, rareCostMC).largestOf(equivalentMC)
		worstRadioOn := s.ratio(sumWorstRadioOn, sumWorstEpochs, rareCostMs).largestOf(equivalentMC)
		battery, _ := sim.BatteryOf(worst)
		v.Energy = sim.energy(meanCharge, sim.Battery, !sim.AllOnMains())
		v.WorstNode = WorstNode{
			ID: sim.Network.IDs[worst], DutyCycle: worstRadioOn.scaled(1 / epochMs).atMost(1),
			Energy: sim.energy(worstCharge, battery, !sim.AllOnMains()),
		}
		v.NodeEnergies = sim.nodeEnergies(variant, rareCostMC)
		v.NodeEnergies[worst] = v.WorstNode.Energy
		v.runData = runData{s, sim.Seed, sim.runsDone, sim.Protocol.Epoch.Seconds(), battery}
	}
	if sim.Plant != nil {
		v.Samples = new(s.ratio(sumEventEpochs, sumEpochs, rareSamples).scaled(float64(sim.Epochs)))
		v.IAESum, v.IAEMax = new(s.ratio(sumIAE, sumEpochs, 0)), new(s.ratio(sumLargestIAE, sumEpochs, 0))
		v.IAEByOutput = sim.meansPerEpoch(variant, func(t *tally) []float64 { return t.iae })
		if sim.Plant.InputLimits != nil {
			v.Saturated = sim.meansPerEpoch(variant, func(t *tally) []float64 { return t.saturated })
		}
	}
	return s
}

// meansPerEpoch divides each of the totals that a tally holds by the number of epochs.
func (sim *simulation) meansPerEpoch(variant wcb.Variant, totals func(*tally) []float64) (means []Estimate) {
	s := sim.sample(variant, func(t *tally) []float64 { return append([]float64{t.sums[sumEpochs]}, totals(t)...) })
	for column := 1; column < len(s.total); column++ {
		means = append(means, s.ratio(column, 0, 0))
	}
	return means
}
