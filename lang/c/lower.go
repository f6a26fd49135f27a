package c

import (
	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/lang"
)

// Limits on the work that one file can ask for.
const (
	maxDepth = 2000      // of expressions and statements within one another
	maxWork  = 4_000_000 // expressions and instructions
)

// findings are what one pass learns too late, and the next one starts from.
type findings struct {
	grew bool

	inMemory  map[any]bool    // the locals whose address escapes, by declarator
	recursive map[string]bool // the functions that can be running twice in one thread
}

// A lowerer makes one pass over a unit.
type lowerer struct {
	*unit
	target  target
	known   *findings
	program *lang.Program
	editor  *editor

	fileScope, scope *scope
	fn               *body
	waiting          []*symbol // functions that are used, and not lowered yet
	lowered          []*body
	hiddenVars       map[string]int
	plain            []plainAccess

	isStatic     bool
	outside      []string // the functions without a body that are called
	firstOutside source.Pos

	dry         int // above 0 while only an expression's type or constant value matters
	depth, work int
}

func lower(u *unit, target target, known *findings, isStatic bool) *lang.Program {
	l := &lowerer{
		unit: u, target: target, known: known, isStatic: isStatic, program: &lang.Program{File: u.main},
		fileScope: &scope{}, hiddenVars: map[string]int{},
	}
	l.scope, l.fn = l.fileScope, newBody("", voidType)
	l.editor = newEditor(u, l.program, target.model)
	l.program.Editor = l.editor

	for list := u.ast.TranslationUnit; list != nil; list = list.TranslationUnit {
		l.external(list.ExternalDeclaration)
	}
	l.lowerPragmas()
	l.addMain()
	for len(l.waiting) > 0 {
		next := l.waiting[0]
		l.waiting = l.waiting[1:]
		l.lowerFunction(next)
	}
	l.link()
	l.findRecursion()
	if target.model.Language == "" {
		l.warnOfPlainAccesses()
	}
	l.warnOfOutsideCalls()
	return l.program
}

func (l *lowerer) external(n *cc.ExternalDeclaration) {
	switch n.Case {
	case cc.ExternalDeclarationDecl:
		l.declaration(n.Declaration)
	case cc.ExternalDeclarationAsmStmt:
		l.failf(n, "assembly outside a function is not supported")
	case cc.ExternalDeclarationFuncDef:
		def := n.FunctionDefinition
		d := l.declarator(def.Declarator, l.declarationSpecifiers(def.DeclarationSpecifiers).t)
		if d.t.kind != functionKind {
			l.failf(def.Declarator, "%s has a body, and is no function", d.name)
		}
		s := l.linked(d, def.Declarator)
		if s.isDefined {
			l.failf(def.Declarator, "%s is defined twice", d.name)
		}
		s.t, s.body, s.at, s.isDefined = d.t, def.CompoundStatement, def.Declarator, true
	}
	if l.editor.stdatomicFrom == lang.None && l.fileScope.names["memory_order_seq_cst"] != nil {
		l.editor.stdatomicFrom = l.span(n).last
	}
}

func (l *lowerer) addMain() {
	l.editor.noteNames(l.fileScope)
	main := l.fileScope.names["main"]
	if main == nil || main.body == nil {
		if len(l.program.Operations) == 0 {
			fail(l.main.At(0), `there is nothing to run: write a main, or name operations with "#pragma fender op"`)
		}
		return
	}
	thread := lang.Thread{Name: "main", Proc: l.procedure(main), Phase: lang.Concurrent, Alone: true}
	if len(main.t.params) > 0 {
		thread.Args = []int64{1} // argc
	}
	l.program.Threads = append(l.program.Threads, thread)
}

// procedure returns the index of a function that has a body, and sees that it gets lowered.
func (l *lowerer) procedure(s *symbol) int {
	if s.index == lang.None && l.dry == 0 {
		s.index = len(l.program.Procs)
		l.program.Procs = append(l.program.Procs, &lang.Proc{Name: s.name})
		l.waiting = append(l.waiting, s)
	}
	return s.index
}

func (l *lowerer) addVar(at cc.Node, v lang.Var) int {
	switch {
	case len(l.program.Vars) == lang.MaxVars:
		l.failf(at, "there are more than the limit of %d variables", lang.MaxVars)
	case v.Shape.Size > lang.MaxVarSize:
		l.failf(at, "%s is larger than the limit of %d bytes", v.Name, lang.MaxVarSize)
	}
	v.Pos = l.pos(at)
	l.program.Vars = append(l.program.Vars, v)
	return len(l.program.Vars) - 1
}

// hidden returns a variable that the library keeps for itself.
func (l *lowerer) hidden(at cc.Node, name string, t *ctype, perThread bool) place {
	if l.dry > 0 {
		return memoryAt(t, unknownAddress)
	}
	index, ok := l.hiddenVars[name]
	if !ok {
		index = l.addVar(at, lang.Var{Name: name, Shape: t.shape(), PerThread: perThread})
		l.hiddenVars[name] = index
	}
	return memoryAt(t.with(qualifiers{isVolatile: true}), lang.AddrOf(index))
}

// descend guards a recursive step.
func (l *lowerer) descend(at cc.Node) (ascend func()) {
	if l.depth++; l.depth > maxDepth {
		l.failf(at, "expressions and statements nest deeper than the limit of %d", maxDepth)
	}
	l.spend(at, 1)
	return func() { l.depth-- }
}

func (l *lowerer) spend(at cc.Node, work int) {
	if l.work += work; l.work > maxWork {
		l.failf(at, "the program is larger than the limit of %d expressions and instructions", maxWork)
	}
}

func (l *lowerer) failf(at cc.Node, format string, args ...any) { fail(l.pos(at), format, args...) }

func fail(at source.Pos, format string, args ...any) { panic(refusal{at.Errorf(format, args...)}) }
