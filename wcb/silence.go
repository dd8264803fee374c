package wcb

import "slices"

// silent reports whether a node is a sensor that has heard nothing from the controller for so long that it no longer
// trusts its clock to start a flood. One S, A or CTRL frame ends the silence. See [MaxUnansweredEpochs].
func (b *Bus) silent(node int) bool {
	return b.syncMisses[node] >= MaxSyncMisses && b.unansweredEpochs[node] >= MaxUnansweredEpochs &&
		!b.answered.Has(node)
}

// withdrawSilent keeps silent sensors from announcing their events. They stay awake.
func (b *Bus) withdrawSilent() {
	if b.unsynced.Len() == 0 {
		return
	}
	for _, node := range b.roles.Sensors {
		if b.silent(node) {
			b.report.OutOfTouch++
		}
	}
	b.announcing = slices.DeleteFunc(b.announcing, b.silent)
	b.report.Silenced += b.report.Triggered - len(b.announcing)
	b.report.Triggered = len(b.announcing)
}

// countUnanswered updates each sensor's count of unanswered epochs, at the end of an epoch.
func (b *Bus) countUnanswered() {
	for _, node := range b.roles.Sensors {
		if b.answered.Has(node) {
			b.unansweredEpochs[node] = 0
		} else if b.awake.Has(node) {
			b.unansweredEpochs[node] = min(b.unansweredEpochs[node]+1, MaxUnansweredEpochs)
		}
	}
}
