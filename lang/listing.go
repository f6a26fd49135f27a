package lang

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Listing prints the flat program, whichever front end made it. It is for people and for tests:
// nothing reads it back.
func (p *Program) Listing() string {
	var out strings.Builder
	global := lister{program: p}
	for _, v := range p.Vars {
		fmt.Fprintf(&out, "var %s size %d", v.Name, v.Shape.Size)
		for _, offset := range slices.Sorted(maps.Keys(v.Init)) {
			fmt.Fprintf(&out, " [%d]=%s", offset, global.expr(v.Init[offset]))
		}
		out.WriteByte('\n')
	}
	for _, proc := range p.Procs {
		fmt.Fprintf(&out, "proc %s(%s)\n", proc.Name, strings.Join(proc.Regs[:proc.Params], ", "))
		for pc := range proc.Code {
			fmt.Fprintf(&out, "%4d  %s\n", pc, lister{p, proc}.instr(&proc.Code[pc]))
		}
	}
	phases := [...]string{Setup: "setup", Concurrent: "thread", Teardown: "teardown"}
	for _, t := range p.Threads {
		fmt.Fprintf(&out, "%s %s = %s(%s)\n", phases[t.Phase], t.Name, p.Procs[t.Proc].Name, global.exprs(constants(t.Args)))
	}
	for _, property := range p.Always {
		fmt.Fprintf(&out, "always %s\n", global.expr(property.Cond))
	}
	for _, property := range p.Final {
		fmt.Fprintf(&out, "final %s\n", global.expr(property.Cond))
	}
	if p.Filter != nil {
		fmt.Fprintf(&out, "filter %s\n", global.expr(p.Filter))
	}
	for _, op := range p.Operations {
		fmt.Fprintln(&out, global.operation(op))
	}
	for _, client := range p.Clients {
		fmt.Fprintf(&out, "client %s\n", client.Text)
	}
	if p.Spec != nil {
		out.WriteString("spec\n" + p.Spec.Listing())
	}
	return out.String()
}

type lister struct {
	program *Program
	proc    *Proc
}

func (l lister) operation(op Operation) string {
	var args []string
	for _, arg := range op.Args {
		if arg.Fresh {
			args = append(args, "fresh")
		} else {
			args = append(args, fmt.Sprintf("%d..%d", arg.Low, arg.High))
		}
	}
	text := fmt.Sprintf("op %c = %s(%s)", op.Letter, l.program.Procs[op.Proc].Name, strings.Join(args, ", "))
	if op.Role != "" {
		text += " by " + op.Role
	}
	return text
}

var opNames = map[Op]string{
	Choose: "choose", Alloc: "alloc", Jump: "jump", Branch: "branch", Invoke: "invoke", Return: "return",
	Exit: "exit", Assert: "assert", Assume: "assume", Fence: "fence", Pass: "pass", Unpair: "unpair",
	Begin: "begin", Load: "load", Store: "store", Cas: "cas", Fetch: "fetch", Await: "await",
	Free: "free", Spawn: "spawn", Mark: "mark", Respond: "respond",
}

func (l lister) instr(in *Instr) string {
	name := opNames[in.Op]
	if suffix := in.Order.String(); suffix != "" {
		name += "." + suffix
	}
	if in.Mode > Volatile {
		name += "[" + in.Mode.String() + "]"
	}
	if in.Exclusive {
		name += ".exclusive"
	}
	if in.Blocks {
		name += ".blocking"
	}
	text := strings.TrimSpace(name + " " + strings.Join(l.operands(in), ", "))
	if in.Dst != 0 {
		return regName(l.proc, in.Dst) + " = " + text
	}
	return text
}

func (l lister) operands(in *Instr) (operands []string) {
	if in.Place.Base != nil {
		operands = append(operands, l.cell(in.Place.Base, in.Place.Offset))
	}
	switch in.Op {
	case Jump, Branch, Begin, Respond:
		operands = append(operands, strconv.Itoa(in.Index))
	case Invoke, Spawn:
		if in.Index == None {
			return []string{fmt.Sprintf("*%s(%s)", l.expr(in.A), l.exprs(in.Args))}
		}
		return []string{fmt.Sprintf("%s(%s)", l.program.Procs[in.Index].Name, l.exprs(in.Args))}
	case Fence:
		return in.Kinds.Names()
	case Pass:
		site := l.program.Sites[in.Index]
		return []string{fmt.Sprintf("%d (line %d, %s)", in.Index, site.Pos.Line(), site.At)}
	case Mark:
		return []string{l.program.Labels[in.Index]}
	case Fetch, Await:
		operands = append(operands, operatorNames[in.Combine])
	}
	for _, e := range []*Expr{in.A, in.B} {
		if e != nil {
			operands = append(operands, l.expr(e))
		}
	}
	return operands
}

func regName(proc *Proc, r Reg) string {
	if name := proc.Regs[r.Index()]; name != "" {
		return name
	}
	return "%" + strconv.Itoa(r.Index())
}

var operatorNames = map[Operator]string{
	Add: "+", Sub: "-", Mul: "*", Div: "/", Rem: "%", UDiv: "udiv", URem: "urem",
	And: "&", Or: "|", Xor: "^", Shl: "<<", Shr: ">>", UShr: "ushr",
	Eq: "==", Ne: "!=", Lt: "<", Le: "<=", Gt: ">", Ge: ">=", ULt: "ult", ULe: "ule",
	Min: "min", Max: "max", UMin: "umin", UMax: "umax", AndNot: "&^", Nand: "nand", Second: "second",
	SignExtend: "sext", ZeroExtend: "zext", LogicalAnd: "&&", LogicalOr: "||",
}

func (l lister) cell(base, offset *Expr) string {
	if offset == nil {
		return "[" + l.expr(base) + "]"
	}
	return "[" + l.expr(base) + " + " + l.expr(offset) + "]"
}

func (l lister) exprs(list []*Expr) string {
	texts := make([]string, len(list))
	for i, e := range list {
		texts[i] = l.expr(e)
	}
	return strings.Join(texts, ", ")
}

func (l lister) expr(e *Expr) string {
	switch p := l.program; e.Op {
	case Constant:
		return strconv.FormatInt(e.Value, 10)
	case Register:
		return regName(l.proc, Reg(e.Value))
	case VarAddr:
		return "&" + p.Vars[e.Value].Name
	case ProcAddr:
		return "&" + p.Procs[e.Value].Name
	case ThreadID:
		return "thread-id"
	case ThreadReg:
		thread := p.Threads[e.Thread]
		return thread.Name + "." + regName(p.Procs[thread.Proc], Reg(e.Value))
	case AtLabel:
		return p.Threads[e.Thread].Name + "@" + p.Labels[e.Value]
	case Memory:
		return l.cell(e.A, e.B)
	case Select, Pick:
		return fmt.Sprintf("(%s ? %s : %s)", l.expr(e.A), l.expr(e.B), l.expr(e.C))
	}
	return fmt.Sprintf("(%s %s %s)", l.expr(e.A), operatorNames[e.Op], l.expr(e.B))
}
