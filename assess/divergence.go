package assess

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/stream"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// StablePlant names what a design misses if its plant diverges, in the way that [RequirementKey.Name] does.
const StablePlant = "a stable plant"

// IsDivergence reports whether an error is, or wraps, an [*etc.DivergedError].
func IsDivergence(err error) bool {
	_, is := errors.AsType[*etc.DivergedError](err)
	return is
}

// WhyUnstable returns sentences, indexed by variant, that say why the plant diverges and what to do
// about it. They are empty for a variant under which it does not. The scenario must have a plant.
//
// It starts from an ideal loop and adds one effect after another: sampling, the triggers, the latency,
// the limits of the inputs and, if o.Runs is above 0, the network's losses. The first effect with
// which the plant diverges is named as the cause.
func WhyUnstable(ctx context.Context, s *scenario.Scenario, o montecarlo.Options) (why [2]string, err error) {
	for _, v := range bothVariants {
		if why[v], err = whyUnstableUnder(ctx, s, v, o); err != nil {
			break
		}
	}
	return why, err
}

func whyUnstableUnder(ctx context.Context, s *scenario.Scenario, v wcb.Variant, o montecarlo.Options) (string, error) {
	unlimited, latency := *s.Plant, latencyOf(s, v)
	unlimited.InputLimits = nil
	runWithoutLosses := func(system *etc.System, v wcb.Variant, latency time.Duration) error {
		if v == wcb.Periodic { // the exact analysis also finds growth that is too slow for a run to show
			if err := checkLoopStabilityAt(s, latency); err != nil {
				return err
			}
		}
		loop := system.Start(s.Protocol.Epoch, s.Epochs, stream.New(o.Seed, 0, stream.ModelNoise))
		_, err := loop.RunIdeal(ctx, latency, v == wcb.Periodic)
		return err
	}
	// Each stage sets the cause that is to be named if the plant diverges in it.
	cause, err := blameControllerOrEpoch(s), runWithoutLosses(&unlimited, wcb.Periodic, 0)
	if err == nil {
		cause, err = blameTriggers, runWithoutLosses(&unlimited, v, 0)
	}
	if err == nil {
		cause, err = blameLatency(s), runWithoutLosses(&unlimited, v, latency)
	}
	if err == nil {
		err = CheckLoopStability(s, v)
	}
	if err == nil {
		cause, err = blameSaturation, runWithoutLosses(s.Plant, v, latency)
	}
	if err == nil && o.Runs > 0 {
		cause = blameLosses
		_, err = montecarlo.RunVariant(ctx, s, v, o)
	}
	if IsDivergence(err) {
		return cause, nil
	}
	return "", err
}

// whyUnstableInTheory is like [WhyUnstable], but uses only the exact analysis of a linear loop. It is
// for a scenario whose runs did not diverge: an unstable loop may grow too slowly for that, or
// oscillate between the limits of its inputs.
func whyUnstableInTheory(s *scenario.Scenario) (why [2]string) {
	for _, v := range bothVariants {
		if CheckLoopStability(s, v) == nil {
			continue
		}
		why[v] = blameLatency(s)
		if checkLoopStabilityAt(s, 0) != nil {
			why[v] = blameControllerOrEpoch(s)
		}
		why[v] += " The runs do not show the divergence, because they are too short or the input limits " +
			"contain it, so do not rely on their figures."
	}
	return why
}

const (
	blameTriggers = "The triggers are the cause: the plant is stable if it is sampled in every epoch. " +
		"Tighten the triggers."
	blameSaturation = "Saturation is the cause: the plant is stable without plant.input_limits. " +
		"The actuators are too weak for this initial state, disturbance or setpoint."
	blameLosses = "Lost readings and commands are the cause: the plant is stable over a perfect network. " +
		"Reduce the losses, or shorten the epoch."
)

func blameLatency(s *scenario.Scenario) string {
	ms := func(v wcb.Variant) string { return human.Milliseconds.Format(LatencyMs(s, v)) }
	return fmt.Sprintf("The network's latency (%s under WCB-E, %s under WCB-P) is the cause: the plant is stable "+
		"without it. Shorten the schedule, or use a controller that tolerates more delay, such as with plant.predict.",
		ms(wcb.EventTriggered), ms(wcb.Periodic))
}

// blameControllerOrEpoch explains a plant that diverges even if it is sampled in every epoch with no latency.
func blameControllerOrEpoch(s *scenario.Scenario) string {
	loop, cause := LinearLoopOf(s, wcb.Periodic), "The epoch is the cause"
	switch {
	case loop == nil:
		return "The plant diverges even if it is sampled in every epoch with no latency. " +
			"Check the controller, or shorten the epoch."
	case loop.isUnstableInContinuousTime():
		return "The controller is the cause: the plant diverges however fast it is sampled. " +
			"Check the size and the sign of the gain."
	case slices.Max(loop.model.InputDelays) > 0:
		cause = "The epoch and plant.input_delays are the cause"
	}
	return cause + ": the controller works in continuous time. " +
		`Run "wcbplan margins" to find the longest epoch at which the loop is stable.`
}

// DescribeInstability words the result of [WhyUnstable], of which at least one entry must be set. The text
// starts in lower case, so that it can follow a colon or serve as an error message.
func DescribeInstability(why [2]string) string {
	triggered, periodic := why[wcb.EventTriggered], why[wcb.Periodic]
	switch {
	case triggered == periodic:
		return "the plant diverges under both variants. " + triggered
	case periodic == "":
		return "the plant diverges under WCB-E, though not under WCB-P. " + triggered
	case triggered == "":
		return "the plant diverges under WCB-P, though not under WCB-E. " + periodic
	}
	return "the plant diverges under both variants. WCB-P: " + periodic + " WCB-E: " + triggered
}
