package rlx

import (
	"slices"

	"fender/lang"
)

// This file lets an access perform early by guessing something about an entry of the buffer that
// is not known yet. In
//
//	r = load x;  store y = (r == 0 ? 1 : 2);  s = load y
//
// the second load may guess that r is 0, and take 1 from the store before the first load performs.
// Like a guess at a branch, such a guess is a part of the step that needs it.

// An entryGuess is a guess about one entry.
type entryGuess struct {
	about subject
	entry int
	guessedValue
}

type subject uint8

const (
	itsAddress subject = iota // of the access, or of a store that it would take its value from
	itsFailure                // of an earlier compare-and-swap, which is then no write to wait for
	itsValue                  // of an earlier store, which the access takes
)

// mayGuessEntries reports whether anything in the buffer can be guessed.
func (t *thread) mayGuessEntries() bool {
	return t.it.Model.Speculates && (t.hasPicks() || slices.ContainsFunc(t.buffer, func(e entry) bool { return e.isConditional() }))
}

// appendGuessingSteps adds the steps that perform entry i with more guesses than the given step
// has, about entries before the limit. A guess is left out if it gains the access nothing.
func (t *thread) appendGuessingSteps(steps []Step, i, limit int, without Step, p passage) []Step {
	lowest := max(p.blocker, p.source, 0)
	if !t.buffer[i].addr.known() {
		lowest = i
	}
	for j := min(limit-1, i); j >= lowest; j-- {
		for _, g := range t.guessesAbout(j, i) {
			guesser := t.clone()
			at := guesser.makeGuess(g, i)
			next := j + at - i
			if g.about == itsAddress {
				next++ // its value may need a guess too
			}
			step, passage := guesser.step(at, without.path, append(slices.Clip(without.guesses), g))
			if passage.isOpen() && (!p.isOpen() || passage.source != p.source || !slices.Equal(step.Prevent, without.Prevent)) {
				steps = append(steps, step)
			}
			if g.about != itsValue {
				steps = guesser.appendGuessingSteps(steps, at, next, step, passage)
			}
			guesser.discard()
		}
	}
	return steps
}

// guessesAbout lists the guesses about entry j that could help entry i.
func (t *thread) guessesAbout(j, i int) (guesses []entryGuess) {
	e, other := &t.buffer[i], &t.buffer[j]
	if j < i && other.isConditional() && !other.idle && !t.mustSucceed(j) {
		guesses = append(guesses, entryGuess{about: itsFailure, entry: j})
	}
	switch {
	case !e.isLoad() || other.role != pending || j < i && !other.writes():
	case !other.addr.known():
		for _, v := range t.guessableValues(other.addr, nil) {
			if v.n > 0 && (j == i || v.n == e.addr.n) && !t.refutesWatcher(j, v.n) {
				guesses = append(guesses, entryGuess{itsAddress, j, v})
			}
		}
	case j < i && other.addr == e.addr && (!other.a.known() || !other.b.known()):
		var given []guessedCond
		if other.isConditional() {
			given = []guessedCond{{other.b, true}}
		}
		for _, v := range t.guessableValues(other.a, given) {
			guesses = append(guesses, entryGuess{itsValue, j, v})
		}
	}
	return guesses
}

// makeGuess makes a guess for the sake of entry i, and returns the new index of that entry.
func (t *thread) makeGuess(g entryGuess, i int) int {
	switch g.about {
	case itsFailure:
		t.guessFailure(g.entry)
	case itsAddress:
		// These guesses hold back just what the unknown address did.
		t.buffer[g.entry].addr = known(g.n)
		t.insertGuesses(g.entry, holdsAsBranch, g.given)
	case itsValue:
		holds := holdsNothing
		if t.buffer[i].in.Order&lang.Acquire != 0 {
			holds = holdsStores // they wait for the load, and so for what picked its value
		}
		t.forwarding = &g
		t.insertGuesses(i, holds, g.given)
	}
	return i + len(g.given)
}

// insertGuesses puts guesses just before entry i, after any fence there.
func (t *thread) insertGuesses(i int, holds hold, conds []guessedCond) {
	for _, c := range conds {
		cond := c.cond
		if !c.isTrue {
			cond = t.isZero(cond)
		}
		next := &t.buffer[i]
		e := entry{role: guess, holds: holds, a: cond, in: next.in, instr: next.instr, call: next.call, gap: next.gap}
		next.gap = gap{}
		t.buffer = slices.Insert(t.buffer, i, e)
	}
}

// forwardedValue returns the value that a load takes by a guess. For a store, and for a fault, it
// stays unknown until the guessed conditions are known.
func (t *thread) forwardedValue() value {
	v := known(t.forwarding.n)
	for _, c := range t.forwarding.given {
		v = t.newTerm(term{lang.Pick, c.cond, v, v})
	}
	return v
}

// resolveTo makes a load's result stand for a value that is not known yet.
func (t *thread) resolveTo(result int32, v value) {
	if result == 0 {
		return
	}
	t.terms[result-1] = t.terms[v.term-1]
	// Packing restores the rule that a term's operands come before it.
	t.it.codec.decode(State(t.it.codec.encode(t)), t)
}

// inheritPicks is called when load i takes its value from a store. If that is an acquire of an
// update's write, it is ordered after the update's read, so later stores wait for whatever picked
// the value of that read. It returns the new index of the load.
func (t *thread) inheritPicks(i, store int) int {
	if !t.buffer[store].isPairedStore() || t.kind(&t.buffer[i]).order&lang.Acquire == 0 {
		return i
	}
	picked := t.buffer[t.partner(store)].b
	if picked.known() {
		return i
	}
	t.insertGuesses(i, holdsStores, []guessedCond{{t.binary(lang.Eq, picked, picked), true}})
	return i + 1
}

// isRepeated reports whether an earlier guess is of the same condition as guess i, and holds back as much.
func (t *thread) isRepeated(i int) bool {
	own := &t.buffer[i]
	return slices.ContainsFunc(t.buffer[:i], func(e entry) bool { return e.role == guess && e.a == own.a && e.holds >= own.holds })
}
