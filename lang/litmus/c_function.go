package litmus

import (
	"fmt"

	"fender/lang"
)

// A function is a thread of a C test, while it is lowered. Its parameters name the locations that
// it shares, and its local variables are its registers. As in herd7, they have no scopes.
type function struct {
	*thread
	editor     *cEditor
	parameters map[string]cValue
	locals     map[string]cType
	site       int // in front of the statement that is being read
	depth      int
}

var cDialect = architecture{
	model:    "rc11",
	register: func(name string) (register, bool) { return register{name: name, bits: 64}, span(name, inWord) > 0 },
}

// functions reads the threads of a C test.
func (p *parser) functions() {
	editor := &cEditor{file: p.file, hash: p.editor.hash}
	p.program.Editor = editor
	for len(p.threads) == 0 || !p.atConditions() && !p.is("regions") {
		if p.accept("void") {
			p.accept("*")
		}
		f := &function{thread: p.threadName(), editor: editor, parameters: map[string]cValue{}, locals: map[string]cType{}}
		f.presetLocals()
		f.parameterList()
		f.body()
	}
	for _, set := range p.presets {
		p.threadAt(set.at, set.thread)
	}
	if p.is("regions") { // only the models of graphics processors read these
		p.skipLine()
		p.next()
	}
}

func (f *function) presetLocals() {
	for _, set := range f.presets {
		if set.thread != f.index {
			continue
		}
		f.preset(set)
		t := cInt
		if set.declared.Bits != 0 {
			t.width = set.declared
		}
		if set.value != nil && set.value.Op == lang.VarAddr {
			t = cType{width: pointerType, pointee: &cInt}
		}
		f.locals[set.register.name] = t
	}
}

func (f *function) parameterList() {
	f.inC = true
	f.expect("(")
	if f.is("void") && f.followedBy(")") {
		f.next()
	}
	for !f.accept(")") {
		t := f.cType()
		name := f.token
		if t.pointee == nil {
			f.fail(name, "a parameter must be a pointer, as it names a shared location")
		}
		loc := f.locationNamed(f.name("a location"))
		if loc.declared.Bits == 0 {
			loc.declared = t.pointee.width
		}
		f.parameters[name.text] = cValue{lang.AddrOf(loc.index), t}
		if !f.is(")") {
			f.expect(",")
		}
	}
}

func (f *function) body() {
	f.expect("{")
	for !f.is("}") {
		f.statement()
	}
	f.mnemonic = f.token
	f.emit(lang.Instr{Op: lang.Return})
	f.inC = false
	f.next()
}

// cSite notes that a fence can be written in front of the current token.
func (f *function) cSite() int {
	f.editor.gaps = append(f.editor.gaps, cGap{start: f.token.start})
	return f.pass(f.token)
}

func (f *function) nest() (leave func()) {
	if f.depth++; f.depth > maxNesting {
		f.fail(f.token, "the code nests deeper than the limit of %d", maxNesting)
	}
	return func() { f.depth-- }
}

func (f *function) statement() {
	defer f.nest()()
	if f.accept("{") {
		for !f.is("}") {
			f.statement()
		}
		f.cSite()
		f.next()
		return
	}
	f.site = f.cSite()
	f.mnemonic = f.token
	switch {
	case f.accept("if"):
		f.ifStatement()
		return
	case f.accept("while"):
		f.whileStatement()
		return
	case f.is(";"):
	case f.atType():
		f.declaration()
	case f.is("atomic_thread_fence"):
		f.fenceStatement()
	default:
		f.assignment()
	}
	f.expect(";")
}

// branchBody reads what an if or a while governs. A fence in it may need braces.
func (f *function) branchBody() {
	if f.is("{") {
		f.statement()
		return
	}
	site := len(f.editor.gaps)
	f.statement()
	f.editor.gaps[site].bareUntil = f.previous.end()
}

// unless reads a condition, and emits a jump for when it is false.
func (f *function) unless() (jump int) {
	cond := f.primary().lower()
	return f.emit(lang.Instr{Op: lang.Branch, A: lang.Not(cond.Expr)})
}

// land makes a jump lead to the next instruction.
func (f *function) land(jump int) { f.proc.Code[jump].Index = len(f.proc.Code) }

func (f *function) ifStatement() {
	skip := f.unless()
	f.branchBody()
	if f.accept("else") {
		toEnd := f.emit(lang.Instr{Op: lang.Jump})
		f.land(skip)
		f.branchBody()
		skip = toEnd
	}
	f.land(skip)
}

func (f *function) whileStatement() {
	head := len(f.proc.Code)
	leave := f.unless()
	f.branchBody()
	f.emit(lang.Instr{Op: lang.Jump, Index: head})
	f.land(leave)
}

func (f *function) declaration() {
	t := f.cType()
	for more := true; more; more = f.accept(",") {
		name := f.name("a name")
		f.locals[name.text] = t
		f.declared[f.reg(name.text)] = t.width
		if f.accept("=") {
			f.setLocal(name, f.expression().lower())
		}
	}
}

// setLocal assigns to a variable. herd7 needs no declaration of it.
func (f *function) setLocal(name token, v cValue) {
	if _, ok := f.parameters[name.text]; ok {
		f.fail(name, "%s names a shared location, and cannot be assigned to: write *%s", name, name.text)
	}
	if _, ok := f.locals[name.text]; !ok {
		f.locals[name.text] = v.t
	}
	f.assign(f.reg(name.text), f.convert(name, v, f.locals[name.text]))
}

// assignment reads an assignment, or an expression whose value is dropped.
func (f *function) assignment() {
	first := f.token
	if first.kind == word && f.followedBy("=") {
		f.next()
		f.next()
		f.setLocal(first, f.expression().lower())
		return
	}
	target := f.expression()
	if target.pointer == nil || !f.accept("=") {
		target.lower()
		return
	}
	value := f.expression()
	f.program.Accesses[target.access].Reads, f.program.Accesses[target.access].Writes = false, true
	f.program.Accesses[target.access].Text = f.textFrom(first)
	pointer, v := f.inEitherOrder(*target.pointer, value)
	f.access(target.access, pointer, lang.Instr{Op: lang.Store, A: f.convert(first, v, f.pointee(first, pointer))})
}

func (f *function) fenceStatement() {
	first := f.take()
	f.expect("(")
	order := f.token
	mode := f.memoryOrder()
	f.expect(")")
	f.editor.fences = append(f.editor.fences, cFence{first, order, f.token.end(), f.site})
	if mode != lang.Relaxed {
		f.emit(lang.Instr{Op: lang.Fence, Mode: mode, Text: f.textFrom(first)})
	}
}

// newAccess lists an access whose text runs from a token to the last one read.
func (f *function) newAccess(first token, access lang.Access, call cCall) int {
	access.Pos = f.file.At(first.start)
	access.Name = fmt.Sprintf("%s:%d", f.proc.Name, access.Pos.Line())
	access.Text, access.Before, access.After = f.textFrom(first), f.site, lang.None
	f.lastAccess = len(f.program.Accesses)
	f.program.Accesses = append(f.program.Accesses, access)
	f.editor.calls = append(f.editor.calls, call)
	return f.lastAccess
}

func (f *function) pointee(at token, pointer cValue) cType {
	if pointer.t.pointee == nil {
		f.fail(at, "expected a pointer")
	}
	return *pointer.t.pointee
}

// access emits a listed access to what a pointer points to, and returns what it reads.
func (f *function) access(index int, pointer cValue, in lang.Instr) cValue {
	listed := &f.program.Accesses[index]
	f.mnemonic = token{start: listed.Pos.Offset}
	t := f.pointee(f.mnemonic, pointer)
	in.Access, in.Mode, in.Failure = index, listed.Mode, listed.Failure
	in.Place = lang.Place{Base: pointer.Expr, Size: t.size()}
	if in.Op == lang.Store {
		f.emit(in)
		return cValue{lang.Const(0), cInt}
	}
	in.Dst = f.proc.NewReg("")
	if t.width.Bits < 64 {
		in.Width = t.width
	}
	f.emit(in)
	return cValue{in.Dst.Expr(), t}
}
