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

// site is what a log shows of the network and its schedule.
type site struct {
	ids                []string
	controller         string
	sensors, actuators []string
	// periodError bounds the error of the period. It is 0 if the nodes printed the period when they started.
	periodError   time.Duration
	period        time.Duration // 0 without times, or if no two epochs follow each other
	latencyMs     int           // the commonest; 0 if no command arrived
	hasEventSlots bool
}

// commonest breaks a tie by the least key, and returns the zero value if there is none.
func commonest[K cmp.Ordered](counts map[K]int) (best K) {
	most := 0
	for _, key := range slices.Sorted(maps.Keys(counts)) {
		if counts[key] > most {
			best, most = key, counts[key]
		}
	}
	return best
}

// rival is the second commonest key. It is serious if it is too common to be a garbled one.
func rival[K cmp.Ordered](counts map[K]int) (key K, serious bool) {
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

// survey goes by majorities, so that a garbled id or position makes no new node.
func survey(epochs []*epochLog) (*site, error) {
	lines, sinks, latencies := map[string]int{}, map[string]int{}, map[int]int{}
	bitmapWidths, s := map[int]int{}, &site{period: period(epochs)}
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
	least := max(sinks[s.controller]/100, min(sinks[s.controller], 2))
	for id, count := range lines {
		if count >= least {
			s.ids = append(s.ids, id)
		}
	}
	slices.SortFunc(s.ids, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })
	var sensorErr, actuatorErr error
	s.sensors, sensorErr = byPosition(sensorAt, least, "SENSOR")
	s.actuators, actuatorErr = byPosition(actuatorAt, least, "ACTUATOR")
	if s.controller == "" {
		return nil, errors.New("no SINK line; add the controller's log")
	}
	delete(bitmapWidths, 0)
	if sensorErr == nil && commonest(bitmapWidths) > len(s.sensors) {
		sensorErr = fmt.Errorf("no SENSOR line with position %d; add that node's log", len(s.sensors))
	}
	return s, cmp.Or(sensorErr, actuatorErr)
}

func byPosition(votes ballots[int], least int, name string) (ids []string, err error) {
	for _, position := range slices.Sorted(maps.Keys(votes)) {
		id := commonest(votes[position])
		if votes[position][id] < least || slices.Contains(ids, id) {
			continue
		} else if position != len(ids) {
			return nil, fmt.Errorf("no %s line with position %d; add that node's log", name, len(ids))
		}
		ids = append(ids, id)
	}
	if ids == nil {
		return nil, fmt.Errorf("no %s line; add the logs of all nodes", name)
	}
	return ids, nil
}

// period is the median time from an epoch to one a little later, per epoch. The
// distance evens out when lines happened to be printed.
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
