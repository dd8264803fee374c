package scenario

import (
	"bytes"
	"cmp"
	"sync"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/scenario/internal/radiopower"
)

// profile is a radio profile that has been checked, with its lists converted for use.
type profile struct {
	keys.Profile
	phyNames, modeNames []string
	receivers           []floodcore.Receiver // one for each PHY
	sleepModes          []radiopower.SleepMode
}

var chips = []string{"cc2538", "cc2420", "nrf52840"}

var builtInProfiles = sync.OnceValue(func() map[string]*profile {
	profiles := map[string]*profile{}
	for _, chip := range chips {
		content, _ := builtIn.ReadFile("radios/" + chip + ".yaml") // the file is embedded, so this cannot fail
		profiles[chip] = parseProfile(chip+".yaml", content, &findings{})
	}
	return profiles
})

// parseProfile decodes and checks a radio profile. It returns nil after a problem.
func parseProfile(name string, content []byte, f *findings) *profile {
	tree, err := config.Parse(name, content)
	if !f.check(layered.Origin{}, "radio.profile", err) {
		return nil
	}
	f.warnings = append(f.warnings, tree.Warnings...)
	p := &profile{}
	layered.Decode(&p.Profile, &keys.Profile{}, tree, layered.Layer{Number: 1, File: name}, f.fail)
	if f.ok() && min(len(p.Powers.V), len(p.SleepModes.V), len(p.PHYs.V)) == 0 {
		f.fail(p.Name.Origin, "radio.profile", "needs at least one entry in each of powers, sleep_modes and phys")
	}
	for _, m := range p.SleepModes.V {
		p.modeNames = append(p.modeNames, m.Name.V)
		p.sleepModes = append(p.sleepModes, radiopower.SleepMode{
			Name: m.Name.V, CurrentMA: m.MA.V, Shortest: m.Shortest.V, WakeTime: m.WakeTime.V,
		})
	}
	for i := 0; f.ok() && i < len(p.PHYs.V); i++ {
		phy := &p.PHYs.V[i]
		p.phyNames = append(p.phyNames, phy.Name.V)
		p.receivers = append(p.receivers, floodcore.Receiver{
			Delivery:        readCurve("delivery", phy.Delivery, false, f),
			EqualFrames:     readCurve("equal_frames", phy.EqualFrames, true, f),
			DifferentFrames: readCurve("different_frames", phy.DifferentFrames, true, f),
			CaptureMarginDB: phy.CaptureMarginDB.V, DetectionMarginDB: phy.DetectionMarginDB.V,
			NoiseMarginDB: phy.NoiseMarginDB.V,
		})
	}
	if !f.ok() {
		return nil
	}
	return p
}

func readCurve(key string, given layered.Value[layered.Matrix], endsAtOne bool, f *findings) *floodcore.Curve {
	var points []floodcore.CurvePoint
	for _, row := range given.V.Rows {
		if len(row) != 2 {
			f.fail(given.Origin, key, "has a point of %d numbers; write each as [dB, probability]", len(row))
			return nil
		}
		points = append(points, floodcore.CurvePoint{DB: row[0], Probability: row[1]})
	}
	curve, err := floodcore.NewCurve(points...)
	if f.check(given.Origin, key, err) && endsAtOne && points[len(points)-1].Probability < 1 {
		f.fail(given.Origin, key, "must end at 1, because a much weaker sender does not disturb a frame")
	}
	return curve
}

// profile returns the profile that radio.profile or radio.chip names. For a custom chip, and after a
// problem, it returns the CC2538's.
func (src *source) profile(f *findings) *profile {
	given := src.spec.Radio.Profile
	fallback := builtInProfiles()["cc2538"]
	if !given.IsSet() {
		return cmp.Or(builtInProfiles()[src.spec.Radio.Chip.V], fallback)
	}
	r, _ := src.cache.profiles.Get(given.V, func() (resolved[*profile], error) {
		found := &findings{file: src.file}
		var content bytes.Buffer
		opened, err := src.cache.open(given.V, found)
		if err == nil {
			err = opened.WriteText(&content)
		}
		if !found.check(given.Origin, "radio.profile", err) {
			return resolved[*profile]{nil, found}, nil
		}
		return resolved[*profile]{parseProfile(string(given.V), content.Bytes(), found), found}, nil
	})
	f.merge(r.found)
	return cmp.Or(r.value, fallback)
}
