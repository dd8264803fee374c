package explain

import (
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/scenario"
)

// SleepNote says which sleep current a scenario's battery lives assume.
func SleepNote(s *scenario.Scenario) string {
	if s.AllOnMains() {
		return "Every node is on mains power."
	}
	text := fmt.Sprintf("Battery lives assume the sleep mode %q, which draws %s µA.", s.Profile.SleepMode,
		human.Number(1000*s.Radio.SleepMA))
	if s.Profile.SleepMode == "as stated" { // A custom radio has no named modes.
		text = fmt.Sprintf("Battery lives assume your sleep current of %s µA.", human.Number(1000*s.Radio.SleepMA))
	}
	if s.Profile.Name == "CC2538" && s.Profile.SleepMode != "pm0" {
		text += " The published WCB firmware stays in pm0, which draws milliamperes. To see its battery life, set " +
			"radio.sleep_mode to pm0."
	}
	return text
}

// RadioNote says how far the figures of the scenario's radio have been checked against measurements.
func RadioNote(s *scenario.Scenario) string {
	p := s.Profile
	return fmt.Sprintf("The figures of the %s on %s are rated %q. %s", p.Name, p.PHY, p.Validation, p.Note)
}

// LossNote says how far the losses of the physical channel model can be trusted. It is empty for the
// other models, whose losses the user gives.
func LossNote(s *scenario.Scenario) string {
	if s.Network.Model != scenario.Physical {
		return ""
	}
	const oneDraw = "The losses assume one random draw of the fading, and of any shadowing, since these were not " +
		"measured. To try another, change network.fading_seed or network.path_loss.seed. "
	if s.Profile.Validation != "validated" {
		return oneDraw + RadioNote(s)
	}
	return oneDraw + "On the paper's testbeds, the simulated loss of one slot was mostly within a factor of 3 of the " +
		"measured loss. With many sensors triggering at once, the real nodes missed up to 27 times more events " +
		"than ours, and other draws were further off."
}

// BreakEvenNote restates the break-even event rate as a time between events.
func BreakEvenNote(epoch time.Duration, breakEvenEventRate float64) string {
	switch breakEvenEventRate {
	case 0:
		return "WCB-E is never cheaper here, however far apart events are."
	case 1:
		return "WCB-E is always cheaper here, however close together events are."
	}
	return fmt.Sprintf("At an epoch of %s, WCB-E is cheaper while events are more than %s apart on average, "+
		"if they come at random. That is an event in %s of epochs.", scenario.FormatDuration(epoch),
		human.Seconds(arrivals.MeanIntervalS(epoch, breakEvenEventRate)), human.Percent(breakEvenEventRate))
}
