package model

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
)

func TestThePapersRadioOnTimes(t *testing.T) {
	near(t, "T_on,P", periodicRadioOn(5, 4, 6, 7, 10, 2), 5+40+6+14)
	near(t, "T_on,E", eventTriggeredRadioOn(0.25, 65, 5, 3, 2), 0.25*71+0.75*11)

	r := testkit.Must(Solve(t.Context(), fiveNodes(t, "protocol.event_slots", "3"), Options{}))
	const tOnP = tS + 2*tT + tA + 2*tCTRL
	near(t, "the result's T_on,P", r.Periodic.PaperRadioOnMs, tOnP)
	near(t, "the result's T_on,E", r.EventTriggered.PaperRadioOnMs, 0.3*(tOnP+3*tEV)+0.7*(tS+3*tEV))
	near(t, "the result's break-even", r.PaperBreakEvenEventRate, 1-3*tEV/(tOnP-tS))
}

func TestBreakEven(t *testing.T) {
	testkit.Near(t, "HALL in the paper's Table 9", breakEven(59.50, 13.81, 65.51), 0.884, 1e-3)
	near(t, "a quiet epoch costs more than WCB-P", breakEven(10, 11, 20), 0)
	near(t, "an event costs less than WCB-P", breakEven(10, 2, 9), 1)
}

func TestDutyCycle(t *testing.T) {
	near(t, "30 ms in a minute", dutyCycle(30, time.Minute), 0.0005)
	near(t, "more than the epoch", dutyCycle(1500, time.Second), 1)
}
