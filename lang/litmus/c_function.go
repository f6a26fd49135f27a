package litmus

import (
	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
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

// cDialect has no instructions. Any name is a register.
var cDialect = &isa.Set{
	Name: "C", Model: "rc11",
	Register: func(name string) (isa.Register, bool) {
		return isa.Register{Name: name, Bits: 64}, scan.Span(name, scan.InWord) > 0
	},
}

var cSyntax = &scan.Syntax{Pairs: []string{"==", "!=", "<=", ">=", "<<", ">>", "&&", "||", "++", "--"}, Octal: true}

// functions reads the threads of a C test.
func (p *parser) functions() {
	editor := &cEditor{file: p.File, hash: p.hash}
	p.program.Editor = editor
	for len(p.threads) == 0 || !p.atConditions() && !p.Is("regions") {
		if p.Accept("void") {
			p.Accept("*")
		}
		f := &function{thread: p.threadName(), editor: editor, parameters: map[string]cValue{}, locals: map[string]cType{}}
		f.presetLocals()
		f.parameterList()
		f.body()
	}
	for _, set := range p.presets {
		p.owners(set)
	}
	if p.Is("regions") { // only the models of graphics processors read these
		p.SkipLine()
		p.Next()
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
		f.locals[set.register.Name] = t
	}
}

func (f *function) parameterList() {
	f.Syntax = cSyntax
	f.Expect("(")
	if f.Is("void") && f.FollowedBy(")") {
		f.Next()
	}
	for !f.Accept(")") {
		t := f.cType()
		name := f.Token
		if t.pointee == nil {
			f.Fail(name, "a parameter must be a pointer, as it names a shared location")
		}
		loc := f.locationNamed(f.Name("a location"))
		if loc.declared.Bits == 0 {
			loc.declared = t.pointee.width
		}
		f.parameters[name.Text] = cValue{lang.AddrOf(loc.index), t}
		if !f.Is(")") {
			f.Expect(",")
		}
	}
}

func (f *function) body() {
	f.Expect("{")
	for !f.Is("}") {
		f.statement()
	}
	f.Pos = f.File.At(f.Token.Start)
	f.Emit(lang.Instr{Op: lang.Return})
	f.Syntax = testSyntax
	f.Next()
}

// cSite notes that a fence can be written in front of the current token.
func (f *function) cSite() int {
	f.editor.gaps = append(f.editor.gaps, cGap{start: f.Token.Start})
	return f.pass(f.Token)
}

func (f *function) nest() (leave func()) {
	if f.depth++; f.depth > maxNesting {
		f.Fail(f.Token, "the code nests deeper than the limit of %d", maxNesting)
	}
	return func() { f.depth-- }
}

func (f *function) statement() {
	defer f.nest()()
	if f.Accept("{") {
		for !f.Is("}") {
			f.statement()
		}
		f.cSite()
		f.Next()
		return
	}
	f.site = f.cSite()
	f.Pos = f.File.At(f.Token.Start)
	switch {
	case f.Accept("if"):
		f.ifStatement()
		return
	case f.Accept("while"):
		f.whileStatement()
		return
	case f.Is(";"):
	case f.atType():
		f.declaration()
	case f.Is("atomic_thread_fence"):
		f.fenceStatement()
	default:
		f.assignment()
	}
	f.Expect(";")
}

// branchBody reads what an if or a while governs. A fence in it may need braces.
func (f *function) branchBody() {
	if f.Is("{") {
		f.statement()
		return
	}
	site := len(f.editor.gaps)
	f.statement()
	f.editor.gaps[site].bareUntil = f.Previous.End()
}

// unless reads a condition, and emits a jump for when it is false.
func (f *function) unless() (jump int) {
	cond := f.primary().lower()
	return f.Emit(lang.Instr{Op: lang.Branch, A: lang.Not(cond.Expr)})
}

func (f *function) ifStatement() {
	skip := f.unless()
	f.branchBody()
	if f.Accept("else") {
		toEnd := f.Emit(lang.Instr{Op: lang.Jump})
		f.Land(skip)
		f.branchBody()
		skip = toEnd
	}
	f.Land(skip)
}

func (f *function) whileStatement() {
	head := len(f.Proc.Code)
	leave := f.unless()
	f.branchBody()
	f.Emit(lang.Instr{Op: lang.Jump, Index: head})
	f.Land(leave)
}

func (f *function) declaration() {
	t := f.cType()
	for more := true; more; more = f.Accept(",") {
		name := f.Name("a name")
		f.locals[name.Text] = t
		f.declared[f.Reg(name.Text)] = t.width
		if f.Accept("=") {
			f.setLocal(name, f.expression().lower())
		}
	}
}

// setLocal assigns to a variable. herd7 needs no declaration of it.
func (f *function) setLocal(name scan.Token, v cValue) {
	if _, ok := f.parameters[name.Text]; ok {
		f.Fail(name, "%s names a shared location, and cannot be assigned to: write *%s", name, name.Text)
	}
	if _, ok := f.locals[name.Text]; !ok {
		f.locals[name.Text] = v.t
	}
	f.Assign(f.Reg(name.Text), f.convert(name, v, f.locals[name.Text]))
}

// assignment reads an assignment, or an expression whose value is dropped.
func (f *function) assignment() {
	first := f.Token
	if first.Kind == scan.Word && f.FollowedBy("=") {
		f.Next()
		f.Next()
		f.setLocal(first, f.expression().lower())
		return
	}
	target := f.expression()
	if target.pointer == nil || !f.Accept("=") {
		target.lower()
		return
	}
	value := f.expression()
	f.program.Accesses[target.access].Reads, f.program.Accesses[target.access].Writes = false, true
	f.program.Accesses[target.access].Text = f.TextFrom(first)
	pointer, v := f.inEitherOrder(*target.pointer, value)
	f.access(target.access, pointer, lang.Instr{Op: lang.Store, A: f.convert(first, v, f.pointee(first, pointer))})
}

func (f *function) fenceStatement() {
	first := f.Take()
	f.Expect("(")
	order := f.Token
	mode := f.memoryOrder()
	f.Expect(")")
	f.editor.fences = append(f.editor.fences, cFence{first, order, f.Token.End(), f.site})
	if mode != lang.Relaxed {
		f.Emit(lang.Instr{Op: lang.Fence, Mode: mode, Text: f.TextFrom(first)})
	}
}

// newAccess lists an access whose text runs from a token to the last one read.
func (f *function) newAccess(first scan.Token, access lang.Access, call cCall) int {
	access.Pos, access.Text, access.Before = f.File.At(first.Start), f.TextFrom(first), f.site
	f.editor.calls = append(f.editor.calls, call)
	return f.list(access)
}

func (f *function) pointee(at scan.Token, pointer cValue) cType {
	if pointer.t.pointee == nil {
		f.Fail(at, "expected a pointer")
	}
	return *pointer.t.pointee
}

// access emits a listed access to what a pointer points to, and returns what it reads.
func (f *function) access(index int, pointer cValue, in lang.Instr) cValue {
	listed := &f.program.Accesses[index]
	f.Pos = listed.Pos
	t := f.pointee(scan.Token{Start: listed.Pos.Offset}, pointer)
	in.Access, in.Mode, in.Failure = index, listed.Mode, listed.Failure
	in.Place = lang.Place{Base: pointer.Expr, Size: t.size()}
	if in.Op == lang.Store {
		f.Emit(in)
		return cValue{lang.Const(0), cInt}
	}
	in.Dst = f.Proc.NewReg("")
	if t.width.Bits < 64 {
		in.Width = t.width
	}
	f.Emit(in)
	return cValue{in.Dst.Expr(), t}
}
