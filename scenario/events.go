package scenario

import (
	"slices"

	"github.com/wcbplan/wcbplan/internal/arrivals"
	"github.com/wcbplan/wcbplan/scenario/internal/datafile"
)

// resolveEvents sets Events if the scenario says directly when events occur, and otherwise builds the
// plant.
func (s *Scenario) resolveEvents(f *findings) {
	spec := &s.source.spec
	e := &spec.Events
	if !spec.EventRate.IsSet() && !e.MeanInterval.IsSet() && !e.Times.IsSet() {
		if e.BurstLength.IsSet() {
			f.fail(e.BurstLength.Origin, "events.burst_length",
				"needs events.mean_interval or event_rate; give one, or remove this key")
		}
		s.resolvePlant(f)
		return
	}
	s.Events = &Events{
		Rate: spec.EventRate.V, MeanInterval: e.MeanInterval.V, Senders: e.Senders.Or(1), BurstLength: e.BurstLength.V,
	}
	if e.MeanInterval.IsSet() {
		s.Events.Rate = arrivals.Rate(s.Protocol.Epoch, e.MeanInterval.V)
	}
	if sensors := len(spec.Network.Sensors.V); s.Events.Senders > max(sensors, 1) {
		f.fail(e.Senders.Origin, "events.senders", "is more than the number of sensors, which is %d", sensors)
	}
	// Each burst is followed by at least one quiet epoch.
	if rate, length := s.Events.Rate, s.Events.BurstLength; length > 0 && rate > length/(length+1) {
		f.fail(e.BurstLength.Origin, "events.burst_length", "bursts of %v epochs allow an event_rate of at most "+
			"%.4g, but it is %.4g; make the bursts longer or the events rarer", length, length/(length+1), rate)
	}
	switch {
	case e.MeanInterval.IsSet() && spec.EventRate.IsSet():
		f.conflict(e.MeanInterval.Origin, "events.mean_interval", "event_rate")
	case e.Times.IsSet() && spec.EventRate.IsSet():
		f.conflict(e.Times.Origin, "events.times", "event_rate")
	case e.Times.IsSet() && e.MeanInterval.IsSet():
		f.conflict(e.Times.Origin, "events.times", "events.mean_interval")
	case e.Times.IsSet():
		s.resolveReplay(f)
	}
}

// resolveReplay assigns each of events.times to the first epoch that starts at or after it, because that
// is when the sensors next test their triggers.
func (s *Scenario) resolveReplay(f *findings) {
	listed := s.source.spec.Events.Times
	times := listed.V.Inline
	if path := listed.V.File; path != "" {
		opened, err := s.source.cache.open(path, f)
		if err == nil {
			var warnings []string
			times, warnings, err = datafile.ParseTimes(opened)
			f.warnings = append(f.warnings, warnings...)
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
