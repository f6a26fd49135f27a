package llvm

import (
	"context"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/compiler"
	"fender/internal/front/llvm/debug"
	"fender/internal/front/llvm/edit"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/internal/front/runtime"
	"fender/lang"
)

// A lowerer makes the flat program. It lowers only what a thread or an operation can reach.
type lowerer struct {
	*debug.Info
	ctx    context.Context
	config Config
	main   *source.File
	isRust bool
	isText bool // the input is LLVM's text, so positions and repairs are in that
	files  *files
	clang  *compiler.Clang // nil until it is needed

	pragmas []numbered
	linked  *translate.Program
	program *lang.Program
	editor  *edit.Editor

	procs        map[procKey]int
	waiting      []func() // each writes a procedure or a variable that has an index already
	vars         map[*ir.Symbol]int
	results      int // the variable that carries a call's further results, or None
	accesses     map[accessKey]int
	orders       map[source.Pos][]int // the accesses whose orders are written at a place
	callsRuntime map[source.Pos]bool  // where the user's own code does

	gaps   []edit.Statement // every site that has been found
	gapAt  map[gapKey]int
	siteOf map[int]int // the index in the program of each gap that is passed
}

// A library's function that is called directly is lowered once for each of the user's calls that
// leads to it, since its steps are attributed to that call.
type procKey struct {
	function *ir.Symbol
	caller   source.Pos
}

func newLowerer(ctx context.Context, file *source.File, config Config) *lowerer {
	l := &lowerer{
		ctx: ctx, config: config, main: file, isRust: config.Language == "rs", isText: config.Language == "ll",
		files: newFiles(file, config.Edits), program: &lang.Program{File: file, Model: DefaultModel, Outcome: []lang.Observable{}},
		procs: map[procKey]int{}, vars: map[*ir.Symbol]int{}, results: lang.None,
		callsRuntime: map[source.Pos]bool{},
		accesses:     map[accessKey]int{}, orders: map[source.Pos][]int{}, gapAt: map[gapKey]int{}, siteOf: map[int]int{},
	}
	l.Info = debug.New(l.files.open)
	l.editor = edit.New(l.program, config.Model, l.isRust)
	l.editor.IsLLVM = l.isText
	l.program.Editor = l.editor
	return l
}

func fail(at source.Pos, format string, args ...any) {
	panic(translate.Failure{Err: at.Errorf(format, args...)})
}

func failOn(err error) {
	if err != nil {
		panic(translate.Failure{Err: err})
	}
}

// Stopped implements translate.Host.
func (l *lowerer) Stopped() error { return context.Cause(l.ctx) }

func (l *lowerer) lower(modules []*ir.Module) (*lang.Program, error) {
	l.linked = translate.Link(modules, l)
	l.linked.Unwinds = slices.ContainsFunc(modules[:len(modules)-1], l.catches)
	l.addOperations()
	l.addThreads()
	l.addProperties()
	for len(l.waiting) > 0 {
		next := l.waiting[0]
		l.waiting = l.waiting[1:]
		next()
	}
	l.fixSharedOrders()
	own := len(l.program.Accesses)
	if err := runtime.Link(l.program, runtime.Config{MutexKinds: l.hasMutexKinds()}); err != nil {
		return nil, err
	}
	for i := own; i < len(l.program.Accesses); i++ {
		access := &l.program.Accesses[i]
		access.InLibrary = access.InLibrary || !l.callsRuntime[access.Pos]
	}
	l.program.Inputs = l.files.others()
	l.program.Finish()
	return l.program, nil
}

// catches reports whether a module can catch an exception for good. The library catches others only
// to clean up and throw them again.
func (l *lowerer) catches(module *ir.Module) bool {
	return module.Lookup("__cxa_begin_catch") != nil && slices.ContainsFunc(module.Symbols, func(s *ir.Symbol) bool {
		keeps := s.Mentions("@_ZSt17current_exceptionv(")
		return s.IsFunction && s.Mentions("@__cxa_end_catch(") && translate.Header(s).IsDefined && (keeps || l.isText || l.isUsers(s))
	})
}

// hasMutexKinds reports whether an initialiser may make a mutex recursive.
func (l *lowerer) hasMutexKinds() bool {
	isRecursive := func(s *ir.Symbol) bool { return strings.Contains(s.Name, "recursive_") }
	return strings.Contains(l.main.Text, "_INITIALIZER_NP") ||
		slices.ContainsFunc(l.linked.Modules, func(m *ir.Module) bool { return slices.ContainsFunc(m.Symbols, isRecursive) })
}

// subprogram returns a function's debug information, or nil.
func subprogram(function *ir.Symbol) *ir.Node {
	return function.Module.Node(translate.Header(function).Debug)
}

func (l *lowerer) isUsers(function *ir.Symbol) bool {
	if l.isText {
		return l.isUsersText(function.Pos())
	}
	return l.File(subprogram(function)) != nil
}

// home is where a function is, if it is the user's. Otherwise it is the place that leads to it.
func (l *lowerer) home(function *ir.Symbol, caller source.Pos) source.Pos {
	switch {
	case !l.isUsers(function):
		return caller
	case l.isText:
		return function.Pos()
	}
	return l.declared(subprogram(function))
}

// procedure returns the index of a function, and sees that it gets lowered.
func (l *lowerer) procedure(function *ir.Symbol, caller source.Pos, isCalled bool) int {
	key := procKey{function: function}
	if isCalled && !l.isUsers(function) {
		key.caller = caller
	}
	index, isKnown := l.procs[key]
	if !isKnown {
		index = l.addProc(l.procName(function), l.home(function, caller), func() *ssa.Func { return l.linked.Function(function) })
		l.procs[key] = index
	}
	return index
}

// procName also names the threads that start in a function.
func (l *lowerer) procName(function *ir.Symbol) string {
	name := l.linked.Name(function)
	if name == "__fender_thread" || strings.HasPrefix(name, "<std::") && strings.HasSuffix(name, "::thread_start") {
		return "thread"
	}
	return name
}

func (l *lowerer) addProc(name string, at source.Pos, body func() *ssa.Func) int {
	proc := &lang.Proc{Name: name, Pos: at}
	l.program.Procs = append(l.program.Procs, proc)
	l.waiting = append(l.waiting, func() { l.emit(proc, body()) })
	return len(l.program.Procs) - 1
}
