package montecarlo

import (
	"context"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// The indices of a tally's sums. Times are in ms, and charges in mC. A radio-on time is that of the mean node, unless
// its comment says otherwise.
const (
	sumEpochs         = iota
	sumRadioOn        // in all epochs
	sumEventEpochs    // epochs in which an event was announced; under WCB-P, all epochs
	sumEventRadioOn   // in event epochs
	sumQuietEpochs    // all other epochs
	sumQuietRadioOn   // in quiet epochs
	sumSenders        // nodes that announced an event
	sumListeners      // nodes that only listened in the EV slots of an event epoch
	sumAsleep         // listeners that missed the event
	sumRecoveryNeeded // event epochs in which a reading was missing after the sensors' own T slots
	sumReadingLost    // event epochs in which a reading was still missing after recovery
	sumCommandLost    // event epochs in which an actuator got no command
	sumControlNeeded  // event epochs, and epochs in which only failed or silent sensors had an event
	sumFailed         // those of sumControlNeeded that lost a reading or a command
	sumSilentSensor   // those of sumControlNeeded in which a sensor was silent; see [wcb.MaxUnansweredEpochs]
	sumCommands       // commands that arrived
	sumLatency        // of those commands
	sumIAE            // the sum of the outputs' IAE, times the number of epochs
	sumLargestIAE     // the largest of the outputs' IAE, times the number of epochs
	sumCharge         // of all nodes on a battery, or of all nodes if none has a battery
	sumNodeEpochs     // the epochs in which each of those nodes was alive
	sumWorstCharge    // of the worst node; this and the next two are filled in once that node is known
	sumWorstRadioOn   // of the worst node
	sumWorstEpochs    // the epochs in which the worst node was alive
	sumPhases         // the radio-on time in the first phase, which those of the other phases follow
	sumCount          = sumPhases + int(wcb.Phases)
)

// The indices of the sums that a tally keeps for each node.
const (
	nodeEpochs = iota // in which the node was alive
	nodeRadioOn
	nodeCharge
	nodeSumCount
)

// tally adds up what happened to one variant in one batch.
type tally struct {
	sums  [sumCount]float64
	nodes [][nodeSumCount]float64
	// eventsBySenders[n][c] counts the events that were announced by n sensors and by c controllers, which is 0 or 1.
	eventsBySenders [][2]int
	// These are the IAE of each output, and the share of epochs in which each input was saturated. Both are multiplied
	// by the number of epochs.
	iae, saturated []float64
}

// add continues a run until it has done end epochs, and adds what happens to the tally. It calls progress with the
// number of epochs done since its last call.
func (t *tally) add(ctx context.Context, r *run, end int, progress func(epochs int)) error {
	const epochsPerProgressReport = 1 << 12
	if t.nodes == nil {
		t.nodes = make([][nodeSumCount]float64, len(r.Network.IDs))
		t.eventsBySenders = make([][2]int, len(r.Network.Roles.Sensors)+1)
		t.iae, t.saturated = make([]float64, len(r.app.IAE())), make([]float64, len(r.app.Saturated()))
	}
	start, eventsBefore := r.epoch, t.sums[sumEventEpochs]
	sumBefore, largestBefore := r.cumulativeIAE()
	t.addSignals(r, -1)
	for r.epoch < end {
		epochs := min(epochsPerProgressReport, end-r.epoch)
		if err := r.until(ctx, r.epoch+epochs, func(report *wcb.Report) { t.addEpoch(r, report) }); err != nil {
			return err
		}
		progress(epochs)
	}
	sumAfter, largestAfter := r.cumulativeIAE()
	t.addSignals(r, 1)
	t.sums[sumIAE] += sumAfter - sumBefore
	t.sums[sumLargestIAE] += largestAfter - largestBefore

	usage := r.bus.Usage()
	for node := range t.nodes {
		epochsAlive := float64(max(min(end, r.failedAt[node])-start, 0))
		radioOn := ms(usage.RadioOn[node])
		eventsAlive := (t.sums[sumEventEpochs] - eventsBefore) * epochsAlive / float64(max(end-start, 1))
		charge := r.ChargeMC(node, scenario.Use{
			Epochs: epochsAlive, Events: eventsAlive,
			Slots: float64(usage.Slots[node]), RadioOnMs: radioOn, SendingMs: ms(usage.Sending[node]),
		})
		floats.Add(t.nodes[node][:], []float64{nodeEpochs: epochsAlive, nodeRadioOn: radioOn, nodeCharge: charge})
		if _, onBattery := r.BatteryOf(node); onBattery || r.AllOnMains() {
			t.sums[sumCharge] += charge
			t.sums[sumNodeEpochs] += epochsAlive
		}
	}
	r.bus.ClearUsage()
	return nil
}

// addSignals adds the IAE and the saturation that the run has accumulated so far. A sign of −1 subtracts them.
func (t *tally) addSignals(r *run, sign float64) {
	floats.AddScaled(t.iae, sign*float64(r.epoch), r.app.IAE())
	floats.AddScaled(t.saturated, sign*float64(r.epoch), r.app.Saturated())
}

// cumulativeIAE returns the sum and the largest of the outputs' IAE, each multiplied by the number of epochs so far.
// The IAE itself is a mean over time, so only these products can be added up over the parts of a run.
func (r *run) cumulativeIAE() (sum, largest float64) {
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
		s[sumControlNeeded]++
		s[sumSilentSensor] += indicator(report.OutOfTouch)
		s[sumFailed] += indicator(report.Missing + report.Unserved)
	}
	if r.variant == wcb.EventTriggered && report.Triggered == 0 {
		s[sumQuietEpochs]++
		s[sumQuietRadioOn] += radioOn
		return
	}
	if report.ByController {
		t.eventsBySenders[report.Triggered-1][1]++
	} else {
		t.eventsBySenders[report.Triggered][0]++
	}
	s[sumEventEpochs]++
	s[sumEventRadioOn] += radioOn
	s[sumSenders] += float64(report.Triggered)
	s[sumListeners] += float64(report.Nodes - report.Triggered)
	s[sumAsleep] += float64(report.Asleep)
	s[sumRecoveryNeeded] += indicator(report.FirstPassMissing)
	s[sumReadingLost] += indicator(report.Missing)
	s[sumCommandLost] += indicator(report.Unserved)
	s[sumCommands] += float64(len(r.Network.Roles.Actuators) - report.Unserved)
	s[sumLatency] += ms(report.LatencySum)
}

// indicator returns 1 for a count above 0, and 0 for a count of 0.
func indicator(count int) float64 { return float64(min(count, 1)) }
