package firmware

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// These are labels of settings that a node prints at start-up.
const (
	periodLabel = "Period"
	powerLabel  = "Set Tx Power"
)

var (
	slotLabels = [wcb.SlotTypes]string{"S", "EV", "T", "A", "CONTROL"}
	bootLine   = regexp.MustCompile(`^(?:Period: [1-9]\d{0,9}|Set Tx Power: -?\d{1,3}(?:\.\d+)?|` +
		`(?:S|EV|T|A|CONTROL): [1-9]\d{0,2} [1-9]\d{0,8} \d{1,3})$`)
)

// bootVotes counts how often the nodes printed each value of each setting at start-up, by the setting's label.
type bootVotes ballots[string]

// add counts a line if it is a start-up setting, and reports whether it was one.
func (b bootVotes) add(text string) bool {
	if !bootLine.MatchString(text) {
		return false
	}
	label, value, _ := strings.Cut(text, ": ")
	ballots[string](b).vote(label, value)
	return true
}

// numbers returns the numbers in the most frequent value of a setting, or nil if it was never printed.
func (b bootVotes) numbers(label string) (numbers []float64) {
	for word := range strings.FieldsSeq(commonest(b[label])) {
		number, _ := strconv.ParseFloat(word, 64) // bootLine matches only valid numbers
		numbers = append(numbers, number)
	}
	return numbers
}

// checkAgreement returns an error if the logs come from runs with different settings. A value that occurs only
// rarely is assumed to be garbled.
func (c *Calibration) checkAgreement(boot bootVotes, epochs []*epochLog) error {
	const remedy = "calibrate runs with different settings separately"
	for _, t := range []wcb.SlotType{wcb.Event, wcb.Control} {
		votes := slotCounts(epochs, t)
		usual := commonest(votes)
		garbledAtMost := 2 + votes[usual]/100
		if other, _ := runnerUp(votes); votes[other] > garbledAtMost {
			return fmt.Errorf("the logs show both %d and %d %v slots in an epoch; %s", usual, other, t, remedy)
		}
	}
	for _, label := range slices.Sorted(maps.Keys(boot)) {
		usual := commonest(boot[label])
		other, serious := runnerUp(boot[label])
		if serious {
			return fmt.Errorf("the logs show both \"%s: %s\" and \"%[1]s: %[3]s\"; %s", label, usual, other, remedy)
		}
		if other != "" {
			c.warn("most nodes start with \"%s: %s\", so \"%[1]s: %[3]s\" is assumed to be garbled",
				label, usual, other)
		}
	}
	return nil
}

// LoggedSetting is a setting that the firmware ran with. Its fields can be passed to [scenario.Set].
type LoggedSetting struct {
	Key   string `json:"key"`
	Value string `json:"value"`
}

// logged returns the value that the logs show for a scenario key, or "" if they show none.
func (c *Calibration) logged(key string) string {
	for _, s := range c.Settings {
		if s.Key == key {
			return s.Value
		}
	}
	return ""
}

func ticksText(ticks int64) string { return scenario.FormatDuration(fromTicks(ticks)) }

// readSettings fills in c.Settings.
func (c *Calibration) readSettings(boot bootVotes, s *loggedNetwork, epochs []*epochLog) {
	add := func(key string, value any) { c.Settings = append(c.Settings, LoggedSetting{key, fmt.Sprint(value)}) }
	if ticks := boot.numbers(periodLabel); ticks != nil {
		add("epoch", ticksText(int64(ticks[0])))
	} else if s.period > 0 {
		add("epoch", scenario.FormatDuration(s.period))
		// A line may be printed anywhere in the active part of its epoch, so the timestamps are not exact.
		s.periodError = s.period/100 + time.Second/time.Duration(len(epochs))
	}
	if dBm := boot.numbers(powerLabel); dBm != nil {
		add("radio.tx_power_dbm", dBm[0])
	}
	if slots := cmp.Or(commonest(slotCounts(epochs, wcb.Event)), quietEventSlots(epochs, boot)); slots > 0 {
		add("protocol.event_slots", slots)
	}
	if slots := commonest(slotCounts(epochs, wcb.Control)); slots > 0 {
		add("protocol.control_slots", slots)
	}
	for t := range wcb.SlotTypes {
		if printed := boot.numbers(slotLabels[t]); printed != nil {
			add(slotKey(t, "n"), printed[0])
			add(slotKey(t, "window"), ticksText(int64(printed[1])))
			add(slotKey(t, "payload_bytes"), printed[2])
		}
	}
}

// settingsAsLogged returns the value that a scenario has for each key that a log can show. Times are rounded as the
// firmware rounds them, so that two values print the same if the firmware cannot tell them apart.
func settingsAsLogged(s *scenario.Scenario, log *loggedNetwork) map[string]any {
	p := &s.Protocol
	values := map[string]any{
		"epoch": ticksText(ticksIn(p.Epoch)), "radio.tx_power_dbm": s.TxPowerDBm,
		"protocol.event_slots": p.EventSlots, "protocol.control_slots": p.ControlSlots,
	}
	if log.periodError > 0 && (p.Epoch-log.period).Abs() <= log.periodError {
		values["epoch"] = scenario.FormatDuration(log.period)
	} else if log.periodError > 0 {
		values["epoch"] = scenario.FormatDuration(p.Epoch)
	}
	for t := range wcb.SlotTypes {
		values[slotKey(t, "n")] = p.Slots[t].Transmissions
		values[slotKey(t, "window")] = ticksText(toTicks(p.Slots[t].Window))
		values[slotKey(t, "payload_bytes")] = payloadBytes(s, t)
	}
	return values
}

// slotCounts counts how often the logs show each number of slots of a type in an epoch. A node logs only its
// complete floods, so its count is used only if those account for all of its radio-on time in that type.
func slotCounts(epochs []*epochLog, t wcb.SlotType) map[int]int {
	votes := map[int]int{}
	for _, epoch := range epochs {
		for _, n := range epoch.nodes {
			all, complete := n[energyLine], n[floodsLine]
			hasFloods := all != nil && complete != nil && complete[floodsCount+t] > 0
			if hasFloods && complete[floodsTicks+t] == all[energyTicks+t] {
				votes[complete[floodsCount+t]]++
			}
		}
	}
	return votes
}

// quietEventSlots finds E, the number of EV slots, from the epochs with no event. A node then listens through each
// EV window and its guard time. It returns 0 if the radio-on time is not close to a whole number of those.
func quietEventSlots(epochs []*epochLog, boot bootVotes) int {
	printed, ticks := boot.numbers(slotLabels[wcb.Event]), map[int]int{}
	if printed == nil {
		return 0
	}
	for _, epoch := range epochs {
		for _, n := range epoch.nodes {
			if n[energyLine] != nil && n[modeLine] != nil && n[modeLine][modeCollecting] == 0 {
				ticks[n[energyLine][energyTicks+wcb.Event]]++
			}
		}
	}
	windows := float64(commonest(ticks)) / (printed[1] + float64(toTicks(wcb.Guard)))
	if math.Abs(windows-math.Round(windows)) > 0.25 {
		return 0
	}
	return int(math.Round(windows))
}

// withLoggedSettings changes a scenario to the settings that the firmware ran with, and warns of each difference.
// The measurements hold only for those settings. The epoch length is left as it is, because no measurement of a
// slot depends on it.
func (c *Calibration) withLoggedSettings(s *scenario.Scenario, log *loggedNetwork) (*scenario.Scenario, error) {
	var changes []scenario.Setting
	values := settingsAsLogged(s, log)
	for _, setting := range c.Settings {
		inScenario := fmt.Sprint(values[setting.Key])
		if inScenario == setting.Value {
			continue
		}
		message := fmt.Sprintf("%s is %s, but the log shows %s", setting.Key, inScenario, setting.Value)
		switch {
		case setting.Key != "epoch":
			c.warn("%s, so the log's value is used; check that this is the scenario that the firmware ran", message)
			changes = append(changes, scenario.Set(setting.Key, setting.Value))
		case setting.Value == spedUpEpoch:
			c.warn("%s (%s)", message, spedUpNote)
		default:
			c.warn("%s", message)
		}
	}
	if changes == nil {
		return s, nil
	}
	return s.With(changes...)
}
