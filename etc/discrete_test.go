package etc

import (
	"fmt"
	"math"
	"testing"
	"time"
)

func TestHoldMatchesTheClosedForms(t *testing.T) {
	phi, gamma := Hold(matrix(2, 0, 1, 0, 0), matrix(2, 0, 1), 3)
	equalMatrices(t, "Φ of a double integrator", phi, matrix(2, 1, 3, 0, 1))
	equalMatrices(t, "Γ of a double integrator", gamma, matrix(2, 4.5, 3))

	phi, gamma = Hold(scalar(-2), matrix(1, 4, 6), math.Ln2/2)
	equalMatrices(t, "Φ of a lag", phi, scalar(0.5))
	equalMatrices(t, "Γ of a lag", gamma, matrix(1, 1, 1.5))
}

// The controller is u = −2·z, and z gains half of each error.
func TestAnIntegratorStopsOnlyWhileItPushesIntoALimit(t *testing.T) {
	for _, c := range []struct{ err, sent, want float64 }{
		{-1, 3, 4}, {-1, 2.9, 3.5}, {-1, -1, 3.5}, // the command rises
		{1, -1, 4}, {1, -0.9, 4.5}, {1, 3, 4.5}, // the command falls
	} {
		law := pi(2, 2*time.Second).Start(time.Second, 0).(*discreteLaw)
		law.limits, law.state[0] = []Limits{{-1, 3}}, 4
		law.Advance([]float64{c.err}, []float64{0}, []float64{c.sent})
		equalVectors(t, fmt.Sprintf("z after %+v", c), law.state, c.want)
	}
}
