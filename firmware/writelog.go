package firmware

import (
	"context"
	"fmt"
	"io"
	"math/bits"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

const (
	timeLayout = "2006-01-02 15:04:05,000"
	// noLatencyMs is what an actuator logs when it got no command.
	noLatencyMs = 61
	idPattern   = `[\w.-]+`
)

var (
	logStart   = time.Date(2021, time.March, 1, 10, 0, 0, 0, time.UTC)
	loggableID = regexp.MustCompile("^" + idPattern + "$")
)

// nodeEpoch holds what one node will log about the current epoch. Flags are 0 or 1, as they are printed.
type nodeEpoch struct {
	radioOn, completeOn [wcb.SlotTypes]time.Duration
	// complete counts the floods in which the node finished its transmissions, and completeOn is their radio-on
	// time.
	complete                                       [wcb.SlotTypes]int
	dataSent, answers, toldToSleep                 int
	triggered, collecting, recovering, controlling int
	eventIn                                        [2]int
	pairs, syncSent, syncHeard, acked, commanded   int
	heard                                          uint // a bit for each sensor
	latency                                        time.Duration
}

// misses counts a node's consecutive epochs with no S frame, and its consecutive events with no A or CTRL frame.
type misses struct{ syncs, answers int }

// logWriter follows a simulation slot by slot, and prints the lines of each node at the end of each epoch.
type logWriter struct {
	*scenario.Scenario
	numbers   []string // the id of each node in the firmware
	nodes     []nodeEpoch
	missed    []misses
	firstPass uint // the readings that the controller had before recovery, one bit per sensor

	out  []byte
	time string // the timestamp of the lines being printed
}

// WriteLog simulates one run of a scenario, and writes it to w as the firmware would log it on the Trento testbed.
// The run is the first of a simulation with the same seed. [Calibrate] reads the result.
//
// The log has no clock skew and no command values. WriteLog returns an error if the scenario has more than 16
// sensors, or a node id that the format cannot hold.
func WriteLog(ctx context.Context, w io.Writer, s *scenario.Scenario, v wcb.Variant, seed uint64) error {
	if len(s.Network.Roles.Sensors) > maxSensors {
		return s.Fault("network.sensors", fmt.Sprintf("the firmware's log holds %d sensors; use at most that many",
			maxSensors))
	}
	if i := slices.IndexFunc(s.Network.IDs, func(id string) bool { return !loggableID.MatchString(id) }); i >= 0 {
		return s.Fault("network", fmt.Sprintf("node %q cannot be named in the firmware's log; use ids of letters "+
			"and digits", s.Network.IDs[i]))
	}
	count := len(s.Network.IDs)
	l := &logWriter{Scenario: s, numbers: firmwareIDs(s.Network)}
	l.nodes, l.missed = make([]nodeEpoch, count), make([]misses, count)
	l.boot()
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	endEpoch := func(epoch int, _ *wcb.Report, _ []float64) {
		l.endEpoch(epoch)
		if _, err := w.Write(l.out); err != nil {
			stop(err)
		}
		l.out = l.out[:0]
	}
	err := montecarlo.Watch(ctx, s, v, seed, montecarlo.Watcher{Slot: l.slot, Epoch: endEpoch})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

func flag(set bool) int {
	if set {
		return 1
	}
	return 0
}

func (l *logWriter) print(node int, format string, args ...any) {
	l.out = fmt.Appendf(l.out, "[%s] INFO:firefly.%s: %[2]s.firefly < b'", l.time, l.Network.IDs[node])
	l.out = append(fmt.Appendf(l.out, format, args...), "'\n"...)
}

// boot writes what each node prints when it starts.
func (l *logWriter) boot() {
	const scanEpochs, resetPowerDBm = 200, 3
	printed := []wcb.SlotType{wcb.Sync, wcb.Data, wcb.Ack, wcb.Event, wcb.Control}
	l.time = logStart.Format(timeLayout)
	for node := range l.nodes {
		number, _ := strconv.Atoi(l.numbers[node]) // firmwareIDs returns only numbers
		l.print(node, "I am alive! Node ID:%d", number)
		l.print(node, "WCB config. Node ID %x", number)
		l.print(node, "%s: %d", periodLabel, ticksIn(l.Protocol.Epoch))
		l.print(node, "Sink: %d", flag(node == l.Network.Roles.Controller))
		for _, t := range printed {
			slot := l.Protocol.Slots[t]
			l.print(node, "%s: %d %d %d", slotLabels[t], slot.Transmissions, toTicks(slot.Window),
				payloadBytes(l.Scenario, t))
		}
		l.print(node, "Term: %d %d", wcb.MaxSilentPairs, wcb.MaxMissedAcks)
		l.print(node, "Enc: 0, Scan: %d", scanEpochs)
		for _, t := range printed {
			l.print(node, "WCB %s PACKET SIZE: %d", strings.ToUpper(slotNames[t]), l.packetBytes(t))
		}
		l.print(node, "Default Tx Power: %d", resetPowerDBm)
		l.print(node, "%s: %v", powerLabel, l.TxPowerDBm)
	}
}

// packetBytes returns the size of WCB's header plus the payload, for a slot type.
func (l *logWriter) packetBytes(t wcb.SlotType) int {
	return [wcb.SlotTypes]int{4, 1, 1, 4, 3}[t] + payloadBytes(l.Scenario, t)
}

// slot adds the outcome of one flood to the record of each node that was awake.
func (l *logWriter) slot(e wcb.Entry, flood *floodcore.Flood, o *floodcore.Outcome) {
	roles := l.Network.Roles
	collected := l.nodes[roles.Controller].heard
	for node := range flood.Awake.All() {
		n, decoded, sends := &l.nodes[node], o.Decoded.Has(node), slices.Contains(flood.Initiators, node)
		sent := int(o.Sent[node]) * flag(decoded || sends)
		n.radioOn[e.Type] += o.RadioOn[node]
		if (decoded || sends) && sent >= flood.Slot.Transmissions-flag(sends) {
			n.completeOn[e.Type] += o.RadioOn[node]
			n.complete[e.Type]++
		}
		n.collecting |= flag(e.Phase == wcb.CollectionPhase)
		n.recovering |= flag(e.Phase == wcb.RecoveryPhase)
		n.answers += flag(decoded && (e.Type == wcb.Ack || e.Type == wcb.Control))
		switch e.Type {
		case wcb.Sync:
			n.syncSent, n.syncHeard = sent, max(sent, 1)*flag(decoded)
			if sends {
				n.syncHeard = max(sent-1, 0)
			}
		case wcb.Event:
			n.triggered |= flag(sends)
			if e.Index < len(n.eventIn) && !sends {
				n.eventIn[e.Index] = flag(decoded || l.Protocol.DetectCorrupted && o.Detected.Has(node))
			}
		case wcb.Data:
			n.dataSent += flag(sends)
			n.pairs += flag(e.Phase == wcb.RecoveryPhase)
			if decoded {
				n.heard |= 1 << slices.Index(roles.Sensors, o.Origin(node))
			}
		case wcb.Ack:
			if sensor := slices.Index(roles.Sensors, node); decoded && sensor >= 0 {
				n.acked |= int(collected >> sensor & 1)
			}
			lastPair := e.Phase == wcb.RecoveryPhase && e.Index == l.Protocol.RecoveryPairs-1
			n.toldToSleep = flag(lastPair && (sends || decoded && bits.OnesCount(collected) < len(roles.Sensors)))
		default:
			n.controlling = 1
			if decoded && n.commanded == 0 {
				n.commanded, n.latency = 1, e.End
			}
		}
	}
	if e.Phase == wcb.CollectionPhase {
		l.firstPass = l.nodes[roles.Controller].heard
	}
}

// endEpoch writes the lines of an epoch, and starts the next.
func (l *logWriter) endEpoch(epoch int) {
	p, sensors, number := &l.Protocol, l.Network.Roles.Sensors, uint16(epoch+1)
	start, active := logStart.Add(time.Duration(epoch)*p.Epoch), p.Active(wcb.EventTriggered, len(sensors))
	running := func(node int) bool { return l.nodes[node].radioOn[wcb.Sync] > 0 }
	l.time = start.Add(active).Format(timeLayout)
	for node := range l.nodes {
		if running(node) {
			l.printRole(node, number)
			l.printProtocol(node, number)
		}
	}
	l.time = start.Add(max(p.Epoch-wakeAhead, active)).Format(timeLayout)
	for node := range l.nodes {
		if position := slices.Index(sensors, node); position >= 0 && running(node) {
			l.print(node, "GetReadings %d:%d %d", number+1, position, flag(position%2 == 0))
		}
	}
	clear(l.nodes)
	l.firstPass = 0
}

// printRole prints the SENSOR, ACTUATOR, SINK or NODE line of a node.
func (l *logWriter) printRole(node int, epoch uint16) {
	n, roles := &l.nodes[node], l.Network.Roles
	allRead := flag(bits.OnesCount(l.nodes[roles.Controller].heard) == len(roles.Sensors))
	seen, packets := fmt.Sprint(n.collecting, n.eventIn[0], n.eventIn[1]), bits.OnesCount(n.heard)
	sensor, actuator := slices.Index(roles.Sensors, node), slices.Index(roles.Actuators, node)
	if sensor >= 0 {
		updated := n.acked | n.commanded&allRead
		l.print(node, "SENSOR %d:%d %s %d %d %d %d", epoch, n.triggered, seen, n.acked, sensor, n.commanded, updated)
	}
	switch {
	case actuator >= 0:
		latencyMs := [2]int64{noLatencyMs, n.latency.Milliseconds()}[n.commanded]
		l.print(node, "ACTUATOR %d:%s %d %d %d %d 0 %d", epoch, seen, n.heard, packets, actuator, n.commanded,
			latencyMs)
	case node == roles.Controller:
		l.print(node, "SINK %d:%s %d %d %d %d", epoch, seen, l.firstPass, allRead, n.heard, packets)
	case sensor < 0:
		l.print(node, "NODE %d:%s %d %d", epoch, seen, n.heard, packets)
	}
}

// printProtocol prints the lines of the protocol layer, which do not depend on the node's part in the control
// loop.
func (l *logWriter) printProtocol(node int, epoch uint16) {
	n := &l.nodes[node]
	if node != l.Network.Roles.Controller {
		l.printStatus(node, epoch)
	}
	l.print(node, "R %d:%d %d", epoch, n.syncSent, n.syncHeard)
	l.print(node, "M %d:%d %d:%d %d %d", epoch, n.collecting, n.recovering, n.pairs, n.controlling, n.toldToSleep)
	var all, complete [wcb.SlotTypes]int64
	var total int64
	for t := range wcb.SlotTypes {
		all[t], complete[t] = toTicks(n.radioOn[t]), toTicks(n.completeOn[t])
		total += all[t]
	}
	l.print(node, "E %d:%d %s", epoch, total, spaced(all))
	l.print(node, "F %d:%s:%s", epoch, spaced(complete), spaced(n.complete))
}

// spaced writes the values with a space between each two.
func spaced[T int | int64](v [wcb.SlotTypes]T) string { return strings.Trim(fmt.Sprint(v), "[]") }

// printStatus prints the S and P lines. It reports no clock skew, and takes the hop count from the topology, if
// there is one.
func (l *logWriter) printStatus(node int, epoch uint16) {
	n, missed, relays := &l.nodes[node], &l.missed[node], 0
	missed.syncs = (missed.syncs + 1) * flag(n.syncHeard == 0)
	missed.answers = (missed.answers + n.collecting) * flag(n.answers == 0)
	if hops := l.Network.ControllerHops; hops != nil {
		relays = max(hops[node]-1, 0)
	}
	l.print(node, "S %d:%d %d %d:%d %d 0 %d",
		epoch, n.dataSent, n.answers, n.answers, uint16(missed.syncs), uint16(missed.answers), relays)
	if n.syncHeard == 0 {
		l.print(node, "P %d:0 0 0:0 0 0 0", epoch)
	} else {
		l.print(node, "P %d:%s 1 %d:0 0 0 0", epoch, l.numbers[l.Network.Roles.Controller], l.packetBytes(wcb.Sync))
	}
}
