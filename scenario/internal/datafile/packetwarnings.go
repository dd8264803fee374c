package datafile

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
)

// gapChecker looks for signs that the gaps in the sequence numbers of a log are not its real losses, and warns of
// them.
type gapChecker struct {
	*Topology
	hasTimes bool
	// There is one warning for each kind of sign.
	missedEnds, outliers, jumps, pauses, sharedCounters gapWarning
	// steps counts the packets that follow another on their link, and stepsOfOne those whose number is one higher.
	steps, stepsOfOne int
}

// gapWarning describes the first link that shows a sign, and counts all the links that do.
type gapWarning struct {
	first *stream
	text  string
	links int
}

func (d *gapWarning) add(s *stream, format string, args ...any) {
	if d.links++; d.first == nil {
		d.first, d.text = s, fmt.Sprintf(format, args...)
	}
}

const (
	logSentToo = "log the packets that were sent too, with a column received that is 1 or 0"
	// sharedCounter ends a warning that a sequence counter may not count the packets of one link only.
	sharedCounter = "; if its sender's counter also counts packets to other nodes, or rises by more than 1, the " +
		"delivery ratio is too low, so " + logSentToo
)

// add checks a stream, given the estimated number of packets that were sent.
func (d *gapChecker) add(s *stream, sent int64) {
	// The packets missed outside the runs are assumed to be spread evenly over both ends of each run.
	missed := sent - s.sentInRuns()
	if atEachEnd := missed / int64(2*len(s.runs)); 10*missed > sent && !s.lossRate().couldMiss(atEachEnd) {
		d.missedEnds.add(s, "missed %d packets at the start or the end that another receiver heard, and they count as "+
			"lost; if they were never sent to it, %s", missed, logSentToo)
	}
	if s.outliers > 0 {
		d.outliers.add(s, "has %s with a sequence number far from those around it, which does not count as received",
			human.Count(s.outliers, "row"))
	}
	d.checkSteps(s)
	if d.hasTimes && s.numbers.last < 1<<8 && !s.isSingleRun {
		d.checkPauses(s)
	}
}

// checkSteps looks for a link that never receives two consecutive packets, and for a single gap that covers more
// than half of its sequence numbers.
func (d *gapChecker) checkSteps(s *stream) {
	const shortestJump = 50
	var stepsOfOne int
	var longest run
	for i := 1; i < len(s.packets); i++ {
		step := run{int64(s.packets[i-1].number), int64(s.packets[i].number)}
		if step.last == step.first+1 {
			stepsOfOne++
		}
		if step.length() > longest.length() {
			longest = step
		}
	}
	steps := len(s.packets) - 1
	d.steps, d.stepsOfOne = d.steps+steps, d.stepsOfOne+stepsOfOne
	if stepsOfOne == 0 && !s.lossRate().couldMiss(int64(steps)) {
		d.sharedCounters.add(s, "never has two packets with consecutive numbers"+sharedCounter)
	}
	if longest.length() > shortestJump && 2*longest.length() > s.sentInRuns() && 2*stepsOfOne >= steps {
		d.jumps.add(s, "jumps from number %d to %d, and all packets between count as lost; "+
			"if one of the two numbers is wrong, remove its row", longest.first, longest.last)
	}
}

// checkPauses looks for a silence in which an 8-bit counter could have wrapped around unnoticed.
func (d *gapChecker) checkPauses(s *stream) {
	var periodsS []float64
	longestS := 0.0
	for i := 1; i < len(s.packets); i++ {
		before, after := s.packets[i-1], s.packets[i]
		longestS = max(longestS, after.timeS-before.timeS)
		if after.number == before.number+1 {
			periodsS = append(periodsS, after.timeS-before.timeS)
		}
	}
	if periodsS == nil {
		return
	}
	slices.Sort(periodsS)
	if periodS := periodsS[len(periodsS)/2]; periodS > 0 && longestS/periodS > 1<<7 {
		d.pauses.add(s, "is silent for as long as %.0f packets take, which its 8-bit counter cannot show; "+
			"if the sender kept sending, the delivery ratio is too high, so %s", longestS/periodS, logSentToo)
	}
}

// checkOverlap looks for two receivers of one sender that have no packet in common. With independent losses,
// receivers of n₁ and n₂ packets are expected to share n₁·n₂/sent of them.
func (d *gapChecker) checkOverlap(same []*stream, sent int64) {
	const minExpected = 5 // the probability of sharing none is then about exp(−5), which is below 1 %
	if len(same) < 2 || float64(len(same[0].packets))*float64(len(same[1].packets)) < minExpected*float64(sent) {
		return
	}
	heard := map[uint32]bool{}
	for _, p := range same[0].packets {
		heard[p.number] = true
	}
	if !slices.ContainsFunc(same[1].packets, func(p packet) bool { return heard[p.number] }) {
		d.sharedCounters.add(same[1], "has no packet in common with the link to %s"+sharedCounter,
			d.IDs[same[0].pair.to])
	}
}

// warn adds a warning to the topology for each kind of sign that was found.
func (d *gapChecker) warn() {
	if minEvidence := 10; d.steps >= minEvidence && d.stepsOfOne == 0 && d.sharedCounters.links == 0 {
		d.warnf(0, "no link has two packets with consecutive numbers"+sharedCounter)
	}
	for _, sign := range []gapWarning{d.missedEnds, d.outliers, d.jumps, d.pauses, d.sharedCounters} {
		if sign.first == nil {
			continue
		}
		pair, others := sign.first.pair, ""
		if sign.links > 1 {
			others = "; other links show the same"
		}
		d.warnf(pair.tallies[0].firstLine, "link %s %s%s", d.linkName(Link{From: pair.from, To: pair.to}), sign.text,
			others)
	}
}
