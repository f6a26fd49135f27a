package explicit

import (
	"slices"

	"fender/internal/base/limit"
	"fender/repair/internal/gcl"
)

// A stateSet numbers states in the order in which they were added.
type stateSet struct {
	vars    []*gcl.Var
	numbers map[string]int32
	keys    []string // a byte for each variable: the position of its value
	scratch []byte
}

func newStateSet(vars []*gcl.Var) *stateSet {
	return &stateSet{vars: vars, numbers: map[string]int32{}, scratch: make([]byte, len(vars))}
}

func (set *stateSet) find(s gcl.State) (number int32, ok bool) {
	for i, v := range set.vars {
		position, _ := slices.BinarySearch(v.Values, s[i])
		set.scratch[i] = byte(position)
	}
	number, ok = set.numbers[string(set.scratch)]
	return number, ok
}

func (set *stateSet) state(number int32) gcl.State {
	s := make(gcl.State, len(set.vars))
	for i, v := range set.vars {
		s[i] = v.Values[set.keys[number][i]]
	}
	return s
}

func (set *stateSet) size() int32 { return int32(len(set.keys)) }

// add puts a state in a set, and stops the check if the set grows too large.
func (c *checker) add(set *stateSet, s gcl.State) (number int32, fresh bool) {
	number, known := set.find(s)
	if known {
		return number, false
	}
	if len(set.keys) == c.maxStates && c.stopped == nil {
		c.stopped = limit.Errorf("the limit of %d states was reached", c.maxStates)
	}
	number, key := set.size(), string(set.scratch)
	set.numbers[key], set.keys = number, append(set.keys, key)
	return number, true
}

// tick reports whether the check may go on.
func (c *checker) tick() bool {
	if c.ticks++; c.ticks%1024 == 1 && c.stopped == nil {
		c.stopped = limit.Check(c.ctx)
	}
	return c.stopped == nil
}

// legitimacy is the test for legitimate states. If the file gives none, they are those from which
// the program alone never breaks safety.
func (c *checker) legitimacy() func(gcl.State) bool {
	if c.Legitimate != nil {
		return func(s gcl.State) bool { return holds(c.Legitimate, s) }
	}
	all := newStateSet(c.Vars)
	c.where(nil, func(s gcl.State) bool {
		c.add(all, s)
		return true
	})
	before, bad := make([][]int32, all.size()), make([]bool, all.size())
	var queue []int32
	for n := int32(0); n < all.size() && c.tick(); n++ {
		s := all.state(n)
		bad[n] = c.broken(s, nil) != nil || !c.steps(c.program, s, func(_ *gcl.Command, next gcl.State) bool {
			m, _ := all.find(next)
			before[m] = append(before[m], n)
			return c.broken(s, next) == nil
		})
		if bad[n] {
			queue = append(queue, n)
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		for _, n := range before[queue[0]] {
			if !bad[n] {
				bad[n], queue = true, append(queue, n)
			}
		}
	}
	return func(s gcl.State) bool {
		n, ok := all.find(s)
		return ok && !bad[n]
	}
}

// broken is the first property that a step breaks or, if next is nil, that a state breaks.
func (c *checker) broken(s, next gcl.State) *gcl.Property {
	for _, p := range c.Safety {
		if p.OnStep == (next != nil) && value(p.Holds, s, next) == 0 {
			return p
		}
	}
	return nil
}
