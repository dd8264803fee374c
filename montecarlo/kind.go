package montecarlo

import (
	"github.com/wcbplan/wcbplan/scenario"
	"github.com/wcbplan/wcbplan/wcb"
)

// troubleKind tells apart the half-run epochs that fail with very different probabilities.
type troubleKind struct {
	// A node has missed the event so far, and one that the event needs has.
	someUnaware, neededUnaware bool
	missing                    int // readings, up to the most that matter
	uninformed                 bool
	unserved                   bool
	// inBurst keeps a long burst from being resampled away, however little it weighs.
	inBurst bool
}

// healthy reports whether nothing is amiss, but for a command that may still come.
func (k troubleKind) healthy() bool { return k == troubleKind{unserved: k.unserved} }

func (sp *splitter) kind(t wcb.Trouble) troubleKind {
	k := troubleKind{someUnaware: t.Unaware > 0, inBurst: t.InBurst}
	next := sp.schedule[sp.brancher.Position()].Phase
	if next == wcb.EventPhase {
		k.neededUnaware = t.UnawareRoles > 0
		return k
	}
	if sp.Network.Model == scenario.Bernoulli { // a sleeping relay harms nobody
		k.someUnaware = false
	}
	if next == wcb.DisseminationPhase {
		k.unserved, k.missing = t.Unserved > 0, min(t.Missing, 1)
		return k
	}
	k.uninformed, k.missing = t.Uninformed > 0, min(t.Missing, sp.Protocol.RecoveryPairs+1)
	return k
}
