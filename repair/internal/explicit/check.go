// Package explicit checks a protocol's fault tolerance by visiting its states one at a time.
//
// It is the second opinion on every repair, so it shares nothing with the symbolic packages but the
// parsed protocol.
package explicit

import (
	"context"
	"math"
	"slices"

	"fender/repair/internal/gcl"
)

// A Kind is a way to fail.
type Kind string

// The ways to fail.
const (
	Empty    Kind = "empty"    // no state is legitimate
	Initial  Kind = "initial"  // an initial state is not legitimate
	Closure  Kind = "closure"  // the program leaves the legitimate states by itself
	Safety   Kind = "safety"   // a property is broken
	Deadlock Kind = "deadlock" // outside the legitimate states
	Cycle    Kind = "cycle"    // outside the legitimate states
)

// A Violation is a run that shows a failure.
type Violation struct {
	Kind     Kind
	Property *gcl.Property // for Safety
	Trace    []Step
	Loop     int // for Cycle: the step whose state the last one returns to
}

// A Step is a command and the state after it. The first step of a trace has no command.
type Step struct {
	Command    *gcl.Command
	State      gcl.State
	Legitimate bool
}

// A Result is what a check found.
type Result struct {
	Violation  *Violation // nil if there is none
	States     int        // of the fault span, as far as it was seen
	Legitimate int        // how many of them
}

type checker struct {
	*gcl.Protocol
	ctx        context.Context
	maxStates  int
	ticks      int
	stopped    error
	program    []*gcl.Command
	legitimate func(gcl.State) bool

	tolerance gcl.Tolerance
	seen      *stateSet
	nodes     []node // by number
	expanded  int32
	violation *Violation
}

// A node is how a state was first reached.
type node struct {
	command    *gcl.Command
	parent     int32
	legitimate bool
}

func newChecker(ctx context.Context, p *gcl.Protocol, maxStates int) *checker {
	if maxStates <= 0 || maxStates > math.MaxInt32/2 {
		maxStates = math.MaxInt32 / 2
	}
	c := &checker{Protocol: p, ctx: ctx, maxStates: maxStates, seen: newStateSet(p.Vars)}
	for _, process := range p.Processes() {
		c.program = append(c.program, process.Commands...)
	}
	return c
}

// Check decides whether a protocol has a tolerance. If a limit stops it, it returns a *limit.Error
// along with the counts so far. A maxStates of 0 is no limit.
func Check(ctx context.Context, p *gcl.Protocol, tolerance gcl.Tolerance, maxStates int) (Result, error) {
	c := newChecker(ctx, p, maxStates)
	if err := c.restrictions(); err != nil {
		return Result{}, err
	}
	c.tolerance, c.legitimate = tolerance, c.legitimacy()
	c.search()
	result := Result{Violation: c.violation, States: len(c.nodes)}
	for _, n := range c.nodes {
		if n.legitimate {
			result.Legitimate++
		}
	}
	if c.violation != nil {
		return result, nil
	}
	return result, c.stopped
}

func (c *checker) going() bool { return c.violation == nil && c.stopped == nil }

// search starts from the initial states, since a run from there is the easiest to follow.
func (c *checker) search() {
	if c.Initial != nil {
		c.where(c.Initial, func(s gcl.State) bool {
			if !c.legitimate(s) {
				c.fail(Initial, nil, []Step{{State: slices.Clone(s)}})
			}
			return c.reach(s, -1, nil)
		})
		c.expand()
	}
	c.where(c.Legitimate, func(s gcl.State) bool { return c.going() && (!c.legitimate(s) || c.reach(s, -1, nil)) })
	if len(c.nodes) == 0 {
		c.fail(Empty, nil, nil)
	}
	c.expand()
	if c.tolerance == gcl.Stabilizing {
		c.where(nil, func(s gcl.State) bool { return c.going() && c.reach(s, -1, nil) })
		c.expand()
	}
	if c.tolerance.Recovers() {
		c.findCycle()
	}
}

func (c *checker) fail(kind Kind, property *gcl.Property, trace []Step) {
	if c.going() {
		c.violation = &Violation{Kind: kind, Property: property, Trace: trace}
	}
}

// reach adds a state to the span, and reports whether the search goes on.
func (c *checker) reach(s gcl.State, parent int32, command *gcl.Command) bool {
	if n, fresh := c.add(c.seen, s); fresh {
		c.nodes = append(c.nodes, node{command, parent, c.legitimate(s)})
		if c.nodes[n].legitimate || c.tolerance.StaysSafe() {
			if property := c.broken(s, nil); property != nil {
				c.fail(Safety, property, c.traceTo(n))
			}
		}
	}
	return c.going()
}

// expand follows the program and the faults from each state, breadth first.
func (c *checker) expand() {
	for ; c.expanded < c.seen.size() && c.going(); c.expanded++ {
		n, s := c.expanded, c.seen.state(c.expanded)
		inside, moves := c.nodes[n].legitimate, false
		follow := func(fault bool) func(*gcl.Command, gcl.State) bool {
			return func(command *gcl.Command, next gcl.State) bool {
				moves = moves || !fault
				trace := func() []Step { return append(c.traceTo(n), Step{command, slices.Clone(next), c.legitimate(next)}) }
				if c.tolerance.StaysSafe() || inside && !fault {
					if property := c.broken(s, next); property != nil {
						c.fail(Safety, property, trace())
					}
				}
				if c.reach(next, n, command) && inside && !fault {
					if m, _ := c.seen.find(next); !c.nodes[m].legitimate {
						c.fail(Closure, nil, trace())
					}
				}
				return c.going()
			}
		}
		if c.steps(c.program, s, follow(false)) && !moves && !inside && c.tolerance.Recovers() {
			c.fail(Deadlock, nil, c.traceTo(n))
		}
		c.steps(c.Faults, s, follow(true))
	}
}

func (c *checker) traceTo(n int32) []Step {
	var trace []Step
	for ; n >= 0; n = c.nodes[n].parent {
		trace = append(trace, Step{c.nodes[n].command, c.seen.state(n), c.nodes[n].legitimate})
	}
	slices.Reverse(trace)
	return trace
}
