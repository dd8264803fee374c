package scenario

import (
	"time"

	"github.com/wcbplan/wcbplan/internal/config"
	"github.com/wcbplan/wcbplan/wcb"
)

// The types of settings.
type (
	text      = config.Value[string]
	texts     = config.Value[[]string]
	flag      = config.Value[bool]
	integer   = config.Value[int]
	integers  = config.Value[[]int]
	number    = config.Value[float64]
	numbers   = config.Value[[]float64]
	duration  = config.Value[time.Duration]
	durations = config.Value[[]time.Duration]
	matrix    = config.Value[config.FileOr[config.Matrix]]
)

// spec is a scenario file. Its tags are the one source of the keys, their limits,
// their [effects], the JSON Schema and the reference in the docs.
type spec struct {
	Schema   text     `key:"$schema" affects:"nothing" doc:"Where an editor finds the JSON Schema; ignored."`
	Version  integer  `key:"version" affects:"nothing" min:"1" doc:"Version of the format: 1."`
	Extends  text     `key:"extends" affects:"nothing" doc:"A preset or file to start from. Maps merge, lists replace, null unsets."`
	Name     text     `key:"name" affects:"nothing" doc:"Title of the report. Default: the file's name."`
	Epoch    duration `key:"epoch" affects:"totals" above:"0" max:"86400" doc:"Control period."`
	Duration duration `key:"duration" affects:"totals" above:"0" doc:"Length of one run. Default 24h."`
	Epochs   integer  `key:"epochs" affects:"totals" min:"1" max:"1e12" doc:"In place of duration: the number of epochs in one run."`

	EventRate number     `key:"event_rate" affects:"totals" min:"0" max:"1" doc:"Share of epochs with an event, whatever their length. To keep the events in an hour fixed when the epoch changes, use events.mean_interval. If set, no plant runs."`
	Events    eventsSpec `key:"events" doc:"How events occur without a plant."`

	Radio        radioSpec        `key:"radio" doc:"The transceiver. Timing and currents override the chip's."`
	Battery      batterySpec      `key:"battery" doc:"Each node's battery."`
	Protocol     protocolSpec     `key:"protocol" doc:"WCB's parameters."`
	Network      networkSpec      `key:"network" doc:"Nodes, links and roles."`
	Plant        plantSpec        `key:"plant" doc:"The process under control."`
	Requirements requirementsSpec `key:"requirements" doc:"Limits that a design must meet."`
}

type eventsSpec struct {
	MeanInterval duration                                     `key:"mean_interval" affects:"totals" above:"0" doc:"Mean time between events, in place of event_rate, which is then 1 − exp(−epoch / mean_interval). If set, no plant runs."`
	Senders      integer                                      `key:"senders" affects:"event-floods" min:"1" doc:"Sensors that announce each event, picked at random. Default 1."`
	BurstLength  number                                       `key:"burst_length" affects:"totals" min:"1" max:"1000000" doc:"Mean number of event epochs in a row. Default: independent epochs."`
	Times        config.Value[config.FileOr[[]time.Duration]] `key:"times" affects:"totals" min:"0" doc:"Times of events to replay, as a list or a file, in place of event_rate."`
}

type radioSpec struct {
	Chip              text                      `key:"chip" affects:"network floods" enum:"cc2538 cc2420 nrf52840 custom" doc:"Profile to start from. Default cc2538; custom needs every figure below."`
	Profile           config.Value[config.Path] `key:"profile" affects:"network floods" doc:"In place of chip: a file with a radio profile."`
	PHY               text                      `key:"phy" affects:"network floods" enum:"802.15.4 ble-2m ble-1m ble-500k ble-125k" doc:"Physical layer. Default 802.15.4."`
	SleepMode         text                      `key:"sleep_mode" affects:"totals" doc:"The deepest mode that nodes use, such as pm0 on the cc2538. Default: the profile's deepest."`
	TxPowerDBm        number                    `key:"tx_power_dbm" affects:"network floods" min:"-100" max:"40" doc:"Transmit power, which should be one of the profile's levels. Default 0."`
	ByteTime          duration                  `key:"byte_time" affects:"floods" min:"1e-7" max:"0.1" doc:"Time on air of one byte."`
	Turnaround        duration                  `key:"turnaround" affects:"floods" min:"0" max:"1" doc:"Time from receiving to sending."`
	Preamble          duration                  `key:"preamble" affects:"floods" min:"0" max:"1" doc:"Preamble and start-of-frame delimiter."`
	SoftwareDelay     duration                  `key:"software_delay" affects:"floods" min:"0" max:"1" doc:"Glossy's delay before a relay."`
	SensitivityDBm    number                    `key:"sensitivity_dbm" affects:"network floods" needs:"rssi" readBy:"the radio's description" min:"-150" max:"-20" doc:"Receiver sensitivity."`
	CaptureMarginDB   number                    `key:"capture_margin_db" affects:"network floods" needs:"physical" min:"0" max:"30" doc:"How much more margin over different frames a whole frame needs than its start does. Default 2."`
	DetectionMarginDB number                    `key:"detection_margin_db" affects:"network floods" needs:"physical" min:"0" max:"30" doc:"How much weaker a frame may be and still be noticed, as a corrupted one. Default 2."`
	ClockErrorPPM     number                    `key:"clock_error_ppm" affects:"totals" needs:"steps" min:"0" max:"1000" doc:"Standard deviation of a clock's rate after skew correction. Default 0."`
	ListenMA          number                    `key:"listen_ma" affects:"totals" min:"0.001" max:"10000" doc:"Current while listening."`
	SendMA            number                    `key:"send_ma" affects:"totals" min:"0.001" max:"10000" doc:"Current while sending."`
	CPUMA             number                    `key:"cpu_ma" affects:"totals" min:"0" max:"10000" doc:"Further current while the radio is on."`
	SleepMA           number                    `key:"sleep_ma" affects:"totals" min:"0" max:"10000" doc:"Current while the radio is off, sensors included."`
}

type batterySpec struct {
	CapacityMAh   number `key:"capacity_mah" affects:"totals" above:"0" max:"1e9" doc:"Usable capacity. Default 2500, two AA cells."`
	SelfDischarge number `key:"self_discharge_per_year" affects:"totals" min:"0" max:"1" doc:"Share of the capacity lost each year. Default 0.02."`

	Mains      texts                        `key:"mains" affects:"totals" doc:"Nodes that need no battery."`
	Nodes      config.Value[[]config.Named] `key:"nodes" entry:"capacity_mah" affects:"totals" above:"0" max:"1e9" doc:"Nodes with a battery of their own, as {id: {capacity_mah: 8000}}."`
	SensorMC   number                       `key:"sensor_mc" affects:"totals" min:"0" max:"1e9" doc:"Charge that a sensor takes for its reading, in every epoch. Default 0."`
	ActuatorMC number                       `key:"actuator_mc" affects:"totals" min:"0" max:"1e9" doc:"Charge that an actuator takes in each epoch with a command. Default 0."`
}

type protocolSpec struct {
	Variant         text      `key:"variant" affects:"totals" enum:"event_triggered periodic" doc:"The variant that export writes. Other commands show both."`
	EventSlots      integer   `key:"event_slots" affects:"costs" min:"1" max:"32" doc:"E, the number of EV slots. Default 2."`
	RecoveryPairs   integer   `key:"recovery_pairs" affects:"costs" min:"0" max:"32" doc:"R, the most T slots of recovery. Default 3."`
	ControlSlots    integer   `key:"control_slots" affects:"costs" min:"1" max:"32" doc:"C, the number of CTRL slots. Default 2."`
	Recovery        text      `key:"recovery" affects:"costs" enum:"competing dedicated" doc:"Shared T slots, each with its A slot, or dedicated ones with one closing A slot. Default competing."`
	Hopping         integers  `key:"hopping" affects:"network floods" needs:"steps" readBy:"the export" min:"0" max:"39" doc:"The channels to hop over: 11 to 26, or on BLE 0 to 39 in order of frequency. Default the highest, or all of a per-channel trace."`
	HoppingOrder    text      `key:"hopping_order" affects:"costs" needs:"steps" readBy:"the export" enum:"firmware sequential" doc:"How slots take channels from that list: as the firmware does (the default), or the next one in each slot."`
	DetectCorrupted flag      `key:"detect_corrupted" affects:"event-floods" doc:"Take a corrupted frame in an EV slot for an event. Default true."`
	FalseDetection  number    `key:"false_detection" affects:"costs" min:"0" max:"1" doc:"Probability that a node takes noise for a corrupted frame, in each EV slot. Default 0."`
	Slots           slotsSpec `key:"slots" doc:"Settings of each slot type."`

	Flood     text     `key:"flood" affects:"floods" enum:"alternating in_a_row" doc:"A node listens between its N copies, as in Glossy, or sends them in a row. Default: as the radio's profile says."`
	SlotGap   duration `key:"slot_gap" affects:"costs" min:"0" max:"10" doc:"Pause between slots. Default 2ms."`
	SyncGap   duration `key:"sync_gap" affects:"costs" min:"0" max:"10" doc:"The further pause after S. Default 20ms."`
	Guard     duration `key:"guard" affects:"floods" min:"0" max:"1" doc:"How early a listener wakes. Default 0.153ms, which is 5 ticks."`
	SyncGuard duration `key:"sync_guard" affects:"floods" min:"0" max:"5" doc:"The same before S, where a clock has run free for an epoch. Default guard."`
	WideGuard duration `key:"wide_guard" affects:"costs" min:"0" max:"5" doc:"The same, on both sides of S, at a node that lost sync. Default half of sync_gap."`
}

type slotsSpec struct {
	Sync    slotSpec `key:"sync" doc:"The S slot."`
	Event   slotSpec `key:"event" doc:"The EV slots."`
	Data    slotSpec `key:"data" doc:"The T slots."`
	Ack     slotSpec `key:"ack" doc:"The A slots."`
	Control slotSpec `key:"control" doc:"The CTRL slots."`
}

func (s *slotsSpec) of(t wcb.SlotType) *slotSpec {
	return [...]*slotSpec{&s.Sync, &s.Event, &s.Data, &s.Ack, &s.Control}[t]
}

type slotSpec struct {
	N            integer                           `key:"n" affects:"floods" min:"1" max:"255" doc:"N, transmissions by each node. Default 3 for sync and ack, else 2."`
	Window       config.Value[config.AutoDuration] `key:"window" affects:"floods" above:"0" max:"60" doc:"W, the slot's length, or auto (the default)."`
	PayloadBytes integer                           `key:"payload_bytes" affects:"floods" min:"0" max:"65535" doc:"Default 5 for data, a bit for each sensor but at least 2 in ack, 2 for each actuator in control, else 0."`
	PDR          number                            `key:"pdr" affects:"costs" needs:"bernoulli" readBy:"the formulas" min:"0" max:"1" doc:"Measured share of floods that reach a node."`
	NodePDR      config.Value[[]config.Named]      `key:"node_pdr" affects:"costs" needs:"bernoulli" readBy:"the formulas" min:"0" max:"1" doc:"The same for single nodes, as {id: pdr}. Other nodes take pdr."`
	RadioOn      duration                          `key:"radio_on" affects:"costs" needs:"bernoulli" readBy:"the formulas" above:"0" max:"60" doc:"Measured mean radio-on time in the slot."`
	RadioOnQuiet duration                          `key:"radio_on_quiet" affects:"costs" needs:"bernoulli" readBy:"the formulas" above:"0" max:"60" doc:"The same when nobody sends. Default guard + W."`
}

type networkSpec struct {
	Channel   text                                        `key:"channel" affects:"network" enum:"bernoulli links physical" doc:"Channel model. Default: the one that the topology supports best."`
	Links     config.Value[config.FileOr[[]linkSpec]]     `key:"links" affects:"network floods" doc:"A file of links, or a list of them."`
	Positions config.Value[config.FileOr[[]positionSpec]] `key:"positions" affects:"network floods" doc:"A file of positions, or a list of them. Beside links, they only place the nodes."`
	Place     config.Value[[]placeSpec]                   `key:"place" affects:"network floods" needs:"topology" doc:"Nodes to move or to add. Beside measured links they can only be added, with links from path_loss."`
	Generator generatorSpec                               `key:"generator" doc:"Made-up positions, with ids from 1."`
	Nodes     integer                                     `key:"nodes" affects:"network floods" min:"2" max:"10000" doc:"Ids 1 to this, with no topology, for the bernoulli channel."`
	IDs       texts                                       `key:"ids" affects:"network floods" doc:"With nodes: their ids, in place of 1 to that number."`
	Hops      integer                                     `key:"hops" affects:"network floods" min:"1" max:"10000" doc:"The largest hop count, for auto windows and, with nodes, unstated radio-on times. A topology may raise it."`

	LinkUnit     text `key:"link_unit" affects:"network floods" enum:"path-loss-db rssi-dbm percent fraction" doc:"What the figures in a file of links are, where the file does not say. Default: told from their range."`
	PositionUnit text `key:"position_unit" affects:"network floods" enum:"m cm mm km ft us-ft in yd degrees degrees-minutes" doc:"The unit of the coordinates in a file of positions or candidates, where the file gives none. Default m."`

	Symmetric     flag         `key:"symmetric" affects:"network floods" needs:"topology" doc:"A link that is listed one way only also holds the other way. Default false."`
	MeasuredAtDBm number       `key:"measured_at_dbm" affects:"network floods" needs:"rssi" min:"-100" max:"40" doc:"Power at which the RSSI was measured. Default radio.tx_power_dbm."`
	Capture       number       `key:"capture" affects:"network floods" needs:"links" min:"0" max:"1" doc:"On the links channel, the probability that one of several different frames is decoded. Default 0.7."`
	FadingDB      number       `key:"fading_db" affects:"network floods" needs:"physical" min:"0" max:"15" doc:"On the physical channel, the standard deviation of a link's fixed offset on each channel that it was not measured on. Default 3."`
	FadingSeed    integer      `key:"fading_seed" affects:"network floods" needs:"physical" min:"0" doc:"Seed of those offsets. Default 1."`
	PathLoss      pathLossSpec `key:"path_loss" doc:"How positions become links."`

	ExtraLossDB   number  `key:"extra_loss_db" affects:"network floods" needs:"steps" min:"-60" max:"60" doc:"Weakens every link, as after the design was made: auto windows stay. Default 0."`
	UncertaintyDB number  `key:"uncertainty_db" affects:"network floods" needs:"steps" min:"0" max:"30" doc:"Standard deviation of a link over plausible sites. Default 4.1 if measured, else path_loss.shadowing_db or 8.4."`
	PlausibleSite integer `key:"plausible_site" affects:"network floods" needs:"steps" min:"0" doc:"Number of a fresh draw of what is not known, as margins makes them. Default 0, the site as stated."`

	Candidates config.Value[config.FileOr[[]positionSpec]] `key:"candidates" affects:"network" doc:"A file or list of the spots where place may put a relay. Default a grid."`
	FloorPlan  floorPlanSpec                               `key:"floor_plan" doc:"A picture to lay under the maps."`

	Obstacles    config.Value[[]obstacleSpec] `key:"obstacles" affects:"network floods" needs:"topology" doc:"Rectangles that weaken a link for each metre inside them."`
	Walls        config.Value[[]wallSpec]     `key:"walls" affects:"network floods" needs:"topology" doc:"Lines that weaken a link that crosses them."`
	Interference config.Value[[]sourceSpec]   `key:"interference" affects:"network floods" needs:"steps" doc:"Sources that are on and off by turns."`

	Disabled   texts                       `key:"disabled" affects:"network floods" doc:"Nodes to leave out."`
	Failures   config.Value[[]failureSpec] `key:"failures" affects:"network" doc:"Nodes that stop during a simulated run."`
	Controller text                        `key:"controller" affects:"network floods" doc:"The controller's node."`
	Sensors    texts                       `key:"sensors" affects:"network floods" doc:"The sensors' nodes, in the order of their T slots."`
	Actuators  texts                       `key:"actuators" affects:"network floods" doc:"The actuators' nodes, in the order of the plant's inputs."`
}

type linkSpec struct {
	Src     text    `key:"src,required" doc:"The sender."`
	Dst     text    `key:"dst,required" doc:"The receiver."`
	PRR     number  `key:"prr" min:"0" max:"1" doc:"Share of frames that arrive."`
	RSSI    number  `key:"rssi" max:"0" doc:"Signal strength in dBm."`
	Channel integer `key:"channel" min:"0" max:"39" doc:"The only channel on which this holds: 11 to 26, or 0 to 39 on BLE. Default all."`
}

type positionSpec struct {
	ID text   `key:"id,required" doc:"The node."`
	X  number `key:"x,required" doc:"Metres."`
	Y  number `key:"y,required" doc:"Metres."`
	Z  number `key:"z" doc:"Metres. Default 0."`
}

type placeSpec struct {
	ID text   `key:"id" doc:"The node."`
	X  number `key:"x" doc:"Metres. Default: where the node is."`
	Y  number `key:"y" doc:"Metres. The same."`
	Z  number `key:"z" doc:"Metres. The same, or 0."`
}

type floorPlanSpec struct {
	Image     config.Value[config.Path] `key:"image" affects:"network" doc:"A PNG or JPEG file of at most 8 MB."`
	WidthM    number                    `key:"width_m" affects:"network" above:"0" max:"1e7" doc:"The width that the whole picture shows."`
	MPerPixel number                    `key:"m_per_pixel" affects:"network" above:"0" max:"1e4" doc:"In place of width_m: the size of a pixel."`
	Origin    numbers                   `key:"origin" affects:"network" min:"-1e8" max:"1e8" doc:"Where its corner of least x and y lies, as [x, y]. Default [0, 0]."`
	YDown     flag                      `key:"y_down" affects:"network" doc:"y grows down the picture, as pixels are counted. Default false."`
}

type generatorSpec struct {
	Kind     text    `key:"kind" affects:"network floods" enum:"line grid random" doc:"A line, a grid numbered row by row, or uniform random places."`
	Nodes    integer `key:"nodes" affects:"network floods" min:"2" max:"10000" doc:"Number of nodes."`
	SpacingM number  `key:"spacing_m" affects:"network floods" above:"0" max:"10000" doc:"Distance between neighbours; for random, it sets the default area."`
	Columns  integer `key:"columns" affects:"network floods" min:"1" max:"10000" doc:"Nodes in a row of the grid. Default: about a square."`
	WidthM   number  `key:"width_m" affects:"network floods" above:"0" max:"1e7" doc:"Width of the random area."`
	HeightM  number  `key:"height_m" affects:"network floods" above:"0" max:"1e7" doc:"Height of the random area. Default width_m."`
	Seed     integer `key:"seed" affects:"network floods" min:"0" doc:"Seed of the random places. Default 1."`
}

type pathLossSpec struct {
	At1mDB      number  `key:"at_1m_db" affects:"network floods" needs:"topology" min:"0" max:"200" doc:"Loss at 1 m. Default 60.4, as fitted to links measured in DEPT."`
	Exponent    number  `key:"exponent" affects:"network floods" needs:"topology" min:"1.1" max:"10" doc:"The loss rises by 10 × this, in dB, for each tenfold distance. Default 2.14, likewise."`
	ShadowingDB number  `key:"shadowing_db" affects:"network floods" needs:"topology" min:"0" max:"30" doc:"Standard deviation of a fixed random loss on each pair of nodes. Default 0."`
	Seed        integer `key:"seed" affects:"network floods" needs:"topology" min:"0" doc:"Seed of the shadowing. Default 1."`
}

type obstacleSpec struct {
	From   numbers `key:"from,required" doc:"One corner, as [x, y]."`
	To     numbers `key:"to,required" doc:"The opposite corner."`
	DBPerM number  `key:"db_per_m,required" min:"0" max:"1000" doc:"Loss for each metre inside."`
}

type wallSpec struct {
	From   numbers `key:"from,required" doc:"One end, as [x, y]."`
	To     numbers `key:"to,required" doc:"The other end."`
	LossDB number  `key:"loss_db,required" min:"0" max:"1000" doc:"Loss of crossing it."`
}

type sourceSpec struct {
	MeanOn      duration `key:"mean_on,required" min:"1e-6" doc:"Mean length of a burst."`
	MeanOff     duration `key:"mean_off,required" min:"0" doc:"Mean time between bursts; 0s for a source that is always on."`
	Channels    integers `key:"channels" min:"0" max:"39" doc:"The channels that it covers, numbered as in protocol.hopping. Default all."`
	WiFiChannel integer  `key:"wifi_channel" min:"1" max:"13" doc:"In place of channels: those that this Wi-Fi channel covers."`
	Position    numbers  `key:"position" doc:"Where it stands, as [x, y]."`
	Nodes       texts    `key:"nodes" doc:"In place of position: the nodes that it reaches. Default all."`
	PowerDBm    number   `key:"power_dbm" min:"-150" max:"60" doc:"Its power in one 802.15.4 channel: as sent if it has a position, else as received."`
	Loss        number   `key:"loss" min:"0" max:"1" doc:"On the links channel, the share of receptions that a burst destroys. Default 1."`
}

type failureSpec struct {
	Node text     `key:"node,required" doc:"The node."`
	At   duration `key:"at,required" min:"0" doc:"When it stops, from the start of the run."`
}

type plantSpec struct {
	Builtin  text     `key:"builtin" affects:"plant" enum:"wis" doc:"The paper's five-pool irrigation channel. Keys below override its parts."`
	TimeUnit duration `key:"time_unit" affects:"plant" above:"0" doc:"Unit of time of the matrices and of decay rates."`
	A        matrix   `key:"a" affects:"plant" doc:"State matrix. Any matrix is a list of rows, [a b; c d], or a file."`
	B        matrix   `key:"b" affects:"plant" doc:"Input matrix, a column for each actuator."`
	X0       numbers  `key:"x0" affects:"plant" doc:"Initial state. Default 0."`

	C           matrix                       `key:"c" affects:"plant" doc:"A row for each reading, which is c·x. Default every state."`
	Setpoints   config.Value[[]setpointSpec] `key:"setpoints" affects:"plant" doc:"Steps of the setpoints, which start at 0."`
	InputLimits matrix                       `key:"input_limits" affects:"plant" doc:"For each input, [least, most], from its operating point."`

	InputDelays durations `key:"input_delays" affects:"plant" min:"0" doc:"For each input, the delay before it acts through b."`
	BImmediate  matrix    `key:"b_immediate" affects:"plant" doc:"A second input matrix, which acts with no delay."`

	E            matrix                          `key:"e" affects:"plant" doc:"Disturbance matrix. Default the identity."`
	Disturbances config.Value[[]disturbanceSpec] `key:"disturbances" affects:"plant" doc:"Steps of the disturbance, which starts at 0."`

	Noise           flag     `key:"noise" affects:"plant" doc:"Switches noise on or off. Default: on if noise_std is given."`
	NoiseStd        numbers  `key:"noise_std" affects:"plant" min:"0" doc:"Standard deviation of each noise signal; by default there is one for each reading."`
	NoisePeriod     duration `key:"noise_period" affects:"plant" min:"1e-4" doc:"Time for which a noise value is held. Default one epoch."`
	NoiseToReadings matrix   `key:"noise_to_readings" affects:"plant" doc:"How the noise signals add to the readings. Default the identity."`
	NoiseToStates   matrix   `key:"noise_to_states" affects:"plant" doc:"How they drive the states, as in a sensor that integrates. Default not at all."`

	Outputs matrix `key:"outputs" affects:"plant" doc:"A row for each signal whose IAE counts. Default every state, or with setpoints each reading less its own."`

	OutputNames texts `key:"output_names" affects:"nothing" doc:"For tables and plots, one for each output."`
	OutputUnits texts `key:"output_units" affects:"nothing" doc:"Their units."`
	InputNames  texts `key:"input_names" affects:"nothing" doc:"The same for each input."`
	InputUnits  texts `key:"input_units" affects:"nothing" doc:"Their units."`

	Design designSpec `key:"design" doc:"A simpler model of the first states, for lqr and certify."`
	Gain   matrix     `key:"gain" affects:"plant" doc:"u = gain · (reading − setpoint). With c and a column for each state, it acts on their estimate."`
	LQR    lqrSpec    `key:"lqr" doc:"In place of gain: weights to compute it from."`

	Observer observerSpec `key:"observer" doc:"Noise intensities for the Kalman filter that lqr gets if the readings do not give every state."`
	Predict  flag         `key:"predict" affects:"plant" doc:"With gain or lqr: predict the state over the schedule's latency. Default false."`

	PID        config.Value[[]pidSpec] `key:"pid" affects:"plant" doc:"In place of gain: loops u = kp·(e + ∫e/ti + td·de/dt), with e = setpoint − reading."`
	Controller controllerSpec          `key:"controller" doc:"In place of gain: a linear controller in continuous time, from reading − setpoint to u."`

	StateAt           text    `key:"state_at" affects:"plant" enum:"sensor controller" doc:"Who runs a controller's state, and has an event when that moves a command. Default sensor, where each state needs only one."`
	CommandThresholds numbers `key:"command_thresholds" affects:"plant" min:"0" doc:"For each input, how far that must be. Default: as far as a change of its main reading that fires the sensor."`

	Sigma    number                      `key:"sigma" affects:"plant" min:"0" max:"1000" doc:"Trigger when a sensor's error exceeds this share of its reading."`
	Triggers config.Value[[]triggerSpec] `key:"triggers" affects:"plant" doc:"One for each sensor, in the order of network.sensors."`

	FixedPoint    flag    `key:"fixed_point" affects:"plant" doc:"Send 16-bit integers, as the firmware does. Default: on if scales are given."`
	ReadingScales numbers `key:"reading_scales" affects:"plant" above:"0" doc:"For each reading, the factor before rounding."`
	CommandScales numbers `key:"command_scales" affects:"plant" above:"0" doc:"For each input, the factor before rounding."`
}

type disturbanceSpec struct {
	At    duration `key:"at,required" min:"0" doc:"Time of the step."`
	Value numbers  `key:"value,required" doc:"The disturbance from then on."`
}

type setpointSpec struct {
	At    duration `key:"at,required" min:"0" doc:"Time of the step."`
	Value numbers  `key:"value,required" doc:"The setpoint of each reading from then on."`
}

type pidSpec struct {
	Reading integer  `key:"reading,required" min:"1" doc:"The reading, counted from 1."`
	Input   integer  `key:"input,required" min:"1" doc:"The input that it drives."`
	Kp      number   `key:"kp,required" doc:"Proportional gain."`
	Ti      duration `key:"ti" above:"0" doc:"Integral time. Default: no integral."`
	Td      duration `key:"td" min:"0" doc:"Derivative time. Default 0."`
	Filter  number   `key:"filter" above:"0" doc:"The derivative's filter has the time constant td / filter. Default 10."`
}

type controllerSpec struct {
	A matrix `key:"a" affects:"plant" doc:"Its state matrix."`
	B matrix `key:"b" affects:"plant" doc:"From the readings to its states."`
	C matrix `key:"c" affects:"plant" doc:"From its states to the inputs."`
	D matrix `key:"d" affects:"plant" doc:"From the readings to the inputs. Default 0."`
}

type observerSpec struct {
	Q matrix `key:"q" affects:"plant" doc:"On the states; a flat list is a diagonal. Larger is faster. Default the identity."`
	R matrix `key:"r" affects:"plant" doc:"On the readings. Default the identity."`
}

type designSpec struct {
	A matrix `key:"a" affects:"plant" doc:"Its state matrix."`
	B matrix `key:"b" affects:"plant" doc:"Its input matrix."`
}

type lqrSpec struct {
	Q matrix `key:"q" affects:"plant" doc:"State weights; a flat list is a diagonal."`
	R matrix `key:"r" affects:"plant" doc:"Input weights; a flat list is a diagonal."`
}

type triggerSpec struct {
	States   integers `key:"states" min:"1" doc:"The states that the sensor measures, counted from 1."`
	Readings integers `key:"readings" min:"1" doc:"In place of states: its rows of c."`
	M        matrix   `key:"m" doc:"It triggers when eᵀMe − xᵀNx > θ. Default the identity."`
	N        matrix   `key:"n" doc:"Default σ² × the identity, or 0 if only m or theta is given."`
	Sigma    number   `key:"sigma" min:"0" max:"1000" doc:"This sensor's σ, in place of plant.sigma."`
	Theta    number   `key:"theta" doc:"θ. Default 0."`
}

type requirementsSpec struct {
	MaxLatency  duration `key:"max_latency" affects:"totals" above:"0" doc:"From the epoch's start to the end of the first CTRL slot."`
	MaxFailure  number   `key:"max_failure" affects:"totals" above:"0" max:"1" doc:"End-to-end failure probability of an event."`
	MinLifetime duration `key:"min_lifetime" affects:"totals" above:"0" doc:"Battery life of the worst node, such as 5y."`
	MaxIAE      number   `key:"max_iae" affects:"totals" above:"0" doc:"IAE summed over the plant's outputs."`
}
