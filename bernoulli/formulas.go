package bernoulli

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Uniform returns the losses of n nodes that all have the same loss.
func Uniform(loss float64, n int) []float64 { return slices.Repeat([]float64{loss}, n) }

// MissesAll is the probability that a node, picked at random from those whose
// losses are given, misses all of a number of slots:
//
//	mean of q_i^slots
//
// Each loss is in [0, 1], and slots ≥ 0. With no nodes it is 0.
func MissesAll(losses []float64, slots int) float64 {
	sum := 0.0
	for _, q := range losses {
		sum += power(q, slots)
	}
	return sum / float64(max(len(losses), 1))
}

// AnyMisses is the probability that at least one of the nodes misses all of a
// number of slots:
//
//	1 − ∏ (1 − q_i^slots)
//
// Each loss is in [0, 1], and slots ≥ 0.
func AnyMisses(losses []float64, slots int) float64 {
	p := 0.0
	for _, q := range losses {
		p = Either(p, power(q, slots))
	}
	return p
}

// Either is the probability of at least one of two independent events:
//
//	a + b·(1 − a)
func Either(a, b float64) float64 { return a + b*(1-a) }

// MoreThan is the probability that more than limit of n floods are lost:
//
//	P(Binomial(n, q) > limit) = I_q(limit + 1, n − limit)
//
// with I the regularised incomplete beta function, q in [0, 1] and limit ≥ 0.
// For K readings and R recovery pairs it is the paper's figure for a failed
// collection, and a lower bound on [Outcome.Incomplete].
func MoreThan(limit, n int, loss float64) float64 {
	if limit >= n {
		return 0
	}
	return mathext.RegIncBeta(float64(limit+1), float64(n-limit), loss)
}

func power(q float64, n int) float64 {
	p := 1.0
	for range n {
		p *= q
	}
	return p
}

// binomial returns P(k of n) for k = 0…n, given p and 1 − p separately so that
// neither loses digits.
func binomial(n int, p, notP float64) []float64 {
	pmf := make([]float64, n+1)
	switch {
	case p == 0:
		pmf[0] = 1
	case notP == 0:
		pmf[n] = 1
	default:
		logP, logNotP, logChoose := math.Log(p), math.Log(notP), 0.0
		for k := range pmf {
			pmf[k] = math.Exp(logChoose + float64(k)*logP + float64(n-k)*logNotP)
			logChoose += math.Log(float64(n-k) / float64(k+1))
		}
	}
	return pmf
}
