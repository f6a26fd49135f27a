package rlx

import (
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

// foresee returns what v comes to under the assumptions. If that is not a number, open is a
// condition on whose prediction it might become one, or else a number.
func (t *thread) foresee(v value, assumed []assumption) (result, open value) {
	if v.known() {
		return v, value{}
	}
	type forecast struct {
		value, open value
		hopeless    bool // no prediction makes it a number
	}
	count := len(t.terms)
	defer func() { t.terms = t.terms[:count] }()
	forecasts := make([]forecast, v.term)
	of := func(operand value) forecast {
		if operand.known() {
			return forecast{value: operand}
		}
		return forecasts[operand.term-1]
	}
	for i := range forecasts {
		x, self := t.terms[i], value{term: int32(i + 1)}
		if x.op == loaded || x.op == resolved {
			forecasts[i] = forecast{value: self, hopeless: true}
			if slices.Contains(assumed, assumption{self, false}) {
				forecasts[i] = forecast{}
			}
			continue
		}
		a, b, c := of(x.a), of(x.b), of(x.c)
		if at := slices.IndexFunc(assumed, func(p assumption) bool { return p.cond == x.a }); at >= 0 && x.isChoice() {
			a.value = known(int64(bit(assumed[at].holds)))
		}
		switch f := &forecasts[i]; {
		case x.isChoice() && !a.value.known():
			*f = forecast{self, x.a, b.hopeless && c.hopeless}
		case x.isChoice() && a.value.n != 0:
			*f = b
		case x.isChoice():
			*f = c
		case (x.op == lang.Eq || x.op == lang.Ne) && a.value == b.value && x.a != x.b:
			// This is how a program tests whether a compare-and-swap has succeeded.
			f.value = known(x.op.Apply(0, 0))
		default:
			f.value, f.hopeless = t.compute(x.op, a.value, b.value, c.value), a.hopeless || b.hopeless || c.hopeless
			for _, operand := range [...]forecast{c, b, a} {
				if !operand.open.known() {
					f.open = operand.open
				}
			}
		}
	}
	if f := of(v); !f.hopeless {
		return f.value, f.open
	}
	return v, value{}
}

// foresights lists the numbers that v may be predicted to be, beyond what is assumed already.
func (t *thread) foresights(v value, assumed []assumption) []foresight {
	switch result, open := t.foresee(v, assumed); {
	case result.known():
		return []foresight{{result.n, assumed}}
	case open.known():
		return nil
	case len(assumed) == maxAssumptions:
		t.it.cutShort = true
		return nil
	default:
		assumed = slices.Clip(assumed)
		return append(t.foresights(v, append(assumed, assumption{open, false})), t.foresights(v, append(assumed, assumption{open, true}))...)
	}
}

// isConditional reports whether the entry is a write that may yet turn out not to happen.
func (e *entry) isConditional() bool { return e.role == pending && e.half == writeHalf && !e.b.known() }

// presumeFailure turns conditional write i into a hunch that it does not happen.
func (t *thread) presumeFailure(i int) {
	if t.refutes(i, false) {
		t.status = impossible
	}
	t.buffer[t.partner(i)].link = unlinked
	e := &t.buffer[i]
	*e = entry{role: hunch, a: t.isZero(e.b), in: e.in, instr: e.instr, call: e.call, gap: e.gap}
}

// refutes reports whether a guess of the thread's is wrong if conditional write i turns out so.
func (t *thread) refutes(i int, happens bool) bool {
	return t.contradicts(i, assumption{t.buffer[i].b, happens})
}

// contradicts reports whether a guess after entry i is wrong under an assumption.
func (t *thread) contradicts(i int, a assumption) bool {
	assumed := []assumption{a}
	for j := i + 1; j < len(t.buffer); j++ {
		if e := &t.buffer[j]; e.role == guess || e.role == hunch {
			if result, _ := t.foresee(e.a, assumed); result == known(0) {
				return true
			}
		}
	}
	return false
}

// followGuess draws the consequences of a new guess. A compare-and-swap that it needs to fail is
// presumed to, and an exclusive store that has been issued cannot fail.
func (t *thread) followGuess() {
	for i := range t.buffer {
		switch e := &t.buffer[i]; {
		case e.isConditional() && t.refutes(i, true):
			t.presumeFailure(i)
		case e.isPairedStore() && e.result != 0 && t.contradicts(i, assumption{value{term: e.result}, false}):
			t.status = impossible
		}
	}
}
