package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/table"
	"github.com/wcbplan/wcbplan/scenario"
)

func siteParagraphs(s *scenario.Scenario, a *assess.Robustness) []string {
	sites, sitesNote := SitesTable(s, a)
	relays, relaysNote := CriticalRelaysTable(a)
	return []string{table.Printable(robustnessSummary(a)), simulationAtTheMargin(a), sites.Text(), sitesNote,
		relays.Text(), strings.TrimSpace(relaysNote + " " + SleepNote(s)), LossNote(s)}
}

func robustnessSummary(a *assess.Robustness) string {
	return withOtherSites(a.Sentence(a.Variant.String()), a)
}

// withOtherSites follows a sentence on the link margin with those on plausible sites and on relays.
func withOtherSites(margin string, a *assess.Robustness) string {
	return strings.TrimSpace(margin + " " + SiteCountsNote(a) + ". " + CriticalRelaysNote(a))
}

// LinkMarginNote gives the link margin, the plausible sites and the critical relays, beside a verdict
// that comes from a simulation. They come from the formulas, so they are withheld, and stands is false,
// if the simulation contradicts the formulas on the site as described.
func LinkMarginNote(a *assess.Robustness, simulated assess.Status) (text string, stands bool) {
	switch {
	case a.Contradicts(simulated) && simulated == assess.Missed:
		return fmt.Sprintf("%v has no link margin, because it misses a requirement in the simulation of the site as "+
			"described. The formulas do not show that miss, so their figures for other sites are left out.",
			a.Variant), false
	case a.Contradicts(simulated):
		return fmt.Sprintf("No link margin is given for %v. Margins come from the formulas, "+
			"and the simulation shows that those are too pessimistic on this site.", a.Variant), false
	case a.IsUndecided && simulated == assess.Met:
		return withOtherSites(a.SentenceAfterConfirming(a.Variant.String(), 0), a), true
	case a.IsUndecided && simulated == assess.Missed:
		return withOtherSites(a.Variant.String()+" has no link margin, because it misses a requirement on the site "+
			"as described.", a), true
	case simulated == assess.Undecided && !a.IsUndecided:
		return "The simulation does not decide every requirement, so what follows rests on the formulas alone. " +
			robustnessSummary(a), true
	}
	return robustnessSummary(a), true
}

// SiteCountsNote says on how many plausible sites the requirements are met, missed and undecided. It has
// no full stop, so that it can be a title.
func SiteCountsNote(a *assess.Robustness) string {
	met := a.Count((*assess.Trial).IsMet)
	undecided := a.Count((*assess.Trial).IsUndecided)
	missed := len(a.Draws) - met - undecided
	text := fmt.Sprintf("The design meets the requirements on %d of %d plausible sites", met, len(a.Draws))
	if met == 0 {
		text = fmt.Sprintf("The design is not shown to meet the requirements on any of %d plausible sites",
			len(a.Draws))
	}
	if undecided > 0 {
		text += fmt.Sprintf("; it misses them on %d, and is undecided on %d", missed, undecided)
	}
	return text
}

// CriticalRelaysNote names the relays whose failure breaks a requirement, or may do so. It is empty for a
// site with no relay.
func CriticalRelaysNote(a *assess.Robustness) string {
	names := func(deaths []assess.Death) string {
		const mostNamed = 8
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
		return "Relay failures were not tried, because the design misses a requirement even with every relay working."
	case len(a.Critical) == 1:
		sentences = append(sentences, fmt.Sprintf("A requirement is missed if relay %s fails.", names(a.Critical)))
	case len(a.Critical) > 1:
		sentences = append(sentences,
			fmt.Sprintf("A requirement is missed if any one of these relays fails: %s.", names(a.Critical)))
	case len(a.UndecidedRelays) == 0:
		sentences = append(sentences, "The requirements still hold if any one relay fails.")
	}
	if len(a.UndecidedRelays) > 0 {
		sentences = append(sentences, fmt.Sprintf(
			"The formulas cannot tell whether the requirements hold if one of these relays fails: %s.",
			names(a.UndecidedRelays)))
	}
	if a.RelaysTried < a.Relays {
		sentences = append(sentences,
			fmt.Sprintf("Of the %d relays, only the %d that other nodes rely on most were tried.", a.Relays,
				a.RelaysTried))
	}
	return strings.Join(sentences, " ")
}

// CriticalRelaysTable lists the relays without which a requirement is missed, and is nil if there are none.
// The note is empty if no relay was tried.
func CriticalRelaysTable(a *assess.Robustness) (t *Table, note string) {
	if a.RelaysTried > 0 {
		note = "Relays were switched off one at a time. Other nodes were not, because every event fails " +
			"without the controller, a sensor or an actuator."
	}
	if len(a.Critical) == 0 {
		return nil, note
	}
	t = table.New("Without relay", "The design misses")
	for _, d := range a.Critical {
		t.Add(d.ID, d.Why())
	}
	return t, note
}

// TrialFigures writes the failure probability and the shortest battery life of a design on one site.
func TrialFigures(t *assess.Trial) (failure, life string) {
	failure, life = probabilityOrBound(t.Failure, t.IsBound()), human.Days(t.LifetimeDays)
	if t.CutOff != nil {
		failure = "disconnected"
	}
	if t.LifetimeDays == 0 {
		life = noFigure
	}
	return failure, life
}

// SitesTable sets the plausible sites beside the site as described. The note says what a plausible site is.
func SitesTable(s *scenario.Scenario, a *assess.Robustness) (t *Table, note string) {
	t = table.New("By the formulas", "Site as described", "Worst site", "Worst 5 %", "Median", "Best site")
	describedFailure, describedLife := TrialFigures(a.AsStated)
	if life := a.LifetimeDays; life != nil {
		t.Add("Shortest battery life", describedLife,
			human.Days(life.Min), human.Days(life.P5), human.Days(life.Median), human.Days(life.Max))
	}
	failure := func(p float64) string { // The site with that failure knows whether it is only a bound.
		site := slices.IndexFunc(a.Draws, func(s assess.Site) bool { return s.Failure == p })
		text, _ := TrialFigures(a.Draws[site].Trial)
		return text
	}
	t.Add("Failure probability", describedFailure,
		failure(a.Failure.Max), failure(a.Failure.P95), failure(a.Failure.Median), failure(a.Failure.Min))
	return t, sitesNote(s, a)
}

func sitesNote(s *scenario.Scenario, a *assess.Robustness) string {
	drawn := "each measured link drifts at random"
	if s.Network.FromPositions {
		drawn = "each link gets a new random shadowing"
	}
	drawn += fmt.Sprintf(", with a standard deviation of %v dB (network.uncertainty_db)", a.UncertaintyDB)
	if s.Network.Model == scenario.Physical {
		drawn += ", and radio channels that were not measured get new fading"
	}
	text := fmt.Sprintf("A plausible site is your site with its unknown link strengths drawn at random: %s. "+
		"The spread shows what is not known about the real site, so a "+
		"longer simulation does not narrow it. From %d sites, the share on which the requirements are shown to hold "+
		"is %s [%s, %s].", drawn, len(a.Draws),
		human.Percent(a.ShareOfSites), human.Digits(100*a.ShareInterval[0], 3), human.Digits(100*a.ShareInterval[1], 3))
	var keys, counts []string
	for _, site := range a.Draws {
		keys = append(keys, site.Misses...)
	}
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
		misses := func(t *assess.Trial) bool { return slices.Contains(t.Misses, key) }
		counts = append(counts, requirementNames([]string{key})+" on "+human.Count(a.Count(misses), "site"))
	}
	if counts != nil {
		text += " The design misses " + human.List(counts) + "."
	}
	if a.ShareUndecided > 0 {
		text += " A site is undecided if a figure is too near its limit for the formulas to tell, " +
			"or if too few floods were lost to show that its failure probability is below the limit."
	}
	if a.Count((*assess.Trial).IsBound) > 0 {
		text += " A figure after < is an upper bound, because too few floods were lost to measure it."
	}
	if s.Network.FromPositions {
		text += " The draws assume that the path-loss model is right on average, so the link margin must cover any " +
			"error in that. In the paper's DEPT testbed, the real site was as bad as the worst draws."
	}
	return text + " Only the links differ between the sites."
}

// simulatedFigures gives the figures of a confirming simulation, to follow the words "the design has".
func simulatedFigures(r *assess.Confirmation) string {
	if r.Diverged {
		return "a plant that diverges"
	}
	figures := []string{"a failure probability of " + Estimate(human.Chance, &r.Failure)}
	if r.LifetimeDays.Mean > 0 {
		figures = append(figures, "a battery life of "+Estimate(human.Lifetime, &r.LifetimeDays))
	}
	if r.IAESum != nil {
		figures = append(figures, "a control error (IAE) of "+Estimate(human.Plain, r.IAESum))
	}
	return human.List(figures)
}

// simulationAtTheMargin says what the simulation that checks the link margin showed, if there was one.
func simulationAtTheMargin(a *assess.Robustness) string {
	r := a.AtTheMargin
	if r == nil {
		return ""
	}
	text := "In a simulation with all links weaker by the margin, the design has " + simulatedFigures(r) + "."
	if a.IsUndecided {
		text = "In a simulation of the site as described, the design has " + simulatedFigures(r) + "."
	}
	switch status := r.Status(); {
	case status == assess.Undecided:
		undecided := assess.KeysOf(assess.WithStatus(status, r.Requirements))
		return text + " That leaves " + requirementNames(undecided) + " undecided."
	case status == assess.Met:
		return text + " So it meets the requirements there."
	case a.IsUndecided:
		return text + " So it misses a requirement."
	}
	return text + " That misses a requirement, so the margin is less than the formulas say."
}
