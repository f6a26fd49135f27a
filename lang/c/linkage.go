package c

import (
	"cmp"
	"slices"

	"modernc.org/cc/v4"

	"fender/lang"
)

// Each source file has a scope of its own. A name that is not static stands for one definition,
// which may be in any of them.

// A fileContext is what differs between the source files of a program.
type fileContext struct {
	fileScope *scope
	target    target
}

// enterFile makes a file's scope the current one.
func (l *lowerer) enterFile(file *fileContext) (leave func()) {
	outer, outerScope := l.fileContext, l.scope
	l.fileContext, l.scope = file, file.fileScope
	return func() { l.fileContext, l.scope = outer, outerScope }
}

// linked returns the one symbol of the file that a function or a global is declared as.
func (l *lowerer) linked(spec specifiers, d declared, at cc.Node) *symbol {
	class := static
	if d.t.kind == functionKind {
		class = function
	}
	s := l.fileScope.names[d.name]
	switch {
	case s == nil:
		s = &symbol{name: d.name, class: class, t: d.t, at: at, index: lang.None, file: l.fileContext}
		l.fileScope.declare(s)
		l.globals = append(l.globals, s)
	case s.class != class || class == static && !sameType(s.t, d.t):
		l.failf(at, "%s is declared differently at %s", d.name, l.pos(s.at))
	case class == static && !s.t.isComplete(), class == function && !s.isDefined && s.t.variadic && !s.t.hasEllipsis:
		s.t = d.t
	}
	s.isPrivate, s.isInline, s.isWeak = s.isPrivate || spec.isStatic, s.isInline || spec.isInline, s.isWeak || d.weak
	s.alias = cmp.Or(d.alias, s.alias)
	if d.listedIn != "" {
		l.failf(at, "the section %s is not supported: give the function the attribute constructor or destructor", d.listedIn)
	}
	if d.runs != "" {
		s.runs, s.priority = d.runs, d.priority
	}
	if d.unsupported != "" {
		s.lack = "the attribute " + d.unsupported + " of " + d.name + " is not supported"
	}
	l.scope.declare(s)
	return s
}

func (l *lowerer) defineFunction(def *cc.FunctionDefinition) {
	spec := l.declarationSpecifiers(def.DeclarationSpecifiers)
	d := l.declared(spec, def.Declarator, def.Declarator)
	if d.t.kind != functionKind {
		l.failf(def.Declarator, "%s has a body, and is no function", d.name)
	}
	l.typeOldParameters(d.t, def.DeclarationList)
	s := l.linked(spec, d, def.Declarator)
	if s.isDefined && !s.isOnlyInline {
		l.failf(def.Declarator, "%s is defined twice", d.name)
	}
	s.t, s.body, s.at, s.isDefined, s.isOnlyInline = d.t, def.CompoundStatement, def.Declarator, true, d.isOnlyInline
}

// strength decides between the definitions of one name. Only two of the greatest strength clash.
func (s *symbol) strength() int {
	switch {
	case s.isWeak:
		return 0
	case s.isInline, s.class == static && s.initializer == nil && s.alias == "":
		return 1
	}
	return 2
}

// export finds the definition of each name that the files share.
func (l *lowerer) export() {
	for _, s := range l.globals {
		if s.isPrivate || !s.isDefined && s.alias == "" {
			continue
		}
		switch other := l.exported[s.name]; {
		case other == nil || s.strength() > other.strength():
			l.exported[s.name] = s
		case s.strength() == 2:
			l.failf(s.at, "%s is defined twice: here, and at %s", s.name, l.pos(other.at))
		}
	}
}

// definition returns the symbol that defines a function or a global, or else s.
func (l *lowerer) definition(s *symbol) *symbol {
	if other := l.exported[s.name]; other != nil && s.file != nil && !s.isPrivate && (!s.isInline || !s.isDefined) {
		if other.class != s.class {
			l.failf(s.at, "%s is declared differently at %s", s.name, l.pos(other.at))
		}
		s = other
	}
	if s.alias != "" {
		if real := s.file.fileScope.names[s.alias]; real != nil && real.class == s.class && real.isDefined {
			return real
		}
	}
	return s
}

// runningAt lists the constructors, or the destructors, in the order in which they run.
func (l *lowerer) runningAt(when string) (functions []*symbol) {
	for _, s := range l.globals {
		if s.runs == when && s.body != nil {
			functions = append(functions, s)
		}
	}
	slices.SortStableFunc(functions, func(a, b *symbol) int { return cmp.Compare(a.priority, b.priority) })
	if when == "destructor" {
		slices.Reverse(functions)
	}
	return functions
}

func (l *lowerer) addMain() {
	main := cmp.Or(l.exported["main"], l.fileScope.names["main"])
	constructors := l.runningAt("constructor")
	if len(l.program.Operations) > 0 && len(constructors) > 0 {
		l.failf(constructors[0].at, "a constructor does not run before clients: call %s from #pragma fender init, without the attribute", constructors[0].name)
	}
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
	if all := slices.Concat(constructors, []*symbol{main}, l.runningAt("destructor")); len(all) > 1 {
		thread.Proc = l.write(main.at, "main", len(thread.Args), func(params []*lang.Expr) {
			for _, s := range all {
				l.emit(s.at, lang.Instr{Op: lang.Invoke, Index: l.procedure(s), Args: params[:min(len(params), len(s.t.params))]})
			}
		})
	}
	l.program.Threads = append(l.program.Threads, thread)
}

// giveCommandLine points argv to a program's name and a null pointer, if main uses it.
func (l *lowerer) giveCommandLine(main *symbol, arguments [][]piece) {
	if len(arguments) < 2 || len(arguments[1]) != 1 || !l.mentions(main.body, main.t.params[1].name) {
		return
	}
	argv := l.hidden(main.at, "(argv)", arrayOf(voidPointer, 2), false)
	l.setInitial(int(argv.base.Value), []piece{{halves[0], l.stringAt(main.at, []byte("main")).base}})
	l.set(main.at, lang.Reg(arguments[1][0].e.Value), argv.base)
}
