package model

import (
	"testing"

	"github.com/wcbplan/wcbplan/wcb"
)

func TestAccessorsSelectTheVariant(t *testing.T) {
	n := Node{Periodic: Cost{7, 8, 9}, Quiet: Cost{4, 0, 8}, Event: Cost{8, 4, 16}}
	nearCost(t, "WCB-P", n.At(wcb.Periodic, 0.25), Cost{7, 8, 9})
	nearCost(t, "WCB-E", n.At(wcb.EventTriggered, 0.25), Cost{5, 1, 10})

	f := Failure{EndToEnd: 0.2, EndToEndPeriodic: 0.1}
	nearAll(t, "end to end", []float64{f.EndToEndOf(wcb.EventTriggered), f.EndToEndOf(wcb.Periodic)}, 0.2, 0.1)

	for saving, want := range map[float64]wcb.Variant{0.1: wcb.EventTriggered, 0: wcb.Periodic, -0.1: wcb.Periodic} {
		if got := (&Result{Saving: saving}).Cheaper(); got != want {
			t.Errorf("at a saving of %v, %v is called cheaper", saving, got)
		}
	}
}
