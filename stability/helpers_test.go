package stability

import (
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
)

// fastLoop has a latency of 55 ms under WCB-E, which is over half its epoch.
func fastLoop(t *testing.T, plant string) *scenario.Scenario {
	t.Helper()
	return testkit.Parse(t, `{version: 1, epoch: 100ms, epochs: 300,
		protocol: {event_slots: 1, recovery_pairs: 0, control_slots: 1},
		network: {generator: {kind: line, nodes: 3, spacing_m: 5}, controller: 1, sensors: [2], actuators: [3]},
		plant: {time_unit: 1s, `+plant+"}}")
}

const (
	lagging  = "a: [-1 1; 0 -3], b: [0; 3], c: [1 0], x0: [1 0], "
	unstable = "a: [0 1; 4 0], b: [0; 1], x0: [1 0], lqr: {q: [1 1], r: 1}, "
)

// heemels is the example of Heemels et al. 2013, with a period of 0.05 time units.
func heemels(t *testing.T, sigma string, settings ...string) *scenario.Scenario {
	t.Helper()
	return testkit.Bernoulli(t, "1", append([]string{
		"event_rate", "null", "epoch", "1s", "epochs", "400", "network.sensors", "[2]", "network.actuators", "[3]",
		"plant", "{time_unit: 20s, a: [[0, 1], [-2, 3]], b: [[0], [1]], x0: [1, 0], gain: [[1, -4]], sigma: " + sigma +
			"}",
	}, settings...)...)
}

// heemelsStep is the transition of that plant's two states and a held input over one period.
func heemelsStep() *mat.Dense {
	var step mat.Dense
	step.Exp(mat.NewDense(3, 3, []float64{0, 0.05, 0, -0.1, 0.15, 0.05, 0, 0, 0}))
	return &step
}

func certify(t *testing.T, s *scenario.Scenario, decay float64) *Certificate {
	t.Helper()
	testkit.Program(t, "coinor-csdp", "csdp")
	return testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: decay}))
}
