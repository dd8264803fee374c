package kernel

// A step needs a random number for each listener. A hash of the listener's lane and of the step's 64 random bits
// gives each number on its own, so one kernel can compute eight at once while the other computes only those it needs.

// These number the draws of one listener in one step.
const (
	receptionDraw    = iota
	firstArrivalDraw // on the links channel, if frames compete
	firstSenderDraw  // likewise; each further sender takes the next number
)

// drawStride is 2³² divided by the golden ratio. It spaces a listener's draws.
const drawStride = 0x9e3779b9

// laneSalts holds an arbitrary number for each lane.
var laneSalts = func() (salts [GroupSize]uint32) {
	for lane := range salts {
		salts[lane] = scramble(uint32(lane+1)*drawStride, 0)
	}
	return salts
}()

// draw returns 32 random bits for the listener in a lane.
func draw(random uint64, lane uint, number uint32) uint32 {
	return scramble(laneSalts[lane]+uint32(random)+number*drawStride, uint32(random>>32))
}

// scramble maps different values of x to different results. Its shifts and factors are those of Wellons's hash
// "lowbias32", and the key is mixed in between its two rounds.
func scramble(x, key uint32) uint32 {
	x = (x^x>>16)*0x7feb352d ^ key
	x = (x ^ x>>15) * 0x846ca68b
	return x ^ x>>16
}

// uniform turns random bits into a number that is above 0 and at most 1. A frame is received if this number is
// above the probability of missing it, so the probabilities 0 and 1 are both exact.
func uniform(random uint32) float32 { return float32(int32(random>>1|1)) * 0x1p-31 }
