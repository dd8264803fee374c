package floodcore_test

import (
	"math"
	"testing"

	"github.com/wcbplan/wcbplan/floodcore"
)

func TestEachStateIsChargedAtItsOwnCurrent(t *testing.T) {
	radio := floodcore.Radio{ListenMA: 20, SendMA: 30, CPUMA: 5, SleepMA: 0.1}
	// 7 ms listening, 3 ms sending, 10 ms of processor and 990 ms asleep.
	const wantMC = 0.140 + 0.090 + 0.050 + 0.099
	if got := radio.ChargeMC(1000, 10, 3); !(math.Abs(got-wantMC) < 1e-12) {
		t.Errorf("charge is %g mC, want %g", got, wantMC)
	}
}
