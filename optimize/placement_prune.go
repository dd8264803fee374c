package optimize

import (
	"context"
	"slices"

	"github.com/wcbplan/wcbplan/assess"
	"github.com/wcbplan/wcbplan/internal/human"
	"github.com/wcbplan/wcbplan/internal/override"
)

// prune finds relays of the site that can go together. It takes away those that others rely on least,
// as many at once as worked the last time and more, and a simulation must confirm what is left.
func (s *relaySearch) prune(ctx context.Context, found *attempt) error {
	relays := slices.DeleteFunc(assess.RelaysByImportance(found.design.Network), func(id string) bool { return !s.taken(id) })
	slices.Reverse(relays)
	gone := []string{}
	for batch := 1; len(relays) > 0; {
		batch = min(batch, len(relays))
		a, err := s.tryWithout(ctx, found, slices.Concat(gone, relays[:batch]))
		switch {
		case err != nil:
			return err
		case a.feasible && a.worst.IsMet():
			gone, relays, batch = append(gone, relays[:batch]...), relays[batch:], 2*batch
			s.step("%s can go", human.Count(len(gone), "relay"))
		case batch > 1:
			batch /= 2
		default:
			relays = relays[1:]
		}
	}
	for ; len(gone) > 0; gone = gone[:len(gone)*2/3] {
		a, err := s.tryWithout(ctx, found, gone)
		if err == nil && a.feasible {
			s.step("simulating the site without %s", human.Count(len(gone), "relay"))
			err = s.simulate(ctx, a)
		}
		if err != nil {
			return err
		}
		if a.confirmed() {
			break
		}
	}
	s.result.Removable = gone
	return nil
}

// tryWithout judges a design less some nodes, with its windows as they would then be.
func (s *relaySearch) tryWithout(ctx context.Context, found *attempt, ids []string) (a *attempt, err error) {
	a = &attempt{set: found.set, variant: found.variant}
	settings := append(slices.Clone(lenient), override.Without(found.design, ids...),
		override.Set("network.failures", "null"))
	if a.design, err = found.design.With(settings...); err != nil || s.ruledOut(a.design) != nil {
		return a, err
	}
	if a.deployed, err = assess.AsDeployed(a.design); err != nil {
		return nil, err
	}
	return a, s.examineVariant(ctx, a)
}
