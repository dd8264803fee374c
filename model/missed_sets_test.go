package model

import (
	"math"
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

// A step of a tenth of the total would drop every entry but the first. The nine other places should go to the rare
// entries, and carry their whole weight.
func TestResampleKeepsRareEntriesBesideAHeavyOne(t *testing.T) {
	const limit, rareEntries, rareWeight = 10, 100, 1e-9
	misses := []missedSet{{weight: 0.5}}
	for i := range rareEntries {
		misses = append(misses, missedSet{end: 1 + i, weight: rareWeight})
	}
	got := resample(misses, limit)
	if len(got) != limit || got[0].weight != 0.5 {
		t.Fatalf("got %v, want the heavy entry and nine others", got)
	}
	total := 0.0
	for _, m := range got[1:] {
		total += m.weight
	}
	near(t, "total of the rare entries", total, rareEntries*rareWeight)
}

// Each entry weighs a tenth of the one before, so the step must fall many times before the list is full.
func TestResampleKeepsEntriesOfManyMagnitudes(t *testing.T) {
	const limit = 10
	var misses []missedSet
	for i := range 30 {
		misses = append(misses, missedSet{end: i, weight: math.Pow10(-i)})
	}
	got := resample(misses, limit)
	if len(got) < limit-1 || len(got) > limit || !reflect.DeepEqual(got[:limit-1], misses[:limit-1]) {
		t.Errorf("got %v, want the nine heaviest entries unchanged and at most one more", got)
	}
}
