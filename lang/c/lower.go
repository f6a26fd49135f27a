package c

import (
	"context"
	"slices"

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
	outlived  map[any]bool    // and may be kept for longer than the local lives
	recursive map[string]bool // the functions that can be running twice in one thread
}

// A lowerer makes one pass over a unit.
type lowerer struct {
	*unit
	*fileContext
	known   *findings
	program *lang.Program
	editor  *editor

	scope      *scope
	globals    []*symbol // of all files, as they are first declared
	exported   map[string]*symbol
	fn         *body
	waiting    []*symbol // functions that are used, and not lowered yet
	lowered    []*body
	hiddenVars map[string]int
	stubs      map[string]int // the procedures that stand for functions without a body
	objects    objectNames

	isStatic      bool
	libraryCalls  map[callKey]libraryCall
	synchronising map[callKey]bool // the calls of the thread library
	outside       []string         // the functions without a body that are called
	firstOutside  source.Pos

	dry         int // above 0 while only an expression's type or constant value matters
	depth, work int
}

// lower returns nil if it has learnt something that calls for another pass.
func lower(u *unit, config Config, known *findings) *lang.Program {
	l := &lowerer{
		unit: u, known: known, isStatic: config.Static, libraryCalls: map[callKey]libraryCall{}, synchronising: map[callKey]bool{},
		fn:         newBody("", voidType),
		program:    &lang.Program{File: u.main, Inputs: u.paths(), Warnings: slices.Clone(u.warnings)},
		hiddenVars: map[string]int{}, exported: map[string]*symbol{}, stubs: map[string]int{}, objects: newObjectNames(),
	}
	l.editor = newEditor(u, l.program, config)
	l.program.Editor = l.editor

	var files []*fileContext
	for _, t := range u.translations {
		files = append(files, &fileContext{&scope{}, t.search.target})
		l.enterFile(files[len(files)-1])
		for list := t.ast; list != nil; list = list.TranslationUnit {
			l.external(list.ExternalDeclaration)
		}
	}
	l.export()
	l.enterFile(files[0])
	l.lowerPragmas()
	l.addMain()
	for len(l.waiting) > 0 {
		next := l.waiting[0]
		l.waiting = l.waiting[1:]
		l.lowerFunction(next)
	}
	if known.grew && l.isStatic { // a whole program is slow to link, and there is another pass
		l.findRecursion()
		return nil
	}
	l.link()
	l.addSitesInCalls()
	l.findRecursion()
	l.findOutlivedLocals()
	if known.grew {
		return nil
	}
	if l.target.model.Language == "" {
		l.warnOfPlainAccesses()
	}
	l.warnOfOutsideCalls()
	return l.program
}

// external passes over assembly. A function that only it defines is refused where it is called.
func (l *lowerer) external(n *cc.ExternalDeclaration) {
	switch n.Case {
	case cc.ExternalDeclarationDecl:
		l.declaration(n.Declaration)
	case cc.ExternalDeclarationFuncDef:
		l.defineFunction(n.FunctionDefinition)
	}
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
		l.refusef(at, "%s is larger than the limit of %d bytes", v.Name, lang.MaxVarSize)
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
	const interval = 1 << 10 // between two looks at the context
	if l.work/interval != (l.work+work)/interval && l.ctx.Err() != nil {
		panic(refusal{context.Cause(l.ctx)})
	}
	l.work += work
	if l.work > maxWork {
		l.failf(at, "the program is larger than the limit of %d expressions and instructions", maxWork)
	}
}
