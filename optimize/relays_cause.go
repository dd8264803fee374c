package optimize

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// remedy is a change to a design that removes one possible cause of failures.
type remedy struct {
	name    string // for the summary
	changes []scenario.Setting
}

// remedies returns the changes that are worth trying on a design that fails too often. Each is at the margin.
func (s *relaySearch) remedies(design *scenario.Scenario) (all []remedy) {
	const moreSlots, strongerDB = 2, 10
	add := func(name string, changes ...scenario.Setting) {
		all = append(all, remedy{name, slices.Concat(lenient, []scenario.Setting{s.atMargin()}, changes)})
	}
	if len(design.Network.Sources) > 0 {
		add("hopping only over channels that have no interference (protocol.hopping)",
			override.Set("network.interference", "null"))
	}
	p := &design.Protocol
	addSlots := func(name, key string, count int) {
		add(fmt.Sprintf("%d %s (%s)", count+moreSlots, name, key), override.Set(key, count+moreSlots))
	}
	addSlots("event slots", "protocol.event_slots", p.EventSlots)
	addSlots("recovery pairs", "protocol.recovery_pairs", p.RecoveryPairs)
	addSlots("control slots", "protocol.control_slots", p.ControlSlots)

	var longerWindows, moreTransmissions []scenario.Setting
	for t := range wcb.SlotTypes {
		slot := p.Slots[t]
		window := func(d time.Duration) scenario.Setting {
			return override.Set(override.SlotKey(t, "window"), scenario.FormatDuration(d))
		}
		longerWindows = append(longerWindows, window(2*slot.Window))
		moreTransmissions = append(moreTransmissions,
			override.Set(override.SlotKey(t, "n"), slot.Transmissions+1), window(slot.Window+2*slot.Step))
	}
	add("one more transmission (n) in every slot", moreTransmissions...)
	add("windows that are twice as long", longerWindows...)
	add(fmt.Sprintf("links that are all %d dB stronger", strongerDB), override.WeakerLinks(s.site,
		s.MarginDB-strongerDB))
	return all
}

// explainFailures returns sentences that say in which phase the nearest set's events fail, and which changes would
// help. It tries each remedy in the formulas, so that it names only causes which the site really has. It gives no
// cause if the set fails under another than the main condition, or if no flood was seen to fail.
func (s *relaySearch) explainFailures(ctx context.Context, nearest *attempt) (string, error) {
	const clearGain = 3
	const advice = `Adding more relays did not help. "wcbplan optimize" searches for better protocol parameters.`
	unchanged := s.result.After
	if nearest.worstWhen != "" || unchanged.FailureSeen == 0 {
		return advice, nil
	}
	var helpful []string
	for _, r := range s.remedies(nearest.deployed) {
		switch trial, err := s.judge.Try(ctx, nearest.deployed, nearest.variant, assess.FullEffort, r.changes...); {
		case isInvalidScenario(err): // the change takes a key out of its range
		case err != nil:
			return "", err
		case trial.FailureSeen <= unchanged.FailureSeen/clearGain:
			helpful = append(helpful, r.name)
		}
	}
	text := fmt.Sprintf("Its events fail mostly through %s. ", unchanged.MainLoss)
	if helpful != nil {
		text += "By the formulas, each of these changes cuts the failures to a third or less: " +
			strings.Join(helpful, "; ") + ". "
	}
	return text + advice, nil
}
