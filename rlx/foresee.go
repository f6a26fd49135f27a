package rlx

import (
	"cmp"
	"slices"

	"fender/lang"
)

// Some values depend on a load only through a choice: the result of a conditional select, and what
// a compare-and-swap returns and writes. A processor may predict such a choice, as it does a branch.
// ARM calls these pick dependencies: they hold back stores, and do not hold back loads.

// An assumption is a prediction of a condition that is not known yet.
type assumption struct {
	cond  value
	holds bool
}

// maxAssumptions bounds the predictions for one value. Reaching it counts as a full buffer.
const maxAssumptions = 8

// A foresight is what a value will be, if some assumptions come true.
type foresight struct {
	n       int64
	assumed []assumption
}

// A forecast is what a value comes to under some assumptions.
type forecast struct {
	value
	open     value // a condition on whose prediction it might become a number; or else a number
	hopeless bool  // no prediction makes it one
	done     bool
}

// foresee makes the forecast for a value.
func (t *thread) foresee(v value, assumed []assumption) forecast {
	count := len(t.terms)
	t.it.forecasts = append(t.it.forecasts[:0], make([]forecast, v.term)...)
	f := t.forecast(v, assumed)
	t.terms = t.terms[:count]
	return f
}

func (t *thread) forecast(v value, assumed []assumption) forecast {
	if v.known() {
		return forecast{value: v}
	}
	f, x := &t.it.forecasts[v.term-1], t.terms[v.term-1]
	if f.done {
		return *f
	}
	a, b, c := t.forecast(x.a, assumed), t.forecast(x.b, assumed), t.forecast(x.c, assumed)
	for _, p := range assumed {
		if p.cond == x.a && x.isChoice() {
			a.value = known(int64(bit(p.holds)))
		}
	}
	switch {
	case x.op == loaded && slices.Contains(assumed, assumption{v, false}):
	case x.op == loaded:
		*f = forecast{value: v, hopeless: true}
	case x.isChoice() && !a.known():
		*f = forecast{value: v, open: x.a, hopeless: b.hopeless && c.hopeless}
	case x.isChoice() && a.n != 0:
		*f = b
	case x.isChoice():
		*f = c
	case (x.op == lang.Eq || x.op == lang.Ne) && a.value == b.value && x.a != x.b:
		// This is how a program tests whether a compare-and-swap has succeeded.
		f.value = known(x.op.Apply(0, 0))
	default:
		*f = forecast{value: v, open: cmp.Or(a.open, b.open, c.open), hopeless: a.hopeless || b.hopeless || c.hopeless}
		if changed := (term{x.op, a.value, b.value, c.value}); changed != x {
			f.value = t.compute(x.op, a.value, b.value, c.value)
		}
	}
	f.done = true
	return *f
}

// foresights lists the numbers that v may be predicted to be, beyond what is assumed already.
func (t *thread) foresights(v value, assumed []assumption) []foresight {
	f := t.foresee(v, assumed)
	switch open := f.open; {
	case f.known():
		return []foresight{{f.n, assumed}}
	case f.hopeless || open.known():
		return nil
	case len(assumed) == maxAssumptions:
		t.it.cutShort = true
		return nil
	default:
		var all []foresight
		standing := t.standing()
		for _, holds := range [...]bool{false, true} {
			if !slices.Contains(standing, assumption{open, !holds}) {
				all = append(all, t.foresights(v, append(slices.Clip(assumed), assumption{open, holds}))...)
			}
		}
		return all
	}
}

// isDoomed reports whether some guess, from entry first on, cannot come true along with the others.
func (t *thread) isDoomed(first int) bool {
	if !slices.ContainsFunc(t.terms, func(x term) bool { return x.isChoice() }) {
		return false
	}
	standing := t.standing()
	return slices.ContainsFunc(t.buffer[first:], func(e entry) bool {
		return (e.role == guess || e.role == hunch) && t.foresee(e.a, standing).value == known(0)
	})
}

// standing lists what the thread counts on.
func (t *thread) standing() (assumed []assumption) {
	for i := range t.buffer {
		if e := &t.buffer[i]; (e.role == guess || e.role == hunch) && !e.a.known() {
			assumed = append(assumed, assumption{e.a, true})
			if x := &t.terms[e.a.term-1]; x.op == lang.Eq && x.b == known(0) {
				assumed = append(assumed, assumption{x.a, false})
			}
		}
	}
	return assumed
}

// isConditional reports whether the entry is a write that may yet turn out not to happen.
func (e *entry) isConditional() bool { return e.role == pending && e.half == writeHalf && !e.b.known() }

// presumeFailure turns conditional write i into a hunch that it does not happen.
func (t *thread) presumeFailure(i int) {
	if t.mustSucceed(i) {
		t.status = impossible
	}
	t.buffer[t.partner(i)].link = unlinked
	e := &t.buffer[i]
	*e = entry{role: hunch, a: t.isZero(e.b), in: e.in, instr: e.instr, call: e.call, gap: e.gap}
}

// mustSucceed reports whether a guess of the thread's is wrong if conditional write i does not happen.
func (t *thread) mustSucceed(i int) bool { return t.contradicts(i, assumption{t.buffer[i].b, false}) }

// contradicts reports whether a guess after entry i is wrong under an assumption.
func (t *thread) contradicts(i int, a assumption) bool {
	assumed := []assumption{a}
	for j := i + 1; j < len(t.buffer); j++ {
		// A hunch may be about the condition itself, and not a choice that it makes.
		if e := &t.buffer[j]; (e.role == guess || e.role == hunch) && (e.a == a.cond && !a.holds || t.foresee(e.a, assumed).value == known(0)) {
			return true
		}
	}
	return false
}

// followGuess draws the consequences of a new guess. A compare-and-swap that it needs to fail is
// presumed to, and an exclusive store that has been issued cannot fail.
func (t *thread) followGuess() {
	beforeGuess := len(t.buffer) - 2
	if t.isDoomed(beforeGuess + 1) {
		t.status = impossible
		return
	}
	for i := range t.buffer {
		switch e := &t.buffer[i]; {
		case e.isConditional() && t.contradicts(beforeGuess, assumption{e.b, true}):
			t.presumeFailure(i)
		case e.isPairedStore() && e.result != 0 && t.contradicts(beforeGuess, assumption{value{term: e.result}, false}):
			t.status = impossible
		}
	}
}
