package kernel

// Portable is the kernel in plain Go.
var Portable = Kernel{physicalOneFrame, physicalCompeting, linksOneFrame, linksCompeting}

// either returns the probability of at least one of two independent events. The conversion keeps the compiler from
// fusing the multiplication with the addition, which would round differently on some processors.
func either(a, b float32) float32 { return a + float32(b*(1-a)) }

// decide draws whether the listener in a lane decodes and notices a frame. One draw serves both.
func (s *Step) decide(lane int, decodeMiss, noticeMiss float32) {
	s.DecodeMiss[lane], s.NoticeMiss[lane] = decodeMiss, noticeMiss
	u := uniform(draw(s.Random, lane, receptionDraw))
	decoded := oneIf(u > decodeMiss) << lane
	s.Reached |= 1 << lane
	s.Decoded |= decoded
	s.Noticed |= decoded | oneIf(u > noticeMiss)<<lane
}

func oneIf(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
