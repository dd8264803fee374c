package datafile

import (
	"math"
	"slices"
)

// This file works out how many packets were sent from the sequence numbers of those that arrived.
//
// The gaps inside a run are losses. Those before its first packet and after its last leave no gap, so
// they are found from other links. A sender's receivers all listen to the same packets, so each was
// sent as many as any of them shows. And a survey has every sender send the same numbers, so a sender is
// taken to have sent the lowest and highest of the whole log, if its losses make it likely that those
// were all missed.

// stream is the packets that one receiver got from one counter of one sender.
type stream struct {
	pair      *loggedPair
	frequency int // that of a channel with a counter of its own, or −1 if the counter runs across channels
	packets   []packet
	runs      []run
	numbers   run // from the lowest to the highest, as they are written
	// isPlain says that the counter neither wrapped nor started again.
	isPlain bool
}

// sentBetween is the number of packets that the runs span.
func (s *stream) sentBetween() (sent int64) {
	for _, r := range s.runs {
		sent += r.length()
	}
	return sent
}

// couldMiss reports whether the stream's own losses make it likely enough that so many packets in a row were lost.
func (s *stream) couldMiss() func(packets int64) bool {
	const leastChance = 0.005
	// The first packet of each run arrived by definition, and says nothing of the losses.
	others := s.sentBetween() - int64(len(s.runs))
	loss := 1 - float64(len(s.packets)-len(s.runs))/float64(max(others, 1))
	return func(packets int64) bool { return math.Pow(loss, float64(packets)) >= leastChance }
}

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
	doubts := &gapDoubts{Topology: t}
	for _, key := range counters {
		group := listeners[key]
		channels := channelsUsed(group)
		for len(group) > 0 {
			var same []*stream
			same, group = withTheSameNumbers(group)
			sent := packetsSent(same, whole)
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
		s.runs, s.packets = cutIntoRuns(packets)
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
// It takes the highest number in the whole log.
func (s *stream) joinWraps(highest int64) {
	sizes := []int64{1 << 8, 1 << 12, 1 << 16, 1 << 32}
	size := sizes[slices.IndexFunc(sizes, func(size int64) bool { return highest < size })]
	if highest < size-size/8 {
		return
	}
	couldMiss := s.couldMiss()
	joined := s.runs[:1]
	for _, r := range s.runs[1:] {
		current := &joined[len(joined)-1]
		missed := size - 1 - current.last%size + r.first
		// An outage across a wrap is as possible as one elsewhere, but a long one looks like a restart.
		if missed <= min(size/16, 256) && highest == size-1 || missed < size/2 && couldMiss(missed) {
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
		if s == fullest {
			continue
		}
		gap := max(s.numbers.first-fullest.numbers.last, fullest.numbers.first-s.numbers.last)
		if s.numbers.overlaps(fullest.numbers) || gap <= 1 || fullest.couldMiss()(gap) {
			same = append(same, s)
		} else {
			others = append(others, s)
		}
	}
	return same, others
}

// packetsSent returns how many packets a counter numbered, given the streams of it and the numbers of the whole log.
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
	couldMiss := fullest.couldMiss()
	for _, r := range runs {
		sent += r.length()
		if before := r.first - whole.first; couldMiss(before) {
			sent += before
		}
		if after := whole.last - r.last; after > 0 && couldMiss(after) {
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

// gapDoubts collects what the sequence numbers leave open.
type gapDoubts struct {
	*Topology
	// silent is the first link that missed more at the ends of its runs than its other losses explain.
	silent      *stream
	missed      int64
	silentLinks int
	// The packets that follow another on their link, and those of them that have the very next number.
	steps, stepsOfOne int
}

func (d *gapDoubts) add(s *stream, sent int64) {
	// The missed packets are spread over both ends of each run.
	missed := sent - s.sentBetween()
	if atEachEnd := missed / int64(2*len(s.runs)); 10*missed > sent && !s.couldMiss()(atEachEnd) {
		if d.silentLinks++; d.silent == nil {
			d.silent, d.missed = s, missed
		}
	}
	for i := 1; i < len(s.packets); i++ {
		d.steps++
		if s.packets[i].number == s.packets[i-1].number+1 {
			d.stepsOfOne++
		}
	}
}

func (d *gapDoubts) warn() {
	const remedy = "log the packets that were sent too, with a column received that is 1 or 0"
	if s := d.silent; s != nil {
		d.warnf(s.pair.tallies[0].firstLine, "link %s heard nothing of %d packets at the start or the end that "+
			"another receiver heard, and they count as lost (links like this: %d); if they were never sent to it, %s",
			d.name(Link{From: s.pair.from, To: s.pair.to}), d.missed, d.silentLinks, remedy)
	}
	if enoughToTell := 10; d.steps >= enoughToTell && d.stepsOfOne == 0 {
		d.warnf(0, "no link has two packets with consecutive numbers; if a sender's counter also counts what it "+
			"sends to other nodes, or rises by more than 1, the deliveries are too low, so %s", remedy)
	}
}
