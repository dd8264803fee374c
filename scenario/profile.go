package scenario

import (
	"bytes"
	"cmp"
	"sync"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/config"
)

// profileSpec is a radio as its file gives it.
type profileSpec struct {
	Version    integer                       `key:"version,required" min:"1" max:"1" doc:"Version of the format: 1."`
	Name       text                          `key:"name,required" doc:"The chip."`
	CPUMA      number                        `key:"cpu_ma,required" min:"0" max:"10000" doc:"Further current while the radio is on."`
	StartTime  duration                      `key:"start_time,required" min:"0" max:"1" doc:"Time from off to listening."`
	Powers     config.Value[[]powerSpec]     `key:"powers,required" doc:"Each transmit power with its current."`
	SleepModes config.Value[[]sleepModeSpec] `key:"sleep_modes,required" doc:"From the deepest, which is the default."`
	PHYs       config.Value[[]phySpec]       `key:"phys,required" doc:"Each physical layer."`
}

type powerSpec struct {
	DBm number `key:"dbm,required" min:"-100" max:"40" doc:"The level."`
	MA  number `key:"ma,required" min:"0.001" max:"10000" doc:"Current while sending."`
}

type sleepModeSpec struct {
	Name     text     `key:"name,required" doc:"Its name under radio.sleep_mode."`
	MA       number   `key:"ma,required" min:"0" max:"10000" doc:"Its current."`
	Shortest duration `key:"shortest" min:"0" doc:"The shortest pause in which it is used."`
	WakeTime duration `key:"wake_time" min:"0" max:"1" doc:"Time to leave it, at the processor's current."`
}

type curveSpec = config.Value[config.Matrix]

type phySpec struct {
	Name       text `key:"name,required" enum:"802.15.4 ble-2m ble-1m ble-500k ble-125k" doc:"It also sets the channels."`
	Validation text `key:"validation" doc:"validated, partly validated or data sheet only (the default)."`
	Note       text `key:"note" doc:"What is checked, and what is not."`

	ByteTime      duration `key:"byte_time,required" min:"1e-7" max:"0.1" doc:"Time on air of one byte."`
	Preamble      duration `key:"preamble,required" min:"0" max:"1" doc:"Preamble and address."`
	Trailer       duration `key:"trailer" above:"0" max:"1" doc:"Time of all that follows the bytes, in place of a length byte and two of CRC."`
	Turnaround    duration `key:"turnaround,required" min:"0" max:"1" doc:"Time from receiving to sending."`
	SoftwareDelay duration `key:"software_delay,required" min:"0" max:"1" doc:"Delay before a relay."`
	MaxFrameBytes integer  `key:"max_frame_bytes,required" min:"16" max:"65535" doc:"The longest frame, with two bytes for its CRC."`
	Flood         text     `key:"flood,required" enum:"alternating in_a_row" doc:"The default of protocol.flood."`

	SensitivityDBm number `key:"sensitivity_dbm,required" min:"-150" max:"-20" doc:"What the delivery curve counts from."`
	ListenMA       number `key:"listen_ma,required" min:"0.001" max:"10000" doc:"Current while listening."`

	Delivery          curveSpec `key:"delivery,required" doc:"Points [dB above the sensitivity, probability]."`
	EqualFrames       curveSpec `key:"equal_frames,required" doc:"Points [dB above other senders of the frame, probability], up to 1."`
	DifferentFrames   curveSpec `key:"different_frames,required" doc:"Points [dB above other frames, probability of noticing], up to 1."`
	CaptureMarginDB   number    `key:"capture_margin_db,required" min:"0" max:"30" doc:"How much more decoding takes."`
	DetectionMarginDB number    `key:"detection_margin_db,required" min:"0" max:"30" doc:"How much weaker a frame may be and still be noticed."`
	NoiseMarginDB     number    `key:"noise_margin_db,required" min:"-30" max:"30" doc:"How far the noise floor lies below the sensitivity."`
}

// profile is a checked profileSpec, with a receiver for each of its PHYs.
type profile struct {
	profileSpec
	receivers []floodcore.Receiver
}

var chips = []string{"cc2538", "cc2420", "nrf52840"}

var builtInProfiles = sync.OnceValue(func() map[string]*profile {
	profiles := map[string]*profile{}
	for _, chip := range chips {
		content, _ := builtIn.ReadFile("radios/" + chip + ".yaml") // embedded, and read by every test
		profiles[chip] = parseProfile(chip+".yaml", content, &findings{})
	}
	return profiles
})

// parseProfile returns nil if there is a problem.
func parseProfile(name string, content []byte, f *findings) *profile {
	tree, err := config.Parse(name, content)
	if !f.check(config.Origin{}, "radio.profile", err) {
		return nil
	}
	f.warnings = append(f.warnings, tree.Warnings...)
	p := &profile{}
	for _, problem := range config.Decode(&p.profileSpec, &profileSpec{}, tree, config.Layer{Number: 1, File: name}) {
		f.fail(problem.Origin, problem.Key, "%s", problem.Message)
	}
	if f.ok() && min(len(p.Powers.V), len(p.SleepModes.V), len(p.PHYs.V)) == 0 {
		f.fail(p.Name.Origin, "radio.profile", "needs at least one entry in each of powers, sleep_modes and phys")
	}
	for i := 0; f.ok() && i < len(p.PHYs.V); i++ {
		phy := &p.PHYs.V[i]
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

func readCurve(key string, stated curveSpec, endsAtOne bool, f *findings) *floodcore.Curve {
	var points []floodcore.CurvePoint
	for _, row := range stated.V.Rows {
		if len(row) != 2 {
			f.fail(stated.Origin, key, "has a point of %d numbers; write each as [dB, probability]", len(row))
			return nil
		}
		points = append(points, floodcore.CurvePoint{DB: row[0], Probability: row[1]})
	}
	curve, err := floodcore.NewCurve(points...)
	if f.check(stated.Origin, key, err) && endsAtOne && points[len(points)-1].Probability < 1 {
		f.fail(stated.Origin, key, "must end at 1, as a weak enough sender does no harm")
	}
	return curve
}

// profile returns the scenario's own file, or else its chip's. A custom chip starts from the CC2538.
func (src *source) profile(f *findings) *profile {
	stated := src.spec.Radio.Profile
	fallback := builtInProfiles()["cc2538"]
	if !stated.IsSet() {
		return cmp.Or(builtInProfiles()[src.spec.Radio.Chip.V], fallback)
	}
	r, _ := src.cache.profiles.Get(stated.V, func() (resolved[*profile], error) {
		found := &findings{file: src.file}
		var content bytes.Buffer
		opened, err := src.cache.open(stated.V, found)
		if err == nil {
			err = opened.WriteText(&content)
		}
		if !found.check(stated.Origin, "radio.profile", err) {
			return resolved[*profile]{nil, found}, nil
		}
		return resolved[*profile]{parseProfile(string(stated.V), content.Bytes(), found), found}, nil
	})
	f.merge(r.found)
	return cmp.Or(r.value, fallback)
}
