package scenario

import (
	"cmp"
	"slices"

	"github.com/wcbplan/wcbplan/floodcore"
	"github.com/wcbplan/wcbplan/internal/pathloss"
	"github.com/wcbplan/wcbplan/scenario/internal/keys"
	"github.com/wcbplan/wcbplan/scenario/internal/radiolink"
)

// interference builds the interference sources, and sets Memory, RarestBurst and Sources.
func (b *networkBuilder) interference(model ChannelModel, links []floodcore.Link) []floodcore.Source {
	if len(b.spec.Interference.V) == 0 {
		return nil
	}
	jammingDBm := radiolink.JammingDBm(len(b.IDs), links, b.radio.SensitivityDBm)
	var sources []floodcore.Source
	for _, s := range b.spec.Interference.V {
		source := floodcore.Source{
			MeanOn:      s.MeanOn.V,
			MeanOff:     s.MeanOff.V,
			Frequencies: b.frequencies("network.interference", s.Channels),
			Exposures:   b.exposures(s, model, jammingDBm),
		}
		if wifi := s.WiFiChannel; wifi.IsSet() {
			if s.Channels.IsSet() {
				b.fail(wifi.Origin, "network.interference", "a source has both channels and wifi_channel; keep one")
			}
			source.Frequencies = b.band.UnderWiFi(wifi.V)
		}
		shareOn, correlationTime := radiolink.Bursts(s.MeanOn.V, s.MeanOff.V)
		b.Memory = max(b.Memory, correlationTime)
		b.RarestBurst = min(cmp.Or(b.RarestBurst, 1), shareOn)
		sources = append(sources, source)
	}
	return sources
}

// exposures returns the nodes that a source disturbs, each with the power that it receives from the
// source.
func (b *networkBuilder) exposures(s keys.Interferer, model ChannelModel, jammingDBm []float64) []floodcore.Exposure {
	const key = "network.interference"
	at, placed := s.MeanOn.Origin, s.Position.IsSet()
	switch {
	case placed && s.Nodes.IsSet():
		b.fail(at, key, "a source has both position and nodes; keep one")
	case placed && b.Positions == nil:
		b.fail(at, key,
			"a source has a position but the nodes have none; give network.positions, or list the source's nodes")
	case (placed || model == Physical) && !s.PowerDBm.IsSet():
		b.fail(at, key, "a source has no power_dbm; give the received power, such as -60, "+
			"or for a source with a position the transmitted power, such as 0")
	case model == Physical && s.Loss.IsSet():
		b.fail(s.Loss.Origin, key, "loss only applies to the links channel; remove it, "+
			"since the physical channel computes the loss from power_dbm")
	}
	if !b.ok() {
		return nil
	}
	nodes := floodcore.AllNodes(len(b.IDs)).Slice()
	if s.Nodes.IsSet() {
		switchedOn := slices.DeleteFunc(slices.Clone(s.Nodes.V),
			func(id string) bool { return slices.Contains(b.Disabled, id) })
		nodes = b.nodes(key, s.Nodes.Origin, switchedOn...)
	}
	var place *Point
	if placed {
		place = new(b.point(key, s.Position))
	}
	b.Sources = append(b.Sources, place)
	var exposures []floodcore.Exposure
	for _, node := range nodes {
		e := floodcore.Exposure{Node: node, PowerDBm: s.PowerDBm.V, Loss: s.Loss.Or(1)}
		if placed {
			e.PowerDBm -= b.PathLoss.LossDB(pathloss.Point(*place), pathloss.Point(b.Positions[node]))
			// The links channel does not compare powers in each step, so there a source either jams a node or not.
			negligible := e.PowerDBm < b.radio.SensitivityDBm-2*floodcore.NegligibleDB
			if negligible || model == Links && e.PowerDBm < jammingDBm[node] {
				continue
			}
		}
		exposures = append(exposures, e)
	}
	return exposures
}
