package floodcore

import "time"

// MaxFrameBytes is the longest IEEE 802.15.4 frame.
const MaxFrameBytes = 127

// The IEEE 802.15.4 channels of the 2.4 GHz band.
const (
	FirstFrequency = 11
	LastFrequency  = 26
)

// BLEFrequency returns the frequency number that this package uses for a Bluetooth Low Energy channel.
// The 40 channels are counted from 0 in order of frequency.
func BLEFrequency(channel int) int { return LastFrequency + 1 + channel }

const highestFrequency = LastFrequency + 40

// ChannelNumber converts a frequency number back to its IEEE 802.15.4 or BLE channel number.
func ChannelNumber(frequency int) int {
	if frequency > LastFrequency {
		return frequency - BLEFrequency(0)
	}
	return frequency
}

// Radio is the timing, reception and current draw of a transceiver.
type Radio struct {
	// ByteTime is the time on the air of one byte.
	ByteTime      time.Duration
	Turnaround    time.Duration // from receiving to sending
	Preamble      time.Duration // including the start-of-frame delimiter
	SoftwareDelay time.Duration // Glossy's, between the end of a frame and the relay
	// Trailer, if positive, is the time on the air that replaces the length byte and the CRC in
	// [Radio.Airtime].
	Trailer time.Duration

	SensitivityDBm float64
	Receiver       Receiver

	// These are the currents in mA while listening, sending and asleep, and that of the processor.
	ListenMA float64
	SendMA   float64
	CPUMA    float64 // drawn in addition while the radio is on
	SleepMA  float64
}

// CC2538 returns the radio of the WCB testbeds, sending at txPowerDBm.
//
// The software delay is that of the WCB firmware; the currents are from TI data
// sheet SWRS096A. The sending current is 24 mA up to 0 dBm and rises in a
// straight line to 34 mA at +7 dBm.
func CC2538(txPowerDBm float64) Radio {
	return Radio{
		ByteTime: 32 * time.Microsecond, Turnaround: 192 * time.Microsecond,
		Preamble: 160 * time.Microsecond, SoftwareDelay: 50 * time.Microsecond,
		SensitivityDBm: -97, Receiver: cc2538Receiver,
		ListenMA: 24, SendMA: 24 + max(txPowerDBm, 0)*10/7, CPUMA: 13, SleepMA: 0.0013,
	}
}

// CC2420 returns the radio of the original Glossy, sending at 0 dBm.
//
// The software delay is from Ferrari et al., IPSN 2011; the currents are from TI data sheet SWRS041c.
// The chip has no processor, so CPUMA is 0. Its receiver is assumed to behave like that of the CC2538.
func CC2420() Radio {
	return Radio{
		ByteTime: 32 * time.Microsecond, Turnaround: 192 * time.Microsecond,
		Preamble: 160 * time.Microsecond, SoftwareDelay: 23300 * time.Nanosecond,
		SensitivityDBm: -95, Receiver: cc2538Receiver,
		ListenMA: 18.8, SendMA: 17.4, SleepMA: 0.020,
	}
}

// Airtime is how long a frame of 1 to [MaxFrameBytes] bytes is on the air:
//
//	preamble + byte time × (length byte + frame bytes)
//
// or, with a trailer, preamble + byte time × (frame bytes − 2) + trailer.
func (r Radio) Airtime(frameBytes int) time.Duration {
	const crcBytes = 2
	if r.Trailer > 0 {
		return r.Preamble + time.Duration(frameBytes-crcBytes)*r.ByteTime + r.Trailer
	}
	return r.Preamble + time.Duration(1+frameBytes)*r.ByteTime
}

// Step is the time from one relay of a frame to the next:
//
//	turnaround + airtime + software delay
func (r Radio) Step(frameBytes int) time.Duration {
	return r.Turnaround + r.Airtime(frameBytes) + r.SoftwareDelay
}

// ChargeMC returns the charge, in millicoulombs, that a node draws in a period of periodMs. The radio
// is on for radioOnMs of that period, and sends for sendingMs of its radio-on time:
//
//	(on − sending)·ListenMA + sending·SendMA + on·CPUMA + (period − on)·SleepMA
func (r Radio) ChargeMC(periodMs, radioOnMs, sendingMs float64) float64 {
	// A radio-on time that was given as an input, and not simulated, may be too short for N transmissions.
	sendingMs = min(sendingMs, radioOnMs)
	microcoulombs := (radioOnMs-sendingMs)*r.ListenMA + sendingMs*r.SendMA +
		radioOnMs*r.CPUMA + (periodMs-radioOnMs)*r.SleepMA
	return microcoulombs / 1000
}
