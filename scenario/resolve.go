package scenario

import (
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/scenario/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
	"github.com/wcbplan/wcbplan/wcb"
)

const (
	defaultEpoch = time.Minute
	defaultRun   = 24 * time.Hour
)

// resolve checks the spec and builds the scenario. It goes on after a problem
// wherever it can, so that all are reported at once.
func (src *source) resolve(read *findings) (*Scenario, error) {
	spec, f := &src.spec, &findings{file: src.file, warnings: slices.Clip(src.warnings)}
	radio := src.radio(f)
	s := &Scenario{
		Name:  spec.Name.Or(strings.TrimSuffix(filepath.Base(src.file), filepath.Ext(src.file))),
		Radio: radio.Radio, Profile: radio.Profile, TxPowerDBm: spec.Radio.TxPowerDBm.V,
		Battery: Battery{spec.Battery.CapacityMAh.V, spec.Battery.SelfDischarge.V},
		Requirements: Requirements{
			MaxLatency:  spec.Requirements.MaxLatency.V,
			MaxFailure:  spec.Requirements.MaxFailure.V,
			MinLifetime: spec.Requirements.MinLifetime.V,
			MaxIAE:      spec.Requirements.MaxIAE.V,
		},
		source: *src,
	}
	s.resolveRun(f)
	if spec.Protocol.Variant.IsSet() {
		s.Variant = new(wcb.EventTriggered)
		if spec.Protocol.Variant.V == "periodic" {
			*s.Variant = wcb.Periodic
		}
	}

	network, more := src.network(s.Radio)
	f.merge(more)
	s.Network = network
	if network != nil && network.checkRoles(&spec.Network, src.allows.outOfReach, f) {
		src.warnOfIgnoredKeys(network, f)
		s.resolveProtocol(&radio, f)
		s.resolveWaking(&radio)
		s.resolveSupply(f)
	}
	s.resolveEvents(f)
	read.merge(f)
	if !read.ok() {
		return nil, &Error{read.problems}
	}
	s.Warnings = read.warnings
	return s, nil
}

func (s *Scenario) resolveRun(f *findings) {
	spec := &s.source.spec
	s.Protocol.Epoch = spec.Epoch.Or(defaultEpoch)
	if !spec.Epoch.IsSet() {
		f.warn("epoch is not set, so it is taken to be %s", config.FormatDuration(defaultEpoch))
	}
	s.Epochs = spec.Epochs.Or(int(spec.Duration.Or(defaultRun) / s.Protocol.Epoch))
	switch {
	case spec.Epochs.IsSet() && spec.Duration.IsSet():
		f.fail(spec.Epochs.Origin, "epochs", "is given beside duration; keep one of them")
	case s.Epochs == 0:
		f.fail(spec.Duration.Origin, "duration", "is shorter than one epoch; make it longer")
	case s.Epochs > int(config.MaxDuration/s.Protocol.Epoch):
		f.fail(spec.Epochs.Origin, "epochs", "makes a run of more than 100 years; use more runs of fewer epochs")
	}
}

func (s *Scenario) resolveEvents(f *findings) {
	spec := &s.source.spec
	e := &spec.Events
	if !spec.EventRate.IsSet() && !e.Times.IsSet() {
		if e.BurstLength.IsSet() {
			f.fail(e.BurstLength.Origin, "events.burst_length", "needs event_rate; give one, or remove this key")
		}
		s.resolvePlant(f)
		return
	}
	s.Events = &Events{Rate: spec.EventRate.V, Senders: e.Senders.Or(1), BurstLength: e.BurstLength.V}
	if sensors := len(spec.Network.Sensors.V); s.Events.Senders > max(sensors, 1) {
		f.fail(e.Senders.Origin, "events.senders", "is more than the %d sensors; give at most that", sensors)
	}
	// Each burst is followed by at least one quiet epoch.
	if rate, length := s.Events.Rate, s.Events.BurstLength; length > 0 && rate > length/(length+1) {
		f.fail(e.BurstLength.Origin, "events.burst_length",
			"bursts of %v epochs allow an event_rate of at most %.4g; make them longer, or lower the rate",
			length, length/(length+1))
	}
	if e.Times.IsSet() && spec.EventRate.IsSet() {
		f.fail(e.Times.Origin, "events.times", "is given beside event_rate; keep one of them")
	} else if e.Times.IsSet() {
		s.resolveReplay(f)
	}
}

// resolveReplay puts each event in the first epoch that starts at or after it,
// since that is when a sensor next looks.
func (s *Scenario) resolveReplay(f *findings) {
	listed := s.source.spec.Events.Times
	times := listed.V.Inline
	if path := listed.V.File; path != "" {
		content, err := s.source.cache.text(path, f)
		if err == nil {
			times, err = datafile.ParseTimes(string(path), content)
		}
		if !f.check(listed.Origin, "events.times", err) {
			return
		}
	}
	epochs, late := []int{}, 0
	for _, at := range times {
		if epoch := int((at + s.Protocol.Epoch - 1) / s.Protocol.Epoch); epoch < s.Epochs {
			epochs = append(epochs, epoch)
		} else {
			late++
		}
	}
	if late > 0 {
		f.warn(
			"%d of the events.times fall after the run's last epoch and are left out; raise duration to include them",
			late)
	}
	slices.Sort(epochs)
	s.Events.Replay = slices.Compact(epochs)
	s.Events.Rate = float64(len(s.Events.Replay)) / float64(s.Epochs)
}
