package keys

import "github.com/wcbplan/wcbplan/scenario/internal/layered"

// Plant is the section plant.
type Plant struct {
	Builtin  text     `key:"builtin" affects:"plant" enum:"wis" doc:"A built-in plant: wis is the five-pool irrigation channel of the WCB paper. The other keys of plant override its parts."`
	TimeUnit duration `key:"time_unit" affects:"plant" above:"0" doc:"The unit of time in the matrices and in decay rates, such as 1s."`
	A        matrix   `key:"a" affects:"plant" doc:"The state matrix A in dx/dt = A·x + B·u. Write any matrix as a list of rows, as [a b; c d], or as the name of a file."`
	B        matrix   `key:"b" affects:"plant" doc:"The input matrix B, with a column for each actuator."`
	X0       numbers  `key:"x0" affects:"plant" doc:"The initial state. Default 0."`

	C           matrix                    `key:"c" affects:"plant" doc:"The measurement matrix C, with a row for each reading. The readings are C·x. By default every state is a reading."`
	Setpoints   layered.Value[[]Setpoint] `key:"setpoints" affects:"plant" doc:"Step changes of the setpoints, which start at 0."`
	InputLimits matrix                    `key:"input_limits" affects:"plant" doc:"The limits [minimum, maximum] of each input, relative to its operating point."`

	InputDelays durations `key:"input_delays" affects:"plant" min:"0" doc:"The delay of each input before it acts through b."`
	BImmediate  matrix    `key:"b_immediate" affects:"plant" doc:"A second input matrix, through which the inputs act without their delays."`

	E            matrix                       `key:"e" affects:"plant" doc:"The disturbance matrix E, which adds E·d to dx/dt. Default: the identity."`
	Disturbances layered.Value[[]Disturbance] `key:"disturbances" affects:"plant" doc:"Step changes of the disturbance d, which starts at 0."`

	Noise           flag     `key:"noise" affects:"plant" doc:"Whether noise is simulated. Default: true if noise_std is given."`
	NoiseStd        numbers  `key:"noise_std" affects:"plant" min:"0" doc:"The standard deviation of each noise signal. By default there is one signal for each reading."`
	NoisePeriod     duration `key:"noise_period" affects:"plant" min:"1e-4" doc:"How long each random noise value is held. Default: one epoch."`
	NoiseToReadings matrix   `key:"noise_to_readings" affects:"plant" doc:"The matrix that adds the noise signals to the readings. Default: the identity."`
	NoiseToStates   matrix   `key:"noise_to_states" affects:"plant" doc:"The matrix through which the noise signals drive the states, as in a sensor that integrates its reading. Default 0."`

	Outputs matrix `key:"outputs" affects:"plant" doc:"A matrix with a row for each output, which is a signal whose integral absolute error (IAE) is measured. Default: every state, or with setpoints, each reading minus its setpoint."`

	OutputNames texts `key:"output_names" affects:"nothing" doc:"The name of each output, for tables and plots."`
	OutputUnits texts `key:"output_units" affects:"nothing" doc:"The unit of each output, for tables and plots."`
	InputNames  texts `key:"input_names" affects:"nothing" doc:"The name of each input, for tables and plots."`
	InputUnits  texts `key:"input_units" affects:"nothing" doc:"The unit of each input, for tables and plots."`

	Design Design `key:"design" doc:"A simpler model of the plant's first states, which plant.lqr and wcbplan certify use. Default: the plant without its delays."`
	Gain   matrix `key:"gain" affects:"plant" doc:"The feedback gain in u = gain · (reading − setpoint), which has no minus sign. If plant.c is given and the gain has a column for each state, it acts on an estimate of the state."`
	LQR    LQR    `key:"lqr" doc:"The weights from which an LQR gain is computed, as an alternative to gain."`

	Observer Observer `key:"observer" doc:"The noise intensities of the Kalman filter that estimates the state when the readings do not give every state."`
	Predict  flag     `key:"predict" affects:"plant" doc:"Whether the controller predicts the state over the protocol's latency. It needs gain or lqr. Default false."`

	PID        layered.Value[[]PID] `key:"pid" affects:"plant" doc:"PID loops, as an alternative to gain. Each computes u = kp·(e + ∫e/ti + td·de/dt), with e = setpoint − reading."`
	Controller Controller           `key:"controller" doc:"A linear state-space controller in continuous time, as an alternative to gain. It takes reading − setpoint and gives u."`

	StateAt           text    `key:"state_at" affects:"plant" enum:"sensor controller" doc:"Where the controller's state, such as an integrator, is computed. That node announces an event when the state has moved a command. Default: sensor if each state depends on only one sensor, and otherwise controller."`
	CommandThresholds numbers `key:"command_thresholds" affects:"plant" min:"0" doc:"For each input, how far the controller's state may move the command before that is an event. Default: as far as the input's main reading moves the command when it changes enough to trigger its sensor."`

	Sigma    number                   `key:"sigma" affects:"plant" min:"0" max:"1000" doc:"The relative trigger threshold σ. A sensor triggers when its reading differs from the last reported value by more than σ times the reading."`
	Triggers layered.Value[[]Trigger] `key:"triggers" affects:"plant" doc:"The trigger of each sensor, in the order of network.sensors."`

	FixedPoint    flag    `key:"fixed_point" affects:"plant" doc:"Whether readings and commands are sent as 16-bit integers, as in the firmware. Default: true if reading_scales or command_scales is given."`
	ReadingScales numbers `key:"reading_scales" affects:"plant" above:"0" doc:"The factor by which each reading is multiplied before it is rounded to an integer."`
	CommandScales numbers `key:"command_scales" affects:"plant" above:"0" doc:"The factor by which each command is multiplied before it is rounded to an integer."`
}

// Disturbance is an entry of plant.disturbances.
type Disturbance struct {
	At    duration `key:"at,required" min:"0" doc:"The time of the step, counted from the start of the run."`
	Value numbers  `key:"value,required" doc:"The value of each disturbance from that time on."`
}

// Setpoint is an entry of plant.setpoints.
type Setpoint struct {
	At    duration `key:"at,required" min:"0" doc:"The time of the step, counted from the start of the run."`
	Value numbers  `key:"value,required" doc:"The setpoint of each reading from that time on."`
}

// PID is an entry of plant.pid.
type PID struct {
	Reading integer  `key:"reading,required" min:"1" doc:"The number of the reading that the loop controls, counted from 1."`
	Input   integer  `key:"input,required" min:"1" doc:"The number of the input that the loop drives, counted from 1."`
	Kp      number   `key:"kp,required" doc:"The proportional gain."`
	Ti      duration `key:"ti" above:"0" doc:"The integral time. By default the loop has no integral action."`
	Td      duration `key:"td" min:"0" doc:"The derivative time. Default 0."`
	Filter  number   `key:"filter" above:"0" doc:"Sets the time constant of the derivative's low-pass filter, which is td / filter. Default 10."`
}

// Controller is the section plant.controller.
type Controller struct {
	A matrix `key:"a" affects:"plant" doc:"The controller's state matrix."`
	B matrix `key:"b" affects:"plant" doc:"The matrix from the readings to the controller's states."`
	C matrix `key:"c" affects:"plant" doc:"The matrix from the controller's states to the plant's inputs."`
	D matrix `key:"d" affects:"plant" doc:"The matrix from the readings directly to the plant's inputs. Default 0."`
}

// Observer is the section plant.observer.
type Observer struct {
	Q matrix `key:"q" affects:"plant" doc:"The intensity of the process noise on the states. A flat list gives the diagonal. Larger values make the filter faster. Default: the identity."`
	R matrix `key:"r" affects:"plant" doc:"The intensity of the measurement noise on the readings. A flat list gives the diagonal. Default: the identity."`
}

// Design is the section plant.design.
type Design struct {
	A matrix `key:"a" affects:"plant" doc:"The state matrix of the simpler model."`
	B matrix `key:"b" affects:"plant" doc:"The input matrix of the simpler model."`
}

// LQR is the section plant.lqr.
type LQR struct {
	Q matrix `key:"q" affects:"plant" doc:"The weights on the states. A flat list gives the diagonal."`
	R matrix `key:"r" affects:"plant" doc:"The weights on the inputs. A flat list gives the diagonal."`
}

// Trigger is an entry of plant.triggers.
type Trigger struct {
	States   integers `key:"states" min:"1" doc:"The numbers of the states that the sensor measures, counted from 1."`
	Readings integers `key:"readings" min:"1" doc:"The numbers of the sensor's readings, which are rows of plant.c, as an alternative to states."`
	M        matrix   `key:"m" doc:"The matrix M in the trigger condition eᵀMe − xᵀNx > θ. Here x is the sensor's readings, and e is their change since they were last reported. Default: the identity."`
	N        matrix   `key:"n" doc:"The matrix N in the trigger condition. Default: σ² × the identity, or 0 if no sigma is given."`
	Sigma    number   `key:"sigma" min:"0" max:"1000" doc:"The relative threshold σ of this sensor, which overrides plant.sigma."`
	Theta    number   `key:"theta" doc:"The absolute threshold θ in the trigger condition. Default 0."`
}
