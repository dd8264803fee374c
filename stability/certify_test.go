package stability

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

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

// With a tiny σ the loop is periodic, and package assess computes its poles by another method.
func TestTheBestRateWithLatencyIsThatOfThePeriodicLoop(t *testing.T) {
	testkit.Program(t, "coinor-csdp", "csdp")
	for name, plant := range map[string]string{
		"state feedback":       unstable,
		"prediction":           unstable + "predict: true, ",
		"observer":             unstable + "c: [1 0], predict: true, ",
		"PI in the sensor":     lagging + "pid: [{reading: 1, input: 1, kp: 3, ti: 500ms}], ",
		"PI in the controller": lagging + "pid: [{reading: 1, input: 1, kp: 3, ti: 500ms}], state_at: controller, ",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := fastLoop(t, plant+"sigma: 0.0003")
			radius, _ := assess.LinearLoopOf(s, wcb.EventTriggered).Unstable()
			rate := -math.Log(radius) / 0.1
			for factor, want := range map[float64]bool{0.9: true, 1.02: false} {
				c := testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: factor * rate, WithLatency: true}))
				if c.Certified != want {
					t.Errorf("at %v of %.3g: %s", factor, rate, c.Statement)
				}
			}
		})
	}
}

// This loop is stable for a gain up to 20 with no latency, and up to 18 with this one.
func TestNoCertificateForWhatTheLatencyMakesUnstable(t *testing.T) {
	s := fastLoop(t, "a: 0, b: 1, x0: 1, gain: -19, sigma: 0.001")
	if c := testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: 0.01})); c.Certified || !c.Unstable ||
		strings.Contains(c.Statement, "Certified") {
		t.Error(c.Statement)
	}
}

func TestCertifyRefusesANegativeRate(t *testing.T) {
	for _, decay := range []float64{-0.1, math.NaN()} {
		_, err := Certify(t.Context(), heemels(t, "0.1"), CertifyOptions{Decay: decay})
		if err == nil || !strings.Contains(err.Error(), "give a positive rate") {
			t.Errorf("at a rate of %v: %v", decay, err)
		}
	}
}
