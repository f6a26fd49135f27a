package rlx

import (
	"slices"

	"fender/lang"
)

// A thread is a State, unpacked to be worked on.
type thread struct {
	it *Interpreter

	id      int
	inOrder bool // nothing overtakes: the model is SC, or the thread runs alone
	status  status
	label   int // the observed label, while atLabel
	call    int // the operation being issued, counted from 1
	allocs  int

	hadMishap bool // see lang.Instr.Mishap

	slots  []stackSlot // see automatic.go
	frames []frame
	regs   []value // of all frames
	terms  []term
	buffer []entry
	tail   gap // since the youngest entry

	extraRoom  int         // beyond the bound, while asking whether the bound matters
	forwarding *entryGuess // of the value that the step being taken forwards
}

// A status says why a thread is not issuing.
type status uint8

const (
	running    status = iota
	full              // the buffer has no room
	undecided         // a branch, an assume, a callee or the range of a choice is not known yet; or see lap.go
	choosing          // at a choose
	paused            // before an operation, in a serial run
	waiting           // the youngest access must perform first
	atLabel           // at an observed label
	finished          // past its last instruction
	stopped           // by a false assume
	failed            // by a fault
	spinning          // in a local loop for ever
	impossible        // it guessed wrong: there is no such state
)

type frame struct {
	proc, pc int
	base     int // of its registers in thread.regs
}

// An entry is a place in the buffer. Only pending accesses take room, or are overtaken.
type entry struct {
	role  role
	holds hold // of a guess
	half  half
	link  link
	idle  bool // see lap.go
	fresh bool // it has just been issued; this is not a part of the State
	stale bool // a watcher's cell has been written since
	// supplied marks a store that a load has taken its value from, so that it is no surprise to
	// that load's watcher. A store is never passed otherwise once its address is known.
	supplied bool
	fault    FaultKind // of a check or a failure
	instr    int32
	call     int32
	in       *lang.Instr

	addr   value // negative, a FaultKind, if invalid
	a, b   value // operands; a condition is in a
	result int32 // the term that stands for what it reads, or 0
	gap    gap   // since the entry before
}

type role uint8

const (
	pending  role = iota // an access
	check                // a failure if a turns out to be 0
	failure              // a fault, which counts once no guess stands before it
	guess                // the state is impossible if a turns out to be 0
	watcher              // a load that has performed, with the value in a, and in b while that rests on a guess; see watch.go
	marker               // a load that has performed, and began a lap; see lap.go
	begins               // an operation begins when anything after this performs
	responds             // an operation returns a
	ghost                // any number of copies of a store; see ghost.go
)

// A hold says what may not pass a guess.
type hold uint8

const (
	holdsNothing hold = iota
	holdsStores
	holdsAsBranch // stores, and loads after a Control fence
)

// isHoldingGuess reports whether the entry is a guess that stores wait for.
func (e *entry) isHoldingGuess() bool { return e.role == guess && e.holds != holdsNothing }

// A half is a part of an atomic update, under a model that splits them.
type half uint8

const (
	whole     half = iota
	readHalf       // a load
	writeHalf      // a store of a, which vanishes if b turns out to be 0
)

// A gap is what a thread passed between two entries.
type gap struct {
	fences lang.Kinds
	sites  uint32 // a set in Machine.siteSets
}

func (e *entry) reads() bool {
	return e.half == readHalf || e.half == whole && e.in.Op != lang.Store && e.in.Op != lang.Free
}

func (e *entry) writes() bool {
	switch e.in.Op {
	case lang.Store, lang.Free, lang.Spawn:
		return true
	case lang.Cas, lang.Fetch:
		return e.half != readHalf
	}
	return false
}

func (e *entry) isLoad() bool { return e.hasAddress() && !e.writes() }

// hasAddress is false of a label, a return and a spawn.
func (e *entry) hasAddress() bool { return e.in.Op >= lang.Load && e.in.Op <= lang.Free }

func (t *thread) reset() {
	*t = thread{it: t.it, slots: t.slots[:0], frames: t.frames[:0], regs: t.regs[:0], terms: t.terms[:0], buffer: t.buffer[:0]}
}

func (t *thread) clone() *thread {
	var c *thread
	if n := len(t.it.spare); n > 0 {
		c = t.it.spare[n-1]
		t.it.spare = t.it.spare[:n-1]
	} else {
		c = new(thread)
	}
	old := *c
	*c = *t
	c.slots = append(old.slots[:0], t.slots...)
	c.frames = append(old.frames[:0], t.frames...)
	c.regs = append(old.regs[:0], t.regs...)
	c.terms = append(old.terms[:0], t.terms...)
	c.buffer = append(old.buffer[:0], t.buffer...)
	return c
}

// discard lets the next clone use the space of this one.
func (t *thread) discard() { t.it.spare = append(t.it.spare, t) }

func (t *thread) top() *frame { return &t.frames[len(t.frames)-1] }

// current returns the instruction that is next to issue, and its number.
func (t *thread) current() (*lang.Instr, int32) {
	f := t.top()
	id := t.it.firstInstr[f.proc] + int32(f.pc)
	return t.it.instrs[id], id
}

func (t *thread) set(r lang.Reg, v value) {
	if r == 0 {
		return
	}
	reg := &t.regs[t.top().base+r.Index()]
	if t.it.cutsLaps && *reg != v {
		t.noteChange(r)
	}
	*reg = v
}

func (t *thread) push(proc int, args []value) {
	base, callee := len(t.regs), t.it.Program.Procs[proc]
	t.frames = append(t.frames, frame{proc: proc, base: base})
	t.regs = append(t.regs, make([]value, len(callee.Regs))...)
	copy(t.regs[base:base+callee.Params], args)
}

// add appends an entry for the current instruction.
func (t *thread) add(e entry) {
	e.in, e.instr = t.current()
	e.fresh, e.call, e.gap = true, int32(t.call), t.tail
	t.tail = gap{}
	t.buffer = append(t.buffer, e)
}

// remove takes out entry i. What stood before it now stands before the next.
func (t *thread) remove(i int) {
	next := &t.tail
	if i+1 < len(t.buffer) {
		next = &t.buffer[i+1].gap
	}
	next.fences |= t.buffer[i].gap.fences
	next.sites = t.it.unite(next.sites, t.buffer[i].gap.sites)
	t.buffer = slices.Delete(t.buffer, i, i+1)
}

// pendingCount counts the accesses in the buffer, a split update as one.
func (t *thread) pendingCount() int {
	n := 0
	for i := range t.buffer {
		if e := &t.buffer[i]; e.role == pending && e.half != readHalf {
			n++
		}
	}
	return n
}

// unite returns the union of two sets of sites.
func (it *Interpreter) unite(a, b uint32) uint32 {
	if a == 0 || b == 0 || a == b {
		return a | b
	}
	union, ok := it.unions[[2]uint32{a, b}]
	if !ok {
		sites := slices.Concat(it.siteSets.At(a), it.siteSets.At(b))
		slices.Sort(sites)
		union = it.siteSets.ID(slices.Compact(sites))
		it.unions[[2]uint32{a, b}] = union
	}
	return union
}

// passSite notes that the thread has passed a site.
func (t *thread) passSite(site int) {
	it := t.it
	if it.Atoms != SiteAtoms || t.inOrder || len(t.buffer) == 0 || it.Program.Sites[site].Leader != site {
		return
	}
	single, ok := it.singles[site]
	if !ok {
		single = it.siteSets.ID([]uint32{uint32(site)})
		it.singles[site] = single
	}
	t.tail.sites = it.unite(t.tail.sites, single)
}
