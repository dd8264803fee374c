package assess

import (
	"context"
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario"
)

// MaxMarginDB is the largest link margin that is searched for, and that a design may be asked to have.
const MaxMarginDB = 40

// The search for a link margin goes in steps of marginStepDB, from −maxGainDB to [MaxMarginDB].
const (
	marginStepDB       = 0.25
	maxGainDB          = 20
	minSteps, maxSteps = -maxGainDB / marginStepDB, MaxMarginDB / marginStepDB
)

// CheckLinkMargin returns an error unless a link margin that a user asks for is from 0 to [MaxMarginDB].
func CheckLinkMargin(marginDB float64) error {
	if !(marginDB >= 0 && marginDB <= MaxMarginDB) {
		return fmt.Errorf("the margin must be from 0 to %d dB", MaxMarginDB)
	}
	return nil
}

// Margin is a design's link margin: by how much all links may weaken before a figure from the formulas
// passes its limit. It is an estimate, because a figure that is right at its limit is undecided.
type Margin struct {
	// LinkMarginDB is a multiple of 0.25 dB. It is below 0 if the links must be stronger than they are,
	// and nil if even 20 dB more is not enough.
	LinkMarginDB *float64 `json:"link_margin_db"`
	// IsUndecided says that the formulas cannot tell whether the unchanged site meets the requirements,
	// so there may be no margin. LinkMarginDB is then their best estimate, or 0 if a figure or its
	// upper bound is already beyond the limit.
	IsUndecided bool `json:"link_margin_undecided,omitempty"`
	// FirstMissed is the key of the requirement that is the first to be missed, or [ConnectionKey] or
	// [StabilityKey]. It is empty if every figure is within its limit up to [MaxMarginDB].
	FirstMissed string `json:"first_missed,omitempty"`
	// Beyond is the trial one step past the margin, or the one with 20 dB more if there is no margin.
	// It is nil if FirstMissed is empty.
	Beyond *Trial `json:"beyond_the_margin,omitempty"`

	// unchanged is the trial on the scenario's own links.
	unchanged *Trial
}

// Covers reports whether there is a margin, and it is at least lossDB.
func (m *Margin) Covers(lossDB float64) bool {
	return m.LinkMarginDB != nil && *m.LinkMarginDB >= lossDB
}

// Contradicts reports whether a simulation of the unchanged site misses the requirements where the
// formulas meet them, or the reverse. The margin cannot be trusted then.
func (m *Margin) Contradicts(simulated Status) bool {
	byFormulas := m.unchanged.status()
	return byFormulas != simulated && byFormulas != Undecided && simulated != Undecided
}

func (d *deployment) linkMargin(ctx context.Context) (*Margin, error) {
	// This site has the same windows as the design. The design holds them as fixed values, so a solver
	// that has already solved the scenario would not recognise it.
	site, err := followingItsLinks(d.scenario)
	if err != nil {
		return nil, err
	}
	// With full effort, the margin never contradicts the figures of "wcbplan model".
	unchanged, err := d.judge.Try(ctx, site, d.variant, FullEffort)
	if err != nil {
		return nil, err
	}
	return searchMargin(unchanged, func(steps int, effort Effort) (*Trial, error) {
		if steps == 0 {
			return unchanged, nil
		}
		const keyRangeDB = 60 // network.extra_loss_db may be from −60 to 60
		givenDB := d.design.Network.ExtraLossDB
		lossDB := min(max(float64(steps)*marginStepDB, -keyRangeDB-givenDB), keyRangeDB-givenDB)
		return d.judge.Try(ctx, d.design, d.variant, effort, override.WeakerLinks(d.design, lossDB))
	})
}

// weakerTrial tries a design with all links weaker by a number of steps, or stronger if that is below 0.
type weakerTrial func(steps int, effort Effort) (*Trial, error)

// searchMargin finds the margin roughly with quick trials. From there it goes step by step with more
// careful ones, until one trial is within the limits and its neighbour is not.
func searchMargin(unchanged *Trial, try weakerTrial) (*Margin, error) {
	if unchanged.IsUndecided() && !unchanged.withinLimits() {
		return newMargin(unchanged, 0, unchanged), nil
	}
	steps, err := roughMargin(unchanged, try)
	if err != nil {
		return nil, err
	}
	// The trial beyond the margin is reported, so it gets the full effort that "wcbplan model" has. This one is
	// nearly always within the margin.
	trial, err := try(steps, moreNearALimit)
	if err == nil && !trial.withinLimits() {
		trial, err = try(steps, fullNearALimit)
	}
	if err != nil {
		return nil, err
	}
	direction := -1
	if trial.withinLimits() {
		direction = 1
	}
	for next := steps + direction; next >= minSteps && next <= maxSteps; next += direction {
		neighbour, err := try(next, fullNearALimit)
		switch {
		case err != nil:
			return nil, err
		case trial.withinLimits() && !neighbour.withinLimits():
			return newMargin(unchanged, steps, neighbour), nil
		case neighbour.withinLimits() && !trial.withinLimits():
			return newMargin(unchanged, next, trial), nil
		}
		steps, trial = next, neighbour
	}
	if trial.withinLimits() {
		return newMargin(unchanged, maxSteps, nil), nil
	}
	return &Margin{FirstMissed: trial.worstKey(), Beyond: trial, unchanged: unchanged}, nil
}

// roughMargin returns the last step, going outwards from 0, at which a quick trial has the same outcome
// as the unchanged site. It moves by 4 dB at a time until the outcome changes, and then bisects.
//
// It does not bisect the whole range, because a stronger site is not always a better one: copies of a
// frame that arrive with similar power disturb each other. The change nearest to 0 is the one that counts.
func roughMargin(unchanged *Trial, try weakerTrial) (steps int, err error) {
	const stride = 4 / marginStepDB
	direction, end := -1, int(minSteps)
	if unchanged.withinLimits() {
		direction, end = 1, maxSteps
	}
	same, changed := 0, 0 // changed is 0 until a trial has had the other outcome
	for changed == 0 && same != end || (changed-same)*direction > 1 {
		next := same + direction*stride
		if changed != 0 {
			next = (same + changed) / 2
		}
		trial, err := try(next, ScreeningEffort)
		switch {
		case err != nil:
			return 0, err
		case trial.withinLimits() == unchanged.withinLimits():
			same = next
		default:
			changed = next
		}
	}
	return same, nil
}

// newMargin returns a margin of a number of steps. The trial beyond it is nil if the search ended first.
func newMargin(unchanged *Trial, steps int, beyond *Trial) *Margin {
	marginDB := float64(steps) * marginStepDB
	m := &Margin{LinkMarginDB: &marginDB, IsUndecided: unchanged.IsUndecided(), unchanged: unchanged}
	if beyond != nil {
		m.FirstMissed, m.Beyond = beyond.worstKey(), beyond
	}
	return m
}

// worstKey returns the key of the worst missed requirement, or else of the worst undecided one.
func (t *Trial) worstKey() string { return slices.Concat(t.Misses, t.Undecided)[0] }

// NoRSSIWarning is the warning for a result that changes the strength of links which have no RSSI.
const NoRSSIWarning = "the links have no RSSI, so each is assumed to have the weakest signal that gives its " +
	"delivery ratio; a link that delivers every frame may be much stronger, so the real link margin may be larger"

// Sentence describes the margin in one or two sentences. The subject names the design, as in "WCB-E" or "it".
func (m *Margin) Sentence(subject string) string {
	start := "By the formulas, " + subject + " has "
	switch {
	case m.IsUndecided:
		text := fmt.Sprintf("The formulas cannot tell whether %s meets %s, so its link margin is unknown.",
			subject, m.unchanged.Why())
		if *m.LinkMarginDB > 0 {
			text += fmt.Sprintf(" If it does, the margin is about %v dB.", *m.LinkMarginDB)
		}
		return text
	case m.LinkMarginDB == nil:
		return start + fmt.Sprintf("no link margin: even with all links %d dB stronger, it %s.", maxGainDB,
			m.Beyond.Outcome())
	case m.Beyond == nil:
		return start + fmt.Sprintf("a link margin of over %d dB.", MaxMarginDB)
	}
	start += fmt.Sprintf("a link margin of %v dB", *m.LinkMarginDB)
	name := RequirementKey(m.FirstMissed).Name()
	need, beyond := "meet "+name, name+" is the first requirement to be missed"
	if m.Beyond.Requirements == nil {
		need, beyond = "have "+m.Beyond.Why(), "it no longer has "+m.Beyond.Why()
	}
	if *m.LinkMarginDB < 0 {
		return fmt.Sprintf("%s: all links must be %v dB stronger for it to %s.", start, -*m.LinkMarginDB, need)
	}
	return fmt.Sprintf("%s. If all links weaken by more than that, %s.", start, beyond)
}

// SentenceAfterConfirming is like [Margin.Sentence] for a design that a simulation has confirmed with all
// links weaker by confirmedDB. The formulas may give a smaller margin than that, or none. The sentence
// then leaves their figure out, so that it does not seem to deny the simulation.
//
// Frames of similar power disturb each other, so a design may do worse with stronger links. The sentence
// warns if the formulas put the site as described beyond a limit.
func (m *Margin) SentenceAfterConfirming(subject string, confirmedDB float64) string {
	if confirmedDB > 0 && m.unchanged != nil && !m.unchanged.MayBeWithinLimits() {
		return fmt.Sprintf("But only those weaker links were simulated. With the links as described, the formulas say "+
			`that %s %s, so check that with "wcbplan simulate".`, subject, m.unchanged.Outcome())
	}
	if !m.Covers(confirmedDB) || m.IsUndecided && *m.LinkMarginDB == 0 {
		return fmt.Sprintf("The formulas show no link margin for %s beyond what was simulated, "+
			"so do not count on more.", subject)
	}
	decided := *m
	decided.IsUndecided = false
	return decided.Sentence(subject)
}

// Warning says that the margin is smaller than the usual change of a link over time. It is empty if
// either the margin, or the margin askedDB for which the design was made, is at least that large.
func (m *Margin) Warning(n *scenario.Network, askedDB float64) string {
	if m.Covers(pathloss.DriftDB) || askedDB >= pathloss.DriftDB {
		return ""
	}
	text := fmt.Sprintf("the link margin is less than the %v dB by which links typically changed over 13 months "+
		"in the DEPT testbed", pathloss.DriftDB)
	if n.FromPositions {
		text += fmt.Sprintf(", where predictions from the floor plan were typically off by %v dB", pathloss.ResidualDB)
	}
	return text + `; for a larger margin, run "wcbplan optimize" or "wcbplan place" with --margin 6dB, for example`
}
