// Package synth adds fault tolerance to a protocol, with heuristics after those that Bonakdarpour
// and Kulkarni describe in "Automated Model Repair for Distributed Programs" (SIGACT News, 2012).
//
// It keeps a program, and a growing set of doomed states that the program must never reach. In
// turn it cuts the moves that break safety or enter a doomed state, breaks cycles outside the
// legitimate states, adds recovery to deadlocks, and dooms the deadlocks that are left. A move is
// judged only by its steps from the fault span, so whatever is unreachable is overlooked.
//
// The problem is NP-complete, and no choice here is ever taken back. So a few strategies are tried,
// and their failure proves nothing.
package synth

import (
	"math/big"
	"time"

	"fender/repair/internal/bdd"
	"fender/repair/internal/gcl"
	"fender/repair/internal/symbolic"
)

// A Solution is a tolerant program. What its moves do outside its span does not matter.
type Solution struct {
	Program    symbolic.Program
	Legitimate bdd.Set
	Span       bdd.Set
}

// A Failure is a state that could be neither put right nor kept out of reach.
type Failure struct {
	State  gcl.State // nil if no one state is to blame
	Reason string
}

// Times says where the work went. Cutting unsafe moves counts as part of Deadlocks, since both
// eliminate states.
type Times struct{ Span, Recovery, Deadlocks time.Duration }

// A strategy settles the choices that the heuristics leave open.
type strategy struct {
	// bold leaves an action whole rather than have a deadlock, and adds recovery even if its group
	// does harm elsewhere. Either way the harm is traced back, and prevented earlier.
	bold bool
	// thorough recovers by way of any states, tries processes and moves one at a time when together
	// they would make a cycle, and dooms no deadlock until the rest has settled.
	thorough bool
	// yielding gives up legitimate states rather than keep a move that they need.
	yielding bool
	// familiar recovers only by the assignments that the process's actions already make.
	familiar bool
}

var strategies = []strategy{
	{bold: true},
	{thorough: true},
	{thorough: true, bold: true},
	{thorough: true, yielding: true},
}

// Up to this many bits of state, a repair that gives up more than a tenth of the legitimate states
// is not the last word: the other strategies are tried, in case they keep more.
const smallSpace = 20

// Solve repairs a protocol, or says where the first strategy got stuck.
func Solve(sys *symbolic.System, tolerance gcl.Tolerance, times *Times) (*Solution, *Failure) {
	solution, failure := tryStrategies(sys, tolerance, times)
	if failure == nil || sys.Initial.IsEmpty() {
		return solution, failure
	}
	// Legitimate states that never occur still tie the processes' hands, as the weakest often do.
	narrow := *sys
	narrow.Legitimate = sys.Forward(sys.Initial, symbolic.Motion{Moves: sys.Program, Faults: sys.Faults}, sys.Empty).And(sys.Legitimate)
	if narrow.Legitimate != sys.Legitimate {
		if solution, _ = tryStrategies(&narrow, tolerance, times); solution != nil {
			return solution, nil
		}
	}
	return nil, failure
}

func tryStrategies(sys *symbolic.System, tolerance gcl.Tolerance, times *Times) (best *Solution, failure *Failure) {
	if tolerance == gcl.Stabilizing {
		// With every state to put right there are many moves to choose from, and few that read well.
		if best, _ = newSolver(sys, tolerance, strategy{familiar: true, thorough: true}, times).solve(); best != nil {
			return best, nil
		}
	}
	small, all := sys.Size(sys.Valid).BitLen() <= smallSpace, sys.Size(sys.Legitimate)
	enough := new(big.Int).Sub(all, new(big.Int).Div(all, big.NewInt(10)))
	for _, how := range strategies {
		solution, failed := newSolver(sys, tolerance, how, times).solve()
		if failure == nil {
			failure = failed
		}
		if solution != nil && (best == nil || sys.Size(solution.Legitimate).Cmp(sys.Size(best.Legitimate)) > 0) {
			best = solution
		}
		if best != nil && (!small || sys.Size(best.Legitimate).Cmp(enough) >= 0) {
			break
		}
	}
	if best != nil {
		return best, nil
	}
	return nil, failure
}

type solver struct {
	*symbolic.System
	strategy
	tolerance gcl.Tolerance
	times     *Times
	clock     stopwatch

	program symbolic.Program
	kept    symbolic.Program // moves that are never cut: where they do harm, the state is doomed
	tried   symbolic.Program // moves that were added once; none is added twice, so the search ends
	singles int              // how many moves have been tried on their own

	legitimate bdd.Set   // the given ones, but for the doomed
	span       bdd.Set   // holds no doomed state
	shrunk     bool      // states were taken out of the span, so that others may be out of reach
	doomed     bdd.Set   // closed backward under faults and kept moves, as far as the span goes
	causes     []cause   // where doomed grew from
	unsafe     bdd.Set   // steps that the program must not take
	ownUnsafe  []bdd.Set // the same, for each process
	classes    []*class
}

// A cause is some states, and what is wrong with them.
type cause struct {
	states bdd.Set
	reason string
}

const noRecovery = "it is a deadlock, and no safe recovery from it was found"

func newSolver(sys *symbolic.System, tolerance gcl.Tolerance, how strategy, times *Times) *solver {
	return &solver{
		System: sys, strategy: how, tolerance: tolerance, times: times,
		program: sys.Program, kept: sys.Nothing(), tried: sys.Nothing(),
		legitimate: sys.Legitimate.Minus(sys.BadStates), doomed: sys.Empty, unsafe: sys.Empty,
		classes: classesOf(sys),
	}
}

func (s *solver) solve() (*Solution, *Failure) {
	defer s.clock.charge(&s.times.Deadlocks)()
	if lost := s.Initial.Minus(s.legitimate); !lost.IsEmpty() {
		return nil, &Failure{s.Pick(lost), "it is initial, but unsafe or not legitimate"}
	}
	if s.legitimate.IsEmpty() {
		return nil, &Failure{nil, "no state is both legitimate and safe"}
	}
	s.requireSafety()
	s.growSpan(s.legitimate.Minus(s.doomed))
	for {
		if !s.confine() {
			return nil, s.blame()
		}
		if s.tolerance.Recovers() && s.breakCycles() {
			continue
		}
		if s.tolerance.Recovers() && s.addRecovery() {
			if !s.thorough {
				s.doom(s.stuck(), noRecovery)
			}
			continue
		}
		deadlocks := s.deadlocks()
		if !deadlocks.IsEmpty() && s.restore(s.tried) {
			continue
		}
		// Those outside go first: without them the span may be small enough to restore more.
		switch outside := deadlocks.Minus(s.legitimate); {
		case !outside.IsEmpty():
			s.doom(outside, noRecovery)
		case !deadlocks.IsEmpty():
			s.doom(deadlocks, "it is legitimate, but each action that it enables had to be cut")
		default:
			s.restore(s.Nothing())
			return &Solution{s.program, s.legitimate, s.span}, nil
		}
	}
}

// requireSafety marks what the tolerance rules out from the start.
func (s *solver) requireSafety() {
	broken := s.BadSteps.Or(s.Into(s.BadStates))
	s.forbid(s.legitimate.And(broken.Or(s.Into(s.legitimate).Not())))
	if s.tolerance.StaysSafe() {
		s.forbid(broken)
		s.doomed = s.BadStates
		s.doom(s.Sources(s.Faults.And(broken)).And(s.Valid), "a fault breaks safety from it")
		s.doomed = s.Backward(s.doomed, symbolic.Motion{Moves: s.Nothing(), Faults: s.Faults}, s.Valid)
	}
}

func (s *solver) forbid(steps bdd.Set) {
	s.unsafe = s.unsafe.Or(steps)
	s.ownUnsafe = s.Each(func(_ int, p *symbolic.Process) bdd.Set { return p.Own(s.unsafe) })
}

func (s *solver) doom(states bdd.Set, reason string) {
	s.causes = append(s.causes, cause{states.Minus(s.doomed), reason})
	s.doomed = s.doomed.Or(states)
}

// deadlocks is the states of the span that have to have a step, and have none.
func (s *solver) deadlocks() bdd.Set {
	idle := s.span.Minus(s.Enabled(s.program))
	if !s.tolerance.Recovers() {
		idle = idle.And(s.legitimate)
	}
	return idle.Minus(s.legitimate.Minus(s.Enabled(s.Program)))
}

// growSpan makes the span all that some states reach by faults and safe steps, short of the doomed.
func (s *solver) growSpan(from bdd.Set) {
	defer s.clock.charge(&s.times.Span)()
	if s.tolerance == gcl.Stabilizing {
		s.span = s.Valid
		return
	}
	s.span = s.Forward(from, symbolic.Motion{Moves: s.program, Except: s.ownUnsafe, Faults: s.Faults}, s.doomed)
}

// lost is the states that a repair must keep, and would not if these were doomed. Keeping only
// states in which the protocol has finished would be doing nothing.
func (s *solver) lost(doomed bdd.Set) bdd.Set {
	if s.tolerance == gcl.Stabilizing {
		return doomed
	}
	if initial := s.Initial.And(doomed); !initial.IsEmpty() {
		return initial
	}
	wanted := s.Legitimate.Minus(s.BadStates)
	if active := wanted.And(s.Enabled(s.Program)); !active.IsEmpty() {
		wanted = active
	}
	if wanted.Within(doomed) {
		return wanted
	}
	return s.Empty
}

// blame finds the first cause to which a lost state leads.
func (s *solver) blame() *Failure {
	lost := s.lost(s.doomed)
	bound := s.Forward(lost, symbolic.Motion{Moves: s.kept.Or(s.Program), Faults: s.Faults}, s.doomed.Not())
	for _, c := range s.causes {
		if states := c.states.And(bound); !states.IsEmpty() {
			return &Failure{s.Pick(states), c.reason}
		}
	}
	return &Failure{s.Pick(lost), "it could not be kept legitimate"}
}

// A stopwatch charges time to one account at a time.
type stopwatch struct {
	account *time.Duration
	since   time.Time
}

// charge switches to an account, until the function that it returns is called.
func (w *stopwatch) charge(account *time.Duration) (done func()) {
	previous := w.account
	w.switchTo(account)
	return func() { w.switchTo(previous) }
}

func (w *stopwatch) switchTo(account *time.Duration) {
	now := time.Now()
	if w.account != nil {
		*w.account += now.Sub(w.since)
	}
	w.account, w.since = account, now
}
