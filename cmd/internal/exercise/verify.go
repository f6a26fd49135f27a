package exercise

import (
	"context"
	"errors"
	"slices"

	"fender/lang"
)

// unsolvable is the error of an exercise that no answer can pass.
type unsolvable struct{ exercise, reason string }

func (u unsolvable) Error() string {
	return "the exercise " + u.exercise + " has no answer: " + u.reason
}

// Verify says what keeps an exercise from being set, or "" if nothing does.
func (g *Grader) Verify(ctx context.Context, e *Exercise) (flaw string, err error) {
	flaw, err = g.verify(ctx, e)
	if why, ok := errors.AsType[unsolvable](err); ok {
		return "unsolvable: " + why.reason, nil
	}
	return flaw, err
}

func (g *Grader) verify(ctx context.Context, e *Exercise) (flaw string, err error) {
	for _, question := range e.Questions {
		if _, err := g.witness(ctx, e, e.program, question); err != nil {
			return "", err
		}
	}
	if e.Model == nil {
		return "", nil
	}
	untouched := new(Result)
	if err := g.gradeFences(ctx, e, e.program, e.outline.Orderings, untouched); err != nil || untouched.Grade != Cheapest {
		return "", err
	}
	program, err := lang.Parse(e.program, nil)
	if err != nil {
		return "", err
	}
	if !hasProperty(program) {
		return "no property: it has no assert, always, final or client, so no run fails", nil
	}
	return "safe already: the file passes under " + e.Model.Name + " with no change", nil
}

func hasProperty(program *lang.Program) bool {
	asserts := func(proc *lang.Proc) bool {
		return slices.ContainsFunc(proc.Code, func(in lang.Instr) bool { return in.Op == lang.Assert })
	}
	return len(program.Always)+len(program.Final)+len(program.Clients) > 0 || slices.ContainsFunc(program.Procs, asserts)
}
