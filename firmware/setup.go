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

// The labels of the settings that a node prints when it starts.
const (
	periodLabel = "Period"
	powerLabel  = "Set Tx Power"
)

var (
	slotLabels = [wcb.SlotTypes]string{"S", "EV", "T", "A", "CONTROL"}
	bootLine   = regexp.MustCompile(`^(?:Period: [1-9]\d{0,9}|Set Tx Power: -?\d{1,3}(?:\.\d+)?|` +
		`(?:S|EV|T|A|CONTROL): [1-9]\d{0,2} [1-9]\d{0,8} \d{1,3})$`)
)

// bootVotes counts how often each label was printed with each value.
type bootVotes ballots[string]

// add reports whether the text is a setting.
func (b bootVotes) add(text string) bool {
	if !bootLine.MatchString(text) {
		return false
	}
	label, value, _ := strings.Cut(text, ": ")
	ballots[string](b).vote(label, value)
	return true
}

// numbers are those of the commonest value; nil if the label was never printed.
func (b bootVotes) numbers(label string) (numbers []float64) {
	for word := range strings.FieldsSeq(commonest(b[label])) {
		number, _ := strconv.ParseFloat(word, 64) // bootLine admits no other
		numbers = append(numbers, number)
	}
	return numbers
}

// checkAgreement takes a rare value for a garbled one, and refuses a frequent one.
func (c *Calibration) checkAgreement(boot bootVotes, epochs []*epochLog) error {
	const remedy = "calibrate runs with different settings apart"
	for _, t := range []wcb.SlotType{wcb.Event, wcb.Control} {
		votes := slotCounts(epochs, t)
		usual := commonest(votes)
		garbledAtMost := 2 + votes[usual]/100
		if other, _ := rival(votes); votes[other] > garbledAtMost {
			return fmt.Errorf("the logs show both %d and %d %v slots in an epoch; %s", usual, other, t, remedy)
		}
	}
	for _, label := range slices.Sorted(maps.Keys(boot)) {
		usual := commonest(boot[label])
		other, serious := rival(boot[label])
		if serious {
			return fmt.Errorf("the logs show both \"%s: %s\" and \"%[1]s: %[3]s\"; %s", label, usual, other, remedy)
		}
		if other != "" {
			c.warn("most nodes start with \"%s: %s\", so \"%[1]s: %[3]s\" is taken for garbled", label, usual, other)
		}
	}
	return nil
}

// LoggedSetting is a key of a scenario, with the value that the firmware ran with.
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

func (c *Calibration) readSettings(boot bootVotes, s *site, epochs []*epochLog) {
	add := func(key string, value any) { c.Settings = append(c.Settings, LoggedSetting{key, fmt.Sprint(value)}) }
	if ticks := boot.numbers(periodLabel); ticks != nil {
		add("epoch", ticksText(int64(ticks[0])))
	} else if s.period > 0 {
		add("epoch", scenario.FormatDuration(s.period))
		// The times of printing may each be off by the active part of an epoch.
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
func settingsAsLogged(s *scenario.Scenario, log *site) map[string]any {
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

// slotCounts has a vote for the count of complete floods wherever they make up all of the
// radio-on time, so that none is left out.
func slotCounts(epochs []*epochLog, t wcb.SlotType) map[int]int {
	votes := map[int]int{}
	for _, epoch := range epochs {
		for _, n := range epoch.nodes {
			all, complete := n[energyLine], n[floodsLine]
			if all == nil || complete == nil || complete[floodsCount+t] == 0 {
				continue
			}
			if complete[floodsTicks+t] == all[energyTicks+t] {
				votes[complete[floodsCount+t]]++
			}
		}
	}
	return votes
}

// quietEventSlots gives E in a log with no event, where nodes listen through each window.
// It is 0 if their time is no multiple of one.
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

// withLoggedSettings gives a scenario the settings that the firmware ran, since times are divided
// by its counts of slots, and every figure holds for those settings only. The epoch stays as it
// is, because no slot's figures depend on it.
func (c *Calibration) withLoggedSettings(s *scenario.Scenario, log *site) (*scenario.Scenario, error) {
	var changes []scenario.Setting
	values := settingsAsLogged(s, log)
	for _, setting := range c.Settings {
		stated := fmt.Sprint(values[setting.Key])
		if stated == setting.Value {
			continue
		}
		message := fmt.Sprintf("%s is %s, but the log shows %s", setting.Key, stated, setting.Value)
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
