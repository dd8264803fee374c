package firmware

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"
)

// epochLog holds the lines that all nodes printed in one epoch.
type epochLog struct {
	at          time.Time            // the time of the first line; zero in plain serial logs
	run, number int                  // as in [entry]
	nodes       map[string]nodeLines // by node id
}

// nodeLines holds the fields of each kind of line that one node printed in one epoch. A missing line is nil.
type nodeLines [kinds][]int

// groupEpochs groups the entries by epoch, and returns the epochs in order of time. An epoch number recurs after a
// reboot or when the counter wraps, so entries more than 5 s apart belong to different epochs.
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

// numberRuns prepares plain serial logs, which have no timestamps, for [groupEpochs]. It sets the run of each
// entry to the number of times that its node's epoch numbers have begun again. It drops the entries whose epoch
// number is out of step with the lines around it.
func numberRuns(entries []entry) (numbered []entry, err error) {
	slices.SortStableFunc(entries, func(a, b entry) int { return a.at.Compare(b.at) })
	byNode := map[string][]entry{}
	for _, e := range entries {
		byNode[e.node] = append(byNode[e.node], e)
	}
	nodes, firstNodesRuns := slices.Sorted(maps.Keys(byNode)), 0
	for _, node := range nodes {
		lines, run, previous := byNode[node], 0, -1
		for i, e := range lines {
			if outOfStep(lines, i, previous) {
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
			return nil, fmt.Errorf("the epoch numbers begin again %d times at node %s and %d times at node %s, and "+
				"plain logs have no timestamps to match them by; cut the files down to one run",
				firstNodesRuns, nodes[0], run, node)
		}
	}
	return numbered, nil
}

// outOfStep reports whether the next few lines of a node contradict the epoch number of lines[i], as they do if it
// lost a digit. The argument previous is the last number that was accepted.
func outOfStep(lines []entry, i, previous int) bool {
	const lookAhead = 3
	number, following := lines[i].epoch, lines[i+1:min(i+1+lookAhead, len(lines))]
	if number < previous {
		resumes := func(e entry) bool { return e.epoch >= previous }
		return len(following) == 0 || slices.ContainsFunc(following, resumes)
	}
	fallsBack := func(e entry) bool { return previous <= e.epoch && e.epoch < number }
	return number > previous+1 && len(following) > 0 && fallsBack(following[0])
}
