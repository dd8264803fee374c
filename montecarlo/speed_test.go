package montecarlo_test

import (
	"runtime"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
)

func seconds(b *testing.B, s *scenario.Scenario, o montecarlo.Options) float64 {
	b.Helper()
	start := time.Now()
	simulate(b, s, o)
	return time.Since(start).Seconds()
}

func BenchmarkWorkers(b *testing.B) {
	s, one, two := testkit.Load(b, "dept"), 0.0, 0.0
	for b.Loop() {
		one += seconds(b, s, montecarlo.Options{Runs: 32, Workers: 1})
		two += seconds(b, s, montecarlo.Options{Runs: 32, Workers: 2})
	}
	b.ReportMetric(one/two, "speed-up")
}

// BenchmarkEpochs runs the closed loop in DEPT, both variants, for 1e6 and 1e7 epochs.
func BenchmarkEpochs(b *testing.B) {
	var times, megabytes [2]float64
	for b.Loop() {
		for i, epochs := range []string{"1e6", "1e7"} {
			times[i] += seconds(b, testkit.Load(b, "dept", "epochs", epochs, "plant.noise", "true"),
				montecarlo.Options{Runs: 1})
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			megabytes[i] = float64(memory.Sys) / 1e6 // never shrinks, so it is the peak
		}
	}
	b.ReportMetric(times[1]/times[0], "time-ratio")
	b.ReportMetric(megabytes[0], "MB-at-1e6")
	b.ReportMetric(megabytes[1], "MB-at-1e7")
}
