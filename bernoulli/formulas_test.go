package bernoulli_test

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/wcbplan/wcbplan/bernoulli"
	"github.com/wcbplan/wcbplan/internal/testkit"
)

// exactTail is P(Binomial(n, 1/over) > limit) in whole numbers.
func exactTail(limit, n int, over int64) float64 {
	pow := func(base int64, exponent int) *big.Int {
		return new(big.Int).Exp(big.NewInt(base), big.NewInt(int64(exponent)), nil)
	}
	ways := new(big.Int)
	for lost := limit + 1; lost <= n; lost++ {
		ways.Add(ways, new(big.Int).Mul(new(big.Int).Binomial(int64(n), int64(lost)), pow(over-1, n-lost)))
	}
	p, _ := new(big.Rat).SetFrac(ways, pow(over, n)).Float64()
	return p
}

func TestTailsKeepTheirDigits(t *testing.T) {
	for _, over := range []int64{2, 5, 1e3, 1e6, 1e9} {
		q := 1 / float64(over)
		for limit := range 11 {
			testkit.Near(t, fmt.Sprint("more than ", limit, " at ", q), bernoulli.MoreThan(limit, 10, q),
				exactTail(limit, 10, over), 1e-11)
		}
		testkit.Near(t, fmt.Sprint("any of 5 misses twice at ", q), bernoulli.AnyMisses(bernoulli.Uniform(q, 5), 2),
			exactTail(0, 5, over*over), 1e-13)
	}
	testkit.Near(t, "a node misses twice", bernoulli.MissesAll(bernoulli.Uniform(1e-9, 18), 2), 1e-18, 1e-13)
}

// One weak node makes a repeated slot far worse than the mean loss suggests.
func ExampleMissesAll() {
	losses := append(bernoulli.Uniform(0.001, 9), 0.091)
	fmt.Printf("mean loss: %.2g\n", bernoulli.MissesAll(losses, 1))
	fmt.Printf("two slots, by the mean: %.2g\n", bernoulli.MissesAll(bernoulli.Uniform(0.01, 10), 2))
	fmt.Printf("two slots, by node: %.2g\n", bernoulli.MissesAll(losses, 2))
	// Output:
	// mean loss: 0.01
	// two slots, by the mean: 0.0001
	// two slots, by node: 0.00083
}
