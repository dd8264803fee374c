package etc

import (
	"cmp"
	"fmt"
	"time"

	"gonum.org/v1/gonum/mat"
)

// PartError reports a mistake in one part of the description of a control loop.
type PartError struct {
	// Part is the key of that part under "plant" in a scenario file, such as "b".
	Part    string
	Problem string
}

func (e *PartError) Error() string { return e.Part + ": " + e.Problem }

func partError(part, format string, args ...any) error {
	return &PartError{part, fmt.Sprintf(format, args...)}
}

// Check returns a [*PartError] for the first mistake that it finds in the system, or nil.
func (s *System) Check() error {
	if s.Process == nil || (s.Gain == nil) == (s.Controller == nil) {
		return partError("gain", "a system needs a process, and either a gain or a controller")
	}
	states, inputs := s.Process.Size()
	noun := "state"
	if p, ok := s.Process.(*linearProcess); ok && !mat.Equal(p.C, identity(p.states)) {
		noun = "reading"
	}
	measured := make([]bool, states)
	for i, sensor := range s.Sensors {
		if len(sensor.States) == 0 || sensor.Trigger == nil {
			return partError("triggers", "sensor %d needs states and a trigger", i+1)
		}
		for _, state := range sensor.States {
			if state < 0 || state >= states {
				return partError("triggers", "sensor %d measures %s %d, but the %ss are numbered from 1 to %d",
					i+1, noun, state+1, noun, states)
			}
			if measured[state] {
				return partError("triggers", "%s %d is measured twice; give it to only one sensor", noun, state+1)
			}
			measured[state] = true
		}
		if q, ok := sensor.Trigger.(Quadratic); ok {
			if err := q.check(i, len(sensor.States)); err != nil {
				return err
			}
		}
	}
	if err := cmp.Or(s.checkController(measured, noun), s.checkLimits(inputs)); err != nil {
		return err
	}
	if s.FixedPoint == nil {
		return nil
	}
	return cmp.Or(
		checkLength("reading_scales", len(s.FixedPoint.ReadingScales), states, noun+"s"),
		checkLength("command_scales", len(s.FixedPoint.CommandScales), inputs, "inputs"),
	)
}

// checkController checks that the controller fits the process, and uses only readings that are
// measured. The noun is what messages call a reading.
func (s *System) checkController(measured []bool, noun string) error {
	readings, inputs := s.Process.Size()
	if s.Gain != nil {
		if rows, columns := s.Gain.Dims(); rows != inputs || columns > readings {
			return partError("gain",
				"is %d×%d; it needs a row for each of the %d inputs and a column for each of the %d %ss",
				rows, columns, inputs, readings, noun)
		}
	} else if c, linear := s.Controller.(linearController); linear {
		if err := c.check(readings, inputs); err != nil {
			return err
		}
	}
	// Any epoch and latency will do, because they do not affect which readings the controller uses.
	d, linear := s.Discrete(time.Millisecond, time.Microsecond)
	if !linear {
		if s.StateInSensors {
			return partError("state_at", "the sensors can run the controller's state only if the controller is linear")
		}
		return nil
	}
	kind := "gain"
	if s.Gain == nil {
		kind = "controller"
	}
	for reading, isMeasured := range measured {
		if !isMeasured && d.uses(reading) {
			return partError("triggers", "the %s uses %s %d, which no sensor measures; add it to a sensor, "+
				"or use lqr, which estimates what is not measured", kind, noun, reading+1)
		}
	}
	if s.StateInSensors && d.owners(s.Sensors) == nil {
		return partError("state_at", "the controller has a state that depends on several sensors or on the commands, "+
			"so no sensor can run it; set state_at to controller")
	}
	return nil
}

func (s *System) checkLimits(inputs int) error {
	if n := len(s.CommandThresholds); n > 0 && n != inputs {
		return checkLength("command_thresholds", n, inputs, "inputs")
	}
	if n := len(s.InputLimits); n > 0 && n != inputs {
		return partError("input_limits", "has %d rows; give [minimum, maximum] for each of the %d inputs", n, inputs)
	}
	for input, limits := range s.InputLimits {
		if !(limits.Min <= 0 && limits.Max >= 0 && limits.Min < limits.Max) {
			return partError("input_limits",
				"input %d has [%v, %v]; give [minimum, maximum] relative to the operating point, "+
					"so that the range includes 0", input+1, limits.Min, limits.Max)
		}
	}
	return nil
}

// checkShape returns a [*PartError] unless m is nil or has the given size. The meaning describes that
// size in words, such as "states × inputs".
func checkShape(part string, m *mat.Dense, rows, columns int, meaning string) error {
	if m == nil {
		return nil
	}
	if r, c := m.Dims(); r != rows || c != columns {
		return partError(part, "is %d×%d; it must be %d×%d (%s)", r, c, rows, columns, meaning)
	}
	return nil
}

// checkLength returns a [*PartError] unless a list has one entry for each of want things, such as "inputs".
func checkLength(part string, length, want int, things string) error {
	if length != want {
		return partError(part, "has %d entries; give one for each of the %d %s", length, want, things)
	}
	return nil
}

// checkWeights returns a [*PartError] unless q is symmetric and positive semidefinite, and r is symmetric
// and positive definite. The error names the key part.q or part.r.
func checkWeights(part string, q, r *mat.Dense) error {
	if least, ok := leastEigenvalue(q); !ok || least < -1e-12*mat.Norm(q, 1) {
		return partError(part+".q", "must be symmetric with no negative eigenvalue")
	}
	if least, ok := leastEigenvalue(r); !ok || least <= 0 {
		return partError(part+".r", notPositiveDefinite)
	}
	return nil
}

const notPositiveDefinite = "must be symmetric with positive eigenvalues"
