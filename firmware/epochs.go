package firmware

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"
)

// epochLog holds the fields of each kind of line, by node.
type epochLog struct {
	at          time.Time
	run, number int
	nodes       map[string]nodeLines
}

// nodeLines holds the fields of each kind of line that one node printed in one epoch. A missing line is nil.
type nodeLines [kinds][]int

// groupEpochs puts entries into epochs in order of time. A reboot or the counter's
// wrap repeats a number, so entries far apart in time are different epochs.
func groupEpochs(entries []entry) []*epochLog {
	const longestPrintout = 5 * time.Second
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.run, b.run), cmp.Compare(a.epoch, b.epoch), a.at.Compare(b.at))
	})
	var epochs []*epochLog
	var last *epochLog
	for _, e := range entries {
		if last == nil || last.run != e.run || last.number != e.epoch || e.at.Sub(last.at) > longestPrintout {
			last = &epochLog{e.at, e.run, e.epoch, map[string]nodeLines{}}
			epochs = append(epochs, last)
		}
		lines := last.nodes[e.node]
		lines[e.kind] = e.fields
		last.nodes[e.node] = lines
	}
	slices.SortStableFunc(epochs, func(a, b *epochLog) int { return a.at.Compare(b.at) })
	return epochs
}

// numberRuns replaces times, which plain logs lack, by a count of each node's restarts.
// It drops a line whose epoch is out of step with both of its neighbours.
func numberRuns(entries []entry) (numbered []entry, err error) {
	slices.SortStableFunc(entries, func(a, b entry) int { return a.at.Compare(b.at) })
	byNode := map[string][]entry{}
	for _, e := range entries {
		byNode[e.node] = append(byNode[e.node], e)
	}
	nodes, firstNodesRuns := slices.Sorted(maps.Keys(byNode)), 0
	for _, node := range nodes {
		own, run, previous := byNode[node], 0, -1
		for i, e := range own {
			if outOfStep(own, i, previous) {
				continue
			}
			if e.epoch < previous {
				run++
			}
			e.at, e.run, previous = time.Time{}, run, e.epoch
			numbered = append(numbered, e)
		}
		if node == nodes[0] {
			firstNodesRuns = run
		} else if run != firstNodesRuns {
			return nil, fmt.Errorf("the epoch numbers begin again %d times at node %s and %d times at node %s, "+
				"and plain logs have no times to match them by; cut the files down to one run",
				firstNodesRuns, nodes[0], run, node)
		}
	}
	return numbered, nil
}

// outOfStep is true of a number that the next few lines contradict, as when it lost a digit.
func outOfStep(own []entry, i, previous int) bool {
	const lookAhead = 3
	number, following := own[i].epoch, own[i+1:min(i+1+lookAhead, len(own))]
	if number < previous {
		resumes := func(e entry) bool { return e.epoch >= previous }
		return len(following) == 0 || slices.ContainsFunc(following, resumes)
	}
	fallsBack := func(e entry) bool { return previous <= e.epoch && e.epoch < number }
	return number > previous+1 && len(following) > 0 && fallsBack(following[0])
}
