package montecarlo

import (
	"context"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// The sums that a unit keeps for one variant.
const (
	sumEpochs = iota
	sumRadioOn
	sumEvents // epochs; under WCB-P, all of them
	sumEventRadioOn
	sumQuiet
	sumQuietRadioOn
	sumSenders
	sumListeners // in the EV slots of event epochs
	sumAsleep
	sumFirstPassIncomplete
	sumIncomplete
	sumUnserved
	sumDue // epochs with an event, even one that only failed sensors saw
	sumFailed
	sumOutOfTouch // due epochs in which some sensor initiates nothing
	sumCommands
	sumLatency
	sumIAE // × epochs
	sumWorstIAE
	sumCharge // of all nodes on a battery
	sumNodeEpochs
	sumWorstCharge
	sumWorstRadioOn
	sumWorstEpochs
	sumPhases // the first of wcb.Phases
	sumCount  = sumPhases + int(wcb.Phases)
)

// tally is one variant's share of an independent unit of the simulation.
type tally struct {
	sums  [sumCount]float64
	nodes []nodeTally
	// Event epochs, by the number of sensors that announced them: without the controller, and with it.
	senders [][2]int
	// The IAE of each output, and the share of time that each input saturates, × epochs.
	iae, saturated []float64
}

type nodeTally struct{ epochs, radioOnMs, chargeMC float64 }

// progressStep is how many epochs pass between reports of progress.
const progressStep = 1 << 12

// add runs r up to an epoch, and adds what happened.
func (t *tally) add(ctx context.Context, r *run, end int, progress func(epochs int)) error {
	if t.nodes == nil {
		t.nodes, t.senders = make([]nodeTally, len(r.Network.IDs)), make([][2]int, len(r.Network.Roles.Sensors)+1)
	}
	start, eventsBefore := r.epoch, t.sums[sumEvents]
	sumBefore, maxBefore := r.integratedIAE()
	t.addSignals(r, -1)
	for r.epoch < end {
		next := min(r.epoch+progressStep, end)
		steps := next - r.epoch
		if err := r.until(ctx, next, func(report *wcb.Report) { t.addEpoch(r, report) }); err != nil {
			return err
		}
		progress(steps)
	}
	sumAfter, maxAfter := r.integratedIAE()
	t.addSignals(r, 1)
	t.sums[sumIAE] += sumAfter - sumBefore
	t.sums[sumWorstIAE] += maxAfter - maxBefore

	usage := r.bus.Usage()
	for node := range t.nodes {
		epochs := float64(max(min(end, r.diedAt[node])-start, 0))
		radioOn := ms(usage.RadioOn[node])
		charge := r.ChargeMC(node, scenario.Use{
			Epochs: epochs, Events: (t.sums[sumEvents] - eventsBefore) * epochs / float64(max(end-start, 1)),
			Slots: float64(usage.Slots[node]), RadioOnMs: radioOn, SendingMs: ms(usage.Sending[node]),
		})
		n := &t.nodes[node]
		n.epochs, n.radioOnMs, n.chargeMC = n.epochs+epochs, n.radioOnMs+radioOn, n.chargeMC+charge
		if _, onBattery := r.BatteryOf(node); onBattery || r.AllOnMains() {
			t.sums[sumCharge] += charge
			t.sums[sumNodeEpochs] += epochs
		}
	}
	r.bus.ClearUsage()
	return nil
}

// addSignals adds the run's totals so far, or with a sign of −1 takes them away.
func (t *tally) addSignals(r *run, sign float64) {
	iae, saturated := r.app.IAE(), r.app.Saturated()
	if t.iae == nil {
		t.iae, t.saturated = make([]float64, len(iae)), make([]float64, len(saturated))
	}
	floats.AddScaled(t.iae, sign*float64(r.epoch), iae)
	floats.AddScaled(t.saturated, sign*float64(r.epoch), saturated)
}

// integratedIAE is the sum and the largest of the outputs' IAE so far, times the
// epochs so far. Unlike the IAE itself, it adds up over the parts of a run.
func (r *run) integratedIAE() (sum, largest float64) {
	for _, iae := range r.app.IAE() {
		sum, largest = sum+iae, max(largest, iae)
	}
	return sum * float64(r.epoch), largest * float64(r.epoch)
}

func (t *tally) addEpoch(r *run, report *wcb.Report) {
	s, radioOn := &t.sums, 0.0
	perNodeMs := 1 / (float64(max(report.Nodes, 1)) * float64(time.Millisecond))
	for phase, d := range report.RadioOn {
		s[sumPhases+phase] += float64(d) * perNodeMs
		radioOn += float64(d) * perNodeMs
	}
	s[sumEpochs]++
	s[sumRadioOn] += radioOn
	if r.variant == wcb.Periodic || report.Triggered+report.Silenced > 0 {
		s[sumDue]++
		s[sumOutOfTouch] += indicator(report.OutOfTouch)
		s[sumFailed] += indicator(report.Missing + report.Unserved)
	}
	if r.variant == wcb.EventTriggered && report.Triggered == 0 {
		s[sumQuiet]++
		s[sumQuietRadioOn] += radioOn
		return
	}
	if report.ByController {
		t.senders[report.Triggered-1][1]++
	} else {
		t.senders[report.Triggered][0]++
	}
	s[sumEvents]++
	s[sumEventRadioOn] += radioOn
	s[sumSenders] += float64(report.Triggered)
	s[sumListeners] += float64(report.Nodes - report.Triggered)
	s[sumAsleep] += float64(report.Asleep)
	s[sumFirstPassIncomplete] += indicator(report.FirstPassMissing)
	s[sumIncomplete] += indicator(report.Missing)
	s[sumUnserved] += indicator(report.Unserved)
	s[sumCommands] += float64(len(r.Network.Roles.Actuators) - report.Unserved)
	s[sumLatency] += ms(report.LatencySum)
}

// indicator is 1 for a count above 0.
func indicator(count int) float64 { return float64(min(count, 1)) }
