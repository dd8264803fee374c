package floodcore

// runBernoulli fills in the outcome of a flood on the Bernoulli channel.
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
		o.Weight = f.drawFavouredLosses(slot.Assumed.Loss)
	} else {
		for node := range o.Decoded.All() {
			if f.random.uniform() < slot.Assumed.Loss[node] {
				o.Decoded.Remove(node)
			}
		}
	}
	copy(o.Detected, o.Decoded)
	// This channel has no steps, so every node that is awake counts as having sent N times.
	for node := range flood.Awake.All() {
		o.Sent[node] = uint8(slot.Transmissions)
	}
	if o.soleInitiator < 0 {
		for node := range o.Decoded.All() {
			o.firstFrame[node] = int32(flood.Initiators[f.random.below(len(flood.Initiators))])
		}
	}
}
