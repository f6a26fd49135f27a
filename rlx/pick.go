package rlx

import (
	"cmp"
	"slices"

	"fender/lang"
)

// This file works out which numbers an unknown value can be guessed to be.
//
// Some values depend on a load only through a choice: the result of a conditional select, and what
// a compare-and-swap returns and writes. A processor may guess such a choice, as it does a branch.
// ARM calls these pick dependencies: they hold back stores, and do not hold back loads.

// A guessedCond is a condition that is not known yet, and what it is guessed to be.
type guessedCond struct {
	cond   value
	isTrue bool
}

// maxGuessedConds bounds the guesses for one value. Reaching it counts as a full buffer.
const maxGuessedConds = 8

// A guessedValue is the number that a value will be, if some guesses are right.
type guessedValue struct {
	n     int64
	given []guessedCond
}

// A partial is a value that has been computed as far as some guesses allow.
type partial struct {
	value
	open        value // a condition whose guess might make it a number; or else a number
	unguessable bool  // no guess makes it one
	done        bool
}

func (t *thread) hasPicks() bool {
	return slices.ContainsFunc(t.terms, func(x term) bool { return x.isPick() })
}

// evalGiven computes a value as far as some guesses allow.
func (t *thread) evalGiven(v value, given []guessedCond) partial {
	count := len(t.terms)
	t.it.partials = append(t.it.partials[:0], make([]partial, v.term)...)
	p := t.evalPartly(v, given)
	t.terms = t.terms[:count]
	return p
}

func (t *thread) evalPartly(v value, given []guessedCond) partial {
	if v.known() {
		return partial{value: v}
	}
	p, x := &t.it.partials[v.term-1], t.terms[v.term-1]
	if p.done {
		return *p
	}
	a, b, c := t.evalPartly(x.a, given), t.evalPartly(x.b, given), t.evalPartly(x.c, given)
	for _, g := range given {
		if g.cond == x.a && x.isPick() {
			a.value = known(int64(bit(g.isTrue)))
		}
	}
	switch {
	case x.op == loaded && slices.Contains(given, guessedCond{v, false}):
	case x.op == loaded:
		*p = partial{value: v, unguessable: true}
	case x.isPick() && !a.known():
		*p = partial{value: v, open: x.a, unguessable: b.unguessable && c.unguessable}
	case x.isPick() && a.n != 0:
		*p = b
	case x.isPick():
		*p = c
	case (x.op == lang.Eq || x.op == lang.Ne) && a.value == b.value && x.a != x.b:
		// This is how a program tests whether a compare-and-swap has succeeded.
		p.value = known(x.op.Apply(0, 0))
	default:
		*p = partial{value: v, open: cmp.Or(a.open, b.open, c.open), unguessable: a.unguessable || b.unguessable || c.unguessable}
		if changed := (term{x.op, a.value, b.value, c.value}); changed != x {
			p.value = t.compute(x.op, a.value, b.value, c.value)
		}
	}
	p.done = true
	return *p
}

// guessableValues lists the numbers that v may be guessed to be, beyond what is given already.
func (t *thread) guessableValues(v value, given []guessedCond) []guessedValue {
	p := t.evalGiven(v, given)
	switch {
	case p.known():
		return []guessedValue{{p.n, given}}
	case p.unguessable || p.open.known():
		return nil
	case len(given) == maxGuessedConds:
		t.it.cutShort = true
		return nil
	}
	var all []guessedValue
	standing := t.standingGuesses()
	for _, isTrue := range [...]bool{false, true} {
		if !slices.Contains(standing, guessedCond{p.open, !isTrue}) {
			all = append(all, t.guessableValues(v, append(slices.Clip(given), guessedCond{p.open, isTrue}))...)
		}
	}
	return all
}

// guessesConflict reports whether some guess, from entry first on, cannot be right along with the others.
func (t *thread) guessesConflict(first int) bool {
	if !t.hasPicks() {
		return false
	}
	standing := t.standingGuesses()
	return slices.ContainsFunc(t.buffer[first:], func(e entry) bool {
		return e.role == guess && t.evalGiven(e.a, standing).value == known(0)
	})
}

// standingGuesses lists the conditions that the guesses in the buffer count on.
func (t *thread) standingGuesses() (standing []guessedCond) {
	for i := range t.buffer {
		if e := &t.buffer[i]; e.role == guess && !e.a.known() {
			standing = append(standing, guessedCond{e.a, true})
			if x := &t.terms[e.a.term-1]; x.op == lang.Eq && x.b == known(0) {
				standing = append(standing, guessedCond{x.a, false})
			}
		}
	}
	return standing
}

// isConditional reports whether the entry is a write that may yet turn out not to happen.
func (e *entry) isConditional() bool { return e.role == pending && e.half == writeHalf && !e.b.known() }

// guessFailure turns conditional write i into a guess that it does not happen.
func (t *thread) guessFailure(i int) {
	if t.mustSucceed(i) {
		t.status = impossible
	}
	t.buffer[t.partner(i)].link = unlinked
	e := &t.buffer[i]
	*e = entry{role: guess, holds: holdsNothing, a: t.isZero(e.b), in: e.in, instr: e.instr, call: e.call, gap: e.gap}
}

// mustSucceed reports whether a guess of the thread's is wrong if conditional write i does not happen.
func (t *thread) mustSucceed(i int) bool { return t.contradicts(i, guessedCond{t.buffer[i].b, false}) }

// contradicts reports whether a guess after entry i is wrong if another one is right.
func (t *thread) contradicts(i int, other guessedCond) bool {
	given := []guessedCond{other}
	for j := i + 1; j < len(t.buffer); j++ {
		// A guess may be of the condition itself, and not of a choice that it makes.
		if e := &t.buffer[j]; e.role == guess && (e.a == other.cond && !other.isTrue || t.evalGiven(e.a, given).value == known(0)) {
			return true
		}
	}
	return false
}

// followGuess draws the consequences of a new guess at a branch. A compare-and-swap that it needs
// to fail is guessed to, and an exclusive store that has been issued cannot fail.
func (t *thread) followGuess() {
	beforeGuess := len(t.buffer) - 2
	if t.guessesConflict(beforeGuess + 1) {
		t.status = impossible
		return
	}
	for i := range t.buffer {
		switch e := &t.buffer[i]; {
		case e.isConditional() && t.contradicts(beforeGuess, guessedCond{e.b, true}):
			t.guessFailure(i)
		case e.isPairedStore() && e.result != 0 && t.contradicts(beforeGuess, guessedCond{value{term: e.result}, false}):
			t.status = impossible
		}
	}
}
