package views

import (
	"math/bits"

	"fender/internal/views/local"
	"fender/lang"
)

// Not every thread needs a turn in every state. A thread's turn needs another thread if that could yet
// write something for it to read. A set of threads is stubborn if their turns need no others, and one of
// them is sure to get on. Whatever the others could do first, they can then do as well afterwards, so
// only the turns of such a set are taken. The search sees to it that no thread is put off for ever.

// An expansion says what came of listing the successors of a state.
type expansion struct {
	isReduced bool // some thread had no turn
	hung      int  // a thread that can never end, if the state is a hang
}

// expand visits the successors of a state: those of a stubborn set, if that may be enough.
func (w *worker) expand(s *state, mayReduce bool) expansion {
	w.attempts.clear()
	var live, taken, sure uint64
	for t := range s.threads {
		live |= uint64(truth(s.threads[t].isLive())) << t
	}
	var needs [lang.MaxThreads]uint64
	mayHang := w.config.Hangs
	take := func(t int) {
		w.begin(s, t)
		w.goOn(s, course{isEager: !w.takesOneStep && w.isIndependent(s)})
		turn := &w.turn
		taken |= 1 << t
		needs[t] = turn.needs & live
		if turn.getsOn && (!turn.mayWait || !w.config.Hangs) {
			sure |= 1 << t
		}
		mayHang = mayHang && (turn.mayWait || turn.rewrites || w.takesOneStep)
	}
	for mayReduce = mayReduce && !w.takesOneStep; mayReduce && live&^taken != 0; {
		seed := w.pickSeed(s, live&^taken, live)
		take(seed)
		if w.turn.successors == 0 {
			continue
		}
		set := uint64(1) << seed
		for closed := uint64(0); closed != set; {
			t := bits.TrailingZeros64(set &^ closed)
			if taken>>t&1 == 0 {
				take(t)
			}
			set, closed = set|needs[t], closed|1<<t
		}
		if set&sure != 0 {
			return expansion{isReduced: taken != live, hung: nobody}
		}
	}
	for rest := live &^ taken; rest != 0; rest &= rest - 1 {
		take(bits.TrailingZeros64(rest))
	}
	if mayHang {
		return expansion{hung: w.seekHang(s)}
	}
	return expansion{hung: nobody}
}

// pickSeed returns the candidate whose set looks smallest, to judge by each thread's next op.
func (w *worker) pickSeed(s *state, candidates, live uint64) (seed int) {
	var needs [lang.MaxThreads]uint64
	for rest := live; rest != 0; rest &= rest - 1 {
		t := bits.TrailingZeros64(rest)
		needs[t] = w.needsOfOp(s, t) & live
		if needs[t] == 0 && candidates>>t&1 != 0 {
			return t
		}
	}
	smallest := len(needs) + 1
	for rest := candidates; rest != 0; rest &= rest - 1 {
		set := rest & -rest
		for closed := uint64(0); closed != set; {
			t := bits.TrailingZeros64(set &^ closed)
			set, closed = set|needs[t], closed|1<<t
		}
		if size := bits.OnesCount64(set); size < smallest {
			seed, smallest = bits.TrailingZeros64(rest), size
		}
	}
	return seed
}

// needsOfOp returns the threads that could yet give a thread's op another option.
func (w *worker) needsOfOp(s *state, t int) (needs uint64) {
	others := ^(uint64(1) << t)
	switch at := s.threads[t].at; at.Kind {
	case local.Load, local.Update:
		for _, c := range w.targetOf(&s.threads[t]).cells {
			if !w.isGuarded(at, c) {
				needs |= w.usersOf(s, c, anyWrite)
			}
		}
	case local.Join:
		if !w.canJoin(s, at) {
			needs = others // one of them may start the thread that it waits for
		}
	case local.Alloc:
		if at.Instr.Reuses && w.program.Frees(at.Size) {
			needs = others
		}
	case local.Reach, local.Leave:
		needs = others
	}
	return needs & others
}

// usersOf returns the live threads that may yet touch a cell in some ways.
func (w *worker) usersOf(s *state, c *cell, u use) (users uint64) {
	for t := range s.threads {
		if thread := &s.threads[t]; thread.isLive() && w.ahead(w.outlookOf(thread), c)&u != 0 {
			users |= 1 << t
		}
	}
	return users
}
