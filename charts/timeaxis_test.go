package charts

import (
	"fmt"
	"testing"
	"time"
)

func TestTheTimeAxisHasAUnitThatSuitsTheRun(t *testing.T) {
	for run, want := range map[time.Duration]string{
		15 * time.Minute: "time_s 900", 3 * time.Hour: "time_min 180", 120 * time.Hour: "time_h 120",
		132 * time.Hour: "time_d 5.5",
	} {
		if c := newTimeAxis(run); fmt.Sprint(c.column, " ", *c.max) != want {
			t.Errorf("%v gives %s up to %v", run, c.column, *c.max)
		}
	}
}

func TestATimeIsWrittenInAUnitThatSuitsIt(t *testing.T) {
	for d, want := range map[time.Duration]string{
		299 * time.Second: "299 s", 5 * time.Minute: "5 min", 119 * time.Minute: "119 min", 2 * time.Hour: "2 h",
	} {
		if got := formatTime(d); got != want {
			t.Errorf("%v is written as %s", d, got)
		}
	}
}
