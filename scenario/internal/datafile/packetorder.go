package datafile

import (
	"cmp"
	"slices"
	"strconv"
)

// This file puts the packets of a log in the order in which they were sent, and cuts them into runs.

// putInOrder puts the packets of each pair in the order of sending. A log may have been sorted by any column, or
// have its newest row first. It reports whether it had to sort by sequence number, which hides any restart of a
// counter.
func putInOrder(pairs []*loggedPair, hasTimes bool) (wasUnordered bool) {
	forwards, backwards := 0, 0
	for _, pair := range pairs {
		if hasTimes {
			sortByTime(pair.packets)
		}
		if isSortedAsText(pair.packets) {
			slices.SortStableFunc(pair.packets, byNumber)
			wasUnordered = true
		}
		up, down := countSteps(pair.packets)
		forwards, backwards = forwards+up, backwards+down
	}
	const minEvidence = 3
	if backwards < minEvidence || 2*backwards <= forwards {
		return wasUnordered
	}
	isReversed := backwards > 2*forwards
	for _, pair := range pairs {
		if isReversed {
			slices.Reverse(pair.packets)
		} else {
			slices.SortStableFunc(pair.packets, byNumber)
		}
	}
	return wasUnordered || !isReversed
}

func byNumber(a, b packet) int { return cmp.Compare(a.number, b.number) }

// isSortedAsText reports whether the sequence numbers are in alphabetical order, as in 1, 10, 11, 2, 20.
func isSortedAsText(packets []packet) bool {
	const minEvidence = 6
	asText := func(a, b packet) int {
		return cmp.Compare(strconv.Itoa(int(a.number)), strconv.Itoa(int(b.number)))
	}
	return len(packets) >= minEvidence && !slices.IsSortedFunc(packets, byNumber) &&
		slices.IsSortedFunc(packets, asText)
}

// withoutOutliers drops each packet whose number is far from those of both its neighbours, when these are close to
// each other. Such a packet has a corrupted number, or is a stale copy.
func withoutOutliers(packets []packet) []packet {
	const minDistance = 16
	kept := packets[:0] // filtered in place
	for i, p := range packets {
		if len(kept) > 0 && i+1 < len(packets) {
			before, number, after := int64(kept[len(kept)-1].number), int64(p.number), int64(packets[i+1].number)
			if step := after - before; step > 0 && max(number-after, before-number) > 4*step+minDistance {
				continue
			}
		}
		kept = append(kept, p)
	}
	return kept
}

// sortByTime sorts packets by time, if their numbers then rise more often. The order of the file can be the better
// one when a node's clock restarts together with its counter.
func sortByTime(packets []packet) {
	byTime := func(a, b packet) int { return cmp.Compare(a.timeS, b.timeS) }
	if slices.IsSortedFunc(packets, byTime) {
		return
	}
	sorted := slices.Clone(packets)
	slices.SortStableFunc(sorted, byTime)
	if countRises(sorted) > countRises(packets) {
		copy(packets, sorted)
	}
}

func countRises(packets []packet) (rises int) {
	for i := 1; i < len(packets); i++ {
		if packets[i].number > packets[i-1].number {
			rises++
		}
	}
	return rises
}

// countSteps counts how often the number rises and falls from one packet to the next on the same channel.
func countSteps(packets []packet) (up, down int) {
	var last [256]*packet
	for i := range packets {
		p := &packets[i]
		if before := last[p.frequency]; before != nil && p.number > before.number {
			up++
		} else if before != nil && p.number < before.number {
			down++
		}
		last[p.frequency] = p
	}
	return up, down
}

// countsAcrossChannels reports whether the senders keep counting when the channel changes, as they do with channel
// hopping. If each channel has a counter of its own, the number falls or stays the same at most changes.
func countsAcrossChannels(pairs []*loggedPair) bool {
	changes, rises := 0, 0
	for _, pair := range pairs {
		for i := 1; i < len(pair.packets); i++ {
			before, after := pair.packets[i-1], pair.packets[i]
			if before.frequency != after.frequency {
				changes++
				if after.number > before.number {
					rises++
				}
			}
		}
	}
	return 4*rises > 3*changes
}

// run is a range of sequence numbers in which the counter did not restart. If the counter wrapped, last is above
// the counter's highest value.
type run struct{ first, last int64 }

func (r run) length() int64 { return r.last - r.first + 1 }

func (r run) joined(other run) run { return run{min(r.first, other.first), max(r.last, other.last)} }

// cutIntoRuns takes packets in the order of sending, and returns their runs and the packets without duplicates. A
// number that falls starts a new run, unless its packet is a late arrival or a duplicate.
func cutIntoRuns(packets []packet) (runs []run, distinct []packet) {
	distinct = packets[:0] // filtered in place
	runStart := 0
	for i, p := range packets {
		number := int64(p.number)
		if runs == nil {
			runs = append(runs, run{number, number})
			distinct = append(distinct, p)
			continue
		}
		current := &runs[len(runs)-1]
		if number > current.last {
			current.last = number
			distinct = append(distinct, p)
			continue
		}
		at, isDuplicate := slices.BinarySearchFunc(distinct[runStart:], p, byNumber)
		switch {
		case number < current.last && !isLateOrRepeated(number, current.last, isDuplicate, packets[i+1:]):
			runs, runStart = append(runs, run{number, number}), len(distinct)
			distinct = append(distinct, p)
		case !isDuplicate:
			current.first = min(current.first, number)
			distinct = slices.Insert(distinct, runStart+at, p)
		}
	}
	return runs, distinct
}

// isLateOrRepeated reports whether a packet whose number is below the highest so far still belongs to the same
// run. The evidence is that the packets after it carry on from the highest number.
func isLateOrRepeated(number, highest int64, isDuplicate bool, after []packet) bool {
	const maxLateness, maxInARow = 8, 3
	isLate := highest-number <= maxLateness
	for _, next := range after[:min(len(after), maxInARow)] {
		if ahead := int64(next.number) - highest; ahead > 0 {
			return isLate || isDuplicate && ahead <= maxInARow
		}
	}
	endsTheLog := len(after) < maxInARow
	return endsTheLog && isLate
}
