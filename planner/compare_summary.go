package planner

import (
	"fmt"
	"math"
	"strings"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
)

// summarise names the designs that do not work, then says how each design differs from the first, and
// last which requirements are missed or undecided.
func (c *Comparison) summarise() string {
	var sentences []string
	for _, d := range c.Designs {
		if d.recommendation.DoesNotWork {
			sentences = append(sentences, d.Label+": "+d.recommendation.Summary)
		}
	}
	for i := range c.Designs[1:] {
		sentences = append(sentences, c.describeDifferences(1+i))
	}
	for _, d := range c.Designs {
		sentences = append(sentences, d.describeUnmetRequirements()...)
	}
	return strings.Join(sentences, " ")
}

// describeDifferences says how the design with the given index differs from the first.
func (c *Comparison) describeDifferences(design int) string {
	const negligible = 1e-3 // A smaller share of a figure is not mentioned, however surely it differs.
	var certain, byChance []string
	for _, f := range c.Figures {
		switch d := f.Differences[design]; {
		case d == nil || f.lower == "":
		case d.WithinChance && d.Low < d.High:
			byChance = append(byChance, strings.ToLower(f.Label[:1])+f.Label[1:])
		case d.WithinChance, math.Abs(d.Mean) < negligible*f.Values[0].Mean:
		case d.Mean < 0:
			certain = append(certain, fmt.Sprintf("%s (%s)", f.lower, f.describeChange(design)))
		default:
			certain = append(certain, fmt.Sprintf("%s (%s)", f.higher, f.describeChange(design)))
		}
	}
	label, first := c.Designs[design].Label, c.Designs[0].Label
	if certain == nil {
		return fmt.Sprintf("%s differs from %s by no more than chance, or 0.1 %%, in any main figure.", label, first)
	}
	text := fmt.Sprintf("Compared with %s, %s %s.", first, label, human.List(certain))
	if byChance != nil {
		text += fmt.Sprintf(" Any difference in %s is within chance.", human.List(byChance))
	}
	return text
}

// describeChange gives the change as a share of the first design's figure. For a probability it gives
// both figures.
func (f ComparedFigure) describeChange(design int) string {
	value, base := f.Values[design], f.Values[0]
	if f.Unit != human.Chance && base.Mean > 0 {
		change := value.Mean/base.Mean - 1
		return human.Sign(change) + human.Percent(change)
	}
	text := func(e estimate) string {
		if e.Mean == 0 && e.High > 0 {
			return "< " + f.Unit.Format(e.High)
		}
		return f.Unit.Format(e.Mean)
	}
	return text(value) + " against " + text(base)
}

func (d ComparedDesign) describeUnmetRequirements() (sentences []string) {
	namesWith := func(status assess.Status) string {
		return human.List(assess.NamesOf(assess.KeysOf(assess.WithStatus(status, d.Requirements))))
	}
	if missed := namesWith(assess.Missed); missed != "" {
		sentences = append(sentences, fmt.Sprintf("%s misses %s.", d.Label, missed))
	} else if d.recommendation.StatusOf(d.Variant) == assess.Missed && !d.recommendation.DoesNotWork {
		sentences = append(sentences, fmt.Sprintf("%s does not work under %v.", d.Label, d.Variant))
	}
	if undecided := namesWith(assess.Undecided); undecided != "" {
		sentences = append(sentences, fmt.Sprintf("It is undecided whether %s meets %s.", d.Label, undecided))
	}
	return sentences
}
