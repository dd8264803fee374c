package wcb

import (
	"math/rand/v2"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Application is what the bus carries. Sensors and actuators are numbered by
// their place in [Roles]. In each epoch the methods are called in this order.
type Application interface {
	// Triggered reports whether the sensor has an event. WCB-P does not ask.
	Triggered(sensor int) bool
	// Delivered says that the controller got the sensor's reading.
	Delivered(sensor int)
	// Acknowledged says that the sensor learnt that its reading arrived.
	Acknowledged(sensor int)
	// Actuated says that the actuator got its command, so long into the epoch.
	Actuated(actuator int, latency time.Duration)
}

// Announcer is an [Application] whose controller may have an event of its own, for which
// it initiates the EV slots like a sensor.
type Announcer interface {
	ControllerTriggered() bool
}

// Report is what happened in an epoch, or so far in one.
type Report struct {
	Nodes        int  // that are alive
	Triggered    int  // nodes that announced an event
	ByController bool // the controller was one of them
	Silenced     int  // sensors that would have announced one, but have failed or are out of touch
	OutOfTouch   int  // sensors that initiate nothing; see [MaxUnansweredEpochs]
	Asleep       int  // nodes that went to sleep after the event phase

	FirstPassMissing int // readings that the controller lacked after the K slots
	Missing          int // readings that it lacks
	Unserved         int // actuators without a command

	LatencySum time.Duration         // over the actuators that got a command
	RadioOn    [Phases]time.Duration // summed over the nodes
}

// MeanRadioOn is the epoch's radio-on time, averaged over the living nodes.
func (r *Report) MeanRadioOn() time.Duration {
	var total time.Duration
	for _, phase := range r.RadioOn {
		total += phase
	}
	return total / time.Duration(max(r.Nodes, 1))
}

// Usage is what each node has spent since the bus was made or last cleared.
type Usage struct {
	RadioOn, Sending []time.Duration
	Slots            []int // that it was awake in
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

	sensorOf         []int // by node; −1 if it is no sensor
	alive            floodcore.NodeSet
	epoch            int
	syncMisses       []uint8
	unsynced         floodcore.NodeSet // nodes whose syncMisses is not 0
	unansweredEpochs []uint8           // by node: epochs in a row that it was awake in, with no A or CTRL frame
	answered         floodcore.NodeSet // nodes that got such a frame in this epoch
	untilFalse       int               // listeners' EV slots before the next false detection
	usage            Usage
	clockRates       []float64 // by node, its error since its last S frame
	shifts           []floodcore.Shift

	epochState
	flood      floodcore.Flood
	initiators []int
	scratch    floodcore.NodeSet
}

// NewBus returns a bus that has been running for a while, so that some nodes
// may already have lost sync. Its randomness comes from rng.
func NewBus(p *Protocol, roles Roles, v Variant, channel *floodcore.Channel, rng *rand.Rand) *Bus {
	n := channel.Nodes()
	b := &Bus{
		protocol: p, roles: roles, variant: v, schedule: p.Schedule(v, len(roles.Sensors)), nodes: n,
		flooder: floodcore.NewFlooder(channel, rng), rng: rng,
		sensorOf: make([]int, n), alive: floodcore.AllNodes(n),
		clockRates: make([]float64, n), syncMisses: make([]uint8, n), unsynced: floodcore.NewNodeSet(n),
		unansweredEpochs: make([]uint8, n), answered: floodcore.NewNodeSet(n),
		usage:      Usage{make([]time.Duration, n), make([]time.Duration, n), make([]int, n)},
		epochState: newEpochState(n, roles), scratch: floodcore.NewNodeSet(n),
	}
	for node := range b.sensorOf {
		b.sensorOf[node] = -1
	}
	for sensor, node := range roles.Sensors {
		b.sensorOf[node] = sensor
	}
	b.untilFalse = b.drawUntilFalse()
	for b.epoch = -MaxSyncMisses; b.epoch < 0; b.epoch++ {
		b.synchronise(&b.schedule[0])
	}
	b.ClearUsage()
	return b
}

// Fail switches a node off for good.
func (b *Bus) Fail(node int) { b.alive.Remove(node) }

// Usage returns the nodes' running totals.
func (b *Bus) Usage() Usage { return b.usage }

// ClearUsage sets the running totals to zero.
func (b *Bus) ClearUsage() {
	clear(b.usage.RadioOn)
	clear(b.usage.Sending)
	clear(b.usage.Slots)
}

// Observe has fn called after each slot in which some node is awake.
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

// step runs the next slot, and reports whether the epoch goes on.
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
		b.acknowledgeAll(e)
	case e.Phase == DisseminationPhase:
		b.disseminate(e)
	case b.protocol.Recovery == Dedicated:
		b.recoverDedicated(e)
	case e.Type == Data:
		b.compete(e)
	default:
		b.acknowledgeOne(e)
	}
	b.position++
	if b.position < len(b.schedule) && b.schedule[b.position].Phase == RecoveryPhase && b.recovering.Len() == 0 {
		b.position = len(b.schedule) - b.protocol.ControlSlots
	}
	return b.position < len(b.schedule) && b.report.Asleep < b.report.Nodes
}

// only returns node as the sole initiator, or none if it is silent or not taking part.
func (b *Bus) only(node int, among floodcore.NodeSet) []int {
	if !among.Has(node) || b.silent(node) {
		return nil
	}
	b.initiators = append(b.initiators[:0], node)
	return b.initiators
}

// run floods in one slot and books what it cost.
func (b *Bus) run(e *Entry, initiators []int, awake floodcore.NodeSet) *floodcore.Outcome {
	p := b.protocol
	slot := &p.Slots[e.Type]
	epoch := b.epoch + MaxSyncMisses*len(p.Hopping) // the same channels, and never negative
	b.flood = floodcore.Flood{
		Slot: slot, Initiators: initiators, Awake: awake, Shifts: b.shifts,
		Start:     time.Duration(b.epoch)*p.Epoch + e.Start,
		Frequency: p.FrequencyOf(*e, epoch, len(b.roles.Sensors)),
	}
	o := b.flooder.Run(&b.flood)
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
	b.weight *= o.Weight
	if b.observe != nil {
		b.observe(*e, &b.flood, o)
	}
	return o
}
