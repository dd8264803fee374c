package charts

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/explain"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/optimize"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/sweep"
)

// Placement writes the page of "wcbplan place".
func Placement(w io.Writer, r *optimize.Placement, origin sweep.Origin, command string) error {
	p := &page{
		Kind: "place", Title: r.Name, Lead: r.Summary, Trust: explain.SleepNote(r.Given),
		Warnings: sentences(r.Warnings), Origin: &origin, Command: command,
	}
	s := p.section("relays", "Relays")
	if t := explain.RelaysTable(r); t != nil {
		relays := newDataTable("Where they go", t)
		relays.File = "relays.csv"
		s.table(relays)
	}
	beforeAndAfter, notes := explain.BeforeAndAfterTable(r)
	s.table(newDataTable("Before and after", beforeAndAfter))
	s.list(notes)

	// Both maps take one scale and one frame, so that they can be compared.
	given, err := atTheMargin(r.Given, r.MarginDB)
	if err != nil {
		return err
	}
	placed, err := atTheMargin(r.Scenario, r.MarginDB)
	if err != nil {
		return err
	}
	shade := livesAs("Life by the formulas", slices.Concat(nodeLives(given, r.Before), nodeLives(placed, r.After)))
	extent := slices.Clone(placed.Positions)
	for _, spot := range r.Spots {
		extent = append(extent, spot.Point)
	}
	draw := func(id, title string, n *scenario.Network, t *assess.Trial, simulated *assess.Confirmation) *figure {
		shade.values = nodeLives(n, t)
		own := shade
		if t.NodeLifetimeDays == nil {
			own.scale = nil
		}
		f := p.siteMap(id, n, own)
		f.frame(n, extent)
		f.Title = title + " " + explain.OutcomeNote(t, simulated)
		if r.Redundant && t.MissesNothing() {
			f.Title += " with every relay alive"
		}
		if r.MarginDB > 0 {
			f.Title += fmt.Sprintf(", with every link %v dB weaker", r.MarginDB)
		}
		f.rings("cut off", vermilion, n, t.CutOff)
		return f
	}
	before := draw("before", "Before: the site", given, r.Before, r.SimulatedBefore)
	before.candidates(r.Spots)

	var added []string
	for _, id := range placed.IDs {
		if _, err := given.Node(id); err != nil {
			added = append(added, id)
		}
	}
	title := "After: with " + human.Count(len(added), "more relay") + " it"
	if r.Outcome == optimize.Infeasible {
		title = "The nearest: with " + human.Count(len(added), "more relay") + " it"
	}
	after := draw("after", title, placed, r.After, r.Simulated)
	after.rings("added", pink, placed, added)
	after.rings("can go", grey, placed, r.Removable)
	maps := p.section("maps", "Maps")
	maps.figure(before)
	maps.figure(after)
	return p.write(w)
}

func atTheMargin(s *scenario.Scenario, marginDB float64) (*scenario.Network, error) {
	weakened, err := s.With(override.Weaker(s, marginDB), scenario.AllowOutOfReach(), scenario.AllowShortEpoch())
	if err != nil {
		return nil, err
	}
	return weakened.Network, nil
}

// nodeLives is NaN for a node that has none.
func nodeLives(n *scenario.Network, t *assess.Trial) []float64 {
	days := slices.Repeat([]float64{math.NaN()}, len(n.IDs))
	for node, id := range n.IDs {
		if life, known := t.NodeLifetimeDays[id]; known {
			days[node] = life
		}
	}
	return days
}

// candidates lie under all else.
func (f *figure) candidates(spots []scenario.Spot) {
	var marks []mark
	for _, spot := range spots {
		marks = append(marks, f.mark(spot.X, spot.Y, fmt.Sprintf("Candidate %s at %v, %v", spot.ID, spot.X, spot.Y)))
	}
	drawn, size := f.series, 3
	if len(spots) < mostNodesNamed {
		size = 6
	}
	f.series = nil
	f.dots("candidate", pink, "circle", size, marks)
	f.series = append(f.series, drawn...)
}
