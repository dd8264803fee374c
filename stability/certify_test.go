package stability

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/stability/internal/sdp"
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

// heemelsStep takes its states and a held input over one period.
func heemelsStep() *mat.Dense {
	var step mat.Dense
	step.Exp(mat.NewDense(3, 3, []float64{0, 0.05, 0, -0.1, 0.15, 0.05, 0, 0, 0}))
	return &step
}

func certify(t *testing.T, s *scenario.Scenario, decay float64) *Certificate {
	t.Helper()
	testkit.Program(t, "coinor-csdp", "csdp")
	return testkit.Must(Certify(t.Context(), s, decay, false, func(int, int) {}))
}

func TestKnownAnswersOfTwoStates(t *testing.T) {
	if yes, no := certify(t, heemels(t, "0.24"), 0.01), certify(t, heemels(t, "0.25"), 0.01); !yes.Certified ||
		no.Certified || !strings.Contains(no.Statement, "does not prove") {
		t.Errorf("at 0.24: %s\nat 0.25: %s", yes.Statement, no.Statement)
	}
}

func TestKnownAnswersOfTheFivePools(t *testing.T) {
	testkit.Long(t)
	for decay, want := range map[float64]bool{0.006: true, 0.008: false} {
		t.Run("", func(t *testing.T) {
			t.Parallel()
			if c := certify(t, testkit.Load(t, "hall"), decay); c.Certified != want || c.EarlyUpdates != want {
				t.Error(c.Statement)
			}
		})
	}
}

// With a tiny σ the loop is periodic, and its poles give the rate.
func TestTheBestRateIsThatOfThePeriodicLoop(t *testing.T) {
	step := heemelsStep()
	determinant := (step.At(0, 0)+step.At(0, 2))*(step.At(1, 1)-4*step.At(1, 2)) -
		(step.At(0, 1)-4*step.At(0, 2))*(step.At(1, 0)+step.At(1, 2))
	rate := -math.Log(determinant) / 2 / 0.05 // of a complex pair
	if c := certify(t, heemels(t, "0.0001"), 0); !c.Certified || c.Decay > rate || c.Decay < 0.96*rate {
		t.Errorf("the periodic loop has %v. %s", rate, c.Statement)
	}
}

// The proof is a Lyapunov function, so it must fall at the rate along the loop's own steps.
func TestTheProofFallsAlongTrajectories(t *testing.T) {
	const sigma, decay = 0.15, 0.1
	proof := certify(t, heemels(t, "0.15"), decay).Proof
	step := heemelsStep()
	value := func(x [4]float64) (v float64, fires bool) {
		p := proof.P2
		if fires = math.Hypot(x[2]-x[0], x[3]-x[1]) > sigma*math.Hypot(x[0], x[1]); fires {
			p = proof.P1
		}
		for i := range 16 {
			v += x[i/4] * p[i/4][i%4] * x[i%4]
		}
		return v, fires
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		x := [4]float64{rng.NormFloat64(), rng.NormFloat64()}
		x[2], x[3] = x[0]+0.2*rng.NormFloat64(), x[1]+0.2*rng.NormFloat64()
		before, fires := value(x)
		if fires {
			x[2], x[3] = x[0], x[1]
		}
		var next mat.VecDense
		next.MulVec(step, mat.NewVecDense(3, []float64{x[0], x[1], x[2] - 4*x[3]}))
		if after, _ := value([4]float64{next.AtVec(0), next.AtVec(1), x[2], x[3]}); before <= 0 ||
			after > math.Exp(-2*decay*0.05)*before {
			t.Fatalf("from %v it goes from %v to %v", x, before, after)
		}
	}
}

func TestAWrongSolverProvesNothing(t *testing.T) {
	shell, dir, s := testkit.Program(t, "dash", "sh"), t.TempDir(), heemels(t, "0.1")
	t.Setenv("PATH", dir)
	if _, err := Certify(t.Context(), s, 0.01, false, nil); !errors.Is(err, sdp.ErrNoSolver) {
		t.Errorf("without a solver: %v", err)
	}
	for _, value := range []string{"1", "0", "-1", "nan", "1e308"} {
		script := "#!" + shell + "\nread n < problem\nwhile [ $n -gt 0 ]; do printf '%s ' " + value +
			"; n=$((n-1)); done > solution\necho 'Success: SDP solved'\n"
		if err := os.Chmod(testkit.Write(t, dir, "csdp", script), 0o700); err != nil {
			t.Fatal(err)
		}
		if c, err := Certify(t.Context(), s, 0.01, false, nil); err != nil || c.Certified {
			t.Errorf("with all unknowns %s: %+v, %v", value, c, err)
		}
	}
}

func TestDesignedTriggersAreCertifiedAndSampleLess(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	s := heemels(t, "0.02", "network.sensors", "[2, 4]", "plant.disturbances",
		"[{at: 200s, value: [0, 0.3]}, {at: 230s, value: [0, 0]}]")
	design := func(decay float64) *Designed {
		return testkit.Must(Design(t.Context(), s,
			DesignOptions{Decay: decay, Rounds: 3, Seed: 1, Progress: func(int, int) {}}))
	}
	r := design(0.2)
	if !r.Found || len(r.Triggers) != 2 || r.Samples.High > 300 || r.IAESum.High > 1.011*r.PeriodicIAESum.Mean ||
		!certify(t, r.Scenario, 0.2).EarlyUpdates {
		t.Error(r.Summary)
	}
	if r := design(5); r.Found {
		t.Errorf("a rate beyond the gain's: %s", r.Summary)
	}
}
