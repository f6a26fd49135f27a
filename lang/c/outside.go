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
	suggestion := ""
	if !l.isStatic { // which goes on, and shows no message
		known := slices.Concat(slices.Sorted(maps.Keys(builtins)), runtime.Names(), l.scope.visibleNames())
		suggestion = source.Suggest(name, slices.DeleteFunc(known, func(other string) bool { return other == name }))
	}
	l.approximate(at, "the external function %s is not supported: define it, or name the file that does with --with%s", name, suggestion)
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
	l.noteOutside(c.at, c.name)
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
	l.touchOne(c.at, objects)
	for _, callback := range callbacks {
		l.callBack(c.at, callback, objects)
	}
	switch {
	case t == nil: // the built-in headers have no prototypes, so it may well be a pointer
		return scalar(longType, l.givenBack(c.at, voidPointer, objects))
	case t.elem.kind == voidKind:
		return nothing
	}
	return l.unknownValue(c.at, t.elem, objects)
}

func (l *lowerer) unknownValue(at cc.Node, t *ctype, objects []value) value {
	switch t.kind {
	case pointerKind:
		return scalar(t, l.givenBack(at, t, objects))
	case recordKind, wideKind:
		v := value{t: t.unqualified()}
		for _, one := range l.cellsOf(at, t) {
			v.pieces = append(v.pieces, piece{one, l.anyValue(at)})
		}
		return v
	}
	return scalar(t, l.anyValue(at))
}

// givenBack is a pointer to new memory, or into one of the objects that has a fitting type.
func (l *lowerer) givenBack(at cc.Node, t *ctype, objects []value) *lang.Expr {
	var inside []*lang.Expr
	for _, object := range objects {
		elem := object.t.elem
		if t.elem.kind == voidKind || elem.kind == voidKind || sameType(elem.unqualified(), t.elem.unqualified()) {
			inside = append(inside, binary(lang.Add, object.e, times(l.anyValue(at), max(elem.size(), 1))))
		}
	}
	return l.anyOf(at, l.allocate(at, one, nil, false), inside...)
}

func (l *lowerer) touchOne(at cc.Node, objects []value) {
	done := l.newLabel()
	for _, object := range objects {
		l.touch(at, object, objects, done)
	}
	l.land(done)
}

// touch may read or write any element of an object, and then goes to done.
func (l *lowerer) touch(at cc.Node, object value, objects []value, done label) {
	elem := object.t.elem
	if elem.kind == recordKind && !elem.isComplete() { // a handle: the program cannot see inside
		return
	}
	size := max(elem.size(), 1)
	where := lang.Place{Base: object.e, Offset: times(l.anyValue(at), size), Size: size}
	l.when(at, l.anyValue(at), func() {
		l.access(at, lang.Instr{Op: lang.Load, Place: where, Mode: lang.Plain})
		l.jump(at, done)
	})
	if !elem.isConst {
		l.when(at, l.anyValue(at), func() {
			stored := zero
			if elem.kind == pointerKind {
				stored = l.givenBack(at, elem, objects)
			}
			l.access(at, lang.Instr{Op: lang.Store, Place: where, A: stored, Mode: lang.Plain})
			l.jump(at, done)
		})
	}
}

// callBack calls a function any number of times, in this thread and in new ones.
func (l *lowerer) callBack(at cc.Node, function value, objects []value) {
	in := invocation(function.e)
	for _, p := range function.t.elem.params {
		for _, piece := range l.piecesOf(at, l.unknownValue(at, p.t, objects), p.t) {
			in.Args = append(in.Args, piece.e)
		}
	}
	again := l.newLabel()
	l.land(again)
	l.when(at, l.anyValue(at), func() {
		l.when(at, l.anyValue(at), func() { l.emit(at, in) })
		in.Op = lang.Spawn
		l.when(at, l.anyValue(at), func() { l.access(at, in) })
		l.jump(at, again)
	})
}

func (l *lowerer) noteOutside(at cc.Node, name string) {
	if l.dry > 0 || slices.Contains(l.outside, name) {
		return
	}
	if len(l.outside) == 0 {
		l.firstOutside = l.pos(at)
	}
	l.outside = append(l.outside, name)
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
