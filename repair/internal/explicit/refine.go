package explicit

import (
	"context"
	"fmt"
	"slices"

	"fender/repair/internal/gcl"
)

// Refines returns an error unless, without faults, a repaired protocol does only what the original
// does: its legitimate states were legitimate, and in them it has no new step and no new deadlock.
func Refines(ctx context.Context, repaired, original *gcl.Protocol, maxStates int) (err error) {
	now, was := newChecker(ctx, repaired, maxStates), newChecker(ctx, original, maxStates)
	isLegitimate, wasLegitimate := now.legitimacy(), was.legitimacy()
	now.where(repaired.Legitimate, func(s gcl.State) bool {
		if !isLegitimate(s) {
			return true
		}
		steps, oldSteps := now.successors(s), was.successors(s)
		isNew := func(next gcl.State) bool {
			return !slices.ContainsFunc(oldSteps, func(old gcl.State) bool { return slices.Equal(old, next) })
		}
		switch {
		case !wasLegitimate(s):
			err = fmt.Errorf("%v was not legitimate", s)
		case slices.ContainsFunc(steps, isNew):
			err = fmt.Errorf("%v has a new step", s)
		case len(steps) == 0 && len(oldSteps) > 0:
			err = fmt.Errorf("%v is a new deadlock", s)
		}
		return err == nil
	})
	for _, c := range []*checker{now, was} {
		if c.stopped != nil {
			return c.stopped
		}
	}
	return err
}

func (c *checker) successors(s gcl.State) (all []gcl.State) {
	c.steps(c.program, s, func(_ *gcl.Command, next gcl.State) bool {
		all = append(all, slices.Clone(next))
		return true
	})
	return all
}
