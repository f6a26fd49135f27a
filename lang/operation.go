package lang

import (
	"fmt"
	"slices"

	"fender/internal/base/source"
)

// MaxCalls is the most operations in one client.
const MaxCalls = 62

// An Operation is a procedure that clients call, by a letter.
type Operation struct {
	Letter   rune
	Pos      source.Pos
	Proc     int
	Args     []Arg
	Role     string // a sweep keeps the operations of one role in one thread
	HasValue bool   // the procedure returns something
	// Return stands for the operation's return in constraints: an access that only reads.
	Return int
}

// An Arg says what an operation is called with: a fresh value, or one from Low to High.
type Arg struct {
	Fresh     bool
	Low, High int64
}

// A Use is one operation of a client, with its arguments.
type Use struct {
	Operation int
	Args      []int64
}

// A Client is a test harness: operations to set up, then several threads, then operations to end.
type Client struct {
	Text     string
	Setup    []Use
	Threads  [][]Use
	Teardown []Use
}

// A Call is a Use in a program that runs it. Calls are listed in the client's order.
type Call struct {
	Use
	Thread int
	Result Reg // of the thread, live to its end
}

// WithClient returns the program that runs a client in place of p's concurrent threads. It shares
// p's accesses and sites, so the formulas of several clients can be conjoined.
func (p *Program) WithClient(client Client) *Program {
	run := *p
	run.Client, run.Calls, run.Threads, run.Outcome = &client, nil, nil, nil
	run.Procs = slices.Clone(p.Procs)
	run.Always = slices.DeleteFunc(slices.Clone(p.Always), Property.namesThread)
	run.Final = slices.DeleteFunc(slices.Clone(p.Final), Property.namesThread)

	var setup []Instr
	for _, thread := range p.Threads {
		if thread.Phase == Setup {
			setup = append(setup, Instr{Op: Invoke, Index: thread.Proc, Args: constants(thread.Args)})
		}
	}
	run.addCaller("setup", Setup, setup, client.Setup)
	for i, uses := range client.Threads {
		run.addCaller(fmt.Sprintf("T%d", i+1), Concurrent, nil, uses)
	}
	run.addCaller("teardown", Teardown, nil, client.Teardown)
	return &run
}

// addCaller adds a thread that runs code and then the operations, unless that is nothing.
func (p *Program) addCaller(name string, phase Phase, code []Instr, uses []Use) {
	if len(code)+len(uses) == 0 {
		return
	}
	proc := &Proc{Name: name, Code: code}
	var results []Reg
	for _, use := range uses {
		op, index, result := p.Operations[use.Operation], len(p.Calls), proc.NewReg("")
		results = append(results, result)
		p.Calls = append(p.Calls, Call{Use: use, Thread: len(p.Threads), Result: result})
		proc.Code = append(proc.Code,
			Instr{Op: Begin, Pos: op.Pos, Index: index},
			Instr{Op: Invoke, Pos: op.Pos, Index: op.Proc, Dst: result, Args: constants(use.Args)},
			Instr{Op: Respond, Pos: p.Accesses[op.Return].Pos, Index: index, A: result.Expr(), Access: op.Return})
	}
	proc.Code = append(proc.Code, Instr{Op: Return})
	proc.findLive(results)
	p.Threads = append(p.Threads, Thread{Name: name, Proc: len(p.Procs), Phase: phase})
	p.Procs = append(p.Procs, proc)
}

func constants(values []int64) []*Expr {
	exprs := make([]*Expr, len(values))
	for i, value := range values {
		exprs[i] = Const(value)
	}
	return exprs
}

func (p Property) namesThread() bool {
	found := false
	p.Cond.Walk(func(e *Expr) { found = found || e.Op == ThreadReg || e.Op == AtLabel })
	return found
}
