package assess

import (
	"fmt"

	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/wcb"
)

// whyCheaper is the summary for a variant that is chosen because it needs less radio-on time.
func (e evidence) whyCheaper(v wcb.Variant) string {
	text := fmt.Sprintf("Use WCB-E: with an event in %s of epochs, it needs %s less radio-on time than WCB-P.",
		human.Percent(e.eventRate), human.Percent(e.saving))
	if v == wcb.Periodic {
		text = fmt.Sprintf("Use WCB-P: with an event in %s of epochs, WCB-E would need %s more radio-on time.",
			human.Percent(e.eventRate), human.Percent(-e.saving))
	}
	if e.breakEven != nil {
		text += " WCB-E is the cheaper variant up to an event rate of " + human.Percent(*e.breakEven) + "."
	}
	return text
}

// whyNeither is the summary for a scenario in which both variants have problems. It names the better one first.
func (e evidence) whyNeither(better wcb.Variant, problems [2][]string) string {
	worse := otherVariant(better)
	if e.diverges(better) && e.diverges(worse) {
		return "Use neither: " + DescribeInstability(e.whyUnstable)
	}
	if e.isBroken(better) && e.isBroken(worse) {
		return fmt.Sprintf("This network does not work: %s of events fail under WCB-E and %s under WCB-P, "+
			"mostly through %s. Use neither variant as it is. %s",
			human.Percent(e.failure.EndToEnd), human.Percent(e.failure.EndToEndPeriodic),
			MainLoss(e.failure, wcb.Periodic), explainLosses(e.scenario, e.figures[better].Basis))
	}
	text := fmt.Sprintf("Neither variant meets the requirements. %v %s. %v %s. ",
		better, joinWithAnd(problems[better]), worse, joinWithAnd(problems[worse]))
	if why := e.whyUnstable[better] + e.whyUnstable[worse]; why != "" {
		return text + why
	}
	return text + `Run "wcbplan optimize" to search for better parameters, or "wcbplan place" to add relays.`
}

// undecidedNote names the requirements that the recommended variant is not shown to meet. Without it,
// a reader would take them as met.
func undecidedNote(r *Recommendation) string {
	undecided := WithStatus(Undecided, r.Requirements)
	if undecided == nil {
		return ""
	}
	advice := `Run "wcbplan simulate", which may decide it.`
	if r.Basis == FromSimulation {
		advice = "More --runs or a larger --budget may decide it."
	}
	return fmt.Sprintf(" It is undecided whether %v meets %s. %s", r.Shown, describeRequirements(undecided), advice)
}

// unreliableNote warns of a variant that fails often, if the scenario has no failure limit that would show it.
func (e evidence) unreliableNote(v wcb.Variant) string {
	failure := e.failure.EndToEndOf(v)
	if e.scenario.Requirements.MaxFailure > 0 || failure < UnreliableFailure {
		return ""
	}
	text := fmt.Sprintf(" This network is unreliable: %v fails in %s of events, mostly through %s. "+
		"Set a failure limit (requirements.max_failure) so that the recommendation takes this into account.",
		v, human.Percent(failure), MainLoss(e.failure, v))
	if e.scenario.Plant != nil && e.figures[v].Basis == FromFormulas {
		text += ` The formulas run the plant without losses. Run "wcbplan simulate" to see whether it tolerates them.`
	}
	return text
}
