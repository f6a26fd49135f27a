package c

import (
	"modernc.org/cc/v4"

	"fender/internal/base/lazy"
	"fender/internal/front/runtime"
	"fender/lang"
)

// runtimeBuiltin returns the lowering of a call of one of the runtime's functions.
func runtimeBuiltin(name string) (b builtin, ok bool) {
	f, ok := runtime.Lookup(name)
	b = builtin{f.Params, func(l *lowerer, c call) value { return l.callRuntime(c, f) }}
	if f.Variadic {
		b.args = anyNumber
	}
	return b, ok
}

func (l *lowerer) callRuntime(c call, f runtime.Function) value {
	l.checkArguments(c, f.Params, f.Variadic)
	args := make([]*lang.Expr, len(c.args))
	var elem *ctype // of what the call allocates: the type in its first sizeof
	for i, arg := range c.args {
		if !f.Uses(i) {
			l.evaluate(c.args[i : i+1])
			args[i] = zero
			continue
		}
		args[i] = l.number(arg)
		if elem == nil && f.Pointer {
			elem = l.measured(arg)
		}
	}
	if c.name == "exit" && l.dry == 0 {
		for _, s := range l.runningAt("destructor") {
			l.emit(c.at, lang.Instr{Op: lang.Invoke, Index: l.procedure(s)})
		}
	}
	return l.invokeRuntime(c, c.name, elem, args...)
}

// invokeRuntime calls a function of the runtime, on behalf of the user's call. Elem is the type of
// the objects that it works on, or nil.
func (l *lowerer) invokeRuntime(c call, name string, elem *ctype, args ...*lang.Expr) value {
	f, _ := runtime.Lookup(name)
	in := lang.Instr{Op: lang.Invoke, Index: lang.None, Library: name, Args: args, Text: l.spell(c.at)}
	if l.isStatic && threadLibrary().MatchString(name) {
		l.synchronising[callKey{l.pos(c.at), in.Text}] = true
	}
	if elem != nil && elem.isComplete() {
		in.Shape = elem.shape()
	}
	t := l.resultType(name, f)
	if t.kind == voidKind {
		l.emit(c.at, in)
		return nothing
	}
	in.Dst = l.newReg()
	l.emit(c.at, in)
	if t.kind == intKind && t.width() != f.Result {
		return scalar(t, cut(in.Dst.Expr(), t.width()))
	}
	return scalar(t, in.Dst.Expr())
}

var threadLibrary = lazy.Regexp(`^(pthread|sem|thrd|mtx|cnd|tss)_|^call_once$`)

// pointees are what the functions that return no void pointer point to, where a program may rely on it.
var pointees = map[string]*ctype{"__errno_location": intType}

func (l *lowerer) resultType(name string, f runtime.Function) *ctype {
	declared := l.fileScope.names[name]
	switch {
	case f.Void:
		return voidType
	case f.Pointer && declared != nil && declared.class == function && declared.t.elem.kind == pointerKind:
		return declared.t.elem
	case f.Pointer && pointees[name] != nil:
		return pointerTo(pointees[name])
	case f.Pointer && len(name) > 2 && name[:2] == "st": // strchr, stpcpy and their kin
		return pointerTo(l.charType())
	case f.Pointer:
		return voidPointer
	case name == "__VERIFIER_nondet_char":
		return l.charType()
	}
	for _, t := range []*ctype{boolType, ucharType, intType, uintType, ulongType, integer("short", 2, true), integer("unsigned short", 2, false)} {
		if t.width() == f.Result {
			return t
		}
	}
	if f.Result.Bits == 8 {
		return integer("signed char", 1, true)
	}
	return longType
}

// runtimeFunction is a function of the runtime whose address is taken. It is not ok for any other name.
func (l *lowerer) runtimeFunction(at cc.Node, name string) (p place, ok bool) {
	f, ok := runtime.Lookup(name)
	if !ok {
		return p, false
	}
	t := &ctype{kind: functionKind, elem: l.resultType(name, f), variadic: true}
	if l.dry > 0 {
		return memoryAt(t, unknownAddress), true
	}
	return memoryAt(t, &lang.Expr{Op: lang.ProcAddr, Value: int64(runtime.Wrap(l.program, name, l.pos(at)))}), true
}

// link completes the procedures: it settles their sites, and puts in the runtime's code.
func (l *lowerer) link() {
	l.settleSites()
	tried := runtime.Range{Low: l.fileScope.names["__fender_nondet_min"].constant.Value, High: l.fileScope.names["__fender_nondet_max"].constant.Value}
	if tried.Low > tried.High || uint64(tried.High-tried.Low) >= lang.MaxChoices {
		fail(l.main.At(0), "FENDER_NONDET_MIN to FENDER_NONDET_MAX must be from 1 to %d values", lang.MaxChoices)
	}
	// An initialiser of pthread.h that gives a mutex a kind names this, once more than its declaration.
	mentions := 0
	for _, tok := range l.list {
		if tok.text == "__fender_kind" {
			mentions++
		}
	}
	own := len(l.program.Accesses)
	if err := runtime.Link(l.program, runtime.Config{Tried: &tried, MutexKinds: mentions > 1, RawHandles: true, MarksTries: l.isStatic}); err != nil {
		panic(refusal{err})
	}
	// No fence can go inside a call such as sem_wait, and the static engine is to say that it trusts it.
	for i := own; l.isStatic && i < len(l.program.Accesses); i++ {
		a := &l.program.Accesses[i]
		a.InLibrary = a.InLibrary || l.synchronising[callKey{a.Pos, a.Text}]
	}
}
