package static

import (
	"slices"

	"fender/lang"
)

// observerName names the thread that stands for the program's "always" properties.
const observerName = "always"

// withHarness returns the program with the threads that it only implies: those that call its
// operations, and one that observes its "always" properties. The observer is nil if none is needed.
func withHarness(original *lang.Program) (program *lang.Program, observer *lang.Proc) {
	callsOperations := len(original.Operations) > 0 && original.Client == nil
	if !callsOperations && len(original.Always) == 0 {
		return original, nil
	}
	// Finish writes to procedures and sites, which others may be reading.
	p := *original
	p.Sites, p.Threads, p.Procs = slices.Clone(p.Sites), slices.Clone(p.Threads), slices.Clone(p.Procs)
	for i, proc := range p.Procs {
		copied := *proc
		p.Procs[i] = &copied
	}
	if callsOperations {
		addCallers(&p)
	}
	if len(p.Always) > 0 {
		observer = newObserver(p.Always)
		addThread(&p, observer)
	}
	p.Finish()
	return &p, observer
}

func addThread(p *lang.Program, proc *lang.Proc) {
	p.Threads = append(p.Threads, lang.Thread{Name: proc.Name, Proc: len(p.Procs), Phase: lang.Concurrent})
	p.Procs = append(p.Procs, proc)
}

// addCallers adds every client at once: any number of threads that call the operations without a
// role, and for each role one thread. One thread may have several roles, so the thread of a role
// also calls the operations of the roles after it.
func addCallers(p *lang.Program) {
	p.Operations = slices.Clone(p.Operations)
	for _, client := range p.Clients {
		dropSharedRoles(p, client)
	}
	var roles []string
	for _, op := range p.Operations {
		if op.Role != "" && !slices.Contains(roles, op.Role) {
			roles = append(roles, op.Role)
		}
	}
	for i, role := range roles {
		addThread(p, newCaller(p, role, roles[i:]))
	}
	starter := &lang.Proc{Name: "clients", Code: []lang.Instr{
		{Op: lang.Spawn, Index: len(p.Procs), Access: lang.None},
		{Op: lang.Jump, Index: 0},
	}}
	p.Procs = append(p.Procs, newCaller(p, "client", nil))
	addThread(p, starter)
}

// dropSharedRoles forgets each role that the client gives to more than one thread.
func dropSharedRoles(p *lang.Program, client lang.Client) {
	threadOf := map[string]int{}
	for thread, uses := range client.Threads {
		for _, use := range uses {
			role := p.Operations[use.Operation].Role
			if other, taken := threadOf[role]; taken && other != thread {
				for i := range p.Operations {
					if p.Operations[i].Role == role {
						p.Operations[i].Role = ""
					}
				}
			}
			threadOf[role] = thread
		}
	}
}

// newCaller makes a thread that calls operations for ever, in any order.
func newCaller(p *lang.Program, name string, roles []string) *lang.Proc {
	proc := &lang.Proc{Name: name}
	choice, result := proc.NewReg(""), proc.NewReg("")
	proc.Code = []lang.Instr{anyValue(choice)}
	for _, op := range p.Operations {
		if op.Role != "" && !slices.Contains(roles, op.Role) {
			continue
		}
		proc.Code = append(proc.Code,
			lang.Instr{Op: lang.Branch, A: choice.Expr(), Index: len(proc.Code) + 4},
			lang.Instr{Op: lang.Begin, Pos: op.Pos},
			lang.Instr{Op: lang.Invoke, Index: op.Proc, Dst: result, Args: slices.Repeat([]*lang.Expr{choice.Expr()}, len(op.Args))},
			lang.Instr{Op: lang.Respond, Pos: p.Accesses[op.Return].Pos, A: result.Expr(), Access: op.Return})
	}
	proc.Code = append(proc.Code, lang.Instr{Op: lang.Jump, Index: 0})
	return proc
}

func anyValue(r lang.Reg) lang.Instr {
	return lang.Instr{Op: lang.Choose, Dst: r, A: lang.Const(0), B: lang.Const(1)}
}

// newObserver makes a thread that picks a property, and reads what it names. A property sees one
// instant, so the reads are in a loop: each is both before and after each of the others.
// Here, and only here, a Mark reads its label.
func newObserver(properties []lang.Property) *lang.Proc {
	proc := &lang.Proc{Name: observerName}
	choice := proc.NewReg("")
	proc.Code = []lang.Instr{anyValue(choice)}
	for _, property := range properties {
		var read func(*lang.Expr) *lang.Expr
		read = func(e *lang.Expr) *lang.Expr {
			if e == nil {
				return nil
			}
			rewritten := *e
			rewritten.A, rewritten.B, rewritten.C = read(e.A), read(e.B), read(e.C)
			in := lang.Instr{Pos: property.Pos, Text: property.Text, Access: lang.None}
			switch e.Op {
			case lang.Memory:
				in.Op, in.Dst, in.Place = lang.Load, proc.NewReg(""), lang.Place{Base: rewritten.A, Offset: rewritten.B}
				rewritten = *in.Dst.Expr()
			case lang.AtLabel:
				in.Op, in.Index = lang.Mark, int(e.Value)
			default:
				return &rewritten
			}
			proc.Code = append(proc.Code, in)
			return &rewritten
		}
		skip := len(proc.Code)
		proc.Code = append(proc.Code, lang.Instr{Op: lang.Branch, A: choice.Expr()})
		read(property.Cond)
		proc.Code = append(proc.Code, lang.Instr{Op: lang.Jump, Index: skip + 1})
		proc.Code[skip].Index = len(proc.Code)
	}
	proc.Code = append(proc.Code, lang.Instr{Op: lang.Return})
	return proc
}
