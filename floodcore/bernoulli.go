package floodcore

func (f *Flooder) runBernoulli(flood *Flood) {
	o, slot := &f.outcome, flood.Slot
	if len(flood.Initiators) == 0 {
		fillAwake(o.RadioOn, flood.Awake, slot.Assumed.RadioOnQuiet)
		return
	}
	fillAwake(o.RadioOn, flood.Awake, slot.Assumed.RadioOn)
	copy(o.Decoded, flood.Awake)
	for _, node := range flood.Initiators {
		o.Decoded.Remove(node)
	}
	if f.favour {
		o.Weight = f.loseFavoured(slot.Assumed.Loss)
	} else {
		for node := range o.Decoded.All() {
			if f.random.uniform() < slot.Assumed.Loss[node] {
				o.Decoded.Remove(node)
			}
		}
	}
	copy(o.Detected, o.Decoded)
	// This channel has no steps, so it charges every node in full.
	for node := range flood.Awake.All() {
		o.Sent[node] = uint8(slot.Transmissions)
	}
	if o.only < 0 {
		for node := range o.Decoded.All() {
			o.first[node] = int32(flood.Initiators[f.random.below(len(flood.Initiators))])
		}
	}
}

// loseFavoured draws from an even mixture of the true losses and of losses
// raised to about one node a flood. It returns the likelihood ratio, which the
// mixture keeps below 2.
func (f *Flooder) loseFavoured(loss []float64) float64 {
	o := &f.outcome
	floor := 1 / float64(o.Decoded.Len()+1)
	raise := f.random.Uint64()&1 == 0
	raisedOverTrue := 1.0
	for node := range o.Decoded.All() {
		q := loss[node]
		raised := q
		if q > 0 {
			raised = max(q, floor)
		}
		u := f.random.uniform()
		if u < q || raise && u < raised {
			o.Decoded.Remove(node)
			raisedOverTrue *= raised / q
		} else {
			raisedOverTrue *= (1 - raised) / (1 - q)
		}
	}
	return 2 / (1 + raisedOverTrue)
}
