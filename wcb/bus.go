package wcb

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Application is the control system that uses the bus. Sensors and actuators are numbered by their index in [Roles].
// In each epoch the bus calls the methods in this order.
type Application interface {
	// Triggered reports whether the sensor has an event. WCB-P does not call it.
	Triggered(sensor int) bool
	// Delivered says that the controller got the sensor's reading.
	Delivered(sensor int)
	// Acknowledged says that the sensor learnt that its reading arrived.
	Acknowledged(sensor int)
	// Actuated says that the actuator got its command. The latency is the time since the start of the epoch.
	Actuated(actuator int, latency time.Duration)
}

// Announcer is an [Application] whose controller can have an event too. The controller then initiates floods in the EV
// slots, as a sensor does.
type Announcer interface {
	ControllerTriggered() bool
}

// Report says what happened in an epoch.
type Report struct {
	Nodes        int  // nodes that have not failed
	Triggered    int  // nodes that announced an event
	ByController bool // the controller was one of them
	Silenced     int  // sensors that had an event but did not announce it, because they have failed or are silent
	OutOfTouch   int  // sensors that are silent, having lost contact with the controller; see [MaxUnansweredEpochs]
	Asleep       int  // nodes that went to sleep after the event phase

	FirstPassMissing int // readings that the controller lacked after the sensors' own T slots
	Missing          int // readings that it still lacks
	Unserved         int // actuators without a command

	LatencySum time.Duration         // summed over the actuators that got a command
	RadioOn    [Phases]time.Duration // by phase, summed over the nodes
}

// MeanRadioOn returns the epoch's radio-on time, averaged over the nodes that have not failed.
func (r *Report) MeanRadioOn() time.Duration {
	var total time.Duration
	for _, phase := range r.RadioOn {
		total += phase
	}
	return total / time.Duration(max(r.Nodes, 1))
}

// Usage holds each node's totals since the bus was made, or since the last call of [Bus.ClearUsage].
type Usage struct {
	RadioOn, Sending []time.Duration
	Slots            []int // the number of slots in which its radio was on
}

// Bus runs the epochs of one variant on one network.
type Bus struct {
	protocol *Protocol
	roles    Roles
	variant  Variant
	schedule []Entry
	nodes    int
	flooder  *floodcore.Flooder
	rng      *rand.Rand
	observe  func(Entry, *floodcore.Flood, *floodcore.Outcome)

	sensorOf []int // by node: its number as a sensor, or −1
	alive    floodcore.NodeSet
	epoch    int
	usage    Usage

	syncMisses  []uint8           // by node: S frames missed in a row, up to MaxSyncMisses
	unsynced    floodcore.NodeSet // nodes whose syncMisses is not 0
	clockErrors []float64         // by node: the relative error of its clock's rate since its last S frame
	shifts      []floodcore.Shift // nodes whose clocks are off by more than the guard time

	unansweredEpochs []uint8           // by node: epochs in a row in which it was awake and got no A or CTRL frame
	answered         floodcore.NodeSet // nodes that got an A or CTRL frame in this epoch

	untilFalseDetection int // see drawUntilFalseDetection

	epochState
	sampling floodcore.LossSampling // see [Brancher.StepWeighted]; it is the zero value in an ordinary epoch
	weight   float64                // the importance-sampling weight of the last flood

	// These are reused from slot to slot, to avoid allocations.
	flood      floodcore.Flood
	initiators []int
	scratch    floodcore.NodeSet
}

// NewBus returns a bus that takes its random numbers from rng. It first runs a few S slots, so that nodes may already
// have lost synchronisation in the first epoch, as they may in any later one.
func NewBus(p *Protocol, roles Roles, v Variant, channel *floodcore.Channel, rng *rand.Rand) *Bus {
	n := channel.Nodes()
	b := &Bus{
		protocol: p, roles: roles, variant: v, schedule: p.Schedule(v, len(roles.Sensors)), nodes: n,
		flooder: floodcore.NewFlooder(channel, rng), rng: rng,
		sensorOf: slices.Repeat([]int{-1}, n), alive: floodcore.AllNodes(n),
		clockErrors: make([]float64, n), syncMisses: make([]uint8, n), unsynced: floodcore.NewNodeSet(n),
		unansweredEpochs: make([]uint8, n), answered: floodcore.NewNodeSet(n),
		usage:      Usage{make([]time.Duration, n), make([]time.Duration, n), make([]int, n)},
		epochState: newEpochState(n, roles), scratch: floodcore.NewNodeSet(n),
	}
	for sensor, node := range roles.Sensors {
		b.sensorOf[node] = sensor
	}
	b.untilFalseDetection = b.drawUntilFalseDetection()
	for b.epoch = -MaxSyncMisses; b.epoch < 0; b.epoch++ {
		b.synchronise(&b.schedule[0])
	}
	b.ClearUsage()
	return b
}

// Fail switches a node off permanently.
func (b *Bus) Fail(node int) { b.alive.Remove(node) }

// Usage returns the nodes' running totals.
func (b *Bus) Usage() Usage { return b.usage }

// ClearUsage sets the running totals to zero.
func (b *Bus) ClearUsage() {
	clear(b.usage.RadioOn)
	clear(b.usage.Sending)
	clear(b.usage.Slots)
}

// Observe sets a function that the bus calls after each slot that it runs. It may be nil.
func (b *Bus) Observe(fn func(Entry, *floodcore.Flood, *floodcore.Outcome)) { b.observe = fn }

// Run runs the next epoch. The report is valid until the next call.
func (b *Bus) Run(app Application) *Report {
	b.begin(app.Triggered)
	if announcer, ok := app.(Announcer); ok && b.variant == EventTriggered && announcer.ControllerTriggered() {
		b.announceController()
	}
	for b.step() {
	}
	for sensor := range b.fresh.All() {
		app.Delivered(sensor)
	}
	for sensor := range b.acknowledged.All() {
		app.Acknowledged(sensor)
	}
	for actuator := range b.served.All() {
		app.Actuated(actuator, b.latency[actuator])
	}
	b.countUnanswered()
	b.epoch++
	return &b.report
}

// step runs the next slot, and reports whether the epoch has more. It skips the rest of recovery once every node has
// left it, and ends the epoch if every node is asleep.
func (b *Bus) step() bool {
	e := &b.schedule[b.position]
	switch {
	case e.Phase == SyncPhase:
		b.synchronise(e)
		b.withdrawSilent()
	case e.Phase == EventPhase:
		b.announce(e)
	case e.Phase == CollectionPhase && e.Type == Data:
		b.collect(e)
	case e.Phase == CollectionPhase:
		b.endCollection(e)
	case e.Phase == DisseminationPhase:
		b.disseminate(e)
	case b.protocol.Recovery == Dedicated:
		b.recoverDedicated(e)
	case e.Type == Data:
		b.compete(e)
	default:
		b.endRecoveryPair(e)
	}
	b.position++
	if b.position < len(b.schedule) && b.schedule[b.position].Phase == RecoveryPhase && b.recovering.Len() == 0 {
		b.position = len(b.schedule) - b.protocol.ControlSlots
	}
	return b.position < len(b.schedule) && b.report.Asleep < b.report.Nodes
}

// only returns a list of initiators that holds just one node. The list is empty if that node is silent, or is not in
// the set among.
func (b *Bus) only(node int, among floodcore.NodeSet) []int {
	if !among.Has(node) || b.silent(node) {
		return nil
	}
	b.initiators = append(b.initiators[:0], node)
	return b.initiators
}

// run simulates the flood of one slot, and adds its cost to the nodes' usage and to the report.
func (b *Bus) run(e *Entry, initiators []int, awake floodcore.NodeSet) *floodcore.Outcome {
	p := b.protocol
	slot := &p.Slots[e.Type]
	epoch := b.epoch + MaxSyncMisses*len(p.Hopping) // gives the same channels, and is not negative during NewBus
	b.flood = floodcore.Flood{
		Slot: slot, Initiators: initiators, Awake: awake, Shifts: b.shifts,
		Start:     time.Duration(b.epoch)*p.Epoch + e.Start,
		Frequency: p.FrequencyOf(*e, epoch, len(b.roles.Sensors)),
	}
	o := b.flooder.SampleLosses(&b.flood, b.sampling)
	b.weight = o.Weight
	if b.sampling.Until != nil { // the flood may have ended early, so its cost is not known
		return o
	}
	if e.Type == Sync {
		b.widenGuards(o)
	}
	var total time.Duration
	radioOn, slots := b.usage.RadioOn[:len(o.RadioOn)], b.usage.Slots[:len(o.RadioOn)]
	for node, on := range o.RadioOn {
		radioOn[node] += on
		slots[node] += int(min(on, 1))
		total += on
	}
	if len(initiators) > 0 {
		sending := b.usage.Sending[:len(o.Sent)]
		for node, sent := range o.Sent {
			sending[node] += time.Duration(sent) * slot.Airtime
		}
	}
	b.report.RadioOn[e.Phase] += total
	if b.observe != nil {
		b.observe(*e, &b.flood, o)
	}
	return o
}
