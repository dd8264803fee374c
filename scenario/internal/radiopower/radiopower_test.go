package radiopower

import (
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Beyond the deepest mode's 1 mA, the processor draws 10 mA, listening 30 mA and the light mode 2 mA. So
// starting the radio takes 30 mC, and waking from the deepest mode takes 20 mC.
func TestEachGapUsesTheDeepestModeThatFits(t *testing.T) {
	radio := &floodcore.Radio{ListenMA: 20, CPUMA: 11}
	modes := []SleepMode{
		{CurrentMA: 1, Shortest: 8 * time.Second, WakeTime: 2 * time.Second},
		{CurrentMA: 3, WakeTime: time.Second},
	}
	for gap, gapMC := range map[time.Duration]float64{
		8 * time.Second: 20,       // the deepest mode costs only its waking
		4 * time.Second: 3*2 + 10, // 3 s in the light mode, and 1 s of waking
		time.Second / 2: 5,        // the processor keeps running
	} {
		if perSlot, perEpoch := WakingMC(radio, modes, time.Second, gap); perSlot != 30+gapMC || perEpoch != 20-gapMC {
			t.Errorf("a gap of %v gives %v mC per slot and %v mC per epoch", gap, perSlot, perEpoch)
		}
	}
}
