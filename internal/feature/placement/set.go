package placement

import (
	"fmt"
	"slices"
)

// set has indices of candidates, in order.
type set []int

type setKey string

func (s set) key() setKey { return setKey(fmt.Sprint([]int(s))) }

func (s set) has(candidate int) bool { return slices.Contains(s, candidate) }

func (s set) with(candidate int) set {
	at, _ := slices.BinarySearch(s, candidate)
	return slices.Insert(slices.Clone(s), at, candidate)
}

func (s set) without(candidate int) set { return without(s, candidate) }
