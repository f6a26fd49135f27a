package c

import (
	"maps"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/internal/front/runtime"
	"fender/lang"
)

// A run that calls a function without a body is refused. The static engine runs nothing, so behind
// the refusal stands all that the function might do. docs/static.md states the assumptions.

// builtinNamed returns the function that is built in under a name, here or in the runtime.
func (l *lowerer) builtinNamed(name string) (b builtin, ok bool) {
	b, ok = builtins[name]
	if !ok {
		return runtimeBuiltin(name)
	}
	return b, ok
}

func (l *lowerer) refuseExternal(at cc.Node, name string) {
	if l.dry > 0 {
		return
	}
	known := slices.Concat(slices.Sorted(maps.Keys(builtins)), runtime.Names(), l.scope.visibleNames())
	known = slices.DeleteFunc(known, func(other string) bool { return other == name })
	l.approximate(at, "the external function %s is not supported: define it, or name the file that does with --with%s", name, source.Suggest(name, known))
}

// anyValue is unknown to the static engine, which does not look at the range of a choice.
func (l *lowerer) anyValue(at cc.Node) *lang.Expr { return l.choose(at, 0, 1) }

func (l *lowerer) anyOf(at cc.Node, first *lang.Expr, others ...*lang.Expr) *lang.Expr {
	for _, other := range others {
		first = &lang.Expr{Op: lang.Pick, A: l.anyValue(at), B: first, C: other}
	}
	return l.shared(at, first)
}

// outsideCall lowers a call of a function that has no body. Its type is nil if it is not declared.
// The call makes at most one access, so that no delay lies within it.
func (l *lowerer) outsideCall(c call, t *ctype) value {
	if l.dry == 0 && !slices.Contains(l.outside, c.name) {
		if l.outside = append(l.outside, c.name); len(l.outside) == 1 {
			l.firstOutside = l.pos(c.at)
		}
	}
	l.refuseExternal(c.at, c.name)
	var objects, callbacks []value
	for i, arg := range c.args {
		v := l.value(arg)
		literal, isPrimary := unwrap(arg).(*cc.PrimaryExpression)
		if v.t.kind != pointerKind || v.isNull() || isPrimary && literal.Case == cc.PrimaryExpressionString {
			continue
		}
		pointer := scalar(v.t, l.shared(arg, l.num(arg, v)))
		if t != nil && i < len(t.params) && t.params[i].t.kind == pointerKind && t.params[i].t.elem.isConst {
			pointer.t = pointerTo(v.t.elem.with(qualifiers{isConst: true}))
		}
		if v.t.elem.kind == functionKind {
			callbacks = append(callbacks, pointer)
		} else {
			objects = append(objects, pointer)
		}
	}
	done := l.newLabel()
	for _, object := range objects {
		l.touch(c, object, objects, done)
	}
	l.land(done)
	for _, callback := range callbacks {
		l.callBack(c, callback, objects)
	}
	switch {
	case t == nil: // the built-in headers have no prototypes, so it may well be a pointer
		return scalar(longType, l.givenBack(c, voidPointer, objects))
	case t.elem.kind == voidKind:
		return nothing
	}
	return l.unknownValue(c, t.elem, objects)
}

func (l *lowerer) unknownValue(c call, t *ctype, objects []value) value {
	switch t.kind {
	case pointerKind:
		return scalar(t, l.givenBack(c, t, objects))
	case recordKind, wideKind:
		v := value{t: t.unqualified()}
		for _, one := range l.cellsOf(c.at, t) {
			v.pieces = append(v.pieces, piece{one, l.anyValue(c.at)})
		}
		return v
	}
	return scalar(t, l.anyValue(c.at))
}

// givenBack is a pointer to new memory, or into one of the objects that has a fitting type.
func (l *lowerer) givenBack(c call, t *ctype, objects []value) *lang.Expr {
	var inside []*lang.Expr
	for _, object := range objects {
		elem := object.t.elem
		if t.elem.kind == voidKind || elem.kind == voidKind || sameType(elem.unqualified(), t.elem.unqualified()) {
			inside = append(inside, binary(lang.Add, object.e, times(l.anyValue(c.at), max(elem.size(), 1))))
		}
	}
	return l.anyOf(c.at, l.allocate(c.at, one, nil, false), inside...)
}

// touch may read or write any element of an object, and then goes to done.
func (l *lowerer) touch(c call, object value, objects []value, done label) {
	elem := object.t.elem
	if elem.kind == recordKind && !elem.isComplete() { // a handle: the program cannot see inside
		return
	}
	size := max(elem.size(), 1)
	where := lang.Place{Base: object.e, Offset: times(l.anyValue(c.at), size), Size: size}
	l.when(c.at, l.anyValue(c.at), func() {
		l.access(c.at, lang.Instr{Op: lang.Load, Place: where, Mode: lang.Plain})
		l.jump(c.at, done)
	})
	if !elem.isConst {
		l.when(c.at, l.anyValue(c.at), func() {
			stored := zero
			if elem.kind == pointerKind {
				stored = l.givenBack(c, elem, objects)
			}
			l.access(c.at, lang.Instr{Op: lang.Store, Place: where, A: stored, Mode: lang.Plain})
			l.jump(c.at, done)
		})
	}
}

// callBack calls a function any number of times, in this thread and in new ones.
func (l *lowerer) callBack(c call, function value, objects []value) {
	in := invocation(function.e)
	for _, p := range function.t.elem.params {
		for _, piece := range l.piecesOf(c.at, l.unknownValue(c, p.t, objects), p.t) {
			in.Args = append(in.Args, piece.e)
		}
	}
	again := l.newLabel()
	l.land(again)
	l.when(c.at, l.anyValue(c.at), func() {
		l.when(c.at, l.anyValue(c.at), func() { l.emit(c.at, in) })
		in.Op = lang.Spawn
		l.when(c.at, l.anyValue(c.at), func() { l.access(c.at, in) })
		l.jump(c.at, again)
	})
}

func (l *lowerer) warnOfOutsideCalls() {
	const most = 8
	if len(l.outside) == 0 {
		return
	}
	names := strings.Join(l.outside[:min(len(l.outside), most)], ", ")
	if len(l.outside) > most {
		names += " and others"
	}
	assumption := l.firstOutside.Errorf("functions without a body (%s) are assumed to order nothing, to keep no pointer, "+
		"to make at most one access, through an argument, and to call no function but one that they are given", names)
	l.program.Assumptions = append(l.program.Assumptions, assumption)
}
