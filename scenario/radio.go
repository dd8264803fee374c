package scenario

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
	"github.com/wcbplan/wcbplan/scenario/internal/radiopower"
)

// Profile names the radio and its physical layer, and says how reliable their figures are.
type Profile struct {
	Name, PHY string
	// Validation says how far the figures were checked against measurements: "validated", "partly
	// validated" or "data sheet only". Note gives the details.
	Validation, Note string
	// SleepMode is the mode in which nodes sleep between epochs, which every battery life assumes.
	SleepMode string
}

// radio is a radio profile after the scenario's choices and overrides have been applied.
type radio struct {
	floodcore.Radio
	Profile
	maxFrameBytes int
	inARow        bool
	startTime     time.Duration
	// sleepModes are the modes that may be used, starting with the deepest. A custom chip has none.
	sleepModes []radiopower.SleepMode
}

const defaultPHY = "802.15.4"

func (src *source) radio(f *findings) radio {
	given, p := &src.spec.Radio, src.profile(f)
	i := p.choose("radio.phy", given.PHY, defaultPHY, p.phyNames, f)
	phy, receiver := &p.PHYs.V[i], p.receivers[i]
	receiver.CaptureMarginDB = given.CaptureMarginDB.Or(receiver.CaptureMarginDB)
	receiver.DetectionMarginDB = given.DetectionMarginDB.Or(receiver.DetectionMarginDB)
	modes := p.sleepModes[p.choose("radio.sleep_mode", given.SleepMode, p.modeNames[0], p.modeNames, f):]
	r := radio{
		Radio: floodcore.Radio{
			ByteTime: given.ByteTime.Or(phy.ByteTime.V), Turnaround: given.Turnaround.Or(phy.Turnaround.V),
			Preamble: given.Preamble.Or(phy.Preamble.V), SoftwareDelay: given.SoftwareDelay.Or(phy.SoftwareDelay.V),
			Trailer: phy.Trailer.V, SensitivityDBm: given.SensitivityDBm.Or(phy.SensitivityDBm.V), Receiver: receiver,
			ListenMA: given.ListenMA.Or(phy.ListenMA.V), CPUMA: given.CPUMA.Or(p.CPUMA.V),
			SleepMA: given.SleepMA.Or(modes[0].CurrentMA),
		},
		Profile:       Profile{p.Name.V, phy.Name.V, phy.Validation.Or("data sheet only"), phy.Note.V, modes[0].Name},
		maxFrameBytes: phy.MaxFrameBytes.V, inARow: src.spec.Protocol.Flood.Or(phy.Flood.V) == "in_a_row",
		startTime: p.StartTime.V, sleepModes: modes,
	}
	if given.IsCustom() {
		r.makeCustom(given, f)
	} else {
		r.SendMA = given.SendMA.Or(src.sendMA(p, f))
	}
	return r
}

// choose returns the index of the name that a key selects from a profile's options. If there is no such
// option, it reports a problem and returns 0.
func (p *profile) choose(key string, given layered.Value[string], fallback string, names []string, f *findings) int {
	i := slices.Index(names, given.Or(fallback))
	if i < 0 {
		f.fail(given.Origin, key, "the %s has no %q; give one of %s", p.Name.V, given.Or(fallback),
			strings.Join(names, ", "))
	}
	return max(i, 0)
}

// makeCustom completes the radio for chip: custom, and checks that the scenario gives all of its figures.
func (r *radio) makeCustom(given *keys.Radio, f *findings) {
	r.Profile = Profile{
		"custom radio", defaultPHY, "data sheet only",
		"Its reception is assumed to be the CC2538's, and waking up is assumed to cost no energy.", "as stated",
	}
	r.SendMA, r.CPUMA, r.startTime, r.sleepModes = given.SendMA.V, given.CPUMA.V, 0, nil
	for _, key := range []string{"byte_time", "turnaround", "preamble", "software_delay", "sensitivity_dbm",
		"listen_ma", "send_ma", "sleep_ma"} {
		if !layered.OriginOf(given, key).IsSet() {
			f.missing("radio."+key, "a custom radio needs it; or start from chip: cc2538 and override what differs")
		}
	}
	// No radio can send more power than it draws, which in mW is at most the supply voltage times its mA.
	const highestSupplyV = 5
	switch power := given.TxPowerDBm; {
	case r.SendMA > 0 && math.Pow(10, power.V/10) > highestSupplyV*r.SendMA:
		f.warn("radio.tx_power_dbm: sending %v dBm takes more power than the radio draws at %v mA, "+
			"so battery life is overestimated; set radio.send_ma to the current at that power", power.V, r.SendMA)
	case power.Layer > given.SendMA.Layer:
		f.warn("on a custom chip, radio.send_ma does not change with radio.tx_power_dbm; set both, " +
			"or list the power levels in a radio.profile")
	}
}

// sendMA returns the current while sending at the scenario's power. If that power is not one of the
// profile's levels, there are three cases:
//
//   - A power that was set before the radio was chosen is changed to the nearest level.
//   - The CC2538 and the CC2420 accept it with a warning, as release 1.0.0 did. The current is
//     interpolated linearly between levels, and outside their range is that of the nearest.
//   - On any other radio it is a problem.
func (src *source) sendMA(p *profile, f *findings) float64 {
	given := &src.spec.Radio
	power := &given.TxPowerDBm
	byDistance := func(a, b keys.PowerLevel) int {
		return cmp.Compare(math.Abs(a.DBm.V-power.V), math.Abs(b.DBm.V-power.V))
	}
	nearest := slices.MinFunc(p.Powers.V, byDistance)
	if nearest.DBm.V == power.V {
		return nearest.MA.V
	}
	if power.Layer < max(given.Chip.Layer, given.Profile.Layer) {
		f.warn("the %s has no level of %v dBm, so it sends at the nearest, %v dBm", p.Name.V, power.V, nearest.DBm.V)
		power.V = nearest.DBm.V
		return nearest.MA.V
	}
	levels := slices.SortedFunc(slices.Values(p.Powers.V),
		func(a, b keys.PowerLevel) int { return cmp.Compare(a.DBm.V, b.DBm.V) })
	above := slices.IndexFunc(levels, func(l keys.PowerLevel) bool { return l.DBm.V > power.V })
	noSuchLevel := fmt.Sprintf("the %s has no level of %v dBm; the nearest is %v", p.Name.V, power.V, nearest.DBm.V)
	currentMA := nearest.MA.V
	if above > 0 {
		low, high := levels[above-1], levels[above]
		noSuchLevel = fmt.Sprintf("the %s has no level of %v dBm; the nearest are %v and %v", p.Name.V, power.V,
			low.DBm.V, high.DBm.V)
		currentMA = low.MA.V + (high.MA.V-low.MA.V)*(power.V-low.DBm.V)/(high.DBm.V-low.DBm.V)
	}
	if given.Profile.IsSet() || given.Chip.V == "nrf52840" {
		f.fail(power.Origin, "radio.tx_power_dbm", "%s", noSuchLevel)
		return currentMA
	}
	currentMA = given.SendMA.Or(currentMA)
	f.warn("radio.tx_power_dbm: %s. The results assume a radio that sends at %v dBm and draws %.3g mA while sending",
		noSuchLevel, power.V, currentMA)
	return currentMA
}

func bandOf(r *keys.Radio) radiolink.Band {
	if r.IsBLE() {
		return radiolink.BLE
	}
	return radiolink.IEEE
}
