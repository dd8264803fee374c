package datafile

import (
	"fmt"
	"slices"

	"github.com/wcbplan/wcbplan/internal/human"
)

// gapDoubts collects the signs that the gaps in a log's sequence numbers are not its losses.
type gapDoubts struct {
	*Topology
	hasTimes bool
	// Each of these is one kind of sign.
	missedEnds, outliers, jumps, pauses, sharedCounters doubt
	// The packets that follow another on their link, and those of them that have the very next number.
	steps, stepsOfOne int
}

// doubt describes the first link that shows a sign, and counts all that do.
type doubt struct {
	first *stream
	text  string
	links int
}

func (d *doubt) add(s *stream, format string, args ...any) {
	if d.links++; d.first == nil {
		d.first, d.text = s, fmt.Sprintf(format, args...)
	}
}

const (
	logSentToo = "log the packets that were sent too, with a column received that is 1 or 0"
	// sharedCounter follows a sign that a counter does not count one link's packets.
	sharedCounter = "; if its sender's counter also counts packets to other nodes, or rises by more than 1, " +
		"the delivery is too low, so " + logSentToo
)

// add checks a stream, of which so many packets are taken to have been sent.
func (d *gapDoubts) add(s *stream, sent int64) {
	// The missed packets are spread over both ends of each run.
	missed := sent - s.sentBetween()
	if atEachEnd := missed / int64(2*len(s.runs)); 10*missed > sent && !s.lossRate().couldMiss(atEachEnd) {
		d.missedEnds.add(s, "heard nothing of %d packets at the start or the end that another receiver heard, "+
			"and they count as lost; if they were never sent to it, %s", missed, logSentToo)
	}
	if s.outliers > 0 {
		d.outliers.add(s, "has %s with a sequence number far from those around it, which does not count as received",
			human.Count(s.outliers, "row"))
	}
	d.checkSteps(s)
	if d.hasTimes && s.numbers.last < 1<<8 && !s.isPlain {
		d.checkPauses(s)
	}
}

// checkSteps looks for a link that never has two packets in a row, and for one gap that outweighs all others.
func (d *gapDoubts) checkSteps(s *stream) {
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
	if longest.length() > shortestJump && 2*longest.length() > s.sentBetween() && 2*stepsOfOne >= steps {
		d.jumps.add(s, "jumps from number %d to %d, and all packets between count as lost; "+
			"if one of the two numbers is wrong, remove its row", longest.first, longest.last)
	}
}

// checkPauses looks for a silence in which a counter of 8 bits could have gone round unseen.
func (d *gapDoubts) checkPauses(s *stream) {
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
		d.pauses.add(s, "is silent for as long as %.0f packets take, which its counter of 8 bits cannot show; "+
			"if the sender went on, the delivery is too high, so %s", longestS/periodS, logSentToo)
	}
}

// checkOverlap looks for two receivers of a sender that never heard the same packet, though chance would have it.
func (d *gapDoubts) checkOverlap(same []*stream, sent int64) {
	const leastExpected = 5 // then none at all has a chance of under 1 %
	if len(same) < 2 || float64(len(same[0].packets))*float64(len(same[1].packets)) < leastExpected*float64(sent) {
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

func (d *gapDoubts) warn() {
	if enoughToTell := 10; d.steps >= enoughToTell && d.stepsOfOne == 0 && d.sharedCounters.links == 0 {
		d.warnf(0, "no link has two packets with consecutive numbers"+sharedCounter)
	}
	for _, sign := range []doubt{d.missedEnds, d.outliers, d.jumps, d.pauses, d.sharedCounters} {
		if sign.first == nil {
			continue
		}
		pair, others := sign.first.pair, ""
		if sign.links > 1 {
			others = "; other links are like it"
		}
		d.warnf(pair.tallies[0].firstLine, "link %s %s%s", d.name(Link{From: pair.from, To: pair.to}), sign.text,
			others)
	}
}
