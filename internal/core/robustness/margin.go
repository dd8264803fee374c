package robustness

import (
	"context"
	"fmt"

	"github.com/wcbplan/wcbplan/internal/base/pathloss"
	"github.com/wcbplan/wcbplan/internal/core/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// The search for a margin goes in steps of StepDB, from −MostGainDB to MostLossDB.
const (
	StepDB     = 0.25
	MostGainDB = 20
	MostLossDB = 40
)

// CheckMargin returns an error unless a margin can be asked for.
func CheckMargin(marginDB float64) error {
	if !(marginDB >= 0 && marginDB <= MostLossDB) {
		return fmt.Errorf("the margin must be from 0 to %d dB", MostLossDB)
	}
	return nil
}

// Margin is by how much all links may weaken.
type Margin struct {
	// LinkMarginDB is below 0 if they must be stronger, and nil if no strength will do.
	LinkMarginDB *float64 `json:"link_margin_db"`
	// FirstMissed is the first of Beyond's misses. It is empty if nothing is missed up to MostLossDB.
	FirstMissed string `json:"first_missed,omitempty"`
	// Beyond is the site one step past the margin, or with the most gain if there is none.
	Beyond *Trial `json:"beyond_the_margin,omitempty"`
}

// Covers reports whether the margin is at least some loss.
func (m *Margin) Covers(lossDB float64) bool {
	return m.LinkMarginDB != nil && *m.LinkMarginDB >= lossDB
}

// marginSearch counts losses in steps.
type marginSearch struct {
	*Judge
	design  *scenario.Scenario
	variant wcb.Variant
}

func (m marginSearch) at(ctx context.Context, steps int, care Care) (*Trial, error) {
	const keyLimitDB = 60
	stated := m.design.Network.ExtraLossDB
	lossDB := min(max(float64(steps)*StepDB, -keyLimitDB-stated), keyLimitDB-stated)
	return m.Try(ctx, m.design, m.variant, care, override.Weaker(m.design, lossDB))
}

// Margin finds the link margin of a design that is [Deployed].
func (j *Judge) Margin(ctx context.Context, design *scenario.Scenario, v wcb.Variant) (*Margin, error) {
	m := marginSearch{j, design, v}
	steps, err := m.roughly(ctx)
	if err != nil {
		return nil, err
	}
	const least, most = -MostGainDB / StepDB, MostLossDB / StepDB
	trial, err := m.at(ctx, steps, Careful)
	if err != nil {
		return nil, err
	}
	// Go on the way that the first careful trial points, until the outcome changes.
	direction := -1
	if trial.Holds() {
		direction = 1
	}
	for next := steps + direction; next >= least && next <= most; next += direction {
		other, err := m.at(ctx, next, Careful)
		switch {
		case err != nil:
			return nil, err
		case trial.Holds() && !other.Holds():
			return &Margin{new(float64(steps) * StepDB), other.Misses[0], other}, nil
		case other.Holds() && !trial.Holds():
			return &Margin{new(float64(next) * StepDB), trial.Misses[0], trial}, nil
		}
		steps, trial = next, other
	}
	if trial.Holds() {
		return &Margin{LinkMarginDB: new(float64(MostLossDB))}, nil
	}
	return &Margin{nil, trial.Misses[0], trial}, nil
}

// roughly strides away from the stated links until the outcome changes, and then bisects. Equal
// frames beat, so a stronger site is not always a better one, and the nearest change is what counts.
func (m marginSearch) roughly(ctx context.Context) (steps int, err error) {
	const stride = 4 / StepDB
	stated, err := m.at(ctx, 0, Quick)
	if err != nil {
		return 0, err
	}
	direction, end := -1, int(-MostGainDB/StepDB)
	if stated.Holds() {
		direction, end = 1, MostLossDB/StepDB
	}
	same, changed := 0, 0
	for changed == 0 && same != end {
		trial, err := m.at(ctx, same+direction*stride, Quick)
		if err != nil {
			return 0, err
		}
		if trial.Holds() == stated.Holds() {
			same += direction * stride
		} else {
			changed = same + direction*stride
		}
	}
	for changed != 0 && (changed-same)*direction > 1 {
		middle := (same + changed) / 2
		trial, err := m.at(ctx, middle, Quick)
		if err != nil {
			return 0, err
		}
		if trial.Holds() == stated.Holds() {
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
	case m.LinkMarginDB == nil:
		return start + fmt.Sprintf("no link margin: even with all links %d dB stronger it misses %s.", MostGainDB,
			m.Beyond.Why())
	case m.Beyond == nil:
		return start + fmt.Sprintf("a link margin of over %d dB.", MostLossDB)
	case *m.LinkMarginDB < 0:
		return start + fmt.Sprintf("a link margin of %v dB: all links must be %v dB stronger for it to keep %s.",
			*m.LinkMarginDB, -*m.LinkMarginDB, m.first())
	}
	return start + fmt.Sprintf("a link margin of %v dB, and %s goes first.", *m.LinkMarginDB, m.first())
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
