package firmware

import (
	"context"
	"fmt"
	"io"
	"math/bits"
	"regexp"
	"slices"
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

// nodeEpoch is what one node has to log of an epoch. Flags are 0 or 1.
type nodeEpoch struct {
	radioOn                                        [wcb.SlotTypes]time.Duration
	triggered, collecting, recovering, controlling int
	eventIn                                        [2]int
	pairs, syncSent, syncHeard, acked, commanded   int
	heard                                          uint // a bit for each sensor
	latency                                        time.Duration
}

type logWriter struct {
	*scenario.Scenario
	nodes     []nodeEpoch
	firstPass uint
}

// WriteLog writes the first run of a simulation as the firmware would log it.
func WriteLog(ctx context.Context, w io.Writer, s *scenario.Scenario, v wcb.Variant, seed uint64) error {
	if len(s.Network.Roles.Sensors) > maxSensors {
		return s.Fault("network.sensors", fmt.Sprintf("the firmware's log holds %d sensors; use at most that many", maxSensors))
	}
	if i := slices.IndexFunc(s.Network.IDs, func(id string) bool { return !loggableID.MatchString(id) }); i >= 0 {
		return s.Fault("network", fmt.Sprintf("node %q cannot be named in the firmware's log; use ids of letters and digits", s.Network.IDs[i]))
	}
	l := &logWriter{Scenario: s, nodes: make([]nodeEpoch, len(s.Network.IDs))}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	err := montecarlo.Watch(ctx, s, v, seed, montecarlo.Watcher{Slot: l.slot, Epoch: func(epoch int, _ *wcb.Report, _ []float64) {
		if _, err := w.Write(l.endEpoch(epoch)); err != nil {
			stop(err)
		}
	}})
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

func (l *logWriter) slot(e wcb.Entry, flood *floodcore.Flood, o *floodcore.Outcome) {
	roles := l.Network.Roles
	for node := range flood.Awake.All() {
		n, decoded, sends := &l.nodes[node], o.Decoded.Has(node), slices.Contains(flood.Initiators, node)
		n.radioOn[e.Type] += o.RadioOn[node]
		n.collecting |= flag(e.Phase == wcb.CollectionPhase)
		n.recovering |= flag(e.Phase == wcb.RecoveryPhase)
		switch e.Type {
		case wcb.Sync:
			n.syncSent, n.syncHeard = int(o.Sent[node])*flag(decoded || sends), max(int(o.Sent[node]), 1)*flag(decoded)
		case wcb.Event:
			if n.triggered |= flag(sends); e.Index < len(n.eventIn) {
				n.eventIn[e.Index] = flag(decoded || l.Protocol.DetectCorrupted && o.Detected.Has(node))
			}
		case wcb.Data:
			if n.pairs += flag(e.Phase == wcb.RecoveryPhase); decoded {
				n.heard |= 1 << slices.Index(roles.Sensors, o.Origin(node))
			}
		case wcb.Ack:
			if sensor := slices.Index(roles.Sensors, node); decoded && sensor >= 0 {
				n.acked |= int(l.nodes[roles.Controller].heard >> sensor & 1)
			}
		default:
			if n.controlling = 1; decoded && n.commanded == 0 {
				n.commanded, n.latency = 1, e.End
			}
		}
	}
	if e.Phase == wcb.CollectionPhase {
		l.firstPass = l.nodes[roles.Controller].heard
	}
}

// endEpoch returns the lines of an epoch, and starts the next.
func (l *logWriter) endEpoch(epoch int) (out []byte) {
	roles := l.Network.Roles
	at := logStart.Add(time.Duration(epoch)*l.Protocol.Epoch + l.Protocol.Active(wcb.EventTriggered, len(roles.Sensors))).Format(timeLayout)
	complete := flag(bits.OnesCount(l.nodes[roles.Controller].heard) == len(roles.Sensors))
	for node, n := range l.nodes {
		if n.radioOn[wcb.Sync] == 0 { // it has failed
			continue
		}
		line := func(kind, format string, args ...any) {
			out = fmt.Appendf(out, "[%s] INFO:firefly.%s: %[2]s.firefly < b'%s %d:%s'\n", at, l.Network.IDs[node], kind, uint16(epoch+1), fmt.Sprintf(format, args...))
		}
		seen, packets := fmt.Sprint(n.collecting, n.eventIn[0], n.eventIn[1]), bits.OnesCount(n.heard)
		sensor, actuator := slices.Index(roles.Sensors, node), slices.Index(roles.Actuators, node)
		if sensor >= 0 {
			line("SENSOR", "%d %s %d %d %d %d", n.triggered, seen, n.acked, sensor, n.commanded, n.acked|n.commanded&complete)
		}
		switch {
		case actuator >= 0:
			line("ACTUATOR", "%s %d %d %d %d 0 %d", seen, n.heard, packets, actuator, n.commanded, [2]int64{noLatencyMs, n.latency.Milliseconds()}[n.commanded])
		case node == roles.Controller:
			line("SINK", "%s %d %d %d %d", seen, l.firstPass, complete, n.heard, packets)
		case sensor < 0:
			line("NODE", "%s %d %d", seen, n.heard, packets)
		}
		var ticks [wcb.SlotTypes]int64
		var total int64
		for t, d := range n.radioOn {
			ticks[t] = int64((d*wcb.TicksPerSecond + time.Second/2) / time.Second)
			total += ticks[t]
		}
		line("E", "%d %d %d %d %d %d", total, ticks[0], ticks[1], ticks[2], ticks[3], ticks[4])
		line("M", "%d %d:%d %d %d", n.collecting, n.recovering, n.pairs, n.controlling, n.collecting&complete)
		line("R", "%d %d", n.syncSent, n.syncHeard)
	}
	clear(l.nodes)
	l.firstPass = 0
	return out
}
