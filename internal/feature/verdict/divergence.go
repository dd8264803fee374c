package verdict

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/wcbplan/wcbplan/etc"
	"github.com/wcbplan/wcbplan/internal/base/human"
	"github.com/wcbplan/wcbplan/internal/base/stream"
	"github.com/wcbplan/wcbplan/internal/core/requirement"
	"github.com/wcbplan/wcbplan/montecarlo"
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// Diverged reports whether an error says that a plant diverges.
func Diverged(err error) bool {
	_, is := errors.AsType[*etc.DivergedError](err)
	return is
}

// WhyUnstable says for each variant what makes the plant diverge, and nothing if it holds.
// It adds one burden after another: sampling, triggers, latency and, if o.Runs is above 0, losses.
func WhyUnstable(ctx context.Context, s *scenario.Scenario, o montecarlo.Options) (why [2]string, err error) {
	ideal := func(latency time.Duration, periodic bool) func() error {
		return func() error {
			loop := s.Plant.Start(s.Protocol.Epoch, s.Epochs, stream.New(o.Seed, 0, stream.ModelNoise))
			_, err := loop.RunIdeal(ctx, latency, periodic)
			return err
		}
	}
	ms := func(v wcb.Variant) string { return human.Milliseconds.Format(requirement.LatencyMs(s, v)) }
	blameLatency := fmt.Sprintf("The network's latency (%s under WCB-E, %s under WCB-P) is the cause, as it holds with none: "+
		"shorten the schedule, or choose a gain that bears more delay.", ms(wcb.EventTriggered), ms(wcb.Periodic))
	type burden struct {
		run   func() error
		blame string
	}
	for _, v := range []wcb.Variant{wcb.EventTriggered, wcb.Periodic} {
		latency := s.Protocol.Latency(v, len(s.Network.Roles.Sensors), 0)
		burdens := []burden{
			{ideal(0, true), "It does so even with every sample and no latency: check the sign of the gain, or shorten the epoch."},
			{ideal(0, v == wcb.Periodic), "The triggers are the cause, as it holds when sampled in every epoch: tighten them."},
			{ideal(latency, v == wcb.Periodic), blameLatency},
		}
		if o.Runs > 0 {
			burdens = append(burdens, burden{func() error { return montecarlo.RunVariant(ctx, s, v, o) },
				"Lost readings and commands are the cause, as it holds over a perfect network: lower the losses, or shorten the epoch."})
		}
		for _, b := range burdens {
			err := b.run()
			if Diverged(err) {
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

// Unstable puts the result of [WhyUnstable] into sentences.
func Unstable(why [2]string) string {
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
