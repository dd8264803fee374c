package isolated_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/wcbplan/wcbplan/internal/isolated"
	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/wcb"
)

func TestPickDrawsEachOrderedPairAlike(t *testing.T) {
	const draws, pairs = 24_000, 4 * 3
	rng := rand.New(rand.NewPCG(1, 0))
	counts := map[[2]int]float64{}
	for range draws {
		pool := []int{0, 1, 2, 3}
		isolated.Pick(rng, pool, 2)
		counts[[2]int(pool)]++
	}
	const want = draws / pairs
	for pair, count := range counts {
		if math.Abs(count-want) > 4*math.Sqrt(want) {
			t.Errorf("%v was drawn %v times, want about %d", pair, count, want)
		}
	}
}

func TestARepeatHopsToTheNextChannel(t *testing.T) {
	s := testkit.Parse(t, `{version: 1, epoch: 1s, protocol: {hopping: [11, 26]}, network: {
		symmetric: true, controller: a, sensors: [b], actuators: [b], links: [{src: a, dst: b, prr: 1}],
		interference: [{mean_on: 1s, mean_off: 0s, channels: [11]}]}}`)
	runner := isolated.New(s, s.Network.Channel, wcb.Control, nil, 0, rand.New(rand.NewPCG(1, 0)))
	actuator := s.Network.Roles.Actuators[0]
	for range 20 {
		first := runner.Trial().Decoded.Has(actuator)
		second := runner.Repeat().Decoded.Has(actuator)
		if first == second {
			t.Fatalf("with one of two channels jammed, both floods arrived or neither did: %v", first)
		}
	}
}
