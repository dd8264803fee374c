package explain

import (
	"regexp"
	"strings"
	"testing"

	"github.com/wcbplan/wcbplan/internal/testkit"
	"github.com/wcbplan/wcbplan/planner"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

// losslessSite loses no flood, so every loss and every failure probability of its formulas is a bound.
const losslessSite = `{version: 1, epoch: 1s, epochs: 12, requirements: {max_failure: 0.1},
  network: {symmetric: true, controller: c, sensors: [s], actuators: [s], links: [{src: c, dst: s, prr: 1}]},
  plant: {time_unit: 1s, a: [[-0.5]], b: [[1]], x0: [1], lqr: {q: [1], r: [1]},
    triggers: [{states: [1], sigma: 0.1, theta: 1e-5}]}}`

// viewsWithFormulaFailures returns the answers of model, validate and sweep.
func viewsWithFormulaFailures(t *testing.T, s *scenario.Scenario) map[string]View {
	t.Helper()
	o := planner.Options{Seed: 1, Runs: 2, Splitting: planner.SplitNever}
	plan := sweep.Plan{Axes: []sweep.Axis{{Key: "epoch", Values: []string{"1s"}}}}
	return map[string]View{
		"model":    Solution(testkit.Must(planner.Solve(t.Context(), s, o))),
		"validate": Validation(testkit.Must(planner.Validate(t.Context(), s, o))),
		"sweep":    Sweep(testkit.Must(testkit.Must(sweep.NewJob(s, plan, 1)).Run(t.Context(), sweep.Options{}))),
	}
}

func inEveryFormat(v View) string {
	var text strings.Builder
	testkit.Must(0, v.WriteCSV(&text))
	testkit.Must(0, v.WriteJSON(&text))
	return v.Text() + text.String()
}

func TestOnlyBoundsAreMarkedInEveryFormat(t *testing.T) {
	bounded := viewsWithFormulaFailures(t, testkit.Parse(t, losslessSite))
	exact := viewsWithFormulaFailures(t, testkit.Bernoulli(t, "0.9", "epochs", "12", "requirements.max_failure", "0.1"))
	for command, marks := range map[string][]string{
		"model": {
			`A command is lost +< \S+ +< \S+\n`, `< \S+ if recovery never fails`, `< \S+ +upper bound\n`,
			`\nfailure_is_upper_bound\.end_to_end,true,`, `"figure_is_upper_bound": true`,
		},
		"validate": {
			`WCB-E fails end to end +< `, `\nfailure\.end_to_end,probability,\d.*,true\n`,
			`"formula_is_upper_bound": true`,
		},
		"sweep": {` ms +< \d`, `,true,true\n`, `"failure_is_upper_bound":\{[^}]*"end_to_end":true`},
	} {
		withBounds, withoutBounds := inEveryFormat(bounded[command]), inEveryFormat(exact[command])
		for _, mark := range marks {
			pattern := regexp.MustCompile(mark)
			if !pattern.MatchString(withBounds) {
				t.Errorf("%s: a bound lacks the mark %s", command, mark)
			}
			if pattern.MatchString(withoutBounds) {
				t.Errorf("%s: an exact figure has the mark %s", command, mark)
			}
		}
	}
}

func TestTheCSVOfTheMarginsMarksBounds(t *testing.T) {
	s := testkit.Parse(t, losslessSite)
	text := inEveryFormat(Margins(testkit.Must(planner.FindMargins(t.Context(), s, planner.Options{Sites: 2}))))
	for _, key := range []string{"as_stated.failure_is_upper_bound", "network.loss_is_upper_bound"} {
		if !strings.Contains(text, "\n"+key+",true,") {
			t.Errorf("%s is not true", key)
		}
	}
}
