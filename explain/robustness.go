package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"

	"github.com/wcbplan/wcbplan/assess"

	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
)

// Robustness is an assessment in a few sentences.
func Robustness(a *assess.Robustness) string {
	return strings.TrimSpace(a.Sentence(a.Variant.String()) + " " + otherSites(a))
}

func otherSites(a *assess.Robustness) string { return SiteCounts(a) + ". " + CriticalRelays(a) }

// RobustnessBeside is [Robustness] for a page whose verdict on the stated site comes from a
// simulation. Margins come from the formulas, so they do not stand if the two contradict each other.
func RobustnessBeside(a *assess.Robustness, simulated assess.Status) (text string, stands bool) {
	switch {
	case a.Contradicts(simulated) && simulated == assess.Missed:
		return fmt.Sprintf("%v has no link margin, because the simulation shows a miss on the stated site. "+
			"The formulas do not show that miss, so they are not asked about other sites.", a.Variant), false
	case a.Contradicts(simulated):
		return fmt.Sprintf("No link margin is given for %v. Margins come from the formulas, "+
			"and the simulation shows that those are too pessimistic on this site.", a.Variant), false
	case a.IsUndecided && simulated == assess.Met:
		return strings.TrimSpace(a.SentenceAfterConfirming(a.Variant.String(), 0) + " " + otherSites(a)), true
	case a.IsUndecided && simulated == assess.Missed:
		return strings.TrimSpace(a.Variant.String() + " has no link margin. " + otherSites(a)), true
	case simulated == assess.Undecided && !a.IsUndecided:
		return "The simulation does not decide every requirement, so what follows rests on the formulas alone. " +
			Robustness(a), true
	}
	return Robustness(a), true
}

// SiteCounts says on how many plausible sites the requirements are met, missed and undecided.
func SiteCounts(a *assess.Robustness) string {
	met := a.Count((*assess.Trial).IsMet)
	undecided := a.Count((*assess.Trial).IsUndecided)
	missed := len(a.Draws) - met - undecided
	text := fmt.Sprintf("It meets the requirements on %d of %d plausible sites", met, len(a.Draws))
	if met == 0 {
		text = fmt.Sprintf("It is not shown to meet the requirements on any of %d plausible sites", len(a.Draws))
	}
	if undecided > 0 {
		text += fmt.Sprintf("; it misses them on %d, and is undecided on %d", missed, undecided)
	}
	return text
}

// CriticalRelays says which deaths break a requirement, or may do so. It is empty for a site with no relay.
func CriticalRelays(a *assess.Robustness) string {
	const mostNamed = 8
	names := func(deaths []assess.Death) string {
		var ids []string
		for _, d := range deaths {
			ids = append(ids, d.ID)
		}
		return human.Some(ids, mostNamed)
	}
	var sentences []string
	switch {
	case a.Relays == 0:
		return ""
	case a.RelaysTried == 0:
		return "No relay's death was tried, as it misses a requirement with all of them alive."
	case len(a.Critical) == 1:
		sentences = append(sentences, fmt.Sprintf("The death of relay %s breaks a requirement.", names(a.Critical)))
	case len(a.Critical) > 1:
		sentences = append(sentences,
			fmt.Sprintf("The death of any one of these relays breaks a requirement: %s.", names(a.Critical)))
	case len(a.InDoubt) == 0:
		sentences = append(sentences, "No one relay's death breaks a requirement.")
	}
	if len(a.InDoubt) > 0 {
		sentences = append(sentences,
			fmt.Sprintf("The formulas cannot tell whether it survives the death of: %s.", names(a.InDoubt)))
	}
	if a.RelaysTried < a.Relays {
		sentences = append(sentences,
			fmt.Sprintf("Only the %d of %d relays that others rely on most were tried.", a.RelaysTried, a.Relays))
	}
	return strings.Join(sentences, " ")
}

// TrialFailure writes a trial's failure probability, as a bound if it is one.
func TrialFailure(t *assess.Trial) string {
	if t.CutOff != nil {
		return "cut off"
	}
	return Bounded(t.Failure, t.FailureSeen)
}

// TrialLife writes a trial's shortest life.
func TrialLife(t *assess.Trial) string {
	if t.LifetimeDays == 0 {
		return "–"
	}
	return human.Days(t.LifetimeDays)
}

// SiteSpread sets the plausible sites beside the stated one.
func SiteSpread(a *assess.Robustness) *table.Table {
	t := table.New("By the formulas", "Stated site", "Worst site", "Worst 5 %", "Median", "Best site")
	if life := a.LifetimeDays; life != nil {
		t.Add("Life of the worst node", TrialLife(a.AsStated),
			human.Days(life.Min), human.Days(life.P5), human.Days(life.Median), human.Days(life.Max))
	}
	failure := func(p float64) string {
		at := slices.IndexFunc(a.Draws, func(s assess.Site) bool { return s.Failure == p })
		return TrialFailure(a.Draws[at].Trial)
	}
	t.Add("Failure of an event", TrialFailure(a.AsStated),
		failure(a.Failure.Max), failure(a.Failure.P95), failure(a.Failure.Median), failure(a.Failure.Min))
	return t
}

// SitesNote says what a plausible site is, and how many miss what.
func SitesNote(s *scenario.Scenario, a *assess.Robustness) string {
	drawn := fmt.Sprintf("moves each surveyed link by a drift of %v dB", a.UncertaintyDB)
	if s.Network.FromPositions {
		drawn = fmt.Sprintf("draws each link's shadowing anew, with %v dB", a.UncertaintyDB)
	}
	drawn += " (one standard deviation; network.uncertainty_db)"
	if s.Network.Model == scenario.Physical {
		drawn += ", and draws the offsets of unmeasured channels"
	}
	text := fmt.Sprintf("A plausible site %s. This spread is what is not known of the site, "+
		"and no simulation narrows it. "+
		"From %d sites, the share on which the requirements are shown to hold is %s [%s, %s].", drawn, len(a.Draws),
		human.Percent(a.ShareOfSites), human.Digits(100*a.ShareInterval[0], 3), human.Digits(100*a.ShareInterval[1], 3))
	var keys []string
	for _, site := range a.Draws {
		keys = append(keys, site.Misses...)
	}
	var counts []string
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
		misses := func(t *assess.Trial) bool { return slices.Contains(t.Misses, key) }
		counts = append(counts, fmt.Sprintf("%s on %d", key, a.Count(misses)))
	}
	if counts != nil {
		text += " Missed: " + strings.Join(counts, ", ") + "."
	}
	if a.ShareUndecided > 0 {
		text += " A site is undecided if a figure is too near its limit for the formulas, " +
			"or if too few floods were lost to bound its failure below the limit."
	}
	if a.Count((*assess.Trial).IsBound) > 0 {
		text += " A figure with < is an upper bound, as too few floods were lost to measure it."
	}
	if s.Network.FromPositions {
		text += " The draws take network.path_loss as right on average; the link margin must cover any " +
			"error in that. In the DEPT testbed the real site was among the worst draws."
	}
	return text + " The design's windows stay as they are, and interference does not change."
}

// Deaths lists the relays without which a requirement is missed. It is nil if there are none.
func Deaths(a *assess.Robustness) *table.Table {
	if len(a.Critical) == 0 {
		return nil
	}
	t := table.New("Without relay", "It misses")
	for _, d := range a.Critical {
		t.Add(d.ID, d.Why())
	}
	return t
}

// DeathsNote qualifies [Deaths].
const DeathsNote = "Only relays are tried: the death of the controller, a sensor or an actuator fails every event."

// RobustnessWarnings qualify an assessment.
func RobustnessWarnings(s *scenario.Scenario, a *assess.Robustness) (warnings []string) {
	if w := a.Warning(s.Network, 0); w != "" && a.Covers(0) && !a.IsUndecided {
		warnings = append(warnings, w)
	}
	if !s.Network.HasRSSI {
		warnings = append(warnings, assess.AssumedStrength)
	}
	if s.Requirements.MaxFailure == 0 && a.Covers(0) {
		warnings = append(warnings,
			fmt.Sprintf("requirements.max_failure is not set, so a site passes until %s of its events fail; "+
				"set it for a margin that means more", human.Percent(assess.BrokenFailure)))
	}
	if slices.ContainsFunc(s.Measured[:], func(m scenario.Measured) bool { return m.Loss != nil }) {
		warnings = append(warnings,
			"stated losses cannot follow other links, so the link margin and the plausible sites use the topology's")
	}
	if s.Requirements.MaxIAE > 0 {
		warnings = append(warnings,
			fmt.Sprintf("the formulas have no IAE under losses, so on each site it is the mean of %d simulated runs",
				assess.ControlRuns))
	}
	if len(s.Network.Failures) > 0 {
		warnings = append(warnings, "the link margin and the plausible sites leave network.failures out")
	}
	return warnings
}

// Simulated words the figures of a confirming simulation.
func Simulated(r *assess.Confirmation) string {
	if r.Diverged {
		return "a plant that diverges"
	}
	text := "a failure probability of " + Estimate(human.Chance, &r.Failure)
	if r.LifetimeDays.Mean > 0 {
		text += " and a life of " + Estimate(human.Lifetime, &r.LifetimeDays)
	}
	if r.IAESum != nil {
		text += ", with an IAE of " + Estimate(human.Plain, r.IAESum)
	}
	return text
}

// SimulatedAtTheMargin says what the simulation showed. It is empty if there was none.
func SimulatedAtTheMargin(a *assess.Robustness) string {
	r := a.AtTheMargin
	if r == nil {
		return ""
	}
	text := "Simulated at the margin, it has " + Simulated(r) + "."
	if a.IsUndecided {
		text = "Simulated on the stated site, it has " + Simulated(r) + "."
	}
	switch status := r.Status(); {
	case status == assess.Undecided:
		keys := assess.KeysOf(assess.WithStatus(status, r.Requirements))
		return text + " That leaves " + strings.Join(keys, " and ") +
			" undecided."
	case status == assess.Met:
		return text + " So there the requirements are met."
	case a.IsUndecided:
		return text + " So it misses a requirement."
	}
	return text + " That misses a requirement, so the margin is less than the formulas say."
}

// MarginCosts lists the choice for each margin. It is nil if none was asked for.
func MarginCosts(o *optimize.Optimum) *table.Table {
	if o.MarginCosts == nil {
		return nil
	}
	t := table.New("Margin", "Outcome", "Variant", "Current", "Worst life", "Life lost for each further dB")
	var before optimize.MarginCost
	for _, cost := range o.MarginCosts {
		margin, d := fmt.Sprint(cost.MarginDB, " dB"), cost.Design
		if d == nil {
			t.Add(margin, string(cost.Outcome), "–", "–", "–", "")
			continue
		}
		price := ""
		if before.Design != nil {
			lostDays := (before.Design.LifetimeDays - d.LifetimeDays) / (cost.MarginDB - before.MarginDB)
			price = fmt.Sprintf("%s days, %s", human.Digits(lostDays, 3),
				human.Percent(lostDays/before.Design.LifetimeDays))
		}
		t.Add(margin, string(cost.Outcome), d.Kind().String(), human.Digits(1000*d.CurrentMA, 3)+" µA",
			human.Days(d.LifetimeDays), price)
		before = cost
	}
	return t
}

// MarginCostsCaption explains [MarginCosts].
const MarginCostsCaption = "What margin costs: the cheapest design for each, by the formulas on the links as stated"
