package model

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/wcbplan/wcbplan/floodcore"
)

func TestTheSourcesWithTheLongestBurstsAreTracked(t *testing.T) {
	// Equal on and off times give a correlation time of half of each: 0.5, 5, 50, 1 and 20 ms.
	s := star(t, "network.interference", `[{mean_on: 1ms, mean_off: 1ms}, {mean_on: 10ms, mean_off: 10ms},
		{mean_on: 100ms, mean_off: 100ms}, {mean_on: 2ms, mean_off: 2ms}, {mean_on: 40ms, mean_off: 40ms}]`)
	b := newBursts(s.Network.Topology)
	if !slices.Equal(b.sources, []int{2, 4, 1}) || b.untracked != 1 || b.states != 8 {
		t.Errorf("got %+v", b)
	}
	if none := newBursts(star(t).Network.Topology); none.states != 1 || none.untracked != 0 {
		t.Errorf("without interference: %+v", none)
	}
}

// The transition matrix of a Markov process is the exponential of its generator.
func TestTransitionsAreTheExponentialOfTheRates(t *testing.T) {
	b := oneSource()
	b.times = append(b.times, floodcore.SourceTimes{MeanOn: 40 * time.Millisecond, MeanOff: 10 * time.Millisecond})
	b.states = 4
	rates := mat.NewDense(4, 4, nil)
	for from := range 4 {
		for i, times := range b.times {
			rate := 7 / ms([]time.Duration{times.MeanOff, times.MeanOn}[from>>i&1])
			rates.Set(from, from^1<<i, rate)
			rates.Set(from, from, rates.At(from, from)-rate)
		}
	}
	var want mat.Dense
	want.Exp(rates)
	for from := range 4 {
		got := b.transitionOver(7 * time.Millisecond)[from]
		nearAll(t, fmt.Sprint("from state ", from), got[:], want.RawRowView(from)...)
	}
	shares := b.stationary()
	nearAll(t, "stationary", shares[:], 0.75*0.2, 0.25*0.2, 0.75*0.8, 0.25*0.8)
	if b.likeliest() != 2 {
		t.Errorf("the likeliest state is %d", b.likeliest())
	}
}

func TestWithoutIsNeverNegative(t *testing.T) {
	if got := (byState{0.5, 0.25}).without(byState{0.25, 0.5}); got != (byState{0.25}) {
		t.Errorf("got %v", got)
	}
}
