package kernel

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

// ramp returns a curve whose probability of a miss falls linearly in decibels.
func ramp(fromDB, toDB float64) Curve {
	return Curve{math.Pow(10, fromDB/10), math.Pow(10, toDB/10), func(ratio float64) float64 {
		return min(max((toDB-10*math.Log10(ratio))/(toDB-fromDB), 0), 1)
	}}
}

var testRule = Rule{
	Delivery: NewTable(ramp(-5, 17), ramp(-7, 15)), EqualFrames: NewTable(ramp(-6, 3), ramp(-6, 3)),
	DifferentFrames: NewTable(ramp(1, 6), ramp(-1, 4)), CollisionLoss: 0.3,
}

// randomStep returns a step with any number of listeners and groups of senders. Some powers are equal, some links are
// perfect, and some senders have no row.
func randomStep(rng *rand.Rand, isPhysical bool) *Step {
	groups, listeners := 1+rng.IntN(4), 1+rng.IntN(GroupSize)
	s := NewStep(groups, testRule)
	withRow := make([]uint64, groups)
	for group := range groups {
		withRow[group] = rng.Uint64() * uint64(rng.IntN(3))
		s.Sending[group] = rng.Uint64() >> rng.IntN(GroupSize)
	}
	noLink, value := float32(1), func() float32 { return float32(rng.IntN(20)) / 20 }
	if isPhysical {
		noLink, value = 0, func() float32 { return float32(math.Pow(10, float64(rng.IntN(60)-15)/20)) }
	}
	links, density := NewLinks(listeners, withRow, isPhysical), rng.Float64()
	for node := range s.Frames {
		s.Frames[node] = Frame(30_000 * rng.IntN(3))
		for lane := 0; lane < listeners && links.rowStart(node) >= 0; lane++ {
			if rng.Float64() < density {
				links.Add(node, lane, value())
			}
		}
	}
	s.Links, s.Listening, s.Random = links, rng.Uint64()>>(GroupSize-listeners), rng.Uint64()
	s.Watched = rng.Uint64() & rng.Uint64()
	s.Interference = new([GroupSize]float32)
	for lane := range s.Interference {
		s.Interference[lane] = 1 - noLink + rng.Float32()*float32(rng.IntN(2))
	}
	return &s
}

func TestTheTwoKernelsAgreeBitForBit(t *testing.T) {
	vector, isVector := Fastest()
	if !isVector && runtime.GOARCH == "amd64" && os.Getenv("CI") == "true" {
		t.Fatal("the vector kernel was not chosen, so it cannot be tested")
	}
	if !isVector {
		t.Skip("this processor or this build has no vector kernel")
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []struct {
		name                  string
		portable, vector      Receiver
		isPhysical, competing bool
	}{
		{"physical", Portable.PhysicalOneFrame, vector.PhysicalOneFrame, true, false},
		{"physical, competing", Portable.PhysicalCompeting, vector.PhysicalCompeting, true, true},
		{"links", Portable.LinksOneFrame, vector.LinksOneFrame, false, false},
		{"links, competing", Portable.LinksCompeting, vector.LinksCompeting, false, true},
	} {
		decoded, corrupted := 0, 0
		for trial := range 1000 {
			want := randomStep(rng, c.isPhysical)
			got := *want
			c.portable(want)
			c.vector(&got)
			if got.Reached != want.Reached || got.Decoded != want.Decoded || got.Noticed != want.Noticed {
				t.Fatalf("%s, trial %d: reached %x, decoded %x and noticed %x; want %x, %x and %x", c.name, trial,
					got.Reached, got.Decoded, got.Noticed, want.Reached, want.Decoded, want.Noticed)
			}
			for lane := range GroupSize {
				missesDiffer := got.DecodeMiss[lane] != want.DecodeMiss[lane] ||
					got.NoticeMiss[lane] != want.NoticeMiss[lane]
				differs := missesDiffer && (want.Watched|^want.Decoded)>>lane&1 == 1 ||
					c.competing && got.Offered[lane] != want.Offered[lane]
				if differs && want.Reached>>lane&1 == 1 {
					t.Fatalf("%s, trial %d: the probabilities or the frames of lane %d differ", c.name, trial, lane)
				}
			}
			decoded += bits.OnesCount64(want.Decoded)
			corrupted += bits.OnesCount64(want.Noticed &^ want.Decoded)
		}
		if decoded < 1000 || corrupted < 100 && (c.isPhysical || c.competing) {
			t.Errorf("%s: %d decoded and %d corrupted frames are too few to compare", c.name, decoded, corrupted)
		}
	}
}

func TestATableRoundsARatioByLessThanAHundredthOfADecibel(t *testing.T) {
	const fromDB, toDB = -5.0, 17.0
	table := NewTable(ramp(fromDB, toDB), ramp(fromDB-2, toDB-2))
	worstDB := 0.0
	for dB := fromDB + 0.04; dB < toDB-0.04; dB += 0.0007 {
		miss := float64(table.DecodeMiss(float32(math.Pow(10, dB/10))))
		worstDB = max(worstDB, math.Abs(toDB-miss*(toDB-fromDB)-dB))
	}
	// The probability is rounded too, by up to 1/8192 where it is near 1.
	if worstDB > 0.0085+(toDB-fromDB)/8192 || worstDB < 0.008 {
		t.Errorf("the largest error is %.5f dB", worstDB)
	}
	for ratio, want := range map[float64]float32{
		0: 1, math.Pow(10, fromDB/10): 1, math.Pow(10, toDB/10): 0, 1e30: 0, math.Inf(1): 0,
	} {
		if got := table.DecodeMiss(float32(ratio)); got != want {
			t.Errorf("a ratio of %v is missed with the probability %v, want %v", ratio, got, want)
		}
	}
}

func TestTheExtremeDrawsKeepCertainOutcomesCertain(t *testing.T) {
	if low, high := uniform(0), uniform(math.MaxUint32); !(low > 0 && low < 1e-9) || high != 1 {
		t.Errorf("the draws range from %v to %v", low, high)
	}
}

// If the listeners' draws are independent, the number of them that miss a frame is binomial. A rare loss at several
// nodes at once depends on the tail of that distribution.
func TestListenersDrawIndependently(t *testing.T) {
	const steps = 100_000
	rng := rand.New(rand.NewPCG(3, 4))
	for _, miss := range []float32{0.002, 0.05, 0.5} {
		counts := make([]float64, GroupSize+1)
		for range steps {
			random, missed := rng.Uint64(), uint64(0)
			for lane := range uint(GroupSize) {
				missed += oneIf(uniform(draw(random, lane, receptionDraw)) <= miss)
			}
			counts[missed]++
		}
		var chi2, cells float64
		for k, count := range counts {
			if expected := steps * (distuv.Binomial{N: GroupSize, P: float64(miss)}).Prob(float64(k)); expected >= 5 {
				chi2, cells = chi2+(count-expected)*(count-expected)/expected, cells+1
			}
		}
		if p := (distuv.ChiSquared{K: cells}).Survival(chi2); p < 0.001 {
			t.Errorf("with a loss of %v, χ² = %.0f over %.0f counts", miss, chi2, cells)
		}
	}
}

func TestAPowerIsRoundedByLessThanItsStatedError(t *testing.T) {
	for dB := -10.0; dB < 150; dB += 0.0013 {
		stored := newPower(float32(math.Pow(10, dB/10)))
		if errorDB := 10*math.Log10(float64(stored.ratio())) - dB; math.Abs(errorDB) > 0.0043 || stored >= 1<<15 {
			t.Fatalf("%v dB is stored as %#x, which is %v dB off", dB, stored, errorDB)
		}
	}
	if strongest := newPower(float32(math.Inf(1))); strongest != 1<<15-1 {
		t.Errorf("an endless power is stored as %#x", strongest)
	}
}

func TestASmallProbabilityKeepsItsPrecision(t *testing.T) {
	for miss := 1.0; miss > 1e-9; miss *= 0.9871 {
		pair := newMissPair(miss, miss/2+0.5)
		if math.Abs(float64(pair.decode())/miss-1) > 2.5e-4 ||
			math.Abs(float64(pair.notice())/(miss/2+0.5)-1) > 2.5e-4 {
			t.Fatalf("%v and %v come back as %v and %v", miss, miss/2+0.5, pair.decode(), pair.notice())
		}
	}
}

func TestLinksGiveBackWhatWasAdded(t *testing.T) {
	type link struct {
		other int
		value float32
	}
	for isPhysical, addedTwice := range map[bool]float32{true: 0.5, false: 0.125} {
		links := NewLinks(17, []uint64{0b101, 0, 0b10}, isPhysical)
		links.Add(2, 16, 0.5)
		links.Add(2, 16, 0.25)
		links.Add(129, 16, 0.75)
		links.Add(129, 3, 0.25)
		var got []link
		collect := func(other int, value float32) { got = append(got, link{other, value}) }
		links.EachInto(16, collect)
		for _, node := range []int{0, 1, 66, 129} {
			links.EachFrom(node, collect)
		}
		if want := []link{{2, addedTwice}, {129, 0.75}, {3, 0.25}, {16, 0.75}}; !slices.Equal(got, want) {
			t.Errorf("got the links %v, want %v", got, want)
		}
	}
}
