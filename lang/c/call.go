package c

import (
	"fmt"
	"strings"

	"modernc.org/cc/v4"

	"fender/lang"
)

// A builtin is a function that the front end lowers by itself, unless the file defines it.
type builtin struct {
	args  int // or anyNumber
	lower func(*lowerer, call) value
}

const anyNumber = -1

// builtins is filled by the init functions of the files that lower them.
var builtins = map[string]builtin{}

// define adds builtins, whose names are parted by spaces.
func define(names string, args int, lower func(*lowerer, call) value) {
	for name := range strings.FieldsSeq(names) {
		builtins[name] = builtin{args, lower}
	}
}

// A call is one whose arguments are not evaluated yet.
type call struct {
	at       *cc.PostfixExpression
	name     string
	args     []cc.ExpressionNode
	isTested bool // its result is branched on at once
}

func (l *lowerer) call(n *cc.PostfixExpression) value {
	c := call{at: n, isTested: l.fn.condition == n}
	for list := n.ArgumentExpressionList; list != nil; list = list.ArgumentExpressionList {
		c.args = append(c.args, list.AssignmentExpression)
	}
	c.name = "the function"
	var named *symbol
	if name, ok := unwrap(n.PostfixExpression).(*cc.PrimaryExpression); ok && name.Case == cc.PrimaryExpressionIdent {
		c.name = name.Token.SrcStr()
		declared := l.scope.lookUp(c.name)
		if declared == nil && l.exported[c.name] != nil {
			l.failf(n, "%s is defined at %s, and not declared in this file", c.name, l.pos(l.exported[c.name].at))
		}
		if declared != nil {
			named = l.definition(declared)
		}
		if named == nil || named.class == function && !named.isDefined && !named.isWeak {
			l.noteLibraryCall(c, lang.Native)
			return l.callWithoutBody(c, named)
		}
		if library, mode, ok := l.asFencedCall(c, named); ok {
			l.noteLibraryCall(library, mode)
			return l.callWithoutBody(library, nil)
		}
	}

	callee := l.value(n.PostfixExpression)
	if callee.t.kind != pointerKind || callee.t.elem.kind != functionKind {
		l.failf(n, "%s is not a function", l.spell(n.PostfixExpression))
	}
	t := callee.t.elem
	l.checkArguments(c, len(t.params), t.variadic)
	in := invocation(l.num(n, callee))
	for i, arg := range c.args {
		if i == len(t.params) && t.hasEllipsis {
			break
		}
		v := l.value(arg)
		if i < len(t.params) {
			v = l.convert(arg, v, t.params[i].t)
		}
		for _, p := range l.piecesOf(arg, v, v.t) {
			in.Args = append(in.Args, p.e)
		}
	}
	switch further := c.args[len(t.params):]; {
	case t.hasEllipsis && l.readsFurtherArguments(named):
		in.Args = append(in.Args, l.passFurther(c, further))
	case t.hasEllipsis:
		l.evaluate(further)
	}
	in.Dst = l.newReg()
	if isAtomicSection(c.name) && !isAtomicSection(l.fn.proc.Name) {
		l.beginAtomic(c)
		defer l.endAtomic(c)
	}
	l.emit(n, in)
	switch result := t.elem; {
	case result.kind == voidKind:
		return nothing
	case result.kind == opaqueKind && !result.isFloat():
		return l.opaque(n, result)
	case result.size() > 8:
		return l.load(n, l.resultSlot(n, result))
	}
	return l.unpacked(n, t.elem, in.Dst.Expr())
}

// callWithoutBody is given nil for a function that is not even declared.
func (l *lowerer) callWithoutBody(c call, s *symbol) value {
	if s != nil && s.lack != "" {
		l.refusef(c.at, "%s", s.lack)
	}
	// The runtime has poll only as a sleep, with no files.
	waitsForFiles := l.isStatic && s != nil && c.name == "poll"
	if b, ok := l.builtinNamed(c.name); ok && !waitsForFiles {
		l.checkArguments(c, max(b.args, 0), b.args == anyNumber)
		result := b.lower(l, c)
		if c.name == "pthread_exit" || c.name == "thrd_exit" {
			l.freeBeforeExit(c.at)
		}
		return result
	}
	if s == nil {
		return l.outsideCall(c, nil)
	}
	return l.outsideCall(c, s.t)
}

func (l *lowerer) isBuiltin(name string) bool {
	_, ok := l.builtinNamed(name)
	return ok
}

// unknownFunction is the type of one that is not declared.
var unknownFunction = &ctype{kind: functionKind, elem: longType, variadic: true}

// functionAddress gives a function without a body one that refuses.
func (l *lowerer) functionAddress(at cc.Node, declared *symbol) *lang.Expr {
	s := l.definition(declared)
	switch {
	case s.lack != "":
		l.refusef(at, "%s", s.lack)
	case s.isDefined, l.dry > 0:
		return &lang.Expr{Op: lang.ProcAddr, Value: int64(l.procedure(s))}
	case s.isWeak && !l.isBuiltin(s.name):
		return zero
	}
	if _, ok := l.stubs[s.name]; !ok {
		l.stubs[s.name] = l.write(at, s.name, 0, func([]*lang.Expr) {
			if l.isBuiltin(s.name) {
				l.approximate(at, "%s is built in, and cannot be called through a pointer: wrap it in a function", s.name)
			} else {
				l.refuseExternal(at, s.name)
			}
		})
	}
	return &lang.Expr{Op: lang.ProcAddr, Value: int64(l.stubs[s.name])}
}

func invocation(callee *lang.Expr) lang.Instr {
	if callee.Op == lang.ProcAddr {
		return lang.Instr{Op: lang.Invoke, Index: int(callee.Value)}
	}
	return lang.Instr{Op: lang.Invoke, Index: lang.None, A: callee}
}

func (l *lowerer) checkArguments(c call, wanted int, orMore bool) {
	if len(c.args) < wanted || len(c.args) > wanted && !orMore {
		noun := "arguments"
		if wanted == 1 {
			noun = "argument"
		}
		l.failf(c.at, "%s takes %d %s, and is given %d", c.name, wanted, noun, len(c.args))
	}
}

// resultSlot is where a function leaves a struct that is too large for a register.
func (l *lowerer) resultSlot(at cc.Node, t *ctype) place {
	return l.hidden(at, fmt.Sprintf("returned %s%v", t, layoutName(l.cellsOf(at, t))), t, true)
}

// layoutName tells apart structs that have one name, or none.
func layoutName(cells []cell) string {
	var sizes strings.Builder
	for _, c := range cells {
		fmt.Fprint(&sizes, c.size)
	}
	return "(" + sizes.String() + ")"
}

func (l *lowerer) returnStatement(n *cc.JumpStatement) {
	in := lang.Instr{Op: lang.Return}
	if n.ExpressionList != nil {
		switch v := l.convert(n.ExpressionList, l.value(n.ExpressionList), l.fn.result); {
		case v.t.kind == voidKind:
		case v.t.size() > 8:
			l.store(n, l.resultSlot(n, v.t), v)
		default:
			in.A = l.packed(n, v)
		}
	}
	l.endLives(n, 0)
	l.emit(n, in)
}

// evaluate lowers arguments whose values do not matter, for the sake of their effects.
func (l *lowerer) evaluate(args []cc.ExpressionNode) {
	for _, arg := range args {
		switch {
		case l.isStatic && !isLiteral(arg): // what printf is given must be as under SC too
			l.value(arg)
		case l.mayHaveEffects(arg):
			l.discard(arg)
		}
	}
}

func isLiteral(n cc.ExpressionNode) bool {
	primary, ok := unwrap(n).(*cc.PrimaryExpression)
	return ok && primary.Case != cc.PrimaryExpressionIdent && primary.Case != cc.PrimaryExpressionStmt && primary.Case != cc.PrimaryExpressionGeneric
}

func (l *lowerer) number(n cc.ExpressionNode) *lang.Expr { return l.num(n, l.value(n)) }

func (l *lowerer) object(pointer cc.ExpressionNode) place {
	return l.pointedTo(pointer, l.value(pointer))
}
