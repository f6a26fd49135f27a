package views

import (
	"slices"

	"fender/internal/views/local"
	"fender/lang"
)

// The search assumes that a cell is touched only by the instructions and threads that it has seen
// touch it. With the instructions that a thread can still reach, that says who may yet read or write
// it. Each access checks that it is as assumed. The first that is not was reached by a run that the
// assumption did not yet bear on, so the search is sure to meet it.

// A use is a set of ways to touch a cell.
type use uint8

const (
	reads use = 1 << iota // under a language's model, atomically
	writes
	readsPlainly
	writesPlainly
	frees
	readsSeqCst
	readsGuarded // of a mark: see guard.go

	anyRead  = reads | readsPlainly
	anyWrite = writes | writesPlainly
)

// A usage says that an instruction touches a cell.
type usage struct {
	instr int32
	use   use
	by    int // a class of threads, anyone or theOwner
}

const (
	anyone   = -1
	theOwner = -2
)

// A family is cells that are likely to be used alike. What is seen of one is assumed of all, which
// saves starting again for each.
type family struct {
	usages       []usage
	contention   contention
	isUnguarded  bool // see guard.go
	keepsRepeats bool // see endless.go
	isMixed      bool // see seqcst.go
}

// A contention says which accesses have been seen to lack the last write to a cell in their views. Only
// the places that those could take are kept in its history.
type contention uint8

const (
	uncontended contention = iota // none, so it needs no history
	byLocks                       // those that wait for a 0 and replace it
	byUpdates                     // any update that is sure to write
	byAll
)

func contentionOf(in *lang.Instr) contention {
	switch {
	case in.Op == lang.Cas && in.Blocks && in.A.Op == lang.Constant && in.A.Value == 0:
		return byLocks
	case in.Op == lang.Fetch, in.Op == lang.Cas && in.Blocks:
		return byUpdates
	}
	return byAll
}

// A surprise is an access that the assumptions had ruled out.
type surprise struct {
	cell *cell
	kind surpriseKind
	contention
	usage
}

type surpriseKind uint8

const (
	newUsage surpriseKind = iota
	newContention
	mixedOrders
	unguardedRead
	missedRepeat
	passedLoad
	earlyAccess  // to a block that the thread may not know to be allocated
	unequalTwins // a thread joins some of a class, and not the rest
)

func (u usage) isBy(c *cell, class int) bool {
	return u.by == anyone || u.by == class || u.by == theOwner && c.owner == class
}

func (c *cell) expects(u usage) bool {
	matches := func(known usage) bool { return known.instr == u.instr && known.isBy(c, u.by) }
	return slices.ContainsFunc(c.family.usages, matches) || slices.ContainsFunc(c.own, matches)
}

// expect adds a usage. Once a crowd of classes has the instruction on this cell, it is taken to be anyone's.
func (c *cell) expect(u usage, crowd int) {
	others := 0
	for _, known := range c.own {
		others += truth(known.instr == u.instr)
	}
	switch {
	case c.expects(u):
		return
	case c.owner == u.by:
		u.by = theOwner
	case c.owner != lang.None || others+1 >= crowd:
		u.by = anyone
	default:
		c.own = append(c.own, u)
		return
	}
	c.family.usages = append(c.family.usages, u)
}

func (w *worker) surprise(s surprise) { w.surprises[s] = true }

func (m *machine) isContended(c *cell) bool {
	return c.family.contention > uncontended || m.config.Plain
}

// contend notes that an access might go behind the history that a cell has.
func (w *worker) contend(c *cell, by contention) {
	if by > c.family.contention {
		w.surprise(surprise{cell: c, kind: newContention, contention: by})
	}
}

// useOf says how an op may touch its cells.
func (m *machine) useOf(op *local.Op) (u use) {
	switch op.Kind {
	case local.Free:
		return frees
	case local.Load:
		u = reads
	case local.Store:
		u = writes
	default:
		u = reads | writes
	}
	switch in := op.Instr; {
	case !m.isLanguage:
	case !in.Mode.IsAtomic():
		u <<= 2
	case u&reads != 0 && max(in.Mode, in.Failure) == lang.SeqCst:
		u |= readsSeqCst
	}
	return u
}

// A target is the cells of an op.
type target struct {
	cells    []*cell
	use      use
	expected uint64 // the classes of threads for which that has been checked
}

// targetOf returns the cells that a thread's op touches, and checks that it was assumed to.
func (w *worker) targetOf(t *thread) *target {
	at := t.at
	to := slot(&w.targets, int(at.ID))
	if to.cells == nil {
		e := extent{at.Addr, at.Instr.Place.Size}
		if at.Kind == local.Free {
			e = extent{addr: w.program.LifeCell(at.Addr)}
		}
		to.cells, to.use = w.memory.cover(e), w.useOf(&at.Op)
	}
	if class := uint64(1) << t.class; to.expected&class == 0 && !w.config.Plain {
		to.expected |= class
		for _, c := range to.cells {
			if u := (usage{at.InstrID, to.use, int(t.class)}); !c.expects(u) {
				w.surprise(surprise{cell: c, usage: u})
			}
		}
	}
	return to
}

// slot returns an element of a list that grows as needed.
func slot[T any](list *[]T, i int) *T {
	if i >= len(*list) {
		*list = append(*list, make([]T, i+1+i/2-len(*list))...)
	}
	return &(*list)[i]
}

// An outlook says how a thread at some point may yet touch each cell.
type outlook struct {
	future *local.Future
	class  int
	uses   []use // by cell, with the bit isWorkedOut
}

const isWorkedOut use = 1 << 7

func (w *worker) outlookOf(t *thread) *outlook {
	o := slot(slot(&w.outlooks, int(t.class)), t.at.Point.ID)
	if *o == nil {
		*o = &outlook{future: w.futureOf(t.at.Point), class: int(t.class)}
	}
	return *o
}

// ahead says how a thread may yet touch a cell. One that can start others answers for them too: their
// views will be no less than its own.
func (w *worker) ahead(o *outlook, c *cell) use {
	if int(c.id) < len(o.uses) && o.uses[c.id] != 0 {
		return o.uses[c.id]
	}
	u := isWorkedOut
	if w.config.Plain {
		u |= anyRead | anyWrite | readsSeqCst | frees*use(truth(c.life != nil))
	}
	for _, known := range slices.Concat(c.own, c.family.usages) {
		byOffspring := o.future.Spawns && (known.by < 0 || known.by >= len(w.source.Threads))
		if byOffspring || known.isBy(c, o.class) && o.future.Has(known.instr) {
			u |= known.use
		}
	}
	if c.life != nil {
		u |= w.ahead(o, c.life) & frees
	}
	*slot(&o.uses, int(c.id)) = u
	return u
}

func truth(b bool) int {
	if b {
		return 1
	}
	return 0
}

// byOthers says how the threads but the one whose turn it is may yet touch a cell.
func (w *worker) byOthers(c *cell) (u use) {
	for _, o := range w.turn.rivals {
		u |= w.ahead(o, c)
	}
	return u
}
