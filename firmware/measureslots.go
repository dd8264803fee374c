package firmware

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// batches is the number of consecutive parts into which a log is cut. The confidence intervals treat the parts as
// independent (the method of batch means), so losses may come in bursts within one.
const batches = 32

// counter accumulates the numerator and the denominator of one measurement in each batch.
type counter struct {
	sums, counts [batches]float64
	epochs, last int // the number of epochs that contributed, and the last of them
}

// meter measures losses, radio-on times and the event rate. Each measurement uses only the epochs in which the
// logged lines determine it.
type meter struct {
	*loggedNetwork
	protocol     *wcb.Protocol
	epoch, batch int // the current epoch, counted from 1, and its batch

	loss, radioOn    [wcb.SlotTypes]counter
	quietOn, eventIn counter
	byNode           map[string]*[wcb.SlotTypes]NodeLoss
}

func (m *meter) add(c *counter, sum, count float64) {
	c.sums[m.batch] += sum
	c.counts[m.batch] += count
	if c.last != m.epoch {
		c.epochs, c.last = c.epochs+1, m.epoch
	}
}

// trial counts one flood that a node received or lost. For a T slot, id is the sender.
func (m *meter) trial(t wcb.SlotType, id string, lost bool) {
	m.add(&m.loss[t], float64(flag(lost)), 1)
	m.byNode[id][t].Trials++
	m.byNode[id][t].Lost += flag(lost)
}

func (c *counter) trials() int { return int(floats.Sum(c.counts[:])) }

// proportion returns the counter as a probability, or nil if there was no trial.
func (c *counter) proportion() *montecarlo.Estimate {
	if c.trials() == 0 {
		return nil
	}
	return new(montecarlo.Proportion(c.sums[:], c.counts[:], float64(c.epochs)))
}

// milliseconds returns the mean of a counter of ticks in ms, or nil if it has none. The interval is widened by
// half a tick on each side, because the logged times are rounded.
func (c *counter) milliseconds() *montecarlo.Estimate {
	if floats.Sum(c.sums[:]) == 0 {
		return nil
	}
	const tickMs = 1000.0 / wcb.TicksPerSecond
	e := montecarlo.Ratio(c.sums[:], c.counts[:])
	return &montecarlo.Estimate{Mean: e.Mean * tickMs, Low: (e.Low - 0.5) * tickMs, High: (e.High + 0.5) * tickMs}
}

// epochState is what the lines of all nodes together show about one epoch.
type epochState struct {
	event, quiet bool // both are false if missing lines leave it open
	complete     bool // the controller had every reading before recovery
	commanding   bool // the controller sent commands
}

func (m *meter) measure(epochs []*epochLog) {
	m.byNode = map[string]*[wcb.SlotTypes]NodeLoss{}
	for _, id := range slices.Concat(m.ids, m.sensors) {
		m.byNode[id] = &[wcb.SlotTypes]NodeLoss{}
		for t := range wcb.SlotTypes {
			m.byNode[id][t].Type = t.String()
		}
	}
	for i, epoch := range epochs {
		m.epoch, m.batch = i+1, i*batches/len(epochs)
		f := m.classify(epoch)
		for _, id := range m.ids {
			m.times(epoch.nodes[id], f)
			m.losses(id, epoch.nodes[id], f)
		}
	}
}

// classify returns the state of an epoch. It also counts the event, and the readings that the controller missed.
func (m *meter) classify(epoch *epochLog) epochState {
	sink := epoch.nodes[m.controller]
	awake := sink[modeLine] != nil && sink[modeLine][modeCollecting] == 1
	f := epochState{commanding: awake && sink[modeLine][modeControlling] == 1}
	f.complete = awake && sink[sinkLine] != nil && sink[sinkLine][sinkFirstPass] == 1<<len(m.sensors)-1
	heard := 0
	for position, id := range m.sensors {
		sensor := epoch.nodes[id][sensorLine]
		if sensor == nil {
			continue
		}
		heard++
		f.event = f.event || sensor[sensorTriggered] == 1
		if awake && sink[sinkLine] != nil && sensor[sensorSeen] == 1 {
			m.trial(wcb.Data, id, sink[sinkLine][sinkFirstPass]>>position&1 == 0)
		}
	}
	// A sensor whose line is missing may have triggered, unless the controller also went back to sleep.
	f.quiet = !f.event && (heard == len(m.sensors) || sink[modeLine] != nil && !awake)
	if sink[modeLine] != nil {
		m.add(&m.eventIn, float64(flag(f.event || awake && !f.quiet)), 1)
	}
	return f
}

// times adds the radio-on times of one node. It uses T and A slots only from epochs with no recovery, in which
// their number is known.
func (m *meter) times(n nodeLines, f epochState) {
	if n[energyLine] == nil {
		return
	}
	ticks := func(c *counter, t wcb.SlotType, slots int) {
		m.add(c, float64(n[energyLine][energyTicks+t]), float64(slots))
	}
	ticks(&m.radioOn[wcb.Sync], wcb.Sync, 1)
	if f.event {
		ticks(&m.radioOn[wcb.Event], wcb.Event, m.protocol.EventSlots)
	} else if f.quiet {
		ticks(&m.quietOn, wcb.Event, m.protocol.EventSlots)
	}
	mode := n[modeLine]
	if mode != nil && mode[modeCollecting] == 1 && mode[modeRecovering] == 0 && f.complete {
		ticks(&m.radioOn[wcb.Data], wcb.Data, len(m.sensors))
		ticks(&m.radioOn[wcb.Ack], wcb.Ack, 1)
	}
	if mode != nil && mode[modeControlling] == 1 && f.commanding {
		ticks(&m.radioOn[wcb.Control], wcb.Control, m.protocol.ControlSlots)
	}
}

// losses counts the EV, S, A and CTRL floods that one node received or missed.
func (m *meter) losses(id string, n nodeLines, f epochState) {
	role := slices.IndexFunc(n[:energyLine], func(fields []int) bool { return fields != nil })
	if f.event && role >= 0 {
		fields, listened := n[role], true
		if kind(role) == sensorLine {
			fields, listened = fields[sensorSeen:], fields[sensorTriggered] == 0
		}
		for slot := 0; slot < min(m.protocol.EventSlots, 2) && listened; slot++ {
			m.trial(wcb.Event, id, fields[1+slot] == 0)
		}
	}
	if id == m.controller {
		return
	}
	if n[syncLine] != nil {
		m.trial(wcb.Sync, id, n[syncLine][syncHeard] == 0)
	}
	// If the first A flood acknowledged every reading, only a node that missed it enters recovery.
	if mode := n[modeLine]; mode != nil && mode[modeCollecting] == 1 && f.complete && m.protocol.RecoveryPairs > 0 {
		m.trial(wcb.Ack, id, mode[modeRecovering] == 1)
	}
	// Slots are over 2 ms apart, so a command that is later than usual means that the first CTRL flood was missed.
	if a := n[actuatorLine]; a != nil && a[0] == 1 && f.commanding {
		m.trial(wcb.Control, id, a[actuatorCommanded] == 0 || a[actuatorLatency] > m.latencyMs+1)
	}
}
