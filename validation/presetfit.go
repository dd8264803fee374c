package validation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/internal/override"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

// PresetFitOptions are the options of [FitPresets]. The zero value is usable, and Floods is 100,000 by default.
type PresetFitOptions FitOptions

// PresetFit is the result of [FitPresets]. It holds the search, and shows how much its outcome depends on chance.
type PresetFit struct {
	Version int `json:"version"`
	// Candidates lists the path losses that were tried. Those that are on target come first, and each group is in
	// order of rising misfit. The first is the one to use.
	Candidates []presetCandidate `json:"candidates"`
	// Receiver scores the best candidate again with the fading, the capture margin and the detection margin each
	// changed by 1 dB either way.
	Receiver []PresetVariation `json:"receiver"`
	// Seeds scores the best candidate on both testbeds, with several random draws of the shadowing and the fading.
	// HALL's scores play no part in the choice.
	Seeds []PresetVariation `json:"seeds"`
}

// PresetVariation is the score of the best candidate on a testbed, after one change to the preset.
type PresetVariation struct {
	Testbed string `json:"testbed"`
	Change  string `json:"change"`
	presetScore
}

// presetPathLoss holds the parameters that [FitPresets] chooses.
type presetPathLoss struct {
	At1mDB      float64 `json:"at_1m_db"`
	ShadowingDB float64 `json:"shadowing_db"`
	// CornerDBPerM is the attenuation of DEPT's second obstacle, the corner beside the controller.
	CornerDBPerM float64 `json:"corner_db_per_m"`
}

// presetCandidate is a path loss with its score on DEPT.
type presetCandidate struct {
	presetPathLoss
	// Misfit is the mean over several random draws of the shadowing and the fading. A path loss that fits a single
	// draw by luck would not carry over to another site.
	Misfit float64 `json:"misfit"`
	// OnTarget says that the first draw, which is the one in the preset, gives DEPT's radio-on times within 1.5 % and
	// the losses of its Table 3 within a factor of 3.
	OnTarget bool `json:"on_target"`
}

// presetChange describes a [PresetVariation] that is still to be scored.
type presetChange struct {
	testbed  *published.Testbed
	name     string
	settings []scenario.Setting
}

// FitPresets finds the path loss with which the preset dept best matches DEPT's figures in Tables 3, 4 and 9 of the
// paper. It tries a grid of values for the shadowing and for the attenuation of the corner. At each point of the grid
// it solves for the loss at 1 m.
func FitPresets(ctx context.Context, o PresetFitOptions) (*PresetFit, error) {
	o.Floods = cmp.Or(o.Floods, 100_000)
	var grid []presetPathLoss
	for _, shadowing := range []float64{0, 4, 5, 6, 7, 8} {
		for _, corner := range []float64{0, 0.25, 0.5, 1} {
			grid = append(grid, presetPathLoss{ShadowingDB: shadowing, CornerDBPerM: corner})
		}
	}
	receiver := receiverChanges()
	changes := slices.Concat(receiver, seedChanges())
	var candidates []presetCandidate
	for i, pathLoss := range grid {
		c, err := o.candidate(ctx, pathLoss)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, c)
		reportProgress(o.Progress, i+1, len(grid)+len(changes))
	}
	slices.SortStableFunc(candidates, func(a, b presetCandidate) int {
		switch {
		case a.OnTarget == b.OnTarget:
			return cmp.Compare(a.Misfit, b.Misfit)
		case a.OnTarget:
			return -1
		}
		return 1
	})
	var variations []PresetVariation
	for i, change := range changes {
		score, err := o.score(ctx, candidates[0].presetPathLoss, change.testbed, change.settings)
		if err != nil {
			return nil, err
		}
		variations = append(variations, PresetVariation{change.testbed.Name, change.name, score})
		reportProgress(o.Progress, len(grid)+i+1, len(grid)+len(changes))
	}
	return &PresetFit{Version, candidates, slices.Clip(variations[:len(receiver)]), variations[len(receiver):]}, nil
}

// fittedSeeds is the number of random draws, with seeds from 1, over which a candidate is averaged.
const fittedSeeds = 4

// candidate completes a path loss with its loss at 1 m, and scores it. That loss is found by bisection, to half a
// decibel, so that an epoch of WCB-P has the radio-on time that was published for DEPT.
func (o PresetFitOptions) candidate(ctx context.Context, pathLoss presetPathLoss) (presetCandidate, error) {
	const epochs, bisections = 10, 7
	lowDB, highDB := 54.0, 70.0
	for range bisections {
		pathLoss.At1mDB = (lowDB + highDB) / 2
		radioOnMs := 0.0
		for i := range fittedSeeds {
			s, err := pathLoss.load(&published.Dept, randomDraw(i+1)...)
			if err != nil {
				return presetCandidate{}, err
			}
			r, err := o.simulate(ctx, s, epochs)
			if err != nil {
				return presetCandidate{}, err
			}
			radioOnMs += r.Periodic.RadioOnMs.Mean / fittedSeeds
		}
		if radioOnMs < published.Dept.RadioOnMs[published.PeriodicDay] {
			lowDB = pathLoss.At1mDB
		} else {
			highDB = pathLoss.At1mDB
		}
	}
	pathLoss.At1mDB = math.Round(lowDB+highDB) / 2
	c := presetCandidate{presetPathLoss: pathLoss}
	for i := range fittedSeeds {
		score, err := o.score(ctx, pathLoss, &published.Dept, randomDraw(i+1))
		if err != nil {
			return presetCandidate{}, err
		}
		c.Misfit += score.Misfit / fittedSeeds
		if i == 0 {
			c.OnTarget = math.Abs(score.RadioOnError) <= radioOnMisfitUnit && score.SlotLossFactor <= lossMisfitUnit
		}
	}
	return c, nil
}

// load returns a testbed's preset with this path loss, and with any further settings.
func (p presetPathLoss) load(testbed *published.Testbed, more ...scenario.Setting) (*scenario.Scenario, error) {
	settings := []scenario.Setting{
		override.Set("network.path_loss.at_1m_db", p.At1mDB),
		override.Set("network.path_loss.shadowing_db", p.ShadowingDB),
	}
	if testbed == &published.Dept {
		settings = append(settings, override.Set("network.obstacles.2.db_per_m", p.CornerDBPerM))
	}
	return scenario.Load(testbed.Preset, append(settings, more...)...)
}

// randomDraw returns the settings that choose one random draw of the shadowing and the fading.
func randomDraw(seed int) []scenario.Setting {
	return []scenario.Setting{override.Set("network.path_loss.seed", seed), override.Set("network.fading_seed", seed)}
}

// receiverChanges moves each of the physical channel's fitted parameters by 1 dB either way from its default.
func receiverChanges() (changes []presetChange) {
	for _, fitted := range []struct {
		key string
		dB  float64
	}{{"network.fading_db", 3}, {"radio.capture_margin_db", 2}, {"radio.detection_margin_db", 2}} {
		for _, dB := range []float64{fitted.dB - 1, fitted.dB + 1} {
			setting := override.Set(fitted.key, dB)
			changes = append(changes, presetChange{&published.Dept, setting.String(), []scenario.Setting{setting}})
		}
	}
	return changes
}

// seedChanges gives each testbed ten random draws of the shadowing and the fading.
func seedChanges() (changes []presetChange) {
	for _, testbed := range []*published.Testbed{&published.Dept, &published.Hall} {
		for seed := 1; seed <= 10; seed++ {
			changes = append(changes, presetChange{testbed, fmt.Sprint("seed ", seed), randomDraw(seed)})
		}
	}
	return changes
}
