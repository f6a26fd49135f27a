package litmus

import (
	"fmt"
	"strings"

	"fender/lang"
)

// A thread is a column of the table, while it is lowered.
type thread struct {
	*parser
	index int
	proc  *lang.Proc

	regs     map[string]lang.Reg
	declared map[lang.Reg]lang.Width
	labels   map[string]int
	jumps    []jump

	// What each register may point into: when the thread has ended, and after a jump to each place.
	points   []locationSet
	arriving map[int][]locationSet

	mnemonic   token // of the instruction being lowered
	lastAccess int   // if no site has come since
	fallsIn    bool  // the last cell held an instruction that can go on to the next
	branchedTo string
}

// A jump is an instruction that waits for its label.
type jump struct {
	pc    int
	label token
}

func newThread(p *parser, index int, proc *lang.Proc) *thread {
	return &thread{
		parser: p, index: index, proc: proc, lastAccess: lang.None, mnemonic: p.previous,
		regs: map[string]lang.Reg{}, declared: map[lang.Reg]lang.Width{}, labels: map[string]int{},
	}
}

func (t *thread) preset(set preset) {
	t.mnemonic = set.at
	if set.declared.Bits != 0 {
		t.declared[t.reg(set.register.name)] = set.declared
	}
	if set.value != nil {
		t.write(set.register, set.value)
	}
}

// cell lowers any labels, and then at most one instruction.
func (t *thread) cell(r *row) {
	at := gap{row: r, thread: t.index, start: t.token.start}
	for t.token.kind == word && t.followedBy(":") {
		t.label(at)
		at.labels = t.file.Text[at.start:t.previous.end()]
	}
	if t.atEndOfCell() {
		return
	}
	t.mnemonic = t.name("an instruction")
	site := t.site(at, t.mnemonic)
	firstAccess := len(t.program.Accesses)
	t.fallsIn, t.branchedTo = true, ""
	firstInstr := len(t.proc.Code)
	if !t.arch.lower(t, strings.ToLower(t.mnemonic.text)) {
		t.fail(t.mnemonic, "the instruction %s is not supported", t.mnemonic)
	}
	text := t.textFrom(t.mnemonic)
	for i := range t.proc.Code[firstInstr:] {
		if in := &t.proc.Code[firstInstr+i]; in.Op == lang.Fence {
			in.Text = text
		}
	}
	for i := firstAccess; i < len(t.program.Accesses); i++ {
		t.program.Accesses[i].Text, t.program.Accesses[i].Before, t.lastAccess = text, site, i
	}
}

func (t *thread) label(at gap) {
	name := t.take()
	t.expect(":")
	if _, taken := t.labels[name.text]; taken {
		t.fail(name, "%s has the label %s already", t.proc.Name, name)
	}
	switch {
	case t.branchedTo == name.text:
		// Both ways lead here. All that is left of the branch is the wait for its condition.
		branch := &t.proc.Code[t.jumps[len(t.jumps)-1].pc]
		branch.Op, branch.A = lang.Assume, lang.Binary(lang.Or, branch.A, lang.Const(1))
		t.jumps = t.jumps[:len(t.jumps)-1]
	case t.fallsIn:
		t.site(at, name)
	}
	t.labels[name.text] = len(t.proc.Code)
	t.fallsIn, t.branchedTo = false, ""
}

// site notes that a fence can be written in front of a token.
func (t *thread) site(at gap, before token) int {
	t.editor.gaps = append(t.editor.gaps, at)
	return t.pass(before)
}

// pass lists a site, and marks its place in the code.
func (t *thread) pass(before token) int {
	index, pos := len(t.program.Sites), t.file.At(before.start)
	where := fmt.Sprintf("in %s, before line %d", t.proc.Name, pos.Line())
	if t.lastAccess != lang.None {
		access := &t.program.Accesses[t.lastAccess]
		access.After, where, t.lastAccess = index, "after "+access.Name, lang.None
	}
	t.program.Sites = append(t.program.Sites, lang.Site{Pos: pos, At: where})
	t.proc.Code = append(t.proc.Code, lang.Instr{Op: lang.Pass, Index: index, Pos: pos})
	return index
}

func (t *thread) finish() {
	for _, j := range t.jumps {
		target, ok := t.labels[j.label.text]
		if !ok {
			t.fail(j.label, "%s has no label %s", t.proc.Name, j.label)
		}
		t.proc.Code[j.pc].Index = target
	}
	t.emit(lang.Instr{Op: lang.Return})
}

// emit appends an instruction, and returns its place.
func (t *thread) emit(in lang.Instr) int {
	if len(t.proc.Code) >= maxInstructions {
		t.fail(t.mnemonic, "%s has more than the limit of %d steps", t.proc.Name, maxInstructions)
	}
	in.Pos = t.file.At(t.mnemonic.start)
	t.proc.Code = append(t.proc.Code, in)
	return len(t.proc.Code) - 1
}

func (t *thread) reg(name string) lang.Reg {
	if t.regs[name] == 0 {
		t.regs[name] = t.proc.NewReg(name)
	}
	return t.regs[name]
}

// scratch returns a register that is dead between instructions.
func (t *thread) scratch() lang.Reg { return t.reg("") }

func (t *thread) assign(r lang.Reg, value *lang.Expr) {
	t.emit(lang.Instr{Op: lang.Assign, Dst: r, A: value})
}

// whole reads all 64 bits of a register.
func (t *thread) whole(r register) *lang.Expr {
	if r.zero {
		return lang.Const(0)
	}
	return t.reg(r.name).Expr()
}

func (t *thread) read(r register) *lang.Expr { return unsigned(t.whole(r), r.bits) }

// write sets a register, and clears the bits above those that it names.
func (t *thread) write(r register, value *lang.Expr) {
	if !r.zero {
		t.assign(t.reg(r.name), unsigned(value, r.bits))
	}
}

// branch reads a label, and goes there if cond is not 0, or is nil.
func (t *thread) branch(cond *lang.Expr) {
	label := t.name("a label")
	in := lang.Instr{Op: lang.Jump}
	if t.fallsIn = cond != nil; t.fallsIn {
		in, t.branchedTo = lang.Instr{Op: lang.Branch, A: cond}, label.text
	}
	t.jumps = append(t.jumps, jump{t.emit(in), label})
}

func (t *thread) fence(kinds lang.Kinds) { t.emit(lang.Instr{Op: lang.Fence, Kinds: kinds}) }

// registerThenComma reads an operand that is not the last.
func (t *thread) registerThenComma() register {
	r := t.register()
	t.expect(",")
	return r
}

func cut(value *lang.Expr, width lang.Width) *lang.Expr {
	if width.Bits == 0 || width.Bits == 64 || value.Op == lang.VarAddr && width.Bits == 32 {
		return value
	}
	return lang.Binary(width.Extension(), value, lang.Const(int64(width.Bits)))
}

func unsigned(value *lang.Expr, bits uint8) *lang.Expr { return cut(value, lang.Width{Bits: bits}) }

func signed(value *lang.Expr, bits uint8) *lang.Expr {
	return cut(value, lang.Width{Bits: bits, Signed: true})
}

func invert(value *lang.Expr) *lang.Expr { return lang.Binary(lang.Xor, value, lang.Const(-1)) }

func negate(value *lang.Expr) *lang.Expr { return lang.Binary(lang.Sub, lang.Const(0), value) }

func pick(cond, a, b *lang.Expr) *lang.Expr { return &lang.Expr{Op: lang.Pick, A: cond, B: a, C: b} }

// arithmetic applies an operator at a width. As on all three processors, a shift takes its count
// modulo the width. The bits of the result above the width mean nothing.
func arithmetic(op lang.Operator, a, b *lang.Expr, bits uint8) *lang.Expr {
	if op == lang.Shl || op == lang.Shr || op == lang.UShr {
		a = cut(a, lang.Width{Bits: bits, Signed: op == lang.Shr})
		b = lang.Binary(lang.And, b, lang.Const(int64(max(bits, 32)-1)))
	}
	return lang.Binary(op, a, b)
}
