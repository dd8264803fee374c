package datafile

import (
	"math"
	"slices"
)

// This file estimates how many packets were sent, from the sequence numbers of those that arrived.
//
// A run is a stretch of packets in which the sender's counter did not restart. The gaps inside a run are losses.
// Losses before a run's first packet or after its last leave no gap. They are estimated from two assumptions:
//   - All receivers of a sender listened to the same packets. A packet that only one heard, the others lost.
//   - All senders used the same range of numbers. This is applied only to a link that loses so many packets
//     that it could plausibly have missed all those at the ends of that range.

// stream holds the packets that one receiver got from one sequence counter of one sender.
type stream struct {
	pair      *loggedPair
	frequency int // the channel, if each channel has a counter of its own, and otherwise −1
	packets   []packet
	runs      []run
	numbers   run // the lowest and the highest sequence number in the log of this stream
	// isSingleRun is true if the counter neither wrapped nor restarted.
	isSingleRun bool
	outliers    int // the number of packets that were dropped because their numbers are implausible
}

// sentInRuns returns the number of packets that were sent from the first to the last packet of each run.
func (s *stream) sentInRuns() (sent int64) {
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
	others := s.sentInRuns() - int64(len(s.runs))
	return lossRate(1 - float64(len(s.packets)-len(s.runs))/float64(max(others, 1)))
}

// couldMiss reports whether losing n packets in a row is plausible. With independent losses at the rate p, that has
// the probability pⁿ, which must be at least 0.5 %.
func (p lossRate) couldMiss(n int64) bool { return math.Pow(float64(p), float64(n)) >= 0.005 }

// countByGaps sets the counts of packets sent and received in each tally, from the sequence numbers.
func countByGaps(t *Topology, pairs []*loggedPair, hasTimes bool) {
	if putInOrder(pairs, hasTimes) {
		t.warnf(0, "its rows are not in the order of sending, so they are sorted by sequence number, and a number "+
			"that occurs again counts once; if a counter wrapped or restarted, add a time column")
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
	checker := &gapChecker{Topology: t, hasTimes: hasTimes}
	for _, key := range counters {
		group := listeners[key]
		channels := channelsUsed(group)
		for len(group) > 0 {
			var same []*stream
			same, group = splitByCounter(group)
			sent := packetsSent(same, whole)
			checker.checkOverlap(same, sent)
			for _, s := range same {
				s.storeCounts(sent, channels)
				checker.add(s, sent)
			}
		}
	}
	checker.warn()
}

// newStreams makes one stream for each pair if the counters run across channels, and otherwise one for each pair
// and channel.
func newStreams(pairs []*loggedPair, acrossChannels bool) (streams []*stream) {
	add := func(pair *loggedPair, frequency int, packets []packet) {
		if len(packets) == 0 {
			return
		}
		s := &stream{pair: pair, frequency: frequency}
		plausible := withoutOutliers(packets)
		s.outliers = len(packets) - len(plausible)
		s.runs, s.packets = cutIntoRuns(plausible)
		s.numbers, s.isSingleRun = s.runs[0], len(s.runs) == 1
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

// joinWraps joins two runs wherever a counter of 8, 12, 16 or 32 bits wrapped from its highest value to 0. It
// infers the size of the counter from highest, the highest sequence number in the whole log.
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
		// A short gap is a wrap if the counter's highest value appears anywhere in the log. Any other gap is a
		// restart, unless the link loses enough packets to explain it.
		if missed <= min(size/16, 256) && highest == size-1 || missed < size/2 && loss.couldMiss(missed) {
			current.last += missed + r.length()
		} else {
			joined = append(joined, r)
		}
	}
	s.runs = joined
}

// splitByCounter splits the streams of one sender. The first result starts with the stream that has the most
// packets, and adds those whose numbers overlap or nearly adjoin its own. The other streams are assumed to come
// from another counter.
func splitByCounter(group []*stream) (same, others []*stream) {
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

// packetsSent estimates how many packets one counter numbered. Its arguments are the first result of
// [splitByCounter], and the range of the sequence numbers in the whole log.
func packetsSent(same []*stream, whole run) (sent int64) {
	fullest := same[0]
	runs := fullest.runs
	if !slices.ContainsFunc(same, func(s *stream) bool { return !s.isSingleRun }) {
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
		sent = max(sent, s.sentInRuns())
	}
	return sent
}

// channelsUsed returns the number of channels on which any receiver heard a sender.
func channelsUsed(group []*stream) int {
	used := map[int]bool{}
	for _, s := range group {
		for _, tally := range s.pair.tallies {
			used[tally.frequency] = true
		}
	}
	return len(used)
}

// storeCounts writes the counts of the stream into the tallies of its pair. If the counter runs across channels,
// the channel of a lost packet is not known. The sender is then assumed to use its channels evenly, so the losses
// go to the channels on which the fewest packets arrived.
func (s *stream) storeCounts(sent int64, channels int) {
	var received [256]float64
	for _, p := range s.packets {
		received[p.frequency]++
	}
	var tallies []*tally
	for i := range s.pair.tallies {
		if t := &s.pair.tallies[i]; s.frequency < 0 || t.frequency == s.frequency {
			t.received = received[t.frequency]
			tallies = append(tallies, t)
		}
	}
	if s.frequency >= 0 {
		channels = 1
	}
	slices.SortFunc(tallies, func(a, b *tally) int { return int(b.received - a.received) })
	left := float64(sent)
	for i, t := range tallies {
		t.sent = max(t.received, left/float64(channels-i))
		left -= t.sent
	}
}
