package hopcost_test

import (
	"slices"
	"testing"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/hopcost"
)

// A node h ≥ 1 hops away is on for h + 3.5 ms, and the initiator for 3 ms.
var slot = floodcore.Slot{Transmissions: 2, Step: time.Millisecond, Window: time.Second, Guard: time.Millisecond / 2}

func TestByNodeAveragesOverTheFloods(t *testing.T) {
	radioOnMs, transmissions := hopcost.ByNode(&slot, [][]int{{0, 1, 2}, {2, 1, 0}})
	if !slices.Equal(radioOnMs, []float64{4.25, 4.5, 4.25}) || !slices.Equal(transmissions, []float64{2, 2, 2}) {
		t.Errorf("the nodes are on for %v ms and send %v times", radioOnMs, transmissions)
	}
}

func TestSpreadEvenlyCostsWhatTheMeanHopCountDoes(t *testing.T) {
	if got := hopcost.SpreadEvenly(&slot, 4); got != 6*time.Millisecond {
		t.Errorf("1 to 4 hops cost %v, want 2.5 + 3.5 ms", got)
	}
}
