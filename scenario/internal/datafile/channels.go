package datafile

import (
	"iter"
	"math/bits"
	"strconv"
	"strings"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/scenario/internal/cells"
)

// Band is the range of channel numbers that a radio uses.
type Band struct {
	Name        string
	First, Last int // the lowest and the highest channel, both below 64
	// ToFrequency is added to a channel number to get the number that package floodcore uses for it.
	ToFrequency int
}

// IEEEBand holds the channels of IEEE 802.15.4 at 2.4 GHz.
var IEEEBand = Band{"802.15.4", floodcore.FirstFrequency, floodcore.LastFrequency, 0}

// channelSet is a set of channels, with bit c set for channel c. The empty set stands for all channels.
type channelSet uint64

// parseChannels reads a channel, a range such as 11-26 or a list such as [11;12].
func (b Band) parseChannels(cell string) (set channelSet, ok bool) {
	if channel, err := strconv.Atoi(cell); err == nil && channel >= b.First && channel <= b.Last {
		return 1 << channel, true
	}
	cell = strings.Trim(cell, "[]() ")
	if cell == "-1" || cells.IsMissing(cell) {
		return 0, true
	}
	isSeparator := func(c rune) bool { return strings.ContainsRune(",; ", c) }
	for part := range strings.FieldsFuncSeq(plainID(cell), isSeparator) {
		firstText, lastText, isRange := strings.Cut(part, "-")
		if !isRange {
			lastText = firstText
		}
		first, firstErr := strconv.Atoi(plainID(firstText))
		last, lastErr := strconv.Atoi(plainID(lastText))
		if firstErr != nil || lastErr != nil || first < b.First || last > b.Last || last < first {
			return 0, false
		}
		for channel := first; channel <= last; channel++ {
			set |= 1 << channel
		}
	}
	// A list of all the channels of 802.15.4 means every channel, on any radio.
	const allOfIEEE = 1<<(floodcore.LastFrequency+1) - 1<<floodcore.FirstFrequency
	if set.links() == b.Last-b.First+1 || set == allOfIEEE {
		return 0, true
	}
	return set, set != 0
}

// channels reads a cell of a table with [Band.parseChannels], and explains what is allowed if that fails.
func (b Band) channels(t *cells.Table, r cells.Row, c column) (channelSet, error) {
	set, ok := b.parseChannels(r.Cell(c.index))
	if ok {
		return set, nil
	}
	otherRadio := ""
	if b == IEEEBand {
		otherRadio = "; for BLE's channels, set radio.chip to nrf52840 and radio.phy to one such as ble-1m"
	}
	return 0, t.CellError(r, c.index, "channel %.40s is not a channel of %s; "+
		"give %d to %d, or leave it empty for all%s", r.Cell(c.index), b.Name, b.First, b.Last, otherRadio)
}

// links returns the number of links that a row with these channels stands for.
func (s channelSet) links() int { return max(bits.OnesCount64(uint64(s)), 1) }

// frequencies yields the channels of a set, as package floodcore numbers them. For the set of all channels it
// yields a single 0.
func (b Band) frequencies(set channelSet) iter.Seq[int] {
	return func(yield func(int) bool) {
		if set == 0 {
			yield(0)
		}
		for rest := uint64(set); rest != 0; rest &= rest - 1 {
			if !yield(bits.TrailingZeros64(rest) + b.ToFrequency) {
				return
			}
		}
	}
}

// soleFrequency returns floodcore's number for the channel of a set that has exactly one. For any other set it
// returns 0, which stands for all channels.
func (b Band) soleFrequency(set channelSet) int {
	if bits.OnesCount64(uint64(set)) != 1 {
		return 0
	}
	return bits.TrailingZeros64(uint64(set)) + b.ToFrequency
}
