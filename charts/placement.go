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

// Placement writes the page of a search for relays, with maps of the site before and after. The origin is that
// of the scenario that was searched, from [sweep.NewOrigin]. The page shows command as the command line that
// reproduces it.
func Placement(w io.Writer, r *optimize.Placement, origin sweep.Origin, command string) error {
	p := &page{
		Kind: "place", Title: r.Name, Lead: r.Summary, Caveats: explain.SleepNote(r.Given),
		Warnings: sentences(r.Warnings), Origin: &origin, Command: command,
	}
	s := p.section("relays", "Relays")
	if relays := s.table("Where to add relays", explain.RelaysTable(r)); relays != nil {
		relays.File = "relays.csv"
	}
	beforeAndAfter, notes := explain.BeforeAndAfterTable(r)
	s.table("Before and after", beforeAndAfter)
	s.list(notes)

	given, err := weakenedNetwork(r.Given, r.MarginDB)
	if err != nil {
		return err
	}
	placed, err := weakenedNetwork(r.Scenario, r.MarginDB)
	if err != nil {
		return err
	}
	// Both maps have the same colour scale and the same axes, so that they can be compared.
	shade := lifeShading("Battery life by the formulas",
		slices.Concat(nodeLives(given, r.Before), nodeLives(placed, r.After)))
	extent := slices.Clone(placed.Positions)
	for _, spot := range r.Spots {
		extent = append(extent, spot.Point)
	}
	draw := func(id, title string, n *scenario.Network, t *assess.Trial, simulated *assess.Confirmation) *figure {
		lives := shade
		lives.values = nodeLives(n, t)
		if t.NodeLifetimeDays == nil {
			lives.scale = nil
		}
		f := p.siteMap(id, n, lives)
		f.frame(n, extent)
		f.Title = title + " " + explain.OutcomeNote(t, simulated)
		if r.Redundant && t.MissesNothing() {
			f.Title += " while no relay fails"
		}
		if r.MarginDB > 0 {
			f.Title += fmt.Sprintf(", with every link %v dB weaker", r.MarginDB)
		}
		f.rings("disconnected", vermilion, n, t.CutOff)
		return f
	}
	before := draw("before", "Before: the design", given, r.Before, r.SimulatedBefore)
	before.candidates(r.Spots)

	var added []string
	for _, id := range placed.IDs {
		if _, err := given.Node(id); err != nil {
			added = append(added, id)
		}
	}
	title := "After"
	if r.Outcome == optimize.Infeasible {
		title = "The nearest attempt"
	}
	title += ": with " + human.Count(len(added), "more relay") + ", the design"
	after := draw("after", title, placed, r.After, r.Simulated)
	after.rings("added", pink, placed, added)
	after.rings("can be removed", grey, placed, r.Removable)
	maps := p.section("maps", "Maps")
	maps.figure(before)
	maps.figure(after)
	return p.write(w)
}

// weakenedNetwork returns the scenario's network with every link marginDB weaker, even if that disconnects it.
func weakenedNetwork(s *scenario.Scenario, marginDB float64) (*scenario.Network, error) {
	weakened, err := s.With(override.WeakerLinks(s, marginDB), scenario.AllowOutOfReach(), scenario.AllowShortEpoch())
	if err != nil {
		return nil, err
	}
	return weakened.Network, nil
}

// nodeLives returns each node's battery life in days, or NaN where the trial has none.
func nodeLives(n *scenario.Network, t *assess.Trial) []float64 {
	days := slices.Repeat([]float64{math.NaN()}, len(n.IDs))
	for node, id := range n.IDs {
		if life, known := t.NodeLifetimeDays[id]; known {
			days[node] = life
		}
	}
	return days
}

// candidates marks the spots where a relay could go, underneath everything that is already on the map.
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
	f.dots("candidate spot for a relay", pink, "circle", size, marks)
	f.series = append(f.series, drawn...)
}
