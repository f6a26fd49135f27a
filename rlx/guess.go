package rlx

import (
	"slices"

	"fender/lang"
)

// This file is speculation past branches: a load may perform before an earlier branch is resolved.
//
//	r = load flag;  if r == 1 { s = load data }
//
// The thread guesses that r is 1, and loads data first. The guess stays in the buffer as an entry:
// only loads pass it, and a wrong one makes the state impossible. It is made as a part of the step
// that performs the load, so no state holds a guess that nothing has used.

// maxGuessPaths bounds the ways ahead from one state. Reaching it counts as a full buffer.
const maxGuessPaths = 1 << 12

func (t *thread) hasGuessed(cond value) bool {
	return slices.ContainsFunc(t.buffer, func(e entry) bool { return e.role == guess && e.holds == holdsAsBranch && e.a == cond })
}

func (t *thread) guessedCallee(target value) (proc int, ok bool) {
	if t.it.Model.Speculates {
		for _, callee := range t.it.callees {
			if t.hasGuessed(t.binary(lang.Eq, target, known(procAddr(callee)))) {
				return int(callee), true
			}
		}
	}
	return 0, false
}

// options lists the ways past the instruction that the thread has stalled at.
func (t *thread) options() []int64 {
	if t.status == choosing {
		return t.choices()
	}
	if t.status == undecided {
		switch in, _ := t.current(); in.Op {
		case lang.Branch:
			return []int64{0, 1}
		case lang.Assume:
			return []int64{1}
		case lang.Invoke:
			return t.it.callees
		}
	}
	return nil
}

// take follows one of the options, and issues what lies that way.
func (t *thread) take(option int64) {
	if t.status == choosing {
		t.choose(option)
	} else {
		in, _ := t.current()
		cond := t.eval(in.A)
		if in.Op == lang.Invoke {
			cond = t.binary(lang.Eq, cond, known(procAddr(option)))
		} else if option == 0 {
			cond = t.isZero(cond)
		}
		t.add(entry{role: guess, holds: holdsAsBranch, a: cond})
		t.followGuess()
	}
	t.advance()
}

// guessAhead adds the steps that perform a load beyond the branch that the thread has stalled at.
func (t *thread) guessAhead(view *View, path []int64, budget *int) {
	if !t.mayBeOvertakenBy(accessKind{reads: true}) {
		return
	}
	if t.status == full || *budget <= 0 {
		view.Held = true
		return
	}
	for _, option := range t.options() {
		*budget--
		ahead, path := t.clone(), append(slices.Clip(path), option)
		for i := range ahead.buffer {
			ahead.buffer[i].fresh = false
		}
		ahead.take(option)
		if ahead.status != impossible {
			if first := slices.IndexFunc(ahead.buffer, func(e entry) bool { return e.fresh }); first >= 0 {
				view.Steps = ahead.appendAccessSteps(view.Steps, first, path)
			}
			ahead.guessAhead(view, path, budget)
		}
		ahead.discard()
	}
}

// isTentative reports whether something before entry i may yet show that it is never reached.
func (t *thread) isTentative(i int) bool {
	return !t.isConfirmed(i) || slices.ContainsFunc(t.buffer[:i], func(e entry) bool { return e.isPairedStore() && e.half == whole })
}

// isConfirmed reports whether entry i has really been reached, whatever is still pending.
func (t *thread) isConfirmed(i int) bool {
	guessed := slices.ContainsFunc(t.buffer[:i], func(e entry) bool { return e.role == guess })
	return !t.it.Model.Speculates || !guessed && !t.unknownAddressBefore(i)
}
