package rlx

import (
	"slices"

	"fender/lang"
)

// A bet is a prediction about one entry, made so that an access can perform. Like a guess at a
// branch, it is a part of the step that needs it.
type bet struct {
	on    wager
	entry int
	foresight
}

type wager uint8

const (
	onAddress wager = iota // of the access, or of a store that it would take its value from
	onFailure              // of an earlier compare-and-swap, which is then no write to wait for
	onValue                // of an earlier store, which the access takes
)

// mayBet reports whether anything in the thread can be predicted.
func (t *thread) mayBet() bool {
	return t.it.Model.Speculates && (slices.ContainsFunc(t.terms, func(x term) bool { return x.isChoice() }) ||
		slices.ContainsFunc(t.buffer, func(e entry) bool { return e.isConditional() }))
}

// appendBets adds the steps that perform entry i with more bets than those of the given step, on
// entries before the limit. A bet is left out if it gains the access nothing.
func (t *thread) appendBets(steps []Step, i, limit int, without Step, p passage) []Step {
	e := &t.buffer[i]
	lowest := max(p.blocker, p.source, 0)
	if !e.addr.known() {
		lowest = i
	}
	for j := min(limit-1, i); j >= lowest; j-- {
		for _, b := range t.bets(i, j) {
			bold := t.clone()
			at := bold.place(b, i)
			next := j + at - i
			if b.on == onAddress {
				next++ // its value may need a bet too
			}
			step, passage := bold.step(at, without.path, append(slices.Clip(without.bets), b))
			if passage.isOpen() && (!p.isOpen() || step.Forwarded != without.Forwarded || !slices.Equal(step.Prevent, without.Prevent)) {
				steps = append(steps, step)
			}
			if b.on != onValue {
				steps = bold.appendBets(steps, at, next, step, passage)
			}
			bold.discard()
		}
	}
	return steps
}

// bets lists the predictions about entry j that could help entry i.
func (t *thread) bets(i, j int) (bets []bet) {
	e, other := &t.buffer[i], &t.buffer[j]
	if j < i && other.isConditional() && !other.idle && !t.mustSucceed(j) {
		bets = append(bets, bet{on: onFailure, entry: j})
	}
	switch {
	case !e.isLoad() || other.role != pending || j < i && !other.writes():
	case !other.addr.known():
		for _, f := range t.foresights(other.addr, nil) {
			if f.n > 0 && (j == i || f.n == e.addr.n) && !t.spoilsGamble(j, f.n) {
				bets = append(bets, bet{onAddress, j, f})
			}
		}
	case j < i && other.addr == e.addr && (!other.a.known() || !other.b.known()):
		var assumed []assumption
		if other.isConditional() {
			assumed = []assumption{{other.b, true}}
		}
		for _, f := range t.foresights(other.a, assumed) {
			bets = append(bets, bet{onValue, j, f})
		}
	}
	return bets
}

// place makes a bet for the sake of entry i, and returns its new index.
func (t *thread) place(b bet, i int) int {
	switch b.on {
	case onFailure:
		t.presumeFailure(b.entry)
	case onAddress:
		// No store passes an unknown address, so guesses hold back just what the address did.
		t.buffer[b.entry].addr = known(b.n)
		t.insertAssumptions(b.entry, guess, b.assumed)
	case onValue:
		role := hunch
		if t.buffer[i].in.Order&lang.Acquire != 0 {
			role = guess // later stores wait for the load, and so for what it counts on
		}
		t.foreseen = &b
		t.insertAssumptions(i, role, b.assumed)
	}
	return i + len(b.assumed)
}

// insertAssumptions puts entries just before entry i, after any fence there.
func (t *thread) insertAssumptions(i int, role role, assumed []assumption) {
	for _, a := range assumed {
		if !a.holds {
			a.cond = t.isZero(a.cond)
		}
		next := &t.buffer[i]
		e := entry{role: role, a: a.cond, in: next.in, instr: next.instr, call: next.call, gap: next.gap}
		next.gap = gap{}
		t.buffer = slices.Insert(t.buffer, i, e)
	}
}

// resolveForeseen gives a load's result the value that was bet on. For a store, and for a fault,
// it stays unknown until the assumptions are settled.
func (t *thread) resolveForeseen(result int32) {
	if result == 0 {
		return
	}
	v := known(t.foreseen.n)
	for _, a := range t.foreseen.assumed {
		v = t.newTerm(term{lang.Pick, a.cond, v, v})
	}
	t.terms[result-1] = t.terms[v.term-1]
	// Packing restores the rule that a term's operands come before it.
	t.it.codec.decode(State(t.it.codec.encode(t)), t)
}

// isRepeated reports whether an earlier entry counts on the same as hunch i.
func (t *thread) isRepeated(i int) bool {
	return slices.ContainsFunc(t.buffer[:i], func(e entry) bool { return (e.role == hunch || e.role == guess) && e.a == t.buffer[i].a })
}
