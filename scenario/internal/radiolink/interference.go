package radiolink

import (
	"math"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Bursts describes an interference source that alternates between on and off, and stays in each state for
// an exponentially distributed time. The means are on > 0 and off ≥ 0. This is a Markov process with two
// states, which it leaves at the rates 1/on and 1/off, so that
//
//	share of time on = on / (on + off)
//	correlation time = 1 / (1/on + 1/off) = on·off / (on + off)
//
// The correlation between the states at two moments falls by a factor of e in each correlation time.
func Bursts(meanOn, meanOff time.Duration) (shareOn float64, correlationTime time.Duration) {
	on, off := float64(meanOn), float64(meanOff)
	return on / (on + off), time.Duration(on * off / (on + off))
}

// JammingDBm returns, for each node, the interference power from which the node counts as jammed in a model
// that does not compare powers frame by frame. That is the RSSI of its strongest incoming link, but at least
// the sensitivity. Links with no RSSI are skipped.
func JammingDBm(nodes int, links []floodcore.Link, sensitivityDBm float64) []float64 {
	thresholds := slices.Repeat([]float64{sensitivityDBm}, nodes)
	for _, l := range links {
		if !math.IsNaN(l.RSSIDBm) {
			thresholds[l.To] = max(thresholds[l.To], l.RSSIDBm)
		}
	}
	return thresholds
}
