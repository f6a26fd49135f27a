package lang

import (
	"slices"

	"fender/internal/base/source"
)

type bodyKind uint8

const (
	procBody bodyKind = iota
	initBody
	threadBody
)

// A body is a procedure, a thread or an init block, with the names that belong to it.
type body struct {
	*resolver
	kind   bodyKind
	syntax *bodySyntax
	proc   *Proc
	index  int // into Program.Procs

	registers map[string]Reg
	labels    map[string]*label
	calls     []token
	hasValue  bool

	returnAccess             int // of a procedure that is an operation
	firstThread, threadCount int // of a thread
}

type label struct {
	name     token
	isTarget bool
	observed int // index into Program.Labels, or None
	pc       int
}

// newBody declares a body's registers and labels, which may be used above where they are set.
func (r *resolver) newBody(syntax *bodySyntax, kind bodyKind) *body {
	b := &body{
		resolver: r, kind: kind, syntax: syntax, index: len(r.bodies), returnAccess: None,
		proc:      &Proc{Name: syntax.name.text, Pos: r.file.At(syntax.name.start)},
		registers: map[string]Reg{}, labels: map[string]*label{},
	}
	r.bodies, r.program.Procs = append(r.bodies, b), append(r.program.Procs, b.proc)

	if syntax.count != nil {
		b.registers["self"] = b.proc.NewReg("self")
	}
	for _, param := range syntax.params {
		if b.registers[param.text] != 0 {
			r.errorf(param.start, "there are two parameters named %s", param.text)
		}
		b.declareRegister(param, "give the parameter another name")
	}
	b.proc.Params = len(b.proc.Regs)

	var jumps []token
	syntax.block.walk(func(s *statement) {
		switch s.kind {
		case "goto", ifGotoStatement:
			jumps = append(jumps, s.name)
		case callStatement:
			b.calls = append(b.calls, s.name)
		case "return":
			b.hasValue = b.hasValue || len(s.operands) > 0
		}
		if s.kind == assignStatement {
			b.declareRegister(s.dst, "write store "+shorten(s.text))
		} else if s.dst.kind == nameToken {
			b.declareRegister(s.dst, "give the register another name")
		}
	}, b.declareLabel)
	for _, name := range jumps {
		if target := b.findLabel(name); target != nil {
			target.isTarget = true
		}
	}
	return b
}

func (b *body) declareRegister(name token, adviceIfShared string) {
	_, shared := b.vars[name.text]
	_, builtin := builtins[name.keyword()]
	switch {
	case shared:
		b.errorf(name.start, "%s is shared, and not a register: %s", name.text, adviceIfShared)
	case builtin || b.constants.byName[name.text] != nil || b.kind == threadBody && name.keyword() == "self":
		b.errorf(name.start, "%s is a constant, and cannot be a register", name.text)
	case b.registers[name.text] != 0:
	case len(b.proc.Regs) == maxRegisters:
		b.fatalf(name.start, "%s has more than the limit of %d registers", b.proc.Name, maxRegisters)
	default:
		b.registers[name.text] = b.proc.NewReg(name.text)
	}
}

func (b *body) declareLabel(name token) {
	if other := b.labels[name.text]; other != nil {
		b.redeclared(name, other.name.start)
	}
	b.labels[name.text] = &label{name: name, observed: None}
}

func (b *body) findLabel(name token) *label {
	found := b.labels[name.text]
	if found == nil {
		b.errorf(name.start, "unknown label %s in %s%s", shorten(name.text), b.proc.Name, suggest(name.text, b.labels))
	}
	return found
}

func (b *body) value(e *exprSyntax) *Expr { return b.expr(e, b.leaf) }

// leaf is the scope of code, which reads registers only.
func (b *body) leaf(e *exprSyntax) *Expr {
	name := e.word.text
	_, shared := b.vars[name]
	switch {
	case e.kind == labelExpr:
		b.errorf(e.start, "only always can ask where a thread is")
	case e.kind != nameExpr || shared:
		b.errorf(e.start, "%s is in shared memory, which an expression cannot read: first write load r = %[1]s", b.textOf(e))
	case b.registers[name] != 0:
		return b.registers[name].Expr()
	case e.word.keyword() == "self":
		return b.self(e.start)
	default:
		return b.builtinOrUnknown(e.word, "unknown name %s: it is not declared, and never assigned", b.knownNames()...)
	}
	return invalid()
}

func (b *body) knownNames() []string { return slices.Concat(b.proc.Regs, b.varNames()) }

func (b *body) self(at int) *Expr {
	switch {
	case b.syntax.count != nil:
		return b.registers["self"].Expr()
	case b.kind == threadBody:
		b.warnf(at, "self is 0 here, since %s is not a family of threads", b.proc.Name)
	default:
		b.errorf(at, "only a thread has self: pass it to a procedure as an argument")
	}
	return Const(0)
}

// place = shared | shared "[" expr "]" | reg "." field | reg "[" expr "]"
func (b *body) place(e *exprSyntax) Place {
	if place, ok := b.sharedPlace(e, b.leaf); ok {
		return place
	}
	name := e.word.text
	switch {
	case e.kind == indexExpr:
		return Place{Base: b.pointer(e.operands[0]), Offset: b.value(e.operands[1])}
	case e.kind == fieldExpr:
		offset, known := b.fields[name]
		if !known {
			b.errorf(e.word.start, "unknown field %s%s", shorten(name), suggest(name, b.fields))
		}
		return Place{Base: b.pointer(e.operands[0]), Offset: Const(offset)}
	case e.kind != nameExpr || b.constants.byName[name] != nil:
		b.errorf(e.start, "%s is not a place: write a shared variable, x[i] or p.field", b.textOf(e))
	case b.registers[name] != 0:
		b.errorf(e.start, "%s is a register, and not a shared variable%s: if it holds a pointer, write %[1]s[0] or %[1]s.field",
			name, suggest(name, b.vars))
	default:
		b.unknownVariable(e.word, b.varNames())
	}
	return Place{Base: invalid()}
}

func (b *body) pointer(e *exprSyntax) *Expr {
	name := e.word.text
	if _, shared := b.vars[name]; e.kind == nameExpr && !shared && b.registers[name] == 0 {
		b.unknownVariable(e.word, b.knownNames())
		return invalid()
	}
	return b.value(e)
}

func (b *body) unknownVariable(name token, known []string) {
	if b.outer != nil {
		if _, outside := b.outer.vars[name.text]; outside {
			b.errorf(name.start, "%s is outside the spec, which has shared variables of its own", name.text)
			return
		}
	}
	b.errorf(name.start, "unknown variable %s%s", shorten(name.text), source.Suggest(name.text, known))
}
