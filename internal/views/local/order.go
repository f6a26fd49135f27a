package local

import (
	"math/bits"

	"fender/avoid"
	"fender/lang"
)

// These are a processor's rules for which accesses of one thread stay in order. They follow
// "Promising-ARM/RISC-V" (Pulte, Pichon-Pharabod, Kang, Lee and Hur, PLDI 2019), and herd7's
// aarch64.cat for selects and updates.
//
// What an access must stay behind is a view: a set of writes that only the search knows. A thread
// holds its views in numbered slots, and the rules here work on masks of slots. After
//
//	r = load x; fence load-load
//
// the slot LoadFloor is the union of itself and the view of the load, so every later load is behind it.

// A Mask names a union of a thread's slots, and of the views of the step being taken.
type Mask uint64

// The views of a step.
const (
	ReadView  Mask = 1 << (maxSlots + iota) // the read, and all that it is behind
	PickView                                // that, and what its value depends on only through selects
	WriteView                               // the write, and all that it is behind

	maxSlots = 61
)

// The slots that every thread has. Those of values follow.
const (
	LoadFloor  = iota // every later load is behind it
	StoreFloor        // every later store is
	Reads             // all reads so far
	Writes
	Discarded // the reads whose results went nowhere, which only a full barrier waits for
	control   // what branches and addresses have depended on
	released  // the strong releases

	FixedSlots
)

const (
	strongAcquire = lang.Acquire | lang.Strong
	strongRelease = lang.Release | lang.Strong
)

// A dependency is the reads that a value comes from. Stores that use the value stay behind soft,
// and loads only behind hard: a processor may predict a select.
type dependency struct{ hard, soft Mask }

func (d dependency) with(e dependency) dependency {
	return dependency{d.hard | e.hard, d.soft | e.soft}
}

func firm(m Mask) dependency { return dependency{m, m} }

func lowest[T ~uint64](set T) int { return bits.TrailingZeros64(uint64(set)) }

// An Order says what an access stays behind.
type Order struct {
	ReadAfter, WriteAfter Mask
	// UnforwardedAfter is added to ReadAfter unless the read takes its value from the thread's own store.
	UnforwardedAfter Mask
	// TakesEarly lets the read take the value of its thread's store before that has performed.
	TakesEarly bool
	// GivesEarly lets the write hand its value over like that.
	GivesEarly bool
	Handover   [Handovers]Mask
	Acquires   bool
}

// What goes with a value that is taken early.
const (
	ForRead    = iota // the read stays behind it
	ForPick           // the value depends on it through selects
	ForAcquire        // an acquire stays behind it too
	ForStores         // and so do the stores after an acquire

	Handovers
)

// ordering is the part of a thread that these rules work on.
type ordering struct {
	slots       int
	fixed       [FixedSlots]Mask
	constrained []Mask // by constraint: the accesses that its second must stay behind
	reserved    int64
	reservation dependency // the read of the open exclusive load
}

func (t *thread) everything() Mask {
	return t.fixed[Reads] | t.fixed[Writes] | t.fixed[Discarded] | t.fixed[LoadFloor] | t.fixed[StoreFloor]
}

func (t *thread) picked(condition dependency) dependency {
	if t.it.config.Model.Speculates {
		return dependency{soft: condition.soft}
	}
	return condition
}

func (t *thread) branchOn(d dependency) {
	t.fixed[StoreFloor] |= d.soft
	if t.it.config.Model.Speculates {
		t.fixed[control] |= d.soft
	} else {
		t.fixed[LoadFloor] |= d.soft
	}
}

func (t *thread) fence(kinds lang.Kinds) {
	f := &t.fixed
	if kinds&lang.LoadLoad != 0 {
		f[LoadFloor] |= f[Reads]
	}
	if kinds&lang.LoadStore != 0 {
		f[StoreFloor] |= f[Reads]
	}
	if kinds&lang.StoreLoad != 0 {
		f[LoadFloor] |= f[Writes] | f[Discarded]
		f[StoreFloor] |= f[Discarded]
	}
	if kinds&lang.StoreStore != 0 {
		f[StoreFloor] |= f[Writes]
	}
	if kinds&lang.Control != 0 {
		f[LoadFloor] |= f[control]
	}
	if kinds&lang.AllKinds == lang.AllKinds && !t.it.isLanguage {
		t.raiseFloors(Mask(1)<<t.slots - 1)
	}
}

func (t *thread) raiseFloors(m Mask) {
	t.fixed[LoadFloor] |= m
	t.fixed[StoreFloor] |= m
}

// halves returns the orders of an access's read and write, and whether they are one event.
func (t *thread) halves(in *lang.Instr) (read, write lang.Order, isWhole bool) {
	const both = lang.Acquire | lang.Release
	model := t.it.config.Model
	if in.Op != lang.Cas && in.Op != lang.Fetch {
		return in.Order, in.Order, false
	}
	if !model.Splits(in) && !in.AsPair {
		return in.Order, in.Order, true
	}
	read, write = in.Order&^lang.Release, in.Order&^lang.Acquire
	switch {
	case in.Order&lang.Unobserved != 0:
		read &^= lang.Acquire
	case in.Order&both == both && model.SplitsUpdates && !in.AsPair:
		write = in.Order
	}
	return read, write, false
}

// behind returns what annotations and constraints keep an access behind.
func (t *thread) behind(in *lang.Instr, order lang.Order) (m Mask) {
	if order&lang.Release != 0 {
		m |= t.everything()
	}
	if order&strongAcquire == strongAcquire {
		m |= t.fixed[released]
	}
	for i, atom := range t.it.config.Ordered {
		if atom.Form == avoid.Ordered && int(atom.B) == in.Access {
			m |= t.constrained[i]
		}
	}
	return m
}

// orderOf works out what an access stays behind. Read stands for the views of its own read.
func (t *thread) orderOf(a *operands, read dependency) (o Order) {
	in, model := a.in, t.it.config.Model
	if t.it.isLanguage {
		return o
	}
	readOrder, writeOrder, isWhole := t.halves(in)
	o.ReadAfter = t.fixed[LoadFloor] | a.addr.hard | t.behind(in, readOrder)
	if !model.Speculates {
		o.UnforwardedAfter = t.fixed[control]
	}
	o.TakesEarly, o.Acquires = model.Forwards && !isWhole, readOrder&lang.Acquire != 0

	data, paired := a.a.dependency, dependency{}
	switch {
	case in.Op == lang.Cas:
		data, paired = a.b.with(t.picked(a.a.with(read))), read
	case in.Op == lang.Fetch && in.Combine != lang.Second:
		data, paired = data.with(read), read
	case in.Op == lang.Fetch:
		paired = read
	case in.Exclusive:
		paired = t.reservation
	}
	data = data.with(a.addr.dependency)
	o.WriteAfter = t.fixed[StoreFloor] | data.soft | paired.soft | t.behind(in, writeOrder)
	o.GivesEarly = model.Forwards && !isWhole && (in.Op == lang.Store && !in.Exclusive || model.SplitsUpdates)
	o.Handover = [Handovers]Mask{data.hard, data.soft, paired.hard, paired.soft}
	if isWhole {
		o.ReadAfter |= o.WriteAfter&^read.soft | a.a.soft | a.b.soft
		o.WriteAfter |= o.ReadAfter
	}
	return o
}

// didAccess applies what an access means for later ones. Read and write are their views; write is 0
// if nothing was written.
func (t *thread) didAccess(a *operands, read dependency, write Mask) {
	in, model := a.in, t.it.config.Model
	if t.it.isLanguage {
		return
	}
	readOrder, writeOrder, isWhole := t.halves(in)
	if isWhole { // it counts as a load and as a store, even if a comparison fails
		write |= read.soft
		read = firm(write)
	}
	t.fixed[StoreFloor] |= a.addr.soft
	if model.Speculates || model.CoherentLoads || in.Op != lang.Load {
		t.fixed[control] |= a.addr.soft
	}
	if in.Op != lang.Store && in.Op != lang.Free {
		kind := Reads
		if in.Order&lang.Unobserved != 0 && !isWhole {
			kind = Discarded
		}
		if in.Blocks || in.Op == lang.Await {
			readOrder |= lang.Acquire
		}
		t.note(kind, read, readOrder, lang.LoadLoad, lang.LoadStore)
	}
	if write != 0 {
		t.note(Writes, firm(write), writeOrder, lang.StoreLoad, lang.StoreStore)
	}
	for i, atom := range t.it.config.Ordered {
		if int(atom.A) == in.Access {
			t.constrained[i] |= read.hard | write
		}
	}
}

// note adds a read or a write to its slot, and to the floors of the accesses that may not pass it.
func (t *thread) note(slot int, view dependency, order lang.Order, thenLoad, thenStore lang.Kinds) {
	relaxed := t.it.config.Model.Relaxes
	if order&lang.Acquire != 0 {
		relaxed = 0
	}
	t.fixed[slot] |= view.hard
	if relaxed&thenLoad == 0 {
		t.fixed[LoadFloor] |= view.hard
	}
	if relaxed&thenStore == 0 {
		t.fixed[StoreFloor] |= view.soft
	}
	if order&strongRelease == strongRelease {
		t.fixed[released] |= view.hard
	}
}

func (t *thread) unreserve() { t.reserved, t.reservation = 0, dependency{} }
