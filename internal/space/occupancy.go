package space

import "fender/lang"

// This file finds out whether reaching a label and leaving it can be folded like reads. A group then
// counts as at the label if any member is. That is right if the invariants only limit how many threads
// occupy labels, as `P@cs <= 1` does: one more thread at a label never mends them, so it is enough to
// judge the states where every thread that can be at its label is.

// onlyLimitsOccupancy reports whether the invariants are like that, and no thread has two labels.
func onlyLimitsOccupancy(program *lang.Program) bool {
	for _, property := range program.Always {
		if t := truthOf(property.Cond); t&rises != 0 || !cannotFail(property.Cond) {
			return false
		}
	}
	isThread := map[int]bool{}
	for _, thread := range program.Threads {
		isThread[thread.Proc] = true
	}
	for i, proc := range program.Procs {
		marks, calls := map[int]bool{}, false
		for pc := range proc.Code {
			in := &proc.Code[pc]
			if in.Op == lang.Mark {
				marks[in.Index] = true
			}
			calls = calls || in.Op == lang.Invoke && (in.Index == lang.None || isThread[in.Index])
		}
		if len(marks) > 1 || len(marks) == 1 && !isThread[i] || calls {
			return false
		}
	}
	return true
}

// A trend is what may become of a value when one more thread is at a label.
type trend uint8

const (
	rises trend = 1 << iota
	falls
)

func (t trend) reversed() trend { return t&rises<<1 | t&falls>>1 }

// trendOf also reports whether the value is a count: small, and never negative.
func trendOf(e *lang.Expr) (t trend, isCount bool) {
	switch {
	case e.Op == lang.AtLabel:
		return rises, true
	case e.Op == lang.Constant:
		return 0, e.Value >= 0 && e.Value < 1<<32
	case e.Op == lang.LogicalAnd, e.Op == lang.LogicalOr:
		return truthOf(e.A) | truthOf(e.B), true
	case e.Op == lang.Eq && e.B.Op == lang.Constant && e.B.Value == 0:
		return truthOf(e.A).reversed(), true
	case e.Op == lang.Add, e.Op >= lang.Lt && e.Op <= lang.Ge:
		a, aCounts := trendOf(e.A)
		b, bCounts := trendOf(e.B)
		switch {
		case e.Op == lang.Lt, e.Op == lang.Le:
			return a.reversed() | b, true
		case e.Op != lang.Add:
			return a | b.reversed(), true
		case aCounts && bCounts:
			return a | b, true
		}
	}
	e.Walk(func(e *lang.Expr) {
		if e.Op == lang.AtLabel {
			t = rises | falls
		}
	})
	return t, false
}

// truthOf is the trend of whether a value is not 0.
func truthOf(e *lang.Expr) trend {
	t, isCount := trendOf(e)
	if !isCount && t != 0 {
		return rises | falls
	}
	return t
}
