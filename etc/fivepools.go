package etc

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"
)

// Blueprint holds everything needed to build a linear [System] with an LQR gain. Pass Model to
// [NewLinear], and the design model and the weights to [LQR].
type Blueprint struct {
	Model      LinearModel
	Design     Design
	Q, R       *mat.Dense // LQR weights, on the design model
	Sensors    []Sensor
	FixedPoint FixedPoint
}

// pool holds the parameters of one pool of the irrigation channel.
type pool struct {
	// The delay τ, the surface area α and the wave frequency are from the paper's Table 1. The weight
	// is the LQR weight on the level, from its §4.2.
	delayMin, areaM2, waveRadPerMin, weight float64
	// These are the triggers of the authors' firmware (d3s-trento/wcb): the entries of M and N and the
	// threshold θ of the level sensor, and M of the flow sensor.
	m11, m13, m33, n11, theta, flowM float64
}

var pools = [...]pool{
	{4, 6492, 0.48, 1250, 16593.98275, 103.0439731, 0.7167127490, 0.7497682393, 0.4148308245, 7770.625166},
	{2, 2478, 1.05, 1250, 9585.757620, 71.49165323, 0.6661136651, 0.7497294072, 0.2396251973, 4346.127310},
	{4, 6084, 0.48, 2500, 39488.77290, 234.6852205, 1.603767042, 1.499710110, 0.9871818298, 18877.30130},
	{4, 5658, 0.48, 5000, 47199.07795, 327.1526144, 2.814873352, 2.999680593, 1.179901957, 22185.51535},
	{6, 7650, 0.42, 7500, 85989.70402, 573.9889814, 4.349685988, 4.499779298, 2.149630106, 36206.02944},
}

const (
	waveDamping    = 0.0151
	flowTheta      = 9
	initialLevelM  = 0.05
	levelNoiseM    = 0.001
	flowNoiseM3Min = 1
)

// FivePools returns the irrigation channel of Trobinger et al. 2022, §4 and §7.1, including its sensor
// noise. Time is in minutes, levels are in m and flows in m³/min.
//
// The 25 states form five groups, each with one state for each pool: the level x1, the filtered flow
// x2, the integral of the level x3, and the first and second derivatives of the level. The design model
// has the first 15 states. Each pool has a level sensor, which reads x1 and x3, and a flow sensor,
// which reads x2. The sensors are in the order level 1, flow 1, level 2, and so on.
//
// Three things follow the authors' code where it differs from the printed paper: the sign of x2 in the
// design model, the gain of the flow filter, and the triggers. See docs/paper.md.
func FivePools() Blueprint {
	const n = len(pools)
	b := Blueprint{
		Model: LinearModel{
			TimeUnit: time.Minute, A: zeros(5*n, 5*n), B: zeros(5*n, n), BImmediate: zeros(5*n, n),
			X0: make([]float64, 5*n), E: zeros(5*n, 1), Outputs: zeros(n, 5*n),
			Disturbances: []Disturbance{
				{180 * time.Minute, []float64{16}},
				{450 * time.Minute, []float64{34}},
				{600 * time.Minute, []float64{0}},
			},
			NoiseStd: slices.Concat(
				slices.Repeat([]float64{levelNoiseM}, n),
				slices.Repeat([]float64{flowNoiseM3Min}, n),
			),
			NoisePeriod: time.Minute, NoiseToReadings: zeros(5*n, 2*n), NoiseToStates: zeros(5*n, 2*n),
		},
		Design: Design{A: zeros(3*n, 3*n), B: zeros(3*n, n), TimeUnit: time.Minute},
		Q:      zeros(3*n, 3*n), R: identity(n),
	}
	for _, scale := range []float64{1 << 16, 1 << 19, 1 << 9, 1, 1} {
		b.FixedPoint.ReadingScales = append(b.FixedPoint.ReadingScales, slices.Repeat([]float64{scale}, n)...)
	}
	b.FixedPoint.CommandScales = slices.Repeat([]float64{1 << 9}, n)
	for i, p := range pools {
		p.addToPlant(&b.Model, i)
		p.addToDesign(&b, i)
	}
	return b
}

// addToPlant adds pool i to the simulated plant, which is the paper's third-order model
//
//	α/ω²·(y‴ + 2ζω·y″ + ω²·y′) = u_i(t − τ) − u_i+1(t) − d(t)
//
// Here y is the level, u_i the flow over gate i, ω the natural frequency of the waves and ζ their
// damping ratio. The off-take d affects only the last pool. The method also adds the integrator and the
// flow filter that run in the pool's sensors, and whose inputs include the sensor noise.
func (p pool) addToPlant(m *LinearModel, i int) {
	const n = len(pools)
	level, flow, integral, slope, curvature := i, n+i, 2*n+i, 3*n+i, 4*n+i
	omega := p.waveRadPerMin / math.Sqrt(1-waveDamping*waveDamping)
	inflow := omega * omega / p.areaM2

	m.X0[level] = initialLevelM
	m.Outputs.Set(i, level, 1)
	m.A.Set(level, slope, 1)
	m.A.Set(slope, curvature, 1)
	m.A.Set(curvature, slope, -omega*omega)
	m.A.Set(curvature, curvature, -2*waveDamping*omega)
	m.B.Set(curvature, i, inflow)
	m.InputDelays = append(m.InputDelays, time.Duration(p.delayMin)*time.Minute)
	if i+1 < n {
		m.BImmediate.Set(curvature, i+1, -inflow)
	} else {
		m.E.Set(curvature, 0, -inflow)
	}

	m.A.Set(integral, level, 1)
	m.NoiseToReadings.Set(level, i, 1)
	m.NoiseToStates.Set(integral, i, 1)
	m.A.Set(flow, flow, -2/p.delayMin)
	m.BImmediate.Set(flow, i, 2/p.areaM2)
	m.NoiseToStates.Set(flow, n+i, 2/p.areaM2)
}

// addToDesign adds pool i to the design model, with its LQR weights and its two sensors. The design
// model ignores the waves, and replaces the delay by a first-order Padé approximation:
//
//	x1′ = x2/τ − (u_i + u_i+1)/α     x2′ = −2·x2/τ + 4·u_i/α     x3′ = x1
func (p pool) addToDesign(b *Blueprint, i int) {
	const n = len(pools)
	level, flow, integral := i, n+i, 2*n+i
	d := b.Design
	d.A.Set(level, flow, 1/p.delayMin)
	d.A.Set(flow, flow, -2/p.delayMin)
	d.A.Set(integral, level, 1)
	d.B.Set(level, i, -1/p.areaM2)
	d.B.Set(flow, i, 4/p.areaM2)
	if i+1 < n {
		d.B.Set(level, i+1, -1/p.areaM2)
	}
	b.Q.Set(level, level, p.weight)
	b.Q.Set(integral, integral, p.weight/1000)
	b.Sensors = append(b.Sensors,
		Sensor{[]int{level, integral}, Quadratic{
			M:     mat.NewDense(2, 2, []float64{p.m11, p.m13, p.m13, p.m33}),
			N:     mat.NewDense(2, 2, []float64{p.n11, 0, 0, 0}),
			Theta: p.theta,
		}},
		Sensor{[]int{flow}, Quadratic{
			M:     mat.NewDense(1, 1, []float64{p.flowM}),
			N:     zeros(1, 1),
			Theta: flowTheta,
		}},
	)
}
