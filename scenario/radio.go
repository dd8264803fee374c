package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
)

// Profile says what the radio's figures rest on.
type Profile struct {
	Name, PHY string
	// Validation is "validated", "partly validated" or "data sheet only". Note says more.
	Validation, Note string
	// SleepMode is the one that every lifetime assumes between epochs.
	SleepMode string
}

// radio is a profile with the scenario's choices and overrides applied.
type radio struct {
	floodcore.Radio
	Profile
	maxFrameBytes int
	inARow        bool
	startTime     time.Duration
	// sleepModes begin with the one in use. A custom chip has none.
	sleepModes []sleepModeSpec
}

const (
	defaultPHY  = "802.15.4"
	statedSleep = "as stated"
)

func (r *radioSpec) isBLE() bool { return strings.HasPrefix(r.PHY.V, "ble") }

func (r *radioSpec) isCustom() bool { return r.Chip.V == "custom" && !r.Profile.IsSet() }

func (src *source) radio(f *findings) radio {
	stated, p := &src.spec.Radio, src.profile(f)
	i := choose(p.PHYs.V, func(phy phySpec) string { return phy.Name.V }, stated.PHY, defaultPHY, "radio.phy", p.Name.V,
		f)
	phy, receiver := &p.PHYs.V[i], p.receivers[i]
	receiver.CaptureMarginDB = stated.CaptureMarginDB.Or(receiver.CaptureMarginDB)
	receiver.DetectionMarginDB = stated.DetectionMarginDB.Or(receiver.DetectionMarginDB)
	modes := p.SleepModes.V
	modes = modes[choose(modes, func(m sleepModeSpec) string { return m.Name.V }, stated.SleepMode, modes[0].Name.V,
		"radio.sleep_mode", p.Name.V, f):]
	r := radio{
		Radio: floodcore.Radio{
			ByteTime: stated.ByteTime.Or(phy.ByteTime.V), Turnaround: stated.Turnaround.Or(phy.Turnaround.V),
			Preamble: stated.Preamble.Or(phy.Preamble.V), SoftwareDelay: stated.SoftwareDelay.Or(phy.SoftwareDelay.V),
			Trailer: phy.Trailer.V, SensitivityDBm: stated.SensitivityDBm.Or(phy.SensitivityDBm.V), Receiver: receiver,
			ListenMA: stated.ListenMA.Or(phy.ListenMA.V), CPUMA: stated.CPUMA.Or(p.CPUMA.V),
			SleepMA: stated.SleepMA.Or(modes[0].MA.V),
		},
		Profile:       Profile{p.Name.V, phy.Name.V, phy.Validation.Or("data sheet only"), phy.Note.V, modes[0].Name.V},
		maxFrameBytes: phy.MaxFrameBytes.V, inARow: src.spec.Protocol.Flood.Or(phy.Flood.V) == "in_a_row",
		startTime: p.StartTime.V, sleepModes: modes,
	}
	if stated.isCustom() {
		r.makeCustom(stated, f)
	} else {
		r.SendMA = stated.SendMA.Or(src.sendMA(p, f))
	}
	return r
}

// choose returns the place of the named one of a profile's options, or 0 if there is none.
func choose[T any](options []T, nameOf func(T) string, stated text, fallback, key, chip string, f *findings) int {
	i := slices.IndexFunc(options, func(option T) bool { return nameOf(option) == stated.Or(fallback) })
	if i < 0 {
		var names []string
		for _, option := range options {
			names = append(names, nameOf(option))
		}
		f.fail(stated.Origin, key, "the %s has no %q; give one of %s", chip, stated.Or(fallback),
			strings.Join(names, ", "))
	}
	return max(i, 0)
}

func (r *radio) makeCustom(stated *radioSpec, f *findings) {
	r.Profile = Profile{
		"custom radio", defaultPHY, "data sheet only",
		"Its reception is assumed to be the CC2538's, and waking to cost nothing.", statedSleep,
	}
	r.SendMA, r.CPUMA, r.startTime, r.sleepModes = stated.SendMA.V, stated.CPUMA.V, 0, nil
	for _, key := range []string{"byte_time", "turnaround", "preamble", "software_delay", "sensitivity_dbm",
		"listen_ma", "send_ma", "sleep_ma"} {
		if !config.OriginOf(stated, key).IsSet() {
			f.missing("radio."+key, "a custom radio needs it; or start from chip: cc2538 and override what differs")
		}
	}
	const highestSupplyV = 5
	switch power := stated.TxPowerDBm; {
	case r.SendMA > 0 && math.Pow(10, power.V/10) > highestSupplyV*r.SendMA:
		f.warn("radio.tx_power_dbm: %v dBm is more power than the radio draws at %v mA, so battery "+
			"lives are too long; give that level's current as radio.send_ma", power.V, r.SendMA)
	case power.Layer > stated.SendMA.Layer:
		f.warn("radio.send_ma does not follow radio.tx_power_dbm on a custom chip; give both, " +
			"or write a radio.profile with its levels")
	}
}

// sendMA is the current at the scenario's power. A power that was given for another radio becomes
// the nearest level. Any other that is no level of the radio is refused, except on the chips of
// release 1.0.0, which took every power.
func (src *source) sendMA(p *profile, f *findings) float64 {
	stated := &src.spec.Radio
	power := &stated.TxPowerDBm
	byDistance := func(a, b powerSpec) int { return cmp.Compare(math.Abs(a.DBm.V-power.V), math.Abs(b.DBm.V-power.V)) }
	nearest := slices.MinFunc(p.Powers.V, byDistance)
	if nearest.DBm.V == power.V {
		return nearest.MA.V
	}
	if power.Layer < max(stated.Chip.Layer, stated.Profile.Layer) {
		f.warn("the %s has no level of %v dBm, so it sends at the nearest, %v dBm", p.Name.V, power.V, nearest.DBm.V)
		power.V = nearest.DBm.V
		return nearest.MA.V
	}
	levels := slices.SortedFunc(slices.Values(p.Powers.V),
		func(a, b powerSpec) int { return cmp.Compare(a.DBm.V, b.DBm.V) })
	above := slices.IndexFunc(levels, func(l powerSpec) bool { return l.DBm.V > power.V })
	lacks := fmt.Sprintf("the %s has no level of %v dBm; the nearest is %v", p.Name.V, power.V, nearest.DBm.V)
	currentMA := nearest.MA.V
	if above > 0 {
		low, high := levels[above-1], levels[above]
		lacks = fmt.Sprintf("the %s has no level of %v dBm; the nearest are %v and %v", p.Name.V, power.V, low.DBm.V,
			high.DBm.V)
		currentMA = low.MA.V + (high.MA.V-low.MA.V)*(power.V-low.DBm.V)/(high.DBm.V-low.DBm.V)
	}
	if stated.Profile.IsSet() || stated.Chip.V == "nrf52840" {
		f.fail(power.Origin, "radio.tx_power_dbm", "%s", lacks)
		return currentMA
	}
	currentMA = stated.SendMA.Or(currentMA)
	f.warn("radio.tx_power_dbm: %s. The figures are for a radio that sends at %v dBm and draws %.3g mA for it",
		lacks, power.V, currentMA)
	return currentMA
}

// inherit drops what named a part of another radio.
func (r *radioSpec) inherit(before *radioSpec, layer int) {
	if r.Chip.Layer == layer {
		r.Profile.DropBefore(layer)
	}
	if r.Chip.V != before.Chip.V || r.Profile.V != before.Profile.V {
		r.SleepMode.DropBefore(layer)
	}
}
