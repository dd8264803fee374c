package model

import (
	"reflect"
	"testing"
)

func TestEqualMissedSetsAreMerged(t *testing.T) {
	var sets missedSets
	sets.add(nodeSet(1, 2), 0, 1)
	sets.add(nodeSet(1, 2), 1, 2)
	sets.add(nodeSet(), 0, 4)
	sets.add(nodeSet(3), 0, 0)
	sets.addCommon([]missedSet{{nodeSet(1, 2, 3), 0, 8}, {nodeSet(2, 4), 0, 2}, {nodeSet(4), 0, 2}}, nodeSet(1, 2), 0.5)
	want := []missedSet{{nodeSet(1, 2), 0, 5}, {nodeSet(1, 2), 1, 2}, {nodeSet(2), 0, 1}}
	if !reflect.DeepEqual(sets.misses, want) {
		t.Errorf("got %v, want %v", sets.misses, want)
	}
	if got := countCommon(setOf(130, []int{1, 70, 128}), setOf(130, []int{1, 2}, []int{128})); got != 2 {
		t.Errorf("%d nodes in common, want 2", got)
	}
}

// The total of 16 in four entries gives a step of 4. The entry of 8 stays. The light ones are sampled
// where their running sum reaches 2 and 6.
func TestResample(t *testing.T) {
	var misses []missedSet
	for i, weight := range []float64{1, 8, 1, 1, 1, 1, 1, 1, 1} {
		misses = append(misses, missedSet{end: i, weight: weight})
	}
	want := []missedSet{{end: 1, weight: 8}, {end: 2, weight: 4}, {end: 6, weight: 4}}
	if got := resample(misses, 4); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := resample(misses, 9); !reflect.DeepEqual(got, misses) {
		t.Errorf("a list within the limit became %v", got)
	}
}
