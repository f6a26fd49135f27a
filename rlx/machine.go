// Package rlx is the machine: what one thread can do next under a memory model, and what would
// prevent it.
//
// A thread runs ahead through its code, and appends each access to its execution buffer (issue).
// A step takes one access out and applies it to the one memory (perform). An access may overtake
// earlier ones where the model's table allows; prevent names the constraints that would stop that.
// This is the RLX framework of Kuperstein, Vechev and Yahav, "Automatic inference of memory
// fences", FMCAD 2010, with forwarding in place of split stores. docs/semantics.md is the contract.
//
// Local instructions are never steps: issue is eager, and a register may hold a value that is
// still to be loaded. The machine does not own the memory. A thread's steps depend on its [State]
// alone, and its next state on the value read, so a caller can memoise both.
//
// The rules for overtaking are in order.go. ARMv8 and RISC-V add speculation: a load performs early
// on a guess, at a branch (guess.go), at a value (valueguess.go, pick.go) or that two addresses
// differ (watch.go). lap.go keeps speculation out of waiting loops.
//
// This package is a part of the implementation: the stable API is package fender.
package rlx

import (
	"fender/avoid"
	"fender/internal/base/intern"
	"fender/lang"
	"fender/models"
)

// MaxBuffer is the largest bound.
const MaxBuffer = 1000

// Atoms says which propositions the prevent of a step is made of.
type Atoms uint8

// The choices of atoms.
const (
	NoAtoms   Atoms = iota // a step says only whether it overtakes
	PairAtoms              // constraints between two accesses
	SiteAtoms              // fences at the sites passed, and annotations
)

// A Config is how a machine runs a program.
type Config struct {
	Model  *models.Model
	Buffer int // an access overtakes at most this many others
	Atoms  Atoms
	// Exact, if it is not 0, turns on the abstraction of ghost.go, which keeps so many of the oldest
	// stores exactly. The model must be Abstractable. Buffer then only guards against endless values.
	Exact int
	// History makes steps report when operations begin and return. A return is then a load of
	// no address, which others overtake freely.
	History bool
	// Serial makes a thread pause, with a step of its own, before each operation.
	Serial bool
	// EveryLap lets a thread that speculates run ahead through laps of a loop that change nothing.
	// That adds states and no behaviour, so it is for testing the reduction.
	EveryLap bool
}

// A Machine is a program under a model. It is safe for concurrent use; its interpreters are not.
type Machine struct {
	Program *lang.Program
	Config

	instrs     []*lang.Instr // of all procedures, so that an entry can name its own by a number
	firstInstr []int32       // by procedure
	callees    []int64       // the procedures whose address is taken
	mayGain    []lang.Order  // by access: the orders that a repair could give it
	inLoop     []bool        // by instruction
	cutsLaps   bool          // see lap.go
	frees      bool
	siteSets   intern.Vectors
}

// New makes a machine.
func New(program *lang.Program, config Config) *Machine {
	m := &Machine{Program: program, Config: config}
	isCallee := make([]bool, len(program.Procs))
	noteCallee := func(e *lang.Expr) {
		if e.Op == lang.ProcAddr {
			isCallee[e.Value] = true
		}
	}
	for _, proc := range program.Procs {
		m.firstInstr = append(m.firstInstr, int32(len(m.instrs)))
		for pc := range proc.Code {
			in := &proc.Code[pc]
			m.instrs = append(m.instrs, in)
			m.frees = m.frees || in.Op == lang.Free
			in.Walk(noteCallee)
		}
	}
	for _, v := range program.Vars {
		for _, initial := range v.Init {
			initial.Walk(noteCallee)
		}
	}
	for proc, taken := range isCallee {
		if taken {
			m.callees = append(m.callees, int64(proc))
		}
	}
	if config.Atoms == SiteAtoms {
		m.mayGain = gainableOrders(program, config.Model)
	}
	m.inLoop = findLaps(program)
	m.cutsLaps = config.Model.Speculates && !config.EveryLap
	return m
}

func gainableOrders(program *lang.Program, model *models.Model) []lang.Order {
	orders := make([]lang.Order, len(program.Accesses))
	for i, access := range program.Accesses {
		for _, a := range model.Annotations {
			if a.Reads == access.Reads && a.Writes == access.Writes {
				orders[i] |= a.Order & (access.CanCarry | lang.Strong)
			}
		}
	}
	return orders
}

// An Interpreter computes the steps of thread states. It holds scratch space, so each goroutine
// needs its own.
type Interpreter struct {
	*Machine
	// OnAlloc, if set, is told of each allocation, so that a trace can name the object.
	OnAlloc func(object Object, in *lang.Instr)
	// IsStopped, if set, is asked during long local loops. Once it says yes, they end as endless ones do.
	IsStopped func() bool

	t        thread
	codec    codec
	partials []partial // by term
	spare    []*thread
	unions   map[[2]uint32]uint32 // of site sets
	singles  map[int]uint32       // the set of one site
	args     []value
	events   []Event
	steps    []Step

	prevents map[string]avoid.Clause // by the shape of the buffer
	shape    []byte
	atoms    avoid.Clause

	cutShort bool // a limit has kept some guess out of the View
}

// NewInterpreter makes an interpreter.
func (m *Machine) NewInterpreter() *Interpreter {
	it := &Interpreter{Machine: m, unions: map[[2]uint32]uint32{}, singles: map[int]uint32{}, prevents: map[string]avoid.Clause{}}
	it.t.it = it
	return it
}

// Start returns the first state of a thread. Its id is what ThreadID reads, and owns the thread's
// variables and allocations.
func (it *Interpreter) Start(id int, spec lang.Thread) State {
	t := &it.t
	t.reset()
	t.id, t.inOrder = id, spec.Phase != lang.Concurrent || spec.Alone || it.Model.Relaxes == 0
	args := make([]value, len(spec.Args))
	for i, arg := range spec.Args {
		args[i] = known(arg)
	}
	t.push(spec.Proc, args)
	t.advance()
	return State(it.codec.encode(t))
}

// load decodes a state into the interpreter's scratch thread.
func (it *Interpreter) load(s State) *thread {
	it.codec.decode(s, &it.t)
	return &it.t
}
