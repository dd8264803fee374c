package stability

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

// integratorRate is the decay rate of dx/dt = −k·x, sampled every h and delayed by n epochs and a rest.
// Its poles are the roots of zⁿ⁺² − zⁿ⁺¹ + k·(h − rest)·z + k·rest, the eigenvalues of a companion matrix.
func integratorRate(delay float64) float64 {
	const k, h = 2, 0.1 // those of delayedIntegrator on fastLoop
	n := int(delay / h)
	rest := delay - float64(n)*h
	companion := mat.NewDense(n+2, n+2, nil)
	companion.Set(0, 0, 1)
	companion.Set(0, n, companion.At(0, n)-k*(h-rest))
	companion.Set(0, n+1, -k*rest)
	for i := range n + 1 {
		companion.Set(i+1, i, 1)
	}
	var poles mat.Eigen
	poles.Factorize(companion, mat.EigenNone)
	radius := 0.0
	for _, pole := range poles.Values(nil) {
		radius = max(radius, cmplx.Abs(pole))
	}
	return -math.Log(radius) / h
}

const delayedIntegrator = "a: 0, b: 1, x0: 1, gain: -2, sigma: 0.0003, input_delays: "

func TestTheCertifiedRateIsThatOfTheLoopWithItsDeadTime(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	for _, deadTimeS := range []float64{0.2, 0.37} {
		s := fastLoop(t, fmt.Sprintf("%s[%vs]", delayedIntegrator, deadTimeS))
		rate := integratorRate(deadTimeS + assess.LatencyMs(s, wcb.EventTriggered)/1000)
		c := testkit.Must(Certify(t.Context(), s, CertifyOptions{WithLatency: true}))
		if !c.Certified || c.Decay > rate || c.Decay < 0.9*rate || c.OfDesignModel ||
			!strings.Contains(c.Statement, "includes the plant's dead time") {
			t.Errorf("the loop has a rate of %.3g: %s", rate, c.Statement)
		}
		testkit.Near(t, "the entered loop's rate", *c.EnteredDecay, rate, 1e-4)
		c = testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: 1.02 * rate, WithLatency: true}))
		if c.Certified {
			t.Error(c.Statement)
		}
	}
}

// Without its latency this loop could be proved to decay faster than it does.
func TestAProofWithoutLatencyClaimsNoMoreThanTheLoopHas(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	s := fastLoop(t, delayedIntegrator+"[0.37s], input_limits: [-5 5]")
	rate := integratorRate(0.37 + assess.LatencyMs(s, wcb.EventTriggered)/1000)
	if without := integratorRate(0.37); without < 1.1*rate {
		t.Fatalf("the latency hardly matters: %v against %v", rate, without)
	}
	c := testkit.Must(Certify(t.Context(), s, CertifyOptions{}))
	if !c.Certified || c.Decay > rate || c.Decay < 0.9*rate {
		t.Errorf("the loop has a rate of %.3g: %s", rate, c.Statement)
	}
	for _, want := range []string{"leaves out the network's latency", "ignores the input limits", "no frame is lost"} {
		if !strings.Contains(c.Statement, want) {
			t.Errorf("%q is not in: %s", want, c.Statement)
		}
	}
	if c = testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: 1.05 * rate})); c.Certified ||
		!strings.Contains(c.Statement, "does not decay that fast") {
		t.Error(c.Statement)
	}
}

func TestADeadTimeOfManyEpochsIsRefused(t *testing.T) {
	t.Parallel()
	s := fastLoop(t, "a: 0, b: 1, x0: 1, gain: -0.1, sigma: 0.1, input_delays: [9s]")
	c := testkit.Must(Certify(t.Context(), s, CertifyOptions{WithLatency: true}))
	if c.Certified || c.Unstable || !strings.Contains(c.Statement, "would add 90 states") {
		t.Error(c.Statement)
	}
}

func TestAProofOfADesignModelSaysSo(t *testing.T) {
	t.Parallel()
	testkit.Program(t, "coinor-csdp", "csdp")
	s := fastLoop(t, delayedIntegrator+"[0.6s], design: {a: -0.01, b: 1}")
	c := testkit.Must(Certify(t.Context(), s, CertifyOptions{Decay: 1, WithLatency: true}))
	testkit.Near(t, "the entered loop's rate", *c.EnteredDecay, integratorRate(0.6+c.LatencyMs/1000), 1e-4)
	for _, want := range []string{
		"Certified: the design model (plant.design)", "only as far as the design model",
		"slower than the certified rate",
	} {
		if !c.OfDesignModel || !strings.Contains(c.Statement, want) {
			t.Errorf("%q is not in: %s", want, c.Statement)
		}
	}
}
