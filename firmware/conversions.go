package firmware

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// slotNames are the suffixes of n_tx_ and dur_ in params.py.
var slotNames = [wcb.SlotTypes]string{"s", "ev", "t", "a", "ctrl"}

// firmwareIDs returns the id of each node in the firmware. These are the scenario's ids if all of them are numbers
// from 1 to 255. Otherwise the nodes are numbered from 1.
func firmwareIDs(n *scenario.Network) []string {
	ids := slices.Clone(n.IDs)
	unfit := func(id string) bool {
		number, err := strconv.Atoi(id)
		return err != nil || number < 1 || number > maxNodeID || strconv.Itoa(number) != id
	}
	if slices.ContainsFunc(ids, unfit) {
		for node := range ids {
			ids[node] = strconv.Itoa(node + 1)
		}
	}
	return ids
}

// payloadBytes returns the payload of a slot type, which it recovers from the airtime of its frame.
func payloadBytes(s *scenario.Scenario, t wcb.SlotType) int {
	empty := s.Radio.Airtime(t.FrameBytes(0))
	return int((s.Protocol.Slots[t].Airtime - empty) / max(s.Radio.ByteTime, 1))
}

// toTicks converts a duration to the nearest number of ticks of the firmware's 32768 Hz timer.
func toTicks(d time.Duration) int64 { return int64(math.Round(d.Seconds() * wcb.TicksPerSecond)) }

// ticksIn converts a duration to ticks and rounds down, as the firmware does with a setting in ms.
func ticksIn(d time.Duration) int64 {
	return int64(d/time.Second)*wcb.TicksPerSecond + int64(d%time.Second*wcb.TicksPerSecond/time.Second)
}

// fromTicks returns a duration that [ticksIn] converts to the given ticks, in whole ms if that is possible.
func fromTicks(ticks int64) time.Duration {
	roundedUp := func(unit time.Duration) time.Duration {
		return time.Duration((ticks*int64(time.Second/unit)+wcb.TicksPerSecond-1)/wcb.TicksPerSecond) * unit
	}
	if d := roundedUp(time.Millisecond); ticksIn(d) == ticks {
		return d
	}
	return roundedUp(time.Microsecond)
}

func slotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }

// pick returns the ids of the given nodes.
func pick(ids []string, nodes []int) []string {
	picked := make([]string, len(nodes))
	for i, node := range nodes {
		picked[i] = ids[node]
	}
	return picked
}

// asList writes a list that is valid in both Python and YAML. The values must not contain spaces.
func asList[T any](values []T) string { return strings.ReplaceAll(fmt.Sprint(values), " ", ", ") }

// without returns a copy of a list that leaves out the given values.
func without[T comparable](list []T, values ...T) []T {
	return slices.DeleteFunc(slices.Clone(list), func(v T) bool { return slices.Contains(values, v) })
}

func containsAll[T comparable](all, some []T) bool { return len(without(some, all...)) == 0 }
