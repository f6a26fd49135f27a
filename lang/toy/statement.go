package toy

import (
	"fmt"

	"fender/internal/base/source"
	"fender/lang"
)

// maxRegisters keeps the table of live registers, one row for each instruction, small.
const maxRegisters = 1 << 12

// fenceNames are in the order of the bits of lang.Kinds.
var fenceNames = [...]string{"RR", "RW", "WR", "WW"}

func (p *parser) emit(in lang.Instr) (pc int) {
	p.thread.Code = append(p.thread.Code, in)
	return len(p.thread.Code) - 1
}

// land makes the jump or branch at pc go to the next instruction to be emitted.
func (p *parser) land(pc int) { p.thread.Code[pc].Index = len(p.thread.Code) }

func (p *parser) block() {
	defer p.nest()()
	p.expect("{")
	for !p.at("}") {
		p.site(fmt.Sprintf("before line %d", p.next.pos.Line()))
		p.statement()
	}
	p.site("at the end of the block")
	p.take()
}

// site marks the place before the next token.
func (p *parser) site(at string) {
	t := p.thread
	t.site, t.loaded = len(p.program.Sites), 0
	p.program.Sites = append(p.program.Sites, lang.Site{Pos: p.next.pos, At: at})
	if pc := len(t.Code) - 1; pc >= 0 && t.Code[pc].Op.IsAccess() {
		p.program.Accesses[t.Code[pc].Access].After = t.site
	}
	p.emit(lang.Instr{Op: lang.Pass, Pos: p.next.pos, Index: t.site})
}

func (p *parser) statement() {
	start, firstAccess := p.next.pos, len(p.program.Accesses)
	switch {
	case p.accept("if"):
		skip := p.branchUnless(start)
		p.block()
		if p.accept("else") {
			overElse := p.emit(lang.Instr{Op: lang.Jump, Pos: start})
			p.land(skip)
			p.block()
			skip = overElse
		}
		p.land(skip)
		return
	case p.accept("while"):
		head := len(p.thread.Code)
		leave := p.branchUnless(start)
		p.block()
		p.emit(lang.Instr{Op: lang.Jump, Pos: start, Index: head})
		p.land(leave)
		return
	case p.accept("Fence"):
		kind := p.fenceKind()
		p.emit(lang.Instr{Op: lang.Fence, Pos: start, Kinds: kind, Text: p.since(start)})
	case p.accept("let"):
		name := p.name()
		p.expect(":", "u32", "=")
		value := p.value()
		p.assignLocal(p.local(name), value, start)
	case p.next.isName():
		p.assignment()
	default:
		p.unexpected(`a statement or "}"`)
	}
	// A statement with one access is that access; otherwise each keeps its own description.
	if accesses := p.program.Accesses[firstAccess:]; len(accesses) == 1 {
		accesses[0].Text = p.since(start)
	}
	p.expect(";")
}

func (p *parser) branchUnless(pos source.Pos) (pc int) {
	return p.emit(lang.Instr{Op: lang.Branch, Pos: pos, A: lang.Not(p.bracketed())})
}

func (p *parser) fenceKind() lang.Kinds {
	p.expect("(")
	for i, name := range fenceNames {
		if p.accept(name) {
			p.expect(")")
			return 1 << i
		}
	}
	p.unexpected("WR, WW, RW or RR")
	return 0
}

func (p *parser) assignment() {
	name := p.take()
	p.expect("=")
	reg, isLocal := p.thread.locals[name.text]
	if isLocal {
		p.assignLocal(reg, p.value(), name.pos)
		return
	}
	global, isGlobal := p.globals[name.text]
	if !isGlobal {
		hint := closest(name, p.globals)
		if hint == "" {
			hint = closest(name, p.thread.locals)
		}
		panic(name.pos.Errorf("unknown variable %s%s", name.text, hint))
	}
	p.access(lang.Instr{Op: lang.Store, Pos: name.pos, A: p.value()}, global)
}

// assignLocal loads straight into the local where it can, so that traces name it.
func (p *parser) assignLocal(reg lang.Reg, value *lang.Expr, pos source.Pos) {
	if p.thread.loaded > 0 {
		p.thread.Code[len(p.thread.Code)-1].Dst = reg
		return
	}
	p.emit(lang.Instr{Op: lang.Assign, Pos: pos, Dst: reg, A: value})
}

// local returns the register of a local, and declares it if need be.
func (p *parser) local(name token) lang.Reg {
	reg, known := p.thread.locals[name.text]
	if !known {
		if _, hides := p.globals[name.text]; hides {
			p.warn(name.pos.Errorf("this local hides the global %s in the rest of the thread", name.text))
		}
		reg = p.newReg(name.text, name.pos)
		p.thread.locals[name.text] = reg
	}
	return reg
}

func (p *parser) newReg(name string, pos source.Pos) lang.Reg {
	if len(p.thread.Regs) == maxRegisters {
		panic(pos.Errorf("a thread may have at most %d locals", maxRegisters))
	}
	return p.thread.NewReg(name)
}

func (p *parser) read(name token) *lang.Expr {
	t := p.thread
	if reg, isLocal := t.locals[name.text]; isLocal {
		return reg.Expr()
	}
	global, isGlobal := p.globals[name.text]
	if !isGlobal {
		p.warn(name.pos.Errorf("%s is not declared, so it is a local that starts at 0", name.text))
		return p.local(name).Expr()
	}
	if t.loaded == len(t.temporaries) {
		t.temporaries = append(t.temporaries, p.newReg("", name.pos))
	}
	temporary := t.temporaries[t.loaded]
	t.loaded++
	p.access(lang.Instr{Op: lang.Load, Pos: name.pos, Dst: temporary}, global)
	return temporary.Expr()
}

func (p *parser) access(in lang.Instr, global int) {
	reads := in.Op == lang.Load
	verb := "write "
	if reads {
		verb = "read "
	}
	in.Access, in.Place = len(p.program.Accesses), lang.Place{Base: lang.AddrOf(global)}
	p.program.Accesses = append(p.program.Accesses, lang.Access{
		Text: verb + p.program.Vars[global].Name, Pos: in.Pos, Reads: reads, Writes: !reads,
		Before: p.thread.site, After: lang.None,
	})
	p.emit(in)
}

func (p *parser) warn(warning *source.Error) {
	p.program.Warnings = append(p.program.Warnings, warning)
}
