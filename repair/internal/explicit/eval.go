package explicit

import (
	"slices"

	"fender/repair/internal/gcl"
)

// value is what e comes to over a step. A condition comes to 0 or 1.
func value(e *gcl.Expr, now, next gcl.State) int {
	switch e.Op {
	case gcl.Const:
		return e.Value
	case gcl.Now:
		return now[e.Value]
	case gcl.Next:
		return next[e.Value]
	case gcl.Not:
		return 1 - value(e.Args[0], now, next)
	case gcl.And, gcl.Or:
		decisive := decisiveFor(e.Op)
		for _, arg := range e.Args {
			if value(arg, now, next) == decisive {
				return decisive
			}
		}
		return 1 - decisive
	case gcl.If:
		return value(e.Args[2-value(e.Args[0], now, next)], now, next)
	}
	total := value(e.Args[0], now, next)
	for _, arg := range e.Args[1:] {
		total = e.Op.Apply(total, value(arg, now, next))
	}
	return total
}

func decisiveFor(op gcl.Op) int {
	if op == gcl.Or {
		return 1
	}
	return 0
}

func holds(e *gcl.Expr, s gcl.State) bool { return value(e, s, nil) == 1 }

// bounds encloses the value of e in all the states that agree with s on the known variables. It is
// exact once all of e's variables are known.
func bounds(e *gcl.Expr, s gcl.State, known []bool) (low, high int) {
	switch e.Op {
	case gcl.Const:
		return e.Value, e.Value
	case gcl.Now:
		if known[e.Value] {
			return s[e.Value], s[e.Value]
		}
		return e.Low, e.High
	}
	low, high = bounds(e.Args[0], s, known)
	switch {
	case e.Op == gcl.Not:
		return 1 - high, 1 - low
	case e.Op == gcl.If && low == high:
		return bounds(e.Args[2-low], s, known)
	case e.Op == gcl.If:
		return e.Low, e.High
	}
	for _, arg := range e.Args[1:] {
		if e.Op == gcl.And && high == 0 || e.Op == gcl.Or && low == 1 {
			break
		}
		l, h := bounds(arg, s, known)
		switch {
		case e.Op == gcl.And:
			low, high = min(low, l), min(high, h)
		case e.Op == gcl.Or:
			low, high = max(low, l), max(high, h)
		case e.Op == gcl.Sum, low == high && l == h:
			low, high = e.Op.Apply(low, l), e.Op.Apply(high, h)
		case e.Op == gcl.Less:
			low, high = e.Op.Apply(high, l), e.Op.Apply(low, h)
		case e.Op == gcl.Equal && (high < l || h < low):
			low, high = 0, 0
		default:
			low, high = e.Low, e.High
		}
	}
	return low, high
}

// assignments visits each way to set some variables that a test does not rule out, until visit
// returns false. The test sees each partial assignment.
func (c *checker) assignments(vars []*gcl.Var, possible func(gcl.State, []bool) bool, visit func(gcl.State) bool) {
	s, known := make(gcl.State, len(c.Vars)), make([]bool, len(c.Vars))
	var extend func(rest []*gcl.Var) bool
	extend = func(rest []*gcl.Var) bool {
		if !c.tick() {
			return false
		}
		if !possible(s, known) {
			return true
		}
		if len(rest) == 0 {
			return visit(s)
		}
		id := rest[0].ID
		known[id] = true
		for _, s[id] = range rest[0].Values {
			if !extend(rest[1:]) {
				return false
			}
		}
		known[id] = false
		return true
	}
	extend(vars)
}

// where visits the states in which a condition holds, or all if it is nil.
func (c *checker) where(e *gcl.Expr, visit func(gcl.State) bool) {
	// Scalars, then index by index: conditions mostly relate variables that are close in that order.
	row := func(v *gcl.Var) int {
		if v.Array == nil {
			return -1
		}
		return v.Index
	}
	order := slices.SortedStableFunc(slices.Values(c.Vars), func(a, b *gcl.Var) int { return row(a) - row(b) })
	c.assignments(order, func(s gcl.State, known []bool) bool { return e == nil || mayHold(e, s, known) }, visit)
}

func mayHold(e *gcl.Expr, s gcl.State, known []bool) bool {
	_, high := bounds(e, s, known)
	return high == 1
}

// steps visits what some commands make of a state, until visit returns false. The state that it
// passes is reused. A step that changes nothing is not a step.
func (c *checker) steps(commands []*gcl.Command, s gcl.State, visit func(*gcl.Command, gcl.State) bool) bool {
	next := slices.Clone(s)
	var assign func(command *gcl.Command, rest []gcl.Assign, changed bool) bool
	assign = func(command *gcl.Command, rest []gcl.Assign, changed bool) bool {
		if len(rest) == 0 {
			return c.tick() && (!changed || visit(command, next))
		}
		id := rest[0].Var.ID
		for _, choice := range rest[0].Choices {
			if next[id] = value(choice.Value, s, nil); !assign(command, rest[1:], changed || next[id] != s[id]) {
				return false
			}
		}
		next[id] = s[id]
		return true
	}
	for _, command := range commands {
		if holds(command.Guard, s) && !assign(command, command.Assigns, false) {
			return false
		}
	}
	return true
}
