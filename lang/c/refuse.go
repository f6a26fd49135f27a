package c

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/lang"
)

// What is not C is an error at once. What is C, and cannot be checked, becomes an instruction that
// refuses, so that it is an error only if a run gets there.

// A refusal unwinds the lowering at the first error.
type refusal struct{ err error }

// A lack unwinds it as far as the nearest guarded. Outside any, it is a refusal.
type lack struct{ *source.Error }

func (l *lowerer) failf(at cc.Node, format string, args ...any) { fail(l.pos(at), format, args...) }

func fail(at source.Pos, format string, args ...any) { panic(refusal{at.Errorf(format, args...)}) }

// refusef gives up on the statement, or on the operand that runs under a condition.
func (l *lowerer) refusef(at cc.Node, format string, args ...any) {
	panic(lack{l.pos(at).Errorf(format, args...)})
}

// approximate refuses, and goes on: the caller then writes code that stands for all that the
// construct may do, for an engine that does not run the program.
func (l *lowerer) approximate(at cc.Node, format string, args ...any) {
	l.emit(at, lang.Instr{Op: lang.Assert, A: zero, Refuses: true, Approximated: true, Text: fmt.Sprintf(format, args...)})
}

// guarded lowers code that no jump from outside enters. If that gives up, all the ways through it end at a refusal.
func (l *lowerer) guarded(lower func()) {
	start, firstLabel, living := l.here(), l.fn.labels+1, len(l.fn.living)
	defer func() {
		failure := recover()
		if failure == nil {
			return
		}
		lacking, ok := failure.(lack)
		if mistake, isMistake := failure.(refusal); isMistake && slices.ContainsFunc(l.fn.proc.Code[start:], isApproximated) {
			lacking.Error, ok = errors.AsType[*source.Error](mistake.err) // it may only follow from a type that was guessed
		}
		if !ok {
			panic(failure)
		}
		l.landOpenLabels(start, firstLabel)
		l.fn.living = l.fn.living[:living]
		l.refuseHere(lacking.Error)
	}()
	lower()
}

func isApproximated(in lang.Instr) bool { return in.Approximated }

func (l *lowerer) refuseHere(why *source.Error) {
	l.fn.proc.Code = append(l.fn.proc.Code, lang.Instr{Op: lang.Assert, A: zero, Refuses: true, Text: why.Message, Pos: why.Pos})
}

func (l *lowerer) landOpenLabels(start, firstLabel int) {
	isPlaced := map[label]bool{}
	for named := range maps.Values(l.fn.named) {
		isPlaced[named] = true
	}
	for s := l.scope; s != nil; s = s.outer {
		for named := range maps.Values(s.labels) {
			isPlaced[named] = true
		}
	}
	for _, in := range slices.Backward(l.fn.proc.Code[start:]) {
		if in.Op == labelOp {
			isPlaced[label(in.Index)] = true
		}
	}
	for open := label(firstLabel); int(open) <= l.fn.labels; open++ {
		if !isPlaced[open] {
			l.land(open)
		}
	}
}

// guardedTest is test for the condition of a statement.
func (l *lowerer) guardedTest(n cc.ExpressionNode) *lang.Expr {
	cond := zero
	l.guarded(func() { cond = l.test(n) })
	return cond
}

// refuseAt writes the refusal that reading has left in front of a token, if there is one.
func (l *lowerer) refuseAt(token int) {
	if why := l.refusals[token]; why != nil {
		l.guarded(func() { panic(lack{why}) })
	}
}
