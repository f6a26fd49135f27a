package explicit

import (
	"slices"

	"fender/repair/internal/gcl"
)

// restrictions holds each command to what its process may read and write, and to the ranges of its
// variables in every state, reachable or not.
func (c *checker) restrictions() error {
	for _, p := range c.Processes() {
		for _, command := range p.Commands {
			reads := command.Guard.Reads()
			for _, a := range command.Assigns {
				if !slices.Contains(p.Writes, a.Var) {
					return command.Action.Whole.Start.Errorf("%s may not write %s", p.Name, a.Var.Name)
				}
				for _, choice := range a.Choices {
					reads = append(reads, choice.Value.Reads()...)
				}
			}
			for _, id := range reads {
				if !slices.Contains(p.Reads, c.Vars[id]) {
					return command.Action.Whole.Start.Errorf("%s may not read %s", p.Name, c.Vars[id].Name)
				}
			}
		}
	}
	for _, command := range slices.Concat(c.program, c.Faults) {
		for _, a := range command.Assigns {
			for _, choice := range a.Choices {
				if err := c.fits(command.Guard, a.Var, choice); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func (c *checker) fits(guard *gcl.Expr, v *gcl.Var, choice gcl.Choice) (err error) {
	var vars []*gcl.Var
	for _, id := range slices.Concat(choice.Value.Reads(), guard.Reads()) {
		if !slices.Contains(vars, c.Vars[id]) {
			vars = append(vars, c.Vars[id])
		}
	}
	mayLeave := func(s gcl.State, known []bool) bool {
		low, high := bounds(choice.Value, s, known)
		first, _ := slices.BinarySearch(v.Values, low)
		after, _ := slices.BinarySearch(v.Values, high+1)
		return after-first != high-low+1 && mayHold(guard, s, known)
	}
	c.assignments(vars, mayLeave, func(s gcl.State) bool {
		err = c.RangeError(v, choice, value(choice.Value, s, nil), s)
		return false
	})
	return err
}
