package validation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/validation/internal/published"
)

// This part of the package chooses the presets' free parameters from the DEPT testbed's
// published figures alone, so that HALL's remain predictions.

// presetFitVersion is the version of the result's JSON.
const presetFitVersion = 1

// PresetFitOptions bear on [FitPresets]. The zero value is usable.
type PresetFitOptions struct {
	// Floods of each slot type try a candidate; by default 100,000.
	Floods   int
	Seed     uint64
	Workers  int
	Progress func(done, total int)
}

// PresetParameters is the free parameters of the presets.
type PresetParameters struct {
	At1mDB      float64 `json:"at_1m_db"`
	ShadowingDB float64 `json:"shadowing_db"`
	// CornerDBPerM is that of DEPT's second obstacle, the corner beside the controller.
	CornerDBPerM float64 `json:"corner_db_per_m"`
}

// PresetCandidate is a site with its misfit on DEPT, as a mean over some draws of the
// shadowing and the fading. A site that fits one draw by luck would not carry over.
type PresetCandidate struct {
	PresetParameters
	Misfit float64 `json:"misfit"`
	// OnTarget says that the first draw, which is the preset's, has DEPT's radio-on
	// times within 1.5 % and its Table 3 within a factor of 3.
	OnTarget bool `json:"on_target"`
}

// PresetVariation is a preset with one change, and its score.
type PresetVariation struct {
	Testbed string `json:"testbed"`
	Change  string `json:"change"`
	PresetScore
}

// PresetFit is the search, and how much its outcome rests on chance.
type PresetFit struct {
	Version int `json:"version"`
	// Candidates are in order of misfit, those on target first.
	Candidates []PresetCandidate `json:"candidates"`
	// Receiver has the best candidate with each of the channel's fitted figures 1 dB off.
	Receiver []PresetVariation `json:"receiver"`
	// Seeds has both testbeds with the best candidate's path loss, under several draws of
	// the shadowing and the fading. HALL has no part in the choice.
	Seeds []PresetVariation `json:"seeds"`
}

// The grid. The loss at 1 m is solved for at each of its points.
var (
	shadowingsDB  = []float64{0, 4, 5, 6, 7, 8}
	cornersDBPerM = []float64{0, 0.25, 0.5, 1}
)

// The numbers of seeds, from 1, that choose a site, and that show its spread.
const fittedSeeds, shownSeeds = 4, 10

func draw(seed int) []scenario.Setting {
	return []scenario.Setting{set("network.path_loss.seed", float64(seed)), set("network.fading_seed", float64(seed))}
}

func set(key string, value float64) scenario.Setting { return scenario.Set(key, fmt.Sprint(value)) }

// load returns a testbed's preset with the site's parameters.
func (site PresetParameters) load(testbed *published.Testbed, more ...scenario.Setting) (*scenario.Scenario, error) {
	settings := []scenario.Setting{
		set("network.path_loss.at_1m_db", site.At1mDB), set("network.path_loss.shadowing_db", site.ShadowingDB),
	}
	if testbed == &published.Dept {
		settings = append(settings, set("network.obstacles.2.db_per_m", site.CornerDBPerM))
	}
	return scenario.Load(testbed.Preset, append(settings, more...)...)
}

// trial is a variation before its score.
type trial struct {
	testbed  *published.Testbed
	change   string
	settings []scenario.Setting
}

// FitPresets scores a grid of sites on DEPT's Tables 3, 4 and 9.
func FitPresets(ctx context.Context, o PresetFitOptions) (*PresetFit, error) {
	o.Floods = cmp.Or(o.Floods, 100_000)
	receiver, draws := receiverTrials(), seedTrials()
	done, total := 0, len(shadowingsDB)*len(cornersDBPerM)+len(receiver)+len(draws)
	advance := func() {
		done++
		if o.Progress != nil {
			o.Progress(done, total)
		}
	}
	r := &PresetFit{Version: presetFitVersion}
	for _, shadowing := range shadowingsDB {
		for _, corner := range cornersDBPerM {
			c, err := o.candidate(ctx, PresetParameters{ShadowingDB: shadowing, CornerDBPerM: corner})
			if err != nil {
				return nil, err
			}
			r.Candidates = append(r.Candidates, c)
			advance()
		}
	}
	slices.SortStableFunc(r.Candidates, func(a, b PresetCandidate) int {
		if a.OnTarget == b.OnTarget {
			return cmp.Compare(a.Misfit, b.Misfit)
		}
		if a.OnTarget {
			return -1
		}
		return 1
	})
	var err error
	if r.Receiver, err = o.vary(ctx, r.Candidates[0].PresetParameters, receiver, advance); err != nil {
		return nil, err
	}
	r.Seeds, err = o.vary(ctx, r.Candidates[0].PresetParameters, draws, advance)
	return r, err
}

// candidate finds the loss at 1 m that gives DEPT's WCB-P epoch its published
// radio-on time, to half a decibel, and scores the site.
func (o PresetFitOptions) candidate(ctx context.Context, site PresetParameters) (PresetCandidate, error) {
	const epochs, halvings = 10, 7
	lowDB, highDB := 54.0, 70.0
	for range halvings {
		site.At1mDB = (lowDB + highDB) / 2
		radioOnMs, err := site.meanOverDraws(func(s *scenario.Scenario) (float64, error) {
			r, err := o.epochs(ctx, s, epochs)
			if err != nil {
				return 0, err
			}
			return r.Periodic.RadioOnMs.Mean, nil
		})
		if err != nil {
			return PresetCandidate{}, err
		}
		if radioOnMs < published.Dept.RadioOnMs[published.PeriodicDay] {
			lowDB = site.At1mDB
		} else {
			highDB = site.At1mDB
		}
	}
	site.At1mDB = math.Round(lowDB+highDB) / 2
	var scores []PresetScore
	misfit, err := site.meanOverDraws(func(s *scenario.Scenario) (float64, error) {
		score, err := o.score(ctx, s, &published.Dept)
		scores = append(scores, score)
		return score.Misfit, err
	})
	if err != nil {
		return PresetCandidate{}, err
	}
	onTarget := math.Abs(scores[0].RadioOnError) <= radioOnUnit && scores[0].SlotLossFactor <= lossUnit
	return PresetCandidate{site, misfit, onTarget}, nil
}

func (site PresetParameters) meanOverDraws(of func(dept *scenario.Scenario) (float64, error)) (mean float64, err error) {
	for seed := 1; seed <= fittedSeeds; seed++ {
		s, err := site.load(&published.Dept, draw(seed)...)
		if err != nil {
			return 0, err
		}
		value, err := of(s)
		if err != nil {
			return 0, err
		}
		mean += value / fittedSeeds
	}
	return mean, nil
}

func receiverTrials() (trials []trial) {
	for _, fitted := range []struct {
		key string
		dB  float64
	}{{"network.fading_db", 3}, {"radio.capture_margin_db", 2}, {"radio.detection_margin_db", 2}} {
		for _, dB := range []float64{fitted.dB - 1, fitted.dB + 1} {
			setting := set(fitted.key, dB)
			trials = append(trials, trial{&published.Dept, setting.String(), []scenario.Setting{setting}})
		}
	}
	return trials
}

func seedTrials() (trials []trial) {
	for _, testbed := range []*published.Testbed{&published.Dept, &published.Hall} {
		for seed := 1; seed <= shownSeeds; seed++ {
			trials = append(trials, trial{testbed, fmt.Sprint("seed ", seed), draw(seed)})
		}
	}
	return trials
}

func (o PresetFitOptions) vary(ctx context.Context, site PresetParameters, trials []trial, advance func()) ([]PresetVariation, error) {
	var variations []PresetVariation
	for _, t := range trials {
		s, err := site.load(t.testbed, t.settings...)
		if err != nil {
			return nil, err
		}
		score, err := o.score(ctx, s, t.testbed)
		if err != nil {
			return nil, err
		}
		variations = append(variations, PresetVariation{t.testbed.Name, t.change, score})
		advance()
	}
	return variations, nil
}
