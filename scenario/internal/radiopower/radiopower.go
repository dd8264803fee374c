// Package radiopower computes the charge that a node draws between its slots, while it sleeps, wakes up
// and starts its radio. The charge for listening and sending is [floodcore.Radio.ChargeMC].
package radiopower

import (
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// SleepMode is one of a chip's low-power modes.
type SleepMode struct {
	Name      string
	CurrentMA float64
	Shortest  time.Duration // the shortest pause in which the mode is used
	WakeTime  time.Duration // the time that leaving the mode takes
}

// WakingMC returns the charge, in mC, that a node draws for each slot in which it is awake and for each
// epoch, beyond what sleeping throughout would draw. The modes are in order from the deepest, which the node
// uses between epochs. The radio takes startTime from off to listening, and gap is the idle time between two
// slots. With [I] = max(I − current of the deepest mode, 0):
//
//	Q_gap     = (gap − wake time)·[I_mode] + wake time·[max(I_cpu, I_mode)]
//	per slot  = startTime·[I_listen + I_cpu] + Q_gap
//	per epoch = wake time of the deepest mode·[I_cpu] − Q_gap
//
// The mode in Q_gap is the deepest that fits into the gap. If none fits, the processor keeps running and
// Q_gap = gap·[I_cpu]. The charge per epoch subtracts one Q_gap because n slots have only n − 1 gaps, so it
// can be negative. The radio's profile names the sources of the currents and times.
func WakingMC(radio *floodcore.Radio, modes []SleepMode, startTime, gap time.Duration) (perSlot, perEpoch float64) {
	beyondSleep := func(d time.Duration, currentMA float64) float64 {
		return d.Seconds() * max(currentMA-modes[0].CurrentMA, 0)
	}
	gapMC := beyondSleep(gap, radio.CPUMA)
	if i := slices.IndexFunc(modes, func(m SleepMode) bool { return max(m.Shortest, m.WakeTime) <= gap }); i >= 0 {
		m := modes[i]
		gapMC = beyondSleep(gap-m.WakeTime, m.CurrentMA) + beyondSleep(m.WakeTime, max(radio.CPUMA, m.CurrentMA))
	}
	perSlot = beyondSleep(startTime, radio.ListenMA+radio.CPUMA) + gapMC
	return perSlot, beyondSleep(modes[0].WakeTime, radio.CPUMA) - gapMC
}
