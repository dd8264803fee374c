package firmware

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/wcb"
)

// stretches is how many parts of a log count as independent of each other.
const stretches = 32

// counter sums one figure over each stretch.
type counter struct {
	sums, counts [stretches]float64
	epochs, last int // that added to it, and the latest of them
}

// meter takes each figure only from epochs in which the log settles it.
type meter struct {
	*site
	protocol       *wcb.Protocol
	epoch, stretch int

	loss, radioOn    [wcb.SlotTypes]counter
	quietOn, eventIn counter
	byNode           map[string]*[wcb.SlotTypes]NodeLoss
}

func (m *meter) add(c *counter, sum, count float64) {
	c.sums[m.stretch] += sum
	c.counts[m.stretch] += count
	if c.last != m.epoch {
		c.epochs, c.last = c.epochs+1, m.epoch
	}
}

func (m *meter) trial(t wcb.SlotType, id string, lost bool) {
	m.add(&m.loss[t], float64(flag(lost)), 1)
	m.byNode[id][t].Trials++
	m.byNode[id][t].Lost += flag(lost)
}

func (c *counter) trials() int { return int(floats.Sum(c.counts[:])) }

// proportion is nil if there was no trial.
func (c *counter) proportion() *montecarlo.Estimate {
	if c.trials() == 0 {
		return nil
	}
	return new(montecarlo.Proportion(c.sums[:], c.counts[:], float64(c.epochs)))
}

// milliseconds turns ticks into ms. Rounding to ticks may be off by half of one.
func (c *counter) milliseconds() *montecarlo.Estimate {
	if floats.Sum(c.sums[:]) == 0 {
		return nil
	}
	const tickMs = 1000.0 / wcb.TicksPerSecond
	e := montecarlo.Ratio(c.sums[:], c.counts[:])
	return &montecarlo.Estimate{Mean: e.Mean * tickMs, Low: (e.Low - 0.5) * tickMs, High: (e.High + 0.5) * tickMs}
}

// facts is what the nodes' lines say together of an epoch.
type facts struct {
	event, quiet bool // neither, if lines are missing
	complete     bool // the controller had every reading after the first pass
	commanding   bool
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
		m.epoch, m.stretch = i+1, i*stretches/len(epochs)
		f := m.establish(epoch)
		for _, id := range m.ids {
			m.times(epoch.nodes[id], f)
			m.losses(id, epoch.nodes[id], f)
		}
	}
}

// establish also counts the readings that the controller missed.
func (m *meter) establish(epoch *epochLog) facts {
	sink := epoch.nodes[m.controller]
	awake := sink[modeLine] != nil && sink[modeLine][modeCollecting] == 1
	f := facts{commanding: awake && sink[modeLine][modeControlling] == 1}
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
	// A missing line could hide a trigger, unless the controller slept too.
	f.quiet = !f.event && (heard == len(m.sensors) || sink[modeLine] != nil && !awake)
	if sink[modeLine] != nil {
		m.add(&m.eventIn, float64(flag(f.event || awake && !f.quiet)), 1)
	}
	return f
}

func (m *meter) times(n nodeLines, f facts) {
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

func (m *meter) losses(id string, n nodeLines, f facts) {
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
	// After a full bitmap, only a node that missed it enters recovery.
	if mode := n[modeLine]; mode != nil && mode[modeCollecting] == 1 && f.complete && m.protocol.RecoveryPairs > 0 {
		m.trial(wcb.Ack, id, mode[modeRecovering] == 1)
	}
	// A later command missed the first CTRL slot, and slots are over 2 ms apart.
	if a := n[actuatorLine]; a != nil && a[0] == 1 && f.commanding {
		m.trial(wcb.Control, id, a[actuatorCommanded] == 0 || a[actuatorLatency] > m.latencyMs+1)
	}
}
