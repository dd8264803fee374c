package bernoulli

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Uniform returns the losses of n ≥ 0 nodes that all have the same loss.
func Uniform(loss float64, n int) []float64 { return slices.Repeat([]float64{loss}, n) }

// MissesAll returns the probability that a node picked at random misses all of a number of slots:
//
//	mean of q_i^slots over the nodes
//
// Each loss q_i is in [0, 1], and slots ≥ 0. With no nodes the result is 0. For the E event slots,
// this is the probability of missing an event, which the paper measures in §6, Table 4.
func MissesAll(losses []float64, slots int) float64 {
	sum := 0.0
	for _, q := range losses {
		sum += power(q, slots)
	}
	return sum / float64(max(len(losses), 1))
}

// AnyMisses returns the probability that at least one node misses all of a number of slots:
//
//	1 − ∏ (1 − q_i^slots)
//
// Each loss q_i is in [0, 1], and slots ≥ 0. The paper's §6 uses this for the K readings in one slot each,
// and for the commands in C slots.
func AnyMisses(losses []float64, slots int) float64 {
	p := 0.0
	for _, q := range losses {
		p = Either(p, power(q, slots))
	}
	return p
}

// Either returns the probability that at least one of two independent events occurs. Their probabilities a
// and b are in [0, 1]. The form below equals 1 − (1 − a)·(1 − b), but loses no digits when both are small:
//
//	a + b·(1 − a)
func Either(a, b float64) float64 { return a + b*(1-a) }

// MoreThan returns the probability that more than limit of n floods are lost:
//
//	P(Binomial(n, q) > limit) = I_q(limit + 1, n − limit)
//
// This is the textbook identity between the binomial tail and the regularised incomplete beta function I.
// The loss q is in [0, 1], n ≥ 0 and limit ≥ 0. For K readings and R recovery pairs it is the figure for a
// failed collection in the paper's §6, which is a lower bound on [Outcome.Incomplete].
func MoreThan(limit, n int, loss float64) float64 {
	if limit >= n {
		return 0
	}
	return mathext.RegIncBeta(float64(limit+1), float64(n-limit), loss)
}

// power returns q^n for n ≥ 0.
func power(q float64, n int) float64 {
	p := 1.0
	for range n {
		p *= q
	}
	return p
}

// binomial returns the binomial distribution, for n ≥ 0 and p in [0, 1]:
//
//	P(k) = C(n, k)·p^k·(1 − p)^(n − k) for k = 0, …, n
//
// It works with logarithms, so that C(n, k) cannot overflow.
func binomial(n int, p float64) []float64 {
	pmf := make([]float64, n+1)
	switch p {
	case 0:
		pmf[0] = 1
	case 1:
		pmf[n] = 1
	default:
		logP, logNotP, logChoose := math.Log(p), math.Log(1-p), 0.0
		for k := range pmf {
			pmf[k] = math.Exp(logChoose + float64(k)*logP + float64(n-k)*logNotP)
			logChoose += math.Log(float64(n-k) / float64(k+1))
		}
	}
	return pmf
}
