package optimize

import (
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
)

// removableRelays returns relays of the original site that can all be removed once the found set is added.
//
// It starts with the relays that other nodes rely on least, and removes them in batches. The batch doubles after
// the formulas allow one, and is halved after they do not. A simulation must then confirm what is left of the site.
// Each time it does not, the last third of the removed relays are put back.
func (s *relaySearch) removableRelays(ctx context.Context, found *attempt) ([]string, error) {
	isNew := func(id string) bool { return !s.isNodeID(id) }
	relays := slices.DeleteFunc(assess.RelaysByImportance(found.design.Network), isNew)
	slices.Reverse(relays)
	removed := []string{}
	for batch := 1; len(relays) > 0; {
		batch = min(batch, len(relays))
		a, err := s.examineWithout(ctx, found, slices.Concat(removed, relays[:batch]))
		switch {
		case err != nil:
			return nil, err
		case a.feasible && a.worst.IsMet():
			removed, relays, batch = append(removed, relays[:batch]...), relays[batch:], 2*batch
			s.report("by the formulas, %s can be removed", human.Count(len(removed), "existing relay"))
		case batch > 1:
			batch /= 2
		default: // the site needs this relay
			relays = relays[1:]
		}
	}
	for ; len(removed) > 0; removed = removed[:len(removed)*2/3] {
		a, err := s.examineWithout(ctx, found, removed)
		if err == nil && a.feasible {
			s.report("simulating the site without %s", human.Count(len(removed), "existing relay"))
			err = s.simulate(ctx, a)
		}
		if err != nil || a.isConfirmed() {
			return removed, err
		}
	}
	return removed, nil
}

// examineWithout examines the found design without some nodes. Its "auto" windows follow the new hop counts.
func (s *relaySearch) examineWithout(ctx context.Context, found *attempt, ids []string) (*attempt, error) {
	design, err := derive(found.design, override.WithoutNodes(found.design, ids...),
		override.Set("network.failures", "null"))
	if err != nil {
		return nil, err
	}
	a := &attempt{set: found.set, variant: found.variant, design: design}
	if err := s.deploy(a); err != nil || a.deployed == nil {
		return a, err
	}
	return a, s.examineVariant(ctx, a)
}
