package datafile

import (
	"math"
	"slices"
)

// This file works out how many packets were sent from the sequence numbers of those that arrived.
//
// A run is a stretch in which the sender's counter did not start again, and the gaps inside it are losses.
// Losses before a run's first packet or after its last leave no gap, so two assumptions find them:
//   - All receivers of a sender listened to the same packets. If one heard number 99, the others missed it.
//   - All senders used the same range of numbers. This counts only for a link that loses so many packets
//     that it could well have missed all those at the ends of that range.

// stream is the packets that one receiver got from one counter of one sender.
type stream struct {
	pair      *loggedPair
	frequency int // the channel, if each has its own counter, and otherwise −1
	packets   []packet
	runs      []run
	numbers   run // from the lowest to the highest, as they are written
	// isPlain says that the counter neither wrapped nor started again.
	isPlain  bool
	outliers int // the packets that were dropped for their numbers
}

// sentBetween is the number of packets that the runs span.
func (s *stream) sentBetween() (sent int64) {
	for _, r := range s.runs {
		sent += r.length()
	}
	return sent
}

// lossRate is the fraction of packets that a link loses, from 0 to 1.
type lossRate float64

// lossRate estimates the loss rate of the stream from the gaps inside its runs.
func (s *stream) lossRate() lossRate {
	// The first packet of each run arrived by definition, so it is not counted.
	others := s.sentBetween() - int64(len(s.runs))
	return lossRate(1 - float64(len(s.packets)-len(s.runs))/float64(max(others, 1)))
}

// couldMiss reports whether losing n packets in a row is plausible. With independent losses at the rate p, that has
// the probability pⁿ, which must be at least 0.5 %.
func (p lossRate) couldMiss(n int64) bool { return math.Pow(float64(p), float64(n)) >= 0.005 }

// countByGaps replaces the counts of the pairs' tallies by those that their packets' numbers show.
func countByGaps(t *Topology, pairs []*loggedPair, hasTimes bool) {
	if putInOrder(pairs, hasTimes) {
		t.warnf(0, "its rows are not in the order of sending, so they are sorted by sequence number, and a number "+
			"that occurs again counts once; if a counter wrapped or started again, add a column time")
	}
	streams := newStreams(pairs, countsAcrossChannels(pairs))
	if len(streams) == 0 {
		return
	}
	whole := streams[0].numbers
	for _, s := range streams {
		whole = whole.joined(s.numbers)
	}
	type counter struct{ sender, frequency int }
	var counters []counter
	listeners := map[counter][]*stream{}
	for _, s := range streams {
		s.joinWraps(whole.last)
		key := counter{s.pair.from, s.frequency}
		if listeners[key] == nil {
			counters = append(counters, key)
		}
		listeners[key] = append(listeners[key], s)
	}
	doubts := &gapDoubts{Topology: t, hasTimes: hasTimes}
	for _, key := range counters {
		group := listeners[key]
		channels := channelsUsed(group)
		for len(group) > 0 {
			var same []*stream
			same, group = withTheSameNumbers(group)
			sent := packetsSent(same, whole)
			doubts.checkOverlap(same, sent)
			for _, s := range same {
				s.settle(sent, channels)
				doubts.add(s, sent)
			}
		}
	}
	doubts.warn()
}

func newStreams(pairs []*loggedPair, acrossChannels bool) (streams []*stream) {
	add := func(pair *loggedPair, frequency int, packets []packet) {
		if len(packets) == 0 {
			return
		}
		s := &stream{pair: pair, frequency: frequency}
		plausible := withoutOutliers(packets)
		s.outliers = len(packets) - len(plausible)
		s.runs, s.packets = cutIntoRuns(plausible)
		s.numbers, s.isPlain = s.runs[0], len(s.runs) == 1
		for _, r := range s.runs {
			s.numbers = s.numbers.joined(r)
		}
		streams = append(streams, s)
	}
	for _, pair := range pairs {
		if acrossChannels {
			add(pair, -1, pair.packets)
			continue
		}
		slices.SortStableFunc(pair.packets, func(a, b packet) int { return int(a.frequency) - int(b.frequency) })
		for rest := pair.packets; len(rest) > 0; {
			frequency := rest[0].frequency
			end := slices.IndexFunc(rest, func(p packet) bool { return p.frequency != frequency })
			if end < 0 {
				end = len(rest)
			}
			add(pair, int(frequency), rest[:end:end])
			rest = rest[end:]
		}
	}
	return streams
}

// joinWraps joins two runs where a counter of 8, 12, 16 or 32 bits went from its highest value to 0.
// Its argument is the highest number in the whole log, from which the counter's size follows.
func (s *stream) joinWraps(highest int64) {
	sizes := []int64{1 << 8, 1 << 12, 1 << 16, 1 << 32}
	size := sizes[slices.IndexFunc(sizes, func(size int64) bool { return highest < size })]
	if highest < size-size/8 {
		return
	}
	loss := s.lossRate()
	joined := s.runs[:1]
	for _, r := range s.runs[1:] {
		current := &joined[len(joined)-1]
		missed := size - 1 - current.last%size + r.first
		// A short gap is a wrap if the counter's highest value was seen anywhere. A longer one is taken as a
		// restart, unless the link loses enough packets to explain it.
		if missed <= min(size/16, 256) && highest == size-1 || missed < size/2 && loss.couldMiss(missed) {
			current.last += missed + r.length()
		} else {
			joined = append(joined, r)
		}
	}
	s.runs = joined
}

// withTheSameNumbers splits a sender's streams into those whose numbers overlap with the
// fullest one's, which comes first, and the others. Those have a counter of their own.
func withTheSameNumbers(group []*stream) (same, others []*stream) {
	fullest := slices.MaxFunc(group, func(a, b *stream) int { return len(a.packets) - len(b.packets) })
	same = append(same, fullest)
	for _, s := range group {
		gap := max(s.numbers.first-fullest.numbers.last, fullest.numbers.first-s.numbers.last)
		switch {
		case s == fullest:
		case gap <= 1 || fullest.lossRate().couldMiss(gap): // the gap is 0 or less if the ranges overlap
			same = append(same, s)
		default:
			others = append(others, s)
		}
	}
	return same, others
}

// packetsSent returns how many packets a sender sent. It is given what each of its receivers heard, and the
// range of numbers in the whole log.
func packetsSent(same []*stream, whole run) (sent int64) {
	fullest := same[0]
	runs := fullest.runs
	if !slices.ContainsFunc(same, func(s *stream) bool { return !s.isPlain }) {
		heard := fullest.numbers
		for _, s := range same {
			heard = heard.joined(s.numbers)
		}
		runs = []run{heard}
	}
	loss := fullest.lossRate()
	for _, r := range runs {
		sent += r.length()
		if before := r.first - whole.first; loss.couldMiss(before) {
			sent += before
		}
		if after := whole.last - r.last; after > 0 && loss.couldMiss(after) {
			sent += after
		}
	}
	for _, s := range same {
		sent = max(sent, s.sentBetween())
	}
	return sent
}

// channelsUsed is the number of channels on which any receiver heard a sender.
func channelsUsed(group []*stream) int {
	used := map[int]bool{}
	for _, s := range group {
		for _, tally := range s.pair.tallies {
			used[tally.frequency] = true
		}
	}
	return len(used)
}

// settle writes the stream's counts into its pair's tallies. The channel of a lost packet is not known if the
// counter runs across channels. A sender is taken to use its channels evenly, so the losses go to the channels
// on which the fewest packets arrived.
func (s *stream) settle(sent int64, channels int) {
	var received [256]float64
	for _, p := range s.packets {
		received[p.frequency]++
	}
	var own []*tally
	for i := range s.pair.tallies {
		if t := &s.pair.tallies[i]; s.frequency < 0 || t.frequency == s.frequency {
			t.received = received[t.frequency]
			own = append(own, t)
		}
	}
	if s.frequency >= 0 {
		channels = 1
	}
	slices.SortFunc(own, func(a, b *tally) int { return int(b.received - a.received) })
	left := float64(sent)
	for i, t := range own {
		t.sent = max(t.received, left/float64(channels-i))
		left -= t.sent
	}
}
