package keys

import "github.com/wcbplan/wcbplan/scenario/internal/layered"

// Profile is the top level of a radio profile's file.
type Profile struct {
	Version    integer                     `key:"version,required" min:"1" max:"1" doc:"The version of the profile format, which is 1."`
	Name       text                        `key:"name,required" doc:"The name of the chip."`
	CPUMA      number                      `key:"cpu_ma,required" min:"0" max:"10000" doc:"The processor's current, in mA, which is added whenever the radio is on."`
	StartTime  duration                    `key:"start_time,required" min:"0" max:"1" doc:"The time that the radio takes from off to listening."`
	Powers     layered.Value[[]PowerLevel] `key:"powers,required" doc:"The transmit power levels, each with its current."`
	SleepModes layered.Value[[]SleepMode]  `key:"sleep_modes,required" doc:"The sleep modes, starting with the deepest, which is the default."`
	PHYs       layered.Value[[]PHY]        `key:"phys,required" doc:"The physical layers that the chip supports."`
}

// PowerLevel is an entry of a profile's powers.
type PowerLevel struct {
	DBm number `key:"dbm,required" min:"-100" max:"40" doc:"The transmit power, in dBm."`
	MA  number `key:"ma,required" min:"0.001" max:"10000" doc:"The current while sending at this power, in mA."`
}

// SleepMode is an entry of a profile's sleep_modes.
type SleepMode struct {
	Name     text     `key:"name,required" doc:"The name by which radio.sleep_mode selects the mode."`
	MA       number   `key:"ma,required" min:"0" max:"10000" doc:"The current in this mode, in mA."`
	Shortest duration `key:"shortest" min:"0" doc:"The shortest pause in which the mode is used."`
	WakeTime duration `key:"wake_time" min:"0" max:"1" doc:"The time that leaving the mode takes, during which the processor's current flows."`
}

type curve = layered.Value[layered.Matrix]

// PHY is an entry of a profile's phys, which describes one physical layer.
type PHY struct {
	Name       text `key:"name,required" enum:"802.15.4 ble-2m ble-1m ble-500k ble-125k" doc:"The name of the physical layer, which also decides how its channels are numbered."`
	Validation text `key:"validation" doc:"How far the figures were checked against measurements: validated, partly validated or data sheet only (the default)."`
	Note       text `key:"note" doc:"A sentence on which figures were checked and which were not."`

	ByteTime      duration `key:"byte_time,required" min:"1e-7" max:"0.1" doc:"The time on air of one byte."`
	Preamble      duration `key:"preamble,required" min:"0" max:"1" doc:"The time on air of the preamble and the address."`
	Trailer       duration `key:"trailer" above:"0" max:"1" doc:"The time on air of all that follows the frame's bytes. By default, a length byte and two bytes of CRC are counted instead."`
	Turnaround    duration `key:"turnaround,required" min:"0" max:"1" doc:"The time that the radio takes to switch from receiving to sending."`
	SoftwareDelay duration `key:"software_delay,required" min:"0" max:"1" doc:"The time that the software takes before it relays a frame."`
	MaxFrameBytes integer  `key:"max_frame_bytes,required" min:"16" max:"65535" doc:"The size of the longest frame, including two bytes for its CRC."`
	Flood         text     `key:"flood,required" enum:"alternating in_a_row" doc:"The default of protocol.flood."`

	SensitivityDBm number `key:"sensitivity_dbm,required" min:"-150" max:"-20" doc:"The sensitivity of the receiver, in dBm. The delivery curve is relative to it."`
	ListenMA       number `key:"listen_ma,required" min:"0.001" max:"10000" doc:"The radio's current while it listens, in mA."`

	Delivery          curve  `key:"delivery,required" doc:"The probability of receiving a lone frame, as points [dB above the sensitivity, probability]."`
	EqualFrames       curve  `key:"equal_frames,required" doc:"The probability of receiving a frame that other nodes send too, as points [dB above those senders, probability]. It must end at 1."`
	DifferentFrames   curve  `key:"different_frames,required" doc:"The probability of noticing a frame that collides with different ones, as points [dB above those frames, probability]. It must end at 1."`
	CaptureMarginDB   number `key:"capture_margin_db,required" min:"0" max:"30" doc:"When different frames collide, how many more dB the strongest needs to be decoded than to be noticed."`
	DetectionMarginDB number `key:"detection_margin_db,required" min:"0" max:"30" doc:"How many dB weaker a frame may be and still be noticed than it must be to be decoded."`
	NoiseMarginDB     number `key:"noise_margin_db,required" min:"-30" max:"30" doc:"How far the noise floor lies below the sensitivity, in dB."`
}
