package scenario

import (
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/wcb"
)

const (
	defaultEpoch = time.Minute
	defaultRun   = 24 * time.Hour
)

// resolve checks the keys and builds the scenario. read holds the findings from reading the keys. It
// continues after a problem wherever it can, so that the user sees all problems at once.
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
		src.warnOfUnusedKeys(network, f)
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

// resolveRun sets the length of an epoch and the number of epochs in a run.
func (s *Scenario) resolveRun(f *findings) {
	spec := &s.source.spec
	s.Protocol.Epoch = spec.Epoch.Or(defaultEpoch)
	if !spec.Epoch.IsSet() {
		f.warn("epoch is not set, so it is taken to be %s", config.FormatDuration(defaultEpoch))
	}
	s.Epochs = spec.Epochs.Or(int(spec.Duration.Or(defaultRun) / s.Protocol.Epoch))
	switch {
	case spec.Epochs.IsSet() && spec.Duration.IsSet():
		f.conflict(spec.Epochs.Origin, "epochs", "duration")
	case s.Epochs == 0:
		f.fail(spec.Duration.Origin, "duration", "is shorter than one epoch; make it longer")
	case s.Epochs > int(config.MaxDuration/s.Protocol.Epoch):
		f.fail(spec.Epochs.Origin, "epochs", "makes a run of more than 100 years; use more runs of fewer epochs")
	}
}
