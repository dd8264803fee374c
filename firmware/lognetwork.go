package firmware

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/wcb"
)

// loggedNetwork is what the logs show about the nodes, their roles and the timing.
type loggedNetwork struct {
	ids                []string
	controller         string
	sensors, actuators []string
	// periodError bounds the error of period. It is set only if the epoch length has to be taken from the
	// timestamps.
	periodError   time.Duration
	period        time.Duration // the epoch length by the timestamps; 0 if they do not give it
	latencyMs     int           // the most frequent latency; 0 if no command arrived
	hasEventSlots bool
}

// commonest returns the key with the highest count, and the lowest such key in a tie. It returns the zero value
// for an empty map.
func commonest[K cmp.Ordered](counts map[K]int) (best K) {
	most := 0
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		if counts[key] > most {
			best, most = key, counts[key]
		}
	}
	return best
}

// runnerUp returns the key with the second highest count. It is serious if it occurs too often to be a garbled
// form of the first.
func runnerUp[K cmp.Ordered](counts map[K]int) (key K, serious bool) {
	best, others := commonest(counts), maps.Clone(counts)
	delete(others, best)
	key = commonest(others)
	return key, 4*others[key] > counts[best] && others[key] >= min(2, counts[best])
}

// ballots counts how often a log gives each answer to each of several questions, such as "which node is sensor 3?".
type ballots[K comparable] map[K]map[string]int

func (b ballots[K]) vote(question K, answer string) {
	if b[question] == nil {
		b[question] = map[string]int{}
	}
	b[question][answer]++
}

// findNetwork finds the nodes and their roles. It goes by majorities, so that a garbled id does not create a node.
func findNetwork(epochs []*epochLog) (*loggedNetwork, error) {
	lines, sinks, latencies := map[string]int{}, map[string]int{}, map[int]int{}
	bitmapWidths, s := map[int]int{}, &loggedNetwork{period: period(epochs)}
	sensorAt, actuatorAt := ballots[int]{}, ballots[int]{}
	for _, epoch := range epochs {
		for id, n := range epoch.nodes {
			lines[id]++
			if f := n[sinkLine]; f != nil {
				sinks[id]++
				bitmapWidths[bits.Len(uint(f[sinkFinal]))]++
			}
			s.hasEventSlots = s.hasEventSlots || n[energyLine] != nil && n[energyLine][energyTicks+wcb.Event] > 0
			if f := n[sensorLine]; f != nil {
				sensorAt.vote(f[sensorPosition], id)
			}
			if f := n[actuatorLine]; f != nil {
				actuatorAt.vote(f[actuatorPosition], id)
				if f[actuatorCommanded] == 1 {
					latencies[f[actuatorLatency]]++
				}
			}
		}
	}
	s.controller, s.latencyMs = commonest(sinks), commonest(latencies)
	minCount := max(sinks[s.controller]/100, min(sinks[s.controller], 2))
	for id, count := range lines {
		if count >= minCount {
			s.ids = append(s.ids, id)
		}
	}
	slices.SortFunc(s.ids, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	var sensorErr, actuatorErr error
	s.sensors, sensorErr = byPosition(sensorAt, minCount, "SENSOR")
	s.actuators, actuatorErr = byPosition(actuatorAt, minCount, "ACTUATOR")
	if s.controller == "" {
		return nil, errors.New("the logs have no SINK line; add the controller's log")
	}
	delete(bitmapWidths, 0)
	if sensorErr == nil && commonest(bitmapWidths) > len(s.sensors) {
		sensorErr = fmt.Errorf("the logs have no SENSOR line with position %d; add that node's log", len(s.sensors))
	}
	return s, cmp.Or(sensorErr, actuatorErr)
}

// byPosition returns the ids of the sensors or of the actuators, in the order of their positions. It ignores a
// position with fewer than minCount lines. The name is that of their log line.
func byPosition(votes ballots[int], minCount int, name string) (ids []string, err error) {
	for _, position := range slices.Sorted(maps.Keys(votes)) {
		id := commonest(votes[position])
		if votes[position][id] < minCount || slices.Contains(ids, id) {
			continue
		} else if position != len(ids) {
			return nil, fmt.Errorf("the logs have no %s line with position %d; add that node's log", name, len(ids))
		}
		ids = append(ids, id)
	}
	if ids == nil {
		return nil, fmt.Errorf("the logs have no %s line; add the logs of all nodes", name)
	}
	return ids, nil
}

// period estimates the epoch length from the timestamps, or returns 0. It takes the median over spans of up to 100
// epochs, because a long span evens out when in its epoch a line was printed.
func period(epochs []*epochLog) time.Duration {
	var periods []time.Duration
	for i, epoch := range epochs {
		later := epochs[min(i+100, len(epochs)-1)]
		if steps := later.number - epoch.number; steps > 0 {
			periods = append(periods, later.at.Sub(epoch.at)/time.Duration(steps))
		}
	}
	if periods == nil {
		return 0
	}
	slices.Sort(periods)
	return periods[len(periods)/2].Round(time.Millisecond)
}
