package assess

import (
	"context"
	"fmt"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/internal/pathloss"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// The search for a margin goes in steps of StepDB, from −MostGainDB to MostLossDB.
const (
	MarginStepDB = 0.25
	MostGainDB   = 20
	MostLossDB   = 40
)

// CheckMargin returns an error unless a margin can be asked for.
func CheckMargin(marginDB float64) error {
	if !(marginDB >= 0 && marginDB <= MostLossDB) {
		return fmt.Errorf("the margin must be from 0 to %d dB", MostLossDB)
	}
	return nil
}

// Margin is by how much all links may weaken before a figure of the formulas passes its limit. It is
// an estimate: right at the margin, the requirement is undecided.
type Margin struct {
	// LinkMarginDB is below 0 if they must be stronger, and nil if no strength will do.
	LinkMarginDB *float64 `json:"link_margin_db"`
	// IsUndecided says that the formulas cannot tell whether the stated links will do. They then
	// show no margin. LinkMarginDB is their best estimate, or 0 if that is below 0 or rests on a bound.
	IsUndecided bool `json:"link_margin_undecided,omitempty"`
	// FirstMissed is the requirement whose limit Beyond passes. It is empty if all
	// are kept up to MostLossDB.
	FirstMissed string `json:"first_missed,omitempty"`
	// Beyond is the site one step past the margin, or with the most gain if there is none.
	Beyond *Trial `json:"beyond_the_margin,omitempty"`

	asStated *Trial
}

// Covers reports whether the margin is at least some loss.
func (m *Margin) Covers(lossDB float64) bool {
	return m.LinkMarginDB != nil && *m.LinkMarginDB >= lossDB
}

// Contradicts reports whether a simulation of the stated site shows a miss where the formulas show
// the requirements as met, or the reverse. The margin then does not stand.
func (m *Margin) Contradicts(simulated Status) bool {
	own := m.asStated.Status()
	return own != simulated && own != Undecided && simulated != Undecided
}

// marginSearch counts losses in steps.
type marginSearch struct {
	*SiteJudge
	design  *scenario.Scenario
	variant wcb.Variant
	// asStated has all floods, so the margin never contradicts the figures of "wcbplan model".
	asStated *Trial
}

func (m marginSearch) at(ctx context.Context, steps int, care Effort) (*Trial, error) {
	if steps == 0 {
		return m.asStated, nil
	}
	const keyLimitDB = 60
	stated := m.design.Network.ExtraLossDB
	lossDB := min(max(float64(steps)*MarginStepDB, -keyLimitDB-stated), keyLimitDB-stated)
	return m.Try(ctx, m.design, m.variant, care, override.Weaker(m.design, lossDB))
}

// Margin finds the link margin of a design that is [AsDeployed].
func (j *SiteJudge) Margin(ctx context.Context, design *scenario.Scenario, v wcb.Variant) (*Margin, error) {
	asStated, err := j.Try(ctx, design, v, FullEffort)
	if err != nil {
		return nil, err
	}
	m := marginSearch{j, design, v, asStated}
	if asStated.IsUndecided() && !asStated.KeepsLimits() {
		return m.endingAt(0, asStated), nil
	}
	steps, err := m.roughly(ctx)
	if err != nil {
		return nil, err
	}
	const least, most = -MostGainDB / MarginStepDB, MostLossDB / MarginStepDB
	trial, err := m.at(ctx, steps, FullNearALimit)
	if err != nil {
		return nil, err
	}
	// Go on the way that the first careful trial points, until the outcome changes.
	direction := -1
	if trial.KeepsLimits() {
		direction = 1
	}
	for next := steps + direction; next >= least && next <= most; next += direction {
		other, err := m.at(ctx, next, FullNearALimit)
		switch {
		case err != nil:
			return nil, err
		case trial.KeepsLimits() && !other.KeepsLimits():
			return m.endingAt(steps, other), nil
		case other.KeepsLimits() && !trial.KeepsLimits():
			return m.endingAt(next, trial), nil
		}
		steps, trial = next, other
	}
	if trial.KeepsLimits() {
		return &Margin{LinkMarginDB: new(float64(MostLossDB)), IsUndecided: asStated.IsUndecided(),
			asStated: asStated}, nil
	}
	return &Margin{FirstMissed: trial.firstInDoubt(), Beyond: trial, asStated: asStated}, nil
}

func (m marginSearch) endingAt(steps int, beyond *Trial) *Margin {
	return &Margin{
		LinkMarginDB: new(float64(steps) * MarginStepDB), FirstMissed: beyond.firstInDoubt(), Beyond: beyond,
		IsUndecided: m.asStated.IsUndecided(), asStated: m.asStated,
	}
}

// roughly strides away from the stated links until the outcome changes, and then bisects. Equal frames of
// similar power disturb each other, so a stronger site is not always a better one, and the nearest change counts.
func (m marginSearch) roughly(ctx context.Context) (steps int, err error) {
	const stride = 4 / MarginStepDB
	stated := m.asStated
	direction, end := -1, int(-MostGainDB/MarginStepDB)
	if stated.KeepsLimits() {
		direction, end = 1, MostLossDB/MarginStepDB
	}
	same, changed := 0, 0
	for changed == 0 && same != end {
		trial, err := m.at(ctx, same+direction*stride, ScreeningEffort)
		if err != nil {
			return 0, err
		}
		if trial.KeepsLimits() == stated.KeepsLimits() {
			same += direction * stride
		} else {
			changed = same + direction*stride
		}
	}
	for changed != 0 && (changed-same)*direction > 1 {
		middle := (same + changed) / 2
		trial, err := m.at(ctx, middle, ScreeningEffort)
		if err != nil {
			return 0, err
		}
		if trial.KeepsLimits() == stated.KeepsLimits() {
			same = middle
		} else {
			changed = middle
		}
	}
	return same, nil
}

// AssumedStrength qualifies any figure for other links than those of a table with no RSSI.
const AssumedStrength = "the links have no RSSI, so each is taken to be as weak as its delivery allows on the " +
	"radio's curve; " +
	"one that delivers everything may be much stronger, so the margin is a cautious one"

// Sentence states the margin of a subject, such as "it".
func (m *Margin) Sentence(subject string) string {
	start := "By the formulas " + subject + " has "
	switch {
	case m.IsUndecided:
		text := fmt.Sprintf("The link margin of %s is unknown, because the formulas leave %s undecided.", subject,
			m.asStated.Why())
		if *m.LinkMarginDB > 0 {
			text += fmt.Sprintf(" If it is met, the margin is about %v dB.", *m.LinkMarginDB)
		}
		return text
	case m.LinkMarginDB == nil:
		return start + fmt.Sprintf("no link margin: even with all links %d dB stronger it %s.", MostGainDB,
			m.Beyond.Outcome())
	case m.Beyond == nil:
		return start + fmt.Sprintf("a link margin of over %d dB.", MostLossDB)
	case *m.LinkMarginDB < 0:
		return start + fmt.Sprintf("a link margin of %v dB: all links must be %v dB stronger for it to keep %s.",
			*m.LinkMarginDB, -*m.LinkMarginDB, m.first())
	case m.Beyond.Requirements == nil:
		return start + fmt.Sprintf("a link margin of %v dB, beyond which it lacks %s.", *m.LinkMarginDB, m.first())
	}
	return start + fmt.Sprintf("a link margin of %v dB, at which %s reaches its limit.", *m.LinkMarginDB, m.first())
}

// SentenceAfterConfirming is [Margin.Sentence] for a design that a simulation has confirmed on links
// that are weaker by confirmedDB. The formulas may show less than that, and must not seem to deny it.
func (m *Margin) SentenceAfterConfirming(subject string, confirmedDB float64) string {
	if !m.Covers(confirmedDB) || m.IsUndecided && *m.LinkMarginDB == 0 {
		return fmt.Sprintf("The formulas show no further link margin for %s, so do not count on any.", subject)
	}
	decided := *m
	decided.IsUndecided = false
	return decided.Sentence(subject)
}

func (m *Margin) first() string {
	if m.FirstMissed == Connection || m.FirstMissed == Stability {
		return m.Beyond.Why()
	}
	return m.FirstMissed
}

// Warning is empty unless both the margin and the one that was asked for are less than links move.
func (m *Margin) Warning(n *scenario.Network, askedDB float64) string {
	if m.Covers(pathloss.DriftDB) || askedDB >= pathloss.DriftDB {
		return ""
	}
	text := fmt.Sprintf("the link margin is less than the %v dB by which links moved in 13 months in the DEPT testbed",
		pathloss.DriftDB)
	if n.FromPositions {
		text += fmt.Sprintf(", where a floor plan predicted them to %v dB", pathloss.ResidualDB)
	}
	return text + `; "wcbplan optimize" and "wcbplan place" buy more with --margin, such as 6dB`
}
