package optimize

import (
	"fmt"
	"slices"
)

// relaySet has indices of candidates, in order.
type relaySet []int

type setKey string

func (s relaySet) key() setKey { return setKey(fmt.Sprint([]int(s))) }

func (s relaySet) has(candidate int) bool { return slices.Contains(s, candidate) }

func (s relaySet) with(candidate int) relaySet {
	at, _ := slices.BinarySearch(s, candidate)
	return slices.Insert(slices.Clone(s), at, candidate)
}

func (s relaySet) without(candidate int) relaySet { return without(s, candidate) }
