package spec

import (
	"context"
	"slices"
	"sync"

	"fender/explore"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// An observer says what a final state is. Unless the program says what to observe, that is its
// variables, its client's results, and the registers that its `final` properties read, or with no
// such property, all the registers of its threads.
type observer struct {
	// Program is the one to search: it keeps the observed registers to the end.
	Program *lang.Program

	machine   *rlx.Machine
	hasMemory bool
}

func newObserver(run *lang.Program) observer {
	o := observer{Program: run, hasMemory: run.Outcome == nil}
	if run.Outcome == nil && run.Client == nil {
		o.Program = withRegistersObserved(run)
	}
	return o
}

// An OutcomeSet is the final states that a program has under SC.
type OutcomeSet struct {
	observer
	mu      sync.Mutex
	allowed map[string]bool
}

// NewOutcomeSet runs a program under SC.
func NewOutcomeSet(ctx context.Context, run *lang.Program, options explore.Options) (*OutcomeSet, error) {
	set := &OutcomeSet{observer: newObserver(run), allowed: map[string]bool{}}
	states := space.New(set.Program, space.Config{
		Config: rlx.Config{Model: &models.Model{}}, Lenient: true, Folding: space.FoldAll,
		Accepts: set.allow,
	})
	set.machine = states.Machine
	// A fault cuts this search short. But then every model has that fault, and nothing else matters.
	result, err := explore.Check(ctx, states, options)
	if result.Found() {
		set.allowed = nil
	}
	return set, err
}

// NewOutcomeSetBy is NewOutcomeSet for another machine, whose final states may be laid out differently.
// The search runs a program under SC, shows each final state to accepts, and says whether a run fails.
func NewOutcomeSetBy(run *lang.Program, search func(p *lang.Program, accepts func(space.End) bool) (fails bool, err error)) (*OutcomeSet, error) {
	set := &OutcomeSet{observer: newObserver(run), allowed: map[string]bool{}}
	set.machine = rlx.New(set.Program, rlx.Config{Model: &models.Model{}})
	fails, err := search(set.Program, set.allow)
	if fails { // then every model has that fault, and nothing else matters
		set.allowed = nil
	}
	return set, err
}

func (s *OutcomeSet) allow(end space.End) bool {
	key := s.keyOf(end)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.allowed[key] = true
	return true
}

// Accepts judges a final state.
func (s *OutcomeSet) Accepts(end space.End) bool { return s.allowed == nil || s.allowed[s.keyOf(end)] }

func (s *OutcomeSet) keyOf(end space.End) string { return keyOf(s.values(end), s.Variables(end)) }

// values lists those of the observables, and then the results of the calls.
func (s *observer) values(end space.End) []int64 {
	values := make([]int64, 0, len(s.Program.Outcome)+len(s.Program.Calls))
	for _, observable := range s.Program.Outcome {
		values = append(values, end.Eval(observable.Value))
	}
	for call := range s.Program.Calls {
		values = append(values, end.Result(call))
	}
	return values
}

// Variables lists the cells that count beyond Program.Outcome, and have changed.
func (s *observer) Variables(end space.End) []space.Cell {
	if !s.hasMemory {
		return nil
	}
	return slices.DeleteFunc(end.Written(), func(cell space.Cell) bool {
		object, _, _ := s.machine.Locate(cell.Addr)
		return object.Var == lang.None
	})
}

func withRegistersObserved(p *lang.Program) *lang.Program {
	observed := *p
	observed.Sites, observed.Procs = slices.Clone(p.Sites), nil
	for _, proc := range p.Procs {
		own := *proc
		observed.Procs = append(observed.Procs, &own)
	}
	read := map[lang.Expr]bool{}
	for _, property := range p.Final {
		property.Cond.Walk(func(e *lang.Expr) { read[*e] = true })
	}
	for t, thread := range p.Threads {
		for i, name := range p.Procs[thread.Proc].Regs {
			register := lang.Expr{Op: lang.ThreadReg, Thread: t, Value: int64(lang.RegAt(i))}
			if read[register] || len(p.Final) == 0 && name != "" && thread.Phase == lang.Concurrent {
				observed.Outcome = append(observed.Outcome, lang.Observable{Name: thread.Name + "." + name, Value: &register})
			}
		}
	}
	observed.Finish()
	return &observed
}
