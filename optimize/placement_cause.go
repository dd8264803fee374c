package optimize

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// remedy is a change that takes one possible cause of failures away.
type remedy struct {
	name    string
	changes []scenario.Setting
}

func (s *relaySearch) remediesForFailures(design *scenario.Scenario) (all []remedy) {
	const moreSlots, strongerDB = 2, 10
	add := func(name string, changes ...scenario.Setting) {
		all = append(all, remedy{name, slices.Concat(lenient, []scenario.Setting{s.weaker()}, changes)})
	}
	if len(design.Network.Sources) > 0 {
		add("channels in protocol.hopping that have no interference", override.Set("network.interference", "null"))
	}
	p := &design.Protocol
	addSlots := func(key string, count int) {
		add(fmt.Sprintf("%s: %d", key, count+moreSlots), override.Set(key, count+moreSlots))
	}
	addSlots("protocol.event_slots", p.EventSlots)
	addSlots("protocol.recovery_pairs", p.RecoveryPairs)
	addSlots("protocol.control_slots", p.ControlSlots)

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
	add("windows twice as long", longerWindows...)
	add(fmt.Sprintf("links that are all %d dB stronger", strongerDB), override.Weaker(s.site, s.MarginDB-strongerDB))
	return all
}

// causeOfFailures says in which phase a set fails, and which changes would help. It tries each
// change in the formulas, so it never blames what the site does not have.
func (s *relaySearch) causeOfFailures(ctx context.Context, a *attempt) (string, error) {
	const farFewer = 3
	const searchOthers = `"wcbplan optimize" searches for slots and transmissions that will do.`
	own := s.result.After
	if a.worstWhen != "" || own.FailureSeen == 0 {
		return "More relays had stopped helping. " + searchOthers, nil
	}
	var helpful []string
	for _, r := range s.remediesForFailures(a.deployed) {
		trial, err := s.judge.Try(ctx, a.deployed, a.variant, assess.FullEffort, r.changes...)
		if _, invalid := errors.AsType[*scenario.Error](err); invalid { // the change is beyond a key's range
			continue
		}
		if err != nil {
			return "", err
		}
		if trial.FailureSeen <= own.FailureSeen/farFewer {
			helpful = append(helpful, r.name)
		}
	}
	text := fmt.Sprintf("Its events fail mostly through %s, and more relays had stopped helping. ", own.MainLoss)
	if helpful != nil {
		text += "By the formulas, each of these cuts the failures to a third or less: " +
			strings.Join(helpful, "; ") + ". "
	}
	return text + searchOthers, nil
}
