package views

import (
	"math/rand/v2"

	"fender/internal/views/local"
	"fender/lang"
)

// A worker lists the successors of states. It holds caches and scratch space, so each goroutine needs its own.
type worker struct {
	*machine
	interpreter *local.Interpreter
	// visit is given each successor, which is valid until it returns.
	visit   func(*state)
	dice    *dice // if set, a turn takes one random way, and not all
	records bool  // states keep their trails

	findings
	surprises map[surprise]bool
	targets   []target     // by thread state
	gathers   []uint64     // by thread state
	outlooks  [][]*outlook // by class and point
	pass      int

	turn      turn
	turns     int   // begun so far
	metIn     []int // by thread state: the last turn that came to it
	attempts  attempts
	spare     []*state
	used      int // of spare
	settled   state
	forgetter forgetter
	slots     []set
	picks     []pick
}

// findings are what a worker has seen in the current pass.
type findings struct {
	edges                        int64
	wantsPromises                bool
	isHeld, isRacy               bool
	hasEnded, hasDropped         bool
	reached, passed, labelsShown []bool
	written                      map[writtenValue]uint64 // the classes that wrote it
	cycles                       map[promisingLoad]cycle
	strides                      map[stride]bool
	err                          error
}

func (m *machine) newWorker() *worker {
	w := &worker{machine: m}
	w.reset()
	return w
}

// reset drops all that rests on the assumptions.
func (w *worker) reset() {
	if w.interpreter == nil || w.interpreter.Program != w.program {
		w.interpreter = w.program.NewInterpreter()
	}
	w.interpreter.Discoveries = nil
	w.surprises, w.targets, w.gathers, w.outlooks = map[surprise]bool{}, nil, nil, nil
	w.findings = findings{
		reached: make([]bool, len(w.source.Accesses)), passed: make([]bool, len(w.source.Sites)),
		labelsShown: make([]bool, len(w.source.Labels)), written: map[writtenValue]uint64{}, strides: map[stride]bool{},
		cycles: map[promisingLoad]cycle{},
	}
	w.pass++
}

// fail keeps the least message, so that the answer does not depend on which goroutine met it.
func (f *findings) fail(err error) {
	if err != nil && (f.err == nil || err.Error() < f.err.Error()) {
		f.err = err
	}
}

// clone returns a copy that is valid until the turn ends, or the state itself if that is spent.
func (w *worker) clone(s *state) *state {
	if s == w.turn.spent {
		w.turn.spent = nil
		return s
	}
	if w.used == len(w.spare) {
		w.spare = append(w.spare, new(state))
	}
	c := w.spare[w.used]
	w.used++
	c.copyFrom(s)
	return c
}

// cover notes the parts of the program that a step has run.
func (w *worker) cover(from *local.State, outcome *local.Outcome) {
	if outcome.Stamp == w.pass {
		return
	}
	outcome.Stamp = w.pass
	note := func(in *lang.Instr) {
		switch {
		case in.Op == lang.Pass:
			w.passed[in.Index] = true
		case in.Op.IsAccess() && in.Access >= 0 && in.Access < len(w.reached):
			w.reached[in.Access] = true
		}
	}
	if from != nil {
		note(from.Instr)
	}
	for _, p := range outcome.Passed {
		note(p.Instr)
	}
	switch next := outcome.Next; next.Kind {
	case local.Dropped:
		w.hasDropped = true
	case local.Leave:
		w.labelsShown[next.Instr.Index] = true
	case local.Load, local.Update: // it may wait there for ever
		note(next.Instr)
	}
}

// dice make the choices of a random run.
type dice struct {
	*rand.Rand
	boldness float64 // the chance of trying something other than the usual first
}

// firstOf says which of n options to try first. The usual one is 0.
func (w *worker) firstOf(n int) int {
	if w.dice == nil || n < 2 || w.dice.Float64() >= w.dice.boldness {
		return 0
	}
	return w.dice.IntN(n)
}
