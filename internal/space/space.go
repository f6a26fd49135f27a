// Package space joins threads and one memory into global states, and says which are violations.
//
// Threads have thousands of states where their product has millions. So each thread state is
// numbered, and its steps and their results are worked out once, by package rlx. The values of each
// cell are numbered too. A global state is then a vector of small numbers, and taking a step is a
// few look-ups. Numbers depend on the order of discovery, so they never reach the output.
//
// Four reductions keep the formula as it is: stable and private steps (stable.go), folded reads and labels (group.go,
// occupancy.go), late guesses (late.go) and symmetry (symmetry.go).
package space

import (
	"slices"
	"sync"
	"sync/atomic"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/lang"
	"fender/rlx"
)

// A Config says how a program runs, what counts as a violation, and which reductions apply.
type Config struct {
	rlx.Config
	Hangs bool
	// Accepts, if set, judges each final state. It is called from several goroutines.
	Accepts func(End) bool
	// Lenient turns off the program's own `always` and `final`, for listing outcomes.
	Lenient bool
	// IgnoresFaults makes a thread that fails merely one that never ends.
	IgnoresFaults bool

	Folding  Folding
	Symmetry bool
}

// A State gives each field a number. The first fields are the threads, where 0 means not started;
// the rest are cells, where 0 is the initial value. Fields past the end are 0.
type State []uint32

// Trimmed drops the 0 fields at the end, so that equal states are equal slices.
func (s State) Trimmed() State {
	for len(s) > 0 && s[len(s)-1] == 0 {
		s = s[:len(s)-1]
	}
	return s
}

func (s State) at(field uint32) uint32 {
	if int(field) < len(s) {
		return s[field]
	}
	return 0
}

// A Space is the states of one program. It is safe for concurrent use, through a Cursor for each
// goroutine.
type Space struct {
	Machine *rlx.Machine
	config  Config

	tables    []*table // by thread; symmetric threads share one
	symmetric [][]int  // the sets of symmetric threads
	memory    memory
	labels    labels

	returned *cell   // a bit for each call that has returned
	before   []*cell // by call: what returned held when it began

	alwaysReadsMemory bool
	foldsLabels       bool // see occupancy.go

	*exercised
	relabel func(avoid.Clause) (label avoid.Clause, ok bool) // of a relaxed space

	locals, surveyed atomic.Int64
	overgrown        atomic.Bool // a cell has passed MaxValues

	failure struct {
		sync.Mutex
		err error
	}
}

type exercised struct {
	labelReached                 []atomic.Bool
	ended, dropped, sharesLocals atomic.Bool
}

// New makes the space of a program.
func New(program *lang.Program, config Config) *Space {
	return newSpace(rlx.New(program, config.Config), config, &exercised{labelReached: make([]atomic.Bool, len(program.Labels))})
}

// Relaxed returns a space with all the runs of s that some clauses leave open, and fewer labels.
// It lacks each step whose label contains a clause. In the other labels it keeps the clauses' atoms
// alone, and a step with none of those counts as in order. The two spaces share their Coverage.
func (s *Space) Relaxed(clauses avoid.Formula) *Space {
	tracked := clauses.Atoms()
	relaxed := newSpace(s.Machine, s.config, s.exercised)
	relaxed.relabel = func(label avoid.Clause) (kept avoid.Clause, ok bool) {
		for _, atom := range label {
			if _, found := slices.BinarySearchFunc(tracked, atom, avoid.Atom.Compare); found {
				kept = append(kept, atom)
			}
		}
		return kept, !clauses.Implies(label)
	}
	return relaxed
}

func newSpace(machine *rlx.Machine, config Config, shared *exercised) *Space {
	s, program := &Space{Machine: machine, config: config, exercised: shared}, machine.Program
	threads := len(program.Threads)
	if spawns(program) {
		threads = max(threads, lang.MaxThreads)
	}
	for range threads {
		s.tables = append(s.tables, &table{owner: len(s.tables)})
	}
	s.memory.machine, s.memory.fields = s.Machine, uint32(threads)
	s.labels.clauses.Append(nil)
	if config.History {
		s.returned = s.memory.hidden()
		for range program.Calls {
			s.before = append(s.before, s.memory.hidden())
		}
	}
	for _, property := range program.Always {
		property.Cond.Walk(func(e *lang.Expr) { s.alwaysReadsMemory = s.alwaysReadsMemory || e.Op == lang.Memory })
	}
	if config.Folding != FoldNothing {
		s.findNeighbours()
		s.foldsLabels = onlyLimitsOccupancy(program)
	}
	if config.Symmetry {
		s.findSymmetric()
	}
	return s
}

func spawns(program *lang.Program) bool {
	for _, proc := range program.Procs {
		for pc := range proc.Code {
			if proc.Code[pc].Op == lang.Spawn {
				return true
			}
		}
	}
	return false
}

// Err says why the space cannot be explored in full, if a step has shown that. It is a
// *limit.Error, or else a *source.Error for something that the machine does not support.
func (s *Space) Err() error {
	s.failure.Lock()
	defer s.failure.Unlock()
	return s.failure.err
}

// fail records an error. It keeps an error in the input before a limit, and then the least message,
// so that the answer does not depend on which goroutine came first.
func (s *Space) fail(err error) {
	s.failure.Lock()
	defer s.failure.Unlock()
	old := s.failure.err
	if old == nil || limit.Is(old) && !limit.Is(err) || limit.Is(old) == limit.Is(err) && err.Error() < old.Error() {
		s.failure.err = err
	}
}

// Coverage is what the states seen so far have exercised.
type Coverage struct {
	Ended   bool   // some run ends
	Dropped bool   // some run meets a false assume
	Labels  []bool // by observed label: some thread reaches it
	// SharesLocals says that the later turns of some loop gave a local variable one object, so its
	// lifetime and its first value were checked on the first turn only.
	SharesLocals bool
}

// Coverage sums up the states seen so far.
func (s *Space) Coverage() Coverage {
	coverage := Coverage{Ended: s.ended.Load(), Dropped: s.dropped.Load(), SharesLocals: s.sharesLocals.Load()}
	for i := range s.labelReached {
		coverage.Labels = append(coverage.Labels, s.labelReached[i].Load())
	}
	return coverage
}
