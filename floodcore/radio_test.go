package floodcore

import (
	"math"
	"testing"
	"time"
)

func TestStepsOfTheFirmware(t *testing.T) {
	for frameBytes, microseconds := range map[int]int{11: 786, 7: 658, 12: 818, 13: 850, 20: 1074} {
		if got := CC2538(0).Step(frameBytes); got != time.Duration(microseconds)*time.Microsecond {
			t.Errorf("a frame of %d bytes takes %v, want %d µs", frameBytes, got, microseconds)
		}
	}
}

func TestEachStateIsChargedAtItsOwnCurrent(t *testing.T) {
	radio := Radio{ListenMA: 20, SendMA: 30, CPUMA: 5, SleepMA: 0.1}
	// 7 ms listening, 3 ms sending, 10 ms of processor and 990 ms asleep.
	const wantMC = 0.140 + 0.090 + 0.050 + 0.099
	if got := radio.ChargeMC(1000, 10, 3); !(math.Abs(got-wantMC) < 1e-12) {
		t.Errorf("charge is %g mC, want %g", got, wantMC)
	}
}

func TestARadioSendsForNoLongerThanItIsOn(t *testing.T) {
	// It sends for 2 ms at 10 mA, and never listens.
	if got := (Radio{ListenMA: 100, SendMA: 10}).ChargeMC(1000, 2, 5); !(math.Abs(got-0.02) < 1e-14) {
		t.Errorf("charge is %g mC, want 0.02", got)
	}
}

func TestTheSendingCurrentRisesOnlyAboveZeroDBm(t *testing.T) {
	for powerDBm, wantMA := range map[float64]float64{-24: 24, 0: 24, 3.5: 29, 7: 34} {
		if got := CC2538(powerDBm).SendMA; !(math.Abs(got-wantMA) < 1e-12) {
			t.Errorf("at %v dBm it draws %v mA, want %v", powerDBm, got, wantMA)
		}
	}
}
