package keys

import (
	"strings"
	"time"

	"github.com/wcbplan/wcbplan/scenario/internal/layered"
	"github.com/wcbplan/wcbplan/wcb"
)

// Short names for the types of the keys.
type (
	text      = layered.Value[string]
	texts     = layered.Value[[]string]
	flag      = layered.Value[bool]
	integer   = layered.Value[int]
	integers  = layered.Value[[]int]
	number    = layered.Value[float64]
	numbers   = layered.Value[[]float64]
	duration  = layered.Value[time.Duration]
	durations = layered.Value[[]time.Duration]
	matrix    = layered.Value[layered.FileOr[layered.Matrix]]
)

// Scenario is the top level of a scenario file.
type Scenario struct {
	Schema   text     `key:"$schema" affects:"nothing" doc:"The address of the JSON Schema, for editors. wcbplan ignores it."`
	Version  integer  `key:"version" affects:"nothing" min:"1" doc:"The version of the scenario format, which is 1."`
	Extends  text     `key:"extends" affects:"nothing" doc:"A preset or scenario file to start from. Maps are merged key by key, a list replaces the inherited list, and null returns a key to its default."`
	Name     text     `key:"name" affects:"nothing" doc:"The title of the report. Default: the name of the file."`
	Epoch    duration `key:"epoch" affects:"totals" above:"0" max:"86400" doc:"The length of an epoch, which is the sampling period of the control loop. Default 60s."`
	Duration duration `key:"duration" affects:"totals" above:"0" doc:"The length of one simulated run. Default 24h."`
	Epochs   integer  `key:"epochs" affects:"totals" min:"1" max:"1e12" doc:"The number of epochs in one run, as an alternative to duration."`

	EventRate number `key:"event_rate" affects:"totals" min:"0" max:"1" doc:"The share of epochs that have an event, whatever their length. To keep the number of events per hour fixed when the epoch changes, use events.mean_interval instead. If it is set, no plant is simulated."`
	Events    Events `key:"events" doc:"How events occur when no plant is simulated."`

	Radio        Radio        `key:"radio" doc:"The radio chip of every node. Times and currents given here override those in the chip's profile."`
	Battery      Battery      `key:"battery" doc:"The nodes' batteries, and the charge that sensors and actuators draw."`
	Protocol     Protocol     `key:"protocol" doc:"The parameters of the WCB protocol."`
	Network      Network      `key:"network" doc:"The nodes, the links between them, and their roles."`
	Plant        Plant        `key:"plant" doc:"The process under control, with its controller and its triggers."`
	Requirements Requirements `key:"requirements" doc:"The limits that a design must meet."`
}

// Events is the section events.
type Events struct {
	MeanInterval duration                                       `key:"mean_interval" affects:"totals" above:"0" doc:"The mean time between events, as an alternative to event_rate. The event rate is then 1 − exp(−epoch / mean_interval). If it is set, no plant is simulated."`
	Senders      integer                                        `key:"senders" affects:"event-floods" min:"1" doc:"The number of sensors that announce each event. They are picked at random. Default 1."`
	BurstLength  number                                         `key:"burst_length" affects:"totals" min:"1" max:"1000000" doc:"The mean number of consecutive epochs with an event. By default, each epoch is independent of the others."`
	Times        layered.Value[layered.FileOr[[]time.Duration]] `key:"times" affects:"totals" min:"0" doc:"The times of events to replay, as a list or a file. This is an alternative to event_rate."`
}

// Radio is the section radio.
type Radio struct {
	Chip              text                        `key:"chip" affects:"network floods" enum:"cc2538 cc2420 nrf52840 custom" doc:"The built-in radio profile to use. Default cc2538. With custom, give byte_time, turnaround, preamble, software_delay, sensitivity_dbm, listen_ma, send_ma and sleep_ma."`
	Profile           layered.Value[layered.Path] `key:"profile" affects:"network floods" doc:"A file with your own radio profile, as an alternative to chip."`
	PHY               text                        `key:"phy" affects:"network floods" enum:"802.15.4 ble-2m ble-1m ble-500k ble-125k" doc:"The physical layer. Default 802.15.4."`
	SleepMode         text                        `key:"sleep_mode" affects:"totals" doc:"The deepest sleep mode that the nodes may use, such as pm0 on the cc2538. Default: the deepest mode in the profile."`
	TxPowerDBm        number                      `key:"tx_power_dbm" affects:"network floods" min:"-100" max:"40" doc:"The transmit power, in dBm. It should be one of the levels in the radio's profile. Default 0."`
	ByteTime          duration                    `key:"byte_time" affects:"floods" min:"1e-7" max:"0.1" doc:"The time on air of one byte."`
	Turnaround        duration                    `key:"turnaround" affects:"floods" min:"0" max:"1" doc:"The time that the radio takes to switch from receiving to sending."`
	Preamble          duration                    `key:"preamble" affects:"floods" min:"0" max:"1" doc:"The time on air of the preamble and the start-of-frame delimiter."`
	SoftwareDelay     duration                    `key:"software_delay" affects:"floods" min:"0" max:"1" doc:"The time that Glossy's software takes before it relays a frame."`
	SensitivityDBm    number                      `key:"sensitivity_dbm" affects:"network floods" needs:"rssi" readBy:"the radio's description" min:"-150" max:"-20" doc:"The sensitivity of the receiver, in dBm."`
	CaptureMarginDB   number                      `key:"capture_margin_db" affects:"network floods" needs:"physical" min:"0" max:"30" doc:"When different frames collide, how many more dB the strongest needs to be decoded than to be noticed. Default: from the profile, which has 2 for 802.15.4."`
	DetectionMarginDB number                      `key:"detection_margin_db" affects:"network floods" needs:"physical" min:"0" max:"30" doc:"How many dB weaker a frame may be and still be noticed, as a corrupted frame, than it must be to be decoded. Default: from the profile, which has 2."`
	ClockErrorPPM     number                      `key:"clock_error_ppm" affects:"totals" needs:"steps" min:"0" max:"1000" doc:"The standard deviation of a clock's rate after skew correction, in parts per million. Default 0."`
	ListenMA          number                      `key:"listen_ma" affects:"totals" min:"0.001" max:"10000" doc:"The radio's current while it listens, in mA."`
	SendMA            number                      `key:"send_ma" affects:"totals" min:"0.001" max:"10000" doc:"The radio's current while it sends, in mA."`
	CPUMA             number                      `key:"cpu_ma" affects:"totals" min:"0" max:"10000" doc:"The processor's current, in mA, which is added whenever the radio is on."`
	SleepMA           number                      `key:"sleep_ma" affects:"totals" min:"0" max:"10000" doc:"The current of the whole node, including its sensors, while the radio is off, in mA."`
}

// Battery is the section battery.
type Battery struct {
	CapacityMAh   number `key:"capacity_mah" affects:"totals" above:"0" max:"1e9" doc:"The usable capacity of each node's battery, in mAh. Default 2500, which is two AA cells."`
	SelfDischarge number `key:"self_discharge_per_year" affects:"totals" min:"0" max:"1" doc:"The share of its capacity that a battery loses by itself each year. Default 0.02."`

	Mains      texts                          `key:"mains" affects:"totals" doc:"The ids of the nodes that run on mains power and need no battery."`
	Nodes      layered.Value[[]layered.Named] `key:"nodes" entry:"capacity_mah" affects:"totals" above:"0" max:"1e9" doc:"The nodes whose battery has a different capacity, as {id: {capacity_mah: 8000}}."`
	SensorMC   number                         `key:"sensor_mc" affects:"totals" min:"0" max:"1e9" doc:"The charge that a sensor draws to take its reading in every epoch, in millicoulombs. Default 0."`
	ActuatorMC number                         `key:"actuator_mc" affects:"totals" min:"0" max:"1e9" doc:"The charge that an actuator draws in each epoch with a command, in millicoulombs. Default 0."`
}

// Protocol is the section protocol.
type Protocol struct {
	Variant         text     `key:"variant" affects:"totals" enum:"event_triggered periodic" doc:"The variant that you intend to run: event_triggered for WCB-E, or periodic for WCB-P. The commands export, margins, place and compare, and the flag --check, use it. Most answers still show both variants."`
	EventSlots      integer  `key:"event_slots" affects:"costs" min:"1" max:"32" doc:"E, the number of EV slots in an epoch. Default 2."`
	RecoveryPairs   integer  `key:"recovery_pairs" affects:"costs" min:"0" max:"32" doc:"R, the largest number of extra T slots in which lost readings are sent again. Default 3."`
	ControlSlots    integer  `key:"control_slots" affects:"costs" min:"1" max:"32" doc:"C, the number of CTRL slots, each of which carries all commands. Default 2."`
	Recovery        text     `key:"recovery" affects:"costs" enum:"competing dedicated" doc:"How lost readings are recovered. With competing (the default), sensors compete for each T slot, and an A slot follows each. With dedicated, each T slot is assigned to one sensor, and a single A slot follows them all."`
	Hopping         integers `key:"hopping" affects:"network floods" needs:"steps" readBy:"the export" min:"0" max:"39" doc:"The radio channels to hop over: 11 to 26, or on BLE 0 to 39 in order of frequency. Default: the highest channel, or all measured channels if the links were measured channel by channel."`
	HoppingOrder    text     `key:"hopping_order" affects:"costs" needs:"steps" readBy:"the export" enum:"firmware sequential" doc:"How each slot picks its channel from protocol.hopping: as the WCB firmware does (the default), or sequential, where each slot takes the next channel."`
	DetectCorrupted flag     `key:"detect_corrupted" affects:"event-floods" doc:"Whether a corrupted frame in an EV slot counts as an event. Default true."`
	FalseDetection  number   `key:"false_detection" affects:"costs" min:"0" max:"1" doc:"The probability that a node mistakes noise for a corrupted frame in one EV slot. Default 0."`
	Slots           Slots    `key:"slots" doc:"The settings of each of the five slot types."`

	Flood     text     `key:"flood" affects:"floods" enum:"alternating in_a_row" doc:"How a node sends its N copies of a frame: alternating listens between them, as Glossy does, and in_a_row sends them back to back. Default: from the radio's profile."`
	SlotGap   duration `key:"slot_gap" affects:"costs" min:"0" max:"10" doc:"The pause between two slots. Default 2ms."`
	SyncGap   duration `key:"sync_gap" affects:"costs" min:"0" max:"10" doc:"The additional pause after the S slot. Default 20ms."`
	Guard     duration `key:"guard" affects:"floods" min:"0" max:"1" doc:"How long before a slot a listening node wakes up. Default 0.153ms, which is 5 ticks of the timer."`
	SyncGuard duration `key:"sync_guard" affects:"floods" min:"0" max:"5" doc:"The guard before the S slot, when the clocks have drifted for a whole epoch. Default: protocol.guard."`
	WideGuard duration `key:"wide_guard" affects:"costs" min:"0" max:"5" doc:"The guard before and after the S slot at a node that has lost synchronisation. Default: half of sync_gap."`
}

// Slots is the section protocol.slots.
type Slots struct {
	Sync    Slot `key:"sync" doc:"The S slot, which synchronises the clocks."`
	Event   Slot `key:"event" doc:"The EV slots, in which sensors announce an event."`
	Data    Slot `key:"data" doc:"The T slots, each of which carries one sensor's reading."`
	Ack     Slot `key:"ack" doc:"The A slots, in which the controller acknowledges the readings."`
	Control Slot `key:"control" doc:"The CTRL slots, which carry the commands to the actuators."`
}

// Of returns the settings of a slot type.
func (s *Slots) Of(t wcb.SlotType) *Slot {
	return [...]*Slot{&s.Sync, &s.Event, &s.Data, &s.Ack, &s.Control}[t]
}

// Slot holds the settings of one slot type.
type Slot struct {
	N            integer                             `key:"n" affects:"floods" min:"1" max:"255" doc:"N, the number of times that each node sends the frame in a flood. Default 3 for sync and ack, and 2 for the others."`
	Window       layered.Value[layered.AutoDuration] `key:"window" affects:"floods" above:"0" max:"60" doc:"W, the length of the slot. The default, auto, fits it to the largest hop count."`
	PayloadBytes integer                             `key:"payload_bytes" affects:"floods" min:"0" max:"65535" doc:"The size of the frame's payload. Default: 5 bytes for data, one bit per sensor but at least 2 bytes for ack, 2 bytes per actuator for control, and 0 for the others."`
	PDR          number                              `key:"pdr" affects:"costs" needs:"bernoulli" readBy:"the formulas" min:"0" max:"1" doc:"The measured share of floods that reach a node (the packet delivery ratio). Only the formulas and the bernoulli channel use it."`
	NodePDR      layered.Value[[]layered.Named]      `key:"node_pdr" affects:"costs" needs:"bernoulli" readBy:"the formulas" min:"0" max:"1" doc:"The measured packet delivery ratio of individual nodes, as {id: pdr}. All other nodes use pdr."`
	RadioOn      duration                            `key:"radio_on" affects:"costs" needs:"bernoulli" readBy:"the formulas" above:"0" max:"60" doc:"The measured mean radio-on time of a node in this slot."`
	RadioOnQuiet duration                            `key:"radio_on_quiet" affects:"costs" needs:"bernoulli" readBy:"the formulas" above:"0" max:"60" doc:"The measured mean radio-on time in this slot when no node sends. Default: guard + W."`
}

// Requirements is the section requirements.
type Requirements struct {
	MaxLatency  duration `key:"max_latency" affects:"totals" above:"0" doc:"The latency limit: the longest allowed time from the start of an epoch to the end of its first CTRL slot."`
	MaxFailure  number   `key:"max_failure" affects:"totals" above:"0" max:"1" doc:"The failure limit: the highest allowed probability that, after an event, some actuator gets no command computed from fresh readings of all sensors."`
	MinLifetime duration `key:"min_lifetime" affects:"totals" above:"0" doc:"The shortest allowed battery life of any node, such as 5y."`
	MaxIAE      number   `key:"max_iae" affects:"totals" above:"0" doc:"The highest allowed integral absolute error (IAE), summed over the plant's outputs."`
}

// IsBLE reports whether the physical layer is one of Bluetooth Low Energy's.
func (r *Radio) IsBLE() bool { return strings.HasPrefix(r.PHY.V, "ble") }

// IsCustom reports whether the scenario itself gives all the radio's figures, without a profile.
func (r *Radio) IsCustom() bool { return r.Chip.V == "custom" && !r.Profile.IsSet() }

// SlotKey returns the dotted key of one setting of a slot type, such as protocol.slots.data.n.
func SlotKey(t wcb.SlotType, key string) string { return "protocol.slots." + t.String() + "." + key }
