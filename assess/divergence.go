package assess

import (
	"context"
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

// WhyUnstable says for each variant what makes the plant diverge, and nothing if it holds.
// It adds one burden after another: sampling, triggers, latency, the inputs' limits and, if
// o.Runs is above 0, losses.
func WhyUnstable(ctx context.Context, s *scenario.Scenario, o montecarlo.Options) (why [2]string, err error) {
	unlimited := *s.Plant
	unlimited.InputLimits = nil
	ideal := func(system *etc.System, v wcb.Variant, latency time.Duration) func() error {
		return func() error {
			if loop := LinearLoopOf(s, v); loop != nil && v == wcb.Periodic {
				loop.Latency = latency
				if err := loop.Diverges(); err != nil { // perhaps too slowly for a run to show
					return err
				}
			}
			loop := system.Start(s.Protocol.Epoch, s.Epochs, stream.New(o.Seed, 0, stream.ModelNoise))
			_, err := loop.RunIdeal(ctx, latency, v == wcb.Periodic)
			return err
		}
	}
	type burden struct {
		run   func() error
		blame string
	}
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		latency := s.Protocol.Latency(v, len(s.Network.Roles.Sensors), 0)
		burdens := []burden{
			{ideal(&unlimited, wcb.Periodic, 0), blameGainOrEpoch(s)},
			{
				ideal(&unlimited, v, 0),
				"The triggers are the cause, as it holds when sampled in every epoch: tighten them.",
			},
			{ideal(&unlimited, v, latency), blameLatency(s)},
			{func() error { return CheckLoopStability(s, v) }, blameLatency(s)},
			{ideal(s.Plant, v, latency), "Saturation is the cause, as it holds without plant.input_limits: " +
				"the actuators are too weak for this start, disturbance or setpoint."},
		}
		if o.Runs > 0 {
			burdens = append(burdens, burden{func() error {
				_, err := montecarlo.RunVariant(ctx, s, v, o)
				return err
			},
				"Lost readings and commands are the cause, as it holds over a perfect network: lower the losses, " +
					"or shorten the epoch."})
		}
		for _, b := range burdens {
			err := b.run()
			if IsDivergence(err) {
				why[v] = b.blame
				break
			}
			if err != nil {
				return why, err
			}
		}
	}
	return why, nil
}

// provenUnstable is like [WhyUnstable] for a linear loop, and runs nothing. It finds the loops that
// no run shows to diverge, because they grow too slowly, or because input limits hold them in a swing.
func provenUnstable(s *scenario.Scenario) (why [2]string) {
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		loop := LinearLoopOf(s, v)
		if loop == nil || loop.Diverges() == nil {
			continue
		}
		why[v] = blameLatency(s)
		loop.Latency = 0
		if loop.Diverges() != nil {
			why[v] = blameGainOrEpoch(s)
		}
		why[v] += " The runs do not show it, as they are too short or input limits hold the loop, " +
			"so do not rely on their figures."
	}
	return why
}

func blameLatency(s *scenario.Scenario) string {
	ms := func(v wcb.Variant) string { return human.Milliseconds.Format(LatencyMs(s, v)) }
	return fmt.Sprintf("The network's latency (%s under WCB-E, %s under WCB-P) is the cause, as it holds with none: "+
		"shorten the schedule, or choose a controller that bears more delay, as with plant.predict.",
		ms(wcb.EventTriggered), ms(wcb.Periodic))
}

// blameGainOrEpoch is for a loop that diverges with every sample and no latency.
func blameGainOrEpoch(s *scenario.Scenario) string {
	loop := LinearLoopOf(s, wcb.Periodic)
	switch {
	case loop == nil:
		return "It does so even with every sample and no latency: check the controller, or shorten the epoch."
	case loop.UnstableInContinuousTime():
		return "The controller is the cause, as it fails however fast it samples: " +
			"check the size and the sign of the gain."
	}
	cause := "The epoch is the cause"
	if m, _ := etc.ModelOf(s.Plant.Process); slices.Max(m.InputDelays) > 0 {
		cause = "The epoch and plant.input_delays are the cause"
	}
	return cause +
		`, as the controller works in continuous time: "wcbplan margins" finds the longest epoch that it bears.`
}

// DescribeInstability puts the result of [WhyUnstable] into sentences.
func DescribeInstability(why [2]string) string {
	e, p := why[wcb.EventTriggered], why[wcb.Periodic]
	switch {
	case e == p:
		return "the plant diverges under both variants. " + e
	case p == "":
		return "the plant diverges under WCB-E, though not under WCB-P. " + e
	case e == "":
		return "the plant diverges under WCB-P, though not under WCB-E. " + p
	}
	return "the plant diverges under both variants. WCB-P: " + p + " WCB-E: " + e
}
