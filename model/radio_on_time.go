package model

import (
	"time"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// periodicRadioOn returns T_on,P, the radio-on time of a node in one epoch of WCB-P:
//
//	T_on,P = t_S + K·t_T + t_A + C·t_CTRL
//
// The paper (§7.3) defines it in words, as the sum of t_X over the slots of an epoch. Recovery is not
// counted. The t_X ≥ 0 are the mean radio-on times in one slot, in ms like the result. K ≥ 1 is the number
// of sensors, and C ≥ 1 the number of CTRL slots.
func periodicRadioOn(tS, tT, tA, tCTRL, k, c float64) float64 { return tS + k*tT + tA + c*tCTRL }

// eventTriggeredRadioOn returns T_on,E, the mean radio-on time of a node in one epoch of WCB-E. It is the
// displayed equation of the paper's §7.3:
//
//	T_on,E = F_ev·(T_on,P + E·t_EV) + (1 − F_ev)·(t_S + E·t_EV)
//
// F_ev in [0, 1] is the fraction of epochs with an event, and E ≥ 1 the number of EV slots. The times are
// in ms.
//
// The equation uses one t_EV for both kinds of epoch. In an epoch without an event, however, a node
// listens for the whole window of each EV slot, which takes longer than relaying a flood.
// [Variant.RadioOnMs] therefore uses [meanOverEpochs] with a separate time for each kind.
func eventTriggeredRadioOn(fEv, tOnP, tS, tEV, e float64) float64 {
	return meanOverEpochs(fEv, tOnP+e*tEV, tS+e*tEV)
}

// meanOverEpochs returns the mean under WCB-E of a quantity that has one value in an epoch with an event
// and another in a quiet epoch. It is the general form of the equation in §7.3, for F_ev in [0, 1]:
//
//	F_ev·event + (1 − F_ev)·quiet
func meanOverEpochs(fEv, event, quiet float64) float64 { return fEv*event + (1-fEv)*quiet }

// breakEven returns the event rate at which WCB-E and WCB-P have the same radio-on time. Solving T_on,E =
// T_on,P for F_ev gives
//
//	F_ev = (T_on,P − quiet) / (event − quiet)
//
// where quiet and event are the radio-on times of the two kinds of WCB-E epoch, in the unit of T_on,P. The
// result is 0 if WCB-E never saves time, and 1 if it always does. The paper (§7.3) gives no formula, and
// reads 90 % from a figure. The times in its Table 9 give 88 %.
func breakEven(tOnP, quiet, event float64) float64 {
	switch {
	case quiet >= tOnP:
		return 0
	case event <= tOnP:
		return 1
	}
	return (tOnP - quiet) / (event - quiet)
}

// dutyCycle returns the fraction of time for which a radio is on (the paper's §7.3), limited to 1:
//
//	DC = T_on / T_epoch
//
// T_on ≥ 0 is in ms, and the epoch is longer than 0.
func dutyCycle(tOn float64, epoch time.Duration) float64 { return min(1, tOn/ms(epoch)) }

// setPaperRadioOn evaluates the formulas of §7.3 as printed, on the result's slot times and event rate.
func (r *Result) setPaperRadioOn(s *scenario.Scenario) {
	t := func(slot wcb.SlotType) float64 { return r.Slots[slot].RadioOnMs }
	k, c, e := float64(len(s.Network.Roles.Sensors)), float64(s.Protocol.ControlSlots), float64(s.Protocol.EventSlots)
	tOnP := periodicRadioOn(t(wcb.Sync), t(wcb.Data), t(wcb.Ack), t(wcb.Control), k, c)
	tOnE := func(fEv float64) float64 { return eventTriggeredRadioOn(fEv, tOnP, t(wcb.Sync), t(wcb.Event), e) }
	r.Periodic.PaperRadioOnMs, r.EventTriggered.PaperRadioOnMs = tOnP, tOnE(r.EventRate)
	r.PaperBreakEvenEventRate = breakEven(tOnP, tOnE(0), tOnE(1))
}

func ms(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
