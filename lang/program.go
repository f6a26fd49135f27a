// Package lang defines the flat program that every engine reads, and parses .rlx into it.
//
// A flat program is a list of procedures, each a list of instructions over registers. Only an
// access touches shared memory, and it touches one cell. A front end marks each place where a
// fence could be written with a [Pass] instruction, so the engines see which sites a thread really
// passes, and it supplies an [Editor], so that a repair goes back into the user's own text.
//
// This package is a part of the implementation: the stable API is package fender.
package lang

import (
	"slices"
	"strings"

	"fender/internal/base/source"
)

// Limits on a program. They follow from the way that the machine lays out addresses.
const (
	MaxThreads  = 64
	MaxVars     = 1 << 15
	MaxVarSize  = 1 << 20   // address units in one variable
	MaxHeapSize = 1<<16 - 1 // address units in one allocation
	MaxChoices  = 1 << 12   // values of one Choose
)

// A Program is what a front end makes of one input. The front end fills it in, and calls Finish.
type Program struct {
	File  *source.File
	Name  string // a litmus test's own name; otherwise may be empty
	Hash  string // a litmus test's digest of itself, from its header; may be empty
	Model string // the model that the input was written for, if it says

	Vars     []Var
	Procs    []*Proc
	Threads  []Thread
	Accesses []Access
	Sites    []Site
	Labels   []string // the observed labels, indexed by Instr.Index of a Mark

	Always []Property // true in every state
	Final  []Property // true once all threads have ended and all buffers are empty
	Filter *Expr      // if set, final states where it is false do not count
	// Outcome is what makes up a final state. If nil, it is all shared variables and every
	// register that Final reads.
	Outcome []Observable
	// Question is a litmus test's condition. Final holds it too, as the property that it implies.
	Question *Question

	Operations []Operation
	Clients    []Client
	Spec       *Program // the serial meaning of Operations, index for index; nil means this program
	Client     *Client  // set by WithClient
	Calls      []Call   // set by WithClient

	// NamesModes says that a Native order or fence means something under a language model too: the
	// memory order of the same name. That holds for .rlx.
	NamesModes bool

	Inputs []string // the paths of the files that were read besides File, such as headers
	Caveat string   // what any answer about this program leaves out
	// Cuts say which inputs are left out, for the verdict's own line, after "with": "only some values of rand".
	Cuts     []string
	Editor   Editor
	Warnings source.Errors
	// Assumptions are further warnings, for an engine that goes on past what is Approximated.
	Assumptions source.Errors
}

// AddCaveat adds a line to Caveat, unless it is there already.
func (p *Program) AddCaveat(text string) {
	if !strings.Contains(p.Caveat, text) {
		p.Caveat = strings.TrimSpace(p.Caveat + "\n" + text)
	}
}

// A Var is a named object in memory.
type Var struct {
	Name  string
	Pos   source.Pos
	Shape *Shape
	Init  map[int64]*Expr // constants and addresses, by offset; other cells start at 0
	// InitSizes gives the size of each cell in Init, in a language where accesses differ in size.
	InitSizes map[int64]int64
	// PerThread gives each thread a copy of its own, which others may reach through a pointer.
	PerThread bool
}

// A Shape gives an object's size, and names its cells for traces. With neither Fields nor Elem
// it is a single cell. A cell takes one address unit in .rlx, and its size in bytes in C.
type Shape struct {
	Name   string // a struct's name
	Size   int64
	Fields []Field
	Elem   *Shape // an array's element
}

// A Field is a member of a struct.
type Field struct {
	Name   string
	Offset int64
	Shape  *Shape
}

// A Proc is a procedure, or the body of a thread. Its code must not run off the end.
type Proc struct {
	Name   string
	Pos    source.Pos
	Params int      // the first registers receive the arguments
	Regs   []string // names; a temporary has none. All start at 0.
	Code   []Instr

	live []regSet // at the start of each instruction
}

// A Phase is a part of a run. One starts when all threads of the one before have ended.
type Phase uint8

// The phases. The threads of Setup and Teardown perform their accesses in order.
const (
	Setup Phase = iota
	Concurrent
	Teardown
)

// A Thread is there from the start of a run; more may be started by Spawn.
type Thread struct {
	Name  string
	Proc  int
	Args  []int64
	Phase Phase
	// Alone says that no other thread runs until this one starts it, so it may keep to program
	// order until then.
	Alone bool
}

// An Access is a source statement that a constraint can name. All the threads and calls that run
// the statement share it, and so may several instructions.
type Access struct {
	Name string // its label, if it has one
	Text string // as the user wrote it, on one line: "store flag[self] = 1"
	Pos  source.Pos
	// Reads and Writes give its kind. An update is both; a Mark or a Respond reads.
	Reads, Writes bool
	Order         Order // as written
	Before, After int   // the sites on each side of it, or None
	// CanCarry is what the Editor can write on it. With Acquire or Release here, a repair may
	// strengthen the access.
	CanCarry Order
	// Mode and Failure are as written. CanChangeMode says that the Editor can write others.
	Mode, Failure Mode
	CanChangeMode bool
	// InLibrary says that a library makes the access, in the call that Pos and Text name.
	InLibrary bool
}

// A Site is a place where a fence can be written.
type Site struct {
	Pos   source.Pos // the fence is written above this line
	At    string     // for people: "after A1", "before line 9", "at the end of the block"
	Depth int        // loops around it; Finish sets this
	// Leader is the first of the run of sites that this one is in. Nothing between them touches
	// memory or branches, so they serve equally. Finish sets this.
	Leader int
	// Intrusive says that writing the fence edits a macro, or splits a statement. On equal cost
	// another site is better.
	Intrusive bool
}

// None stands for a missing index.
const None = -1

// A Property is a condition that a run must keep.
type Property struct {
	Cond *Expr
	Text string // as the user wrote it
	Pos  source.Pos
}

// An Observable is one part of a final state.
type Observable struct {
	Name  string // as herd7 spells it: "0:r1", "[x]"
	Value *Expr
	// Number says that the value is never an address, whatever it looks like.
	Number, Unsigned bool
}

// A Question asks which final states meet a condition.
type Question struct {
	Quantifier string // "exists", "~exists" or "forall"
	Cond       *Expr
	Text       string // of Cond, as herd7 spells it
}

// A Repair is one change to the source: a fence at a site, or a new order on an access.
type Repair struct {
	Site  int // or None
	Kinds Kinds
	Name  string // the target's instruction, if the model lists one: "dmb ishld"

	Access int // or None
	Order  Order
	// Paired says that the placement relies on Strong: on an acquire staying behind a release.
	Paired bool

	// Mode, unless it is Native, gives the repair in the language's terms: the new fence has it, or
	// the access gets it, whether that is stronger or weaker than what is written. Failure is then
	// the new mode of a compare-and-swap that fails.
	Mode, Failure Mode
	// Fence, if it has a file, names a fence of the source in place of a site or an access. That
	// fence gets Mode, and goes if the Mode is Relaxed.
	Fence source.Pos

	// Dependency, if set, makes Access wait for the load Source, and Site is None. A ControlFence holds
	// all that follows Source.
	Dependency Dependency
	Source     int
}

// A Dependency is a way to make an access wait for an earlier load without a fence. Only an editor
// of machine code offers one, as a compiler would remove it.
type Dependency uint8

// The dependencies.
const (
	AddressDependency Dependency = iota + 1
	DataDependency
	ControlFence // a branch on the load, and then isync or isb
)

// A Depender is an Editor that can write dependencies.
type Depender interface {
	CanDepend(kind Dependency, source, access int) bool
}

// Modes returns those that a repair with a Mode leaves on an access. A compare-and-swap keeps its
// mode of failure unless the repair has one, and any other access has none.
func (r Repair) Modes(a Access) (mode, failure Mode) {
	if a.Failure == Native || r.Failure == Native {
		return r.Mode, a.Failure
	}
	return r.Mode, r.Failure
}

// An Editor writes repairs in the language of the input.
type Editor interface {
	// Edits returns the changes that make the repairs. Comments and layout stay as they are.
	Edits(repairs []Repair) ([]source.Edit, error)
}

// A Merger is an Editor of a language with includes, whose edits may lie in several files.
type Merger interface {
	// Merge returns one file that means what the program's files do once they are edited.
	Merge(edits []source.Edit) (*source.File, error)
}

// A FenceLister is an Editor whose language has only a few fences, whatever the model has. For a
// repair it writes the first that promises all of its kinds.
type FenceLister interface {
	Fences() (statement string, forms []FenceForm)
}

// A FenceForm is one of a language's fences. On the target it may order more than it promises.
type FenceForm struct {
	Name             string
	Promises, Orders Kinds
}

// HasInstr reports whether some instruction of the program passes a test.
func (p *Program) HasInstr(test func(Instr) bool) bool {
	return slices.ContainsFunc(p.Procs, func(proc *Proc) bool { return slices.ContainsFunc(proc.Code, test) })
}
