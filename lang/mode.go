package lang

// A Mode is how the source language qualifies an access or a fence. It says nothing of any
// processor: a model's mapping turns it into an Order and fences, and a language model reads it as
// it is.
type Mode uint8

// The modes. The atomic ones are C's memory orders; consume counts as acquire.
const (
	// Native marks an instruction of a processor, as in a litmus test or inline assembly. Its Order
	// or its Kinds say all, and no mapping touches it.
	Native Mode = iota
	Plain
	Volatile
	Relaxed
	Acquiring
	Releasing
	AcqRel
	SeqCst
)

var modeNames = [...]string{"native", "plain", "volatile", "relaxed", "acquire", "release", "acq_rel", "seq_cst"}

func (m Mode) String() string { return modeNames[m] }

// IsAtomic reports whether the mode is a memory order.
func (m Mode) IsAtomic() bool { return m >= Relaxed }

// Acquires reports whether a read or a fence in this mode is an acquire.
func (m Mode) Acquires() bool { return m == Acquiring || m >= AcqRel }

// Releases reports whether a write or a fence in this mode is a release.
func (m Mode) Releases() bool { return m >= Releasing }

// Join returns the weakest mode that does what both do.
func (m Mode) Join(other Mode) Mode {
	if (m.Acquires() || other.Acquires()) && (m.Releases() || other.Releases()) {
		return max(AcqRel, m, other)
	}
	return max(m, other)
}

// For returns what is left of the mode on an access: a load cannot release, nor a store acquire.
func (m Mode) For(reads, writes bool) Mode {
	switch {
	case m == AcqRel && !writes:
		return Acquiring
	case m == AcqRel && !reads:
		return Releasing
	case m == Acquiring && !reads, m == Releasing && !writes:
		return Relaxed
	}
	return m
}

// Order returns the least that an access in this mode needs of any processor.
func (m Mode) Order(reads, writes bool) (order Order) {
	if reads && m.Acquires() {
		order |= Acquire
	}
	if writes && m.Releases() {
		order |= Release
	}
	if m == SeqCst {
		order |= Strong
	}
	return order
}

// Kinds returns what a fence in this mode orders on every processor.
func (m Mode) Kinds() (kinds Kinds) {
	if m.Acquires() {
		kinds |= LoadLoad | LoadStore
	}
	if m.Releases() {
		kinds |= LoadStore | StoreStore
	}
	if m == SeqCst {
		kinds = AllKinds
	}
	return kinds
}

// Mode returns the weakest mode in which a fence orders these kinds on every processor.
func (k Kinds) Mode() Mode {
	if k&Control != 0 {
		k = k&^Control | LoadLoad
	}
	mode := Relaxed
	for k&^mode.Kinds() != 0 {
		mode++
	}
	return mode
}

// Mode returns the memory order that has the annotation's name.
func (o Order) Mode() Mode {
	mode := Relaxed
	if o&Acquire != 0 {
		mode = Acquiring
	}
	if o&Release != 0 {
		mode = mode.Join(Releasing)
	}
	return mode
}
