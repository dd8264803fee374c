// Package radiolink holds the radio calculations that turn a site's description into floodcore's links
// and interference sources. They are functions of numbers and of floodcore's types, and know nothing of
// scenario files.
//
//   - delivery.go converts between a link's RSSI and the share of frames that it delivers.
//   - band.go places the channels of 802.15.4, BLE and Wi-Fi in the spectrum.
//   - hopping.go combines links that were measured channel by channel.
//   - interference.go describes a source that switches on and off.
//   - weakhops.go finds the poor links on which a network depends.
//
// A "channel" is numbered as the radio's standard does, and a "frequency" as floodcore does. A link with
// the frequency 0 holds on all frequencies. Path loss, shadowing and fading are in package pathloss.
package radiolink

import (
	"math"

	"github.com/wcbplan/wcbplan/floodcore"
)

// Delivery returns the probability that a radio receives a lone frame of the given strength:
//
//	p = D(RSSI − sensitivity)
//
// D is the delivery curve of the radio's receiver. The radio's profile names the curve's source.
func Delivery(radio *floodcore.Radio, rssiDBm float64) float64 {
	return radio.Receiver.Delivery.At(rssiDBm - radio.SensitivityDBm)
}

// RSSIFor is the inverse of [Delivery]. It returns the lowest RSSI, in dBm, at which the radio's curve
// reaches a delivery from 0 to 1, or reaches its maximum if that is less.
func RSSIFor(radio *floodcore.Radio, delivery float64) float64 {
	return radio.SensitivityDBm + radio.Receiver.Delivery.Reaches(delivery)
}

// DeliveryAfter returns what a link with the measured delivery p delivers once its signal has become
// stronger by gainDB, which is negative for a loss:
//
//	p′ = min(p · D(m + gain) / D(m), 1)
//
// D is the radio's delivery curve, and m is the link's margin above the sensitivity in dB. The margin is
// the lowest at which D reaches p, or the one that the link's RSSI gives if that is higher. The RSSI is
// NaN if it was not measured.
func DeliveryAfter(radio *floodcore.Radio, l floodcore.Link, gainDB float64) float64 {
	curve := radio.Receiver.Delivery
	marginDB := curve.Reaches(l.Delivery)
	if !math.IsNaN(l.RSSIDBm) {
		marginDB = max(marginDB, l.RSSIDBm-radio.SensitivityDBm)
	}
	before := curve.At(marginDB)
	if before == 0 {
		return l.Delivery
	}
	return min(l.Delivery*curve.At(marginDB+gainDB)/before, 1)
}
