package etc

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
)

// oscillators returns a model of independent oscillators, whose states are shuffled. Oscillator i has the
// position x[places[2i]] and the speed x[places[2i+1]], and follows x″ = ω²·(uᵢ − x) with ω = frequency(i).
func oscillators(count int) (m LinearModel, places []int) {
	places = seeded(0).Perm(2 * count)
	m = LinearModel{A: zeros(2*count, 2*count), B: zeros(2*count, count), X0: make([]float64, 2*count)}
	for i := range count {
		position, speed, omega := places[2*i], places[2*i+1], frequency(i)
		m.A.Set(position, speed, 1)
		m.A.Set(speed, position, -omega*omega)
		m.B.Set(speed, i, omega*omega)
		m.X0[position] = 1
		m.InputDelays = append(m.InputDelays, time.Duration(i)*300*time.Millisecond)
	}
	return m, places
}

func frequency(oscillator int) float64 { return 0.5 + float64(oscillator%5) }

func TestShuffledOscillatorsFollowTheAnalyticSolution(t *testing.T) {
	const count, seconds = 7, 4
	m, places := oscillators(count)
	plant := newLinear(t, m).Start(time.Second, nil)
	var commands []Command
	for i := range count {
		commands = append(commands, Command{i, float64(i + 2), 50 * time.Millisecond})
	}
	plant.Advance(commands)
	for range seconds - 1 {
		plant.Advance(nil)
	}
	for i := range count {
		omega, drivenFor := frequency(i), seconds-0.05-m.InputDelays[i].Seconds()
		want := math.Cos(omega*seconds) + float64(i+2)*(1-math.Cos(omega*drivenFor))
		within(t, fmt.Sprint("position ", i), plant.Outputs()[places[2*i]], want, 1e-11)
	}
}

// Both lags follow the one input, and the output is their sum: y = (1 − e⁻ᵗ) + (1 − e⁻²ᵗ)/2.
func TestSubsystemsMayShareAnInputAndAnOutput(t *testing.T) {
	m := LinearModel{A: matrix(2, -1, 0, 0, -2), B: matrix(2, 1, 1), Outputs: matrix(1, 1, 1)}
	plant := newLinear(t, m).Start(time.Second, nil)
	plant.Advance([]Command{{0, 1, 0}})
	first, second := 1-math.Exp(-1), (1-math.Exp(-2))/2
	near(t, "y", plant.Outputs()[0], first+second, 1e-12)
	near(t, "∫y", plant.AbsoluteError()[0], 1-first+(1-second)/2, 1e-12)
}

func TestHoldMatchesTheExponentialOfTheWholeSystem(t *testing.T) {
	const count, n, duration = 4, 8, 0.7
	m, places := oscillators(count)
	m.A.Set(places[1], places[6], 0.3) // joins two of the oscillators
	m.B.Set(places[3], 2, 5)           // lets two others share an input
	whole := zeros(n+count, n+count)
	place(whole, 0, 0, m.A)
	place(whole, 0, n, m.B)
	whole.Scale(duration, whole)
	var exp mat.Dense
	exp.Exp(whole)
	phi, gamma := Hold(m.A, m.B, duration)
	equalMatrices(t, "Φ", phi, mat.DenseCopyOf(exp.Slice(0, n, 0, n)))
	equalMatrices(t, "Γ", gamma, mat.DenseCopyOf(exp.Slice(0, n, n, n+count)))
}

func TestTheWeakestCouplingJoinsTwoSubsystems(t *testing.T) {
	for _, c := range []struct {
		above, below float64
		want         [][]int
	}{
		{0, 0, [][]int{{0}, {1}, {2}}}, {1e-30, 0, [][]int{{0, 2}, {1}}}, {0, 1e-30, [][]int{{0, 2}, {1}}},
	} {
		got := coupledStates(matrix(3, -1, 0, c.above, 0, -1, 0, c.below, 0, -1))
		if !slices.EqualFunc(got, c.want, slices.Equal) {
			t.Errorf("%+v gives %v", c, got)
		}
	}
}

// Each run has a new process, so the time includes the discretisation.
func BenchmarkRunOfIndependentLoops(b *testing.B) {
	for _, loops := range []int{1, 4, 16, 64} {
		b.Run(fmt.Sprint(loops, " loops"), func(b *testing.B) {
			m := LinearModel{
				TimeUnit: time.Second, A: zeros(loops, loops), B: identity(loops),
				NoiseStd: slices.Repeat([]float64{0.1}, loops),
			}
			pid := PID{Readings: loops, Inputs: loops}
			for i := range loops {
				m.A.Set(i, i, -0.1)
				m.InputDelays = append(m.InputDelays, time.Second)
				pid.Loops = append(pid.Loops, PIDLoop{Reading: i, Input: i, Kp: 0.1, Ti: 10 * time.Second})
			}
			for b.Loop() {
				process, err := NewLinear(m)
				if err != nil {
					b.Fatal(err)
				}
				s := System{Process: process, Controller: pid, Sensors: sensorsFor(loops, 0.2), StateInSensors: true}
				loop := s.Start(time.Second, 2000, seeded(0))
				if _, err := loop.RunIdeal(b.Context(), time.Millisecond, false); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
