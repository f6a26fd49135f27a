package litmus

import (
	"slices"

	"fender/lang"
)

// A cExpr is an expression that has been read. It may be lowered more than once.
type cExpr struct {
	lower         func() cValue
	touchesMemory bool
	// pointer is set if the expression is *pointer, and access is then that of the star.
	pointer *cExpr
	access  int
}

func pure(v cValue) cExpr { return cExpr{lower: func() cValue { return v }} }

// cLevels lists the binary operators, loosest first.
var cLevels = [][]string{
	{"||"}, {"&&"}, {"|"}, {"^"}, {"&"}, {"==", "!="}, {"<", "<=", ">", ">="}, {"<<", ">>"}, {"+", "-"}, {"*", "/", "%"},
}

// cOperators gives each operator on signed values, and on unsigned ones.
var cOperators = map[string][2]lang.Operator{
	"|": {lang.Or, lang.Or}, "^": {lang.Xor, lang.Xor}, "&": {lang.And, lang.And},
	"==": {lang.Eq, lang.Eq}, "!=": {lang.Ne, lang.Ne},
	"<": {lang.Lt, lang.ULt}, "<=": {lang.Le, lang.ULe}, ">": {lang.Lt, lang.ULt}, ">=": {lang.Le, lang.ULe},
	"<<": {lang.Shl, lang.Shl}, ">>": {lang.Shr, lang.UShr}, "+": {lang.Add, lang.Add}, "-": {lang.Sub, lang.Sub},
	"*": {lang.Mul, lang.Mul}, "/": {lang.Div, lang.UDiv}, "%": {lang.Rem, lang.URem},
}

func (f *function) expression() cExpr { return f.binary(0) }

func (f *function) binary(level int) cExpr {
	if level == len(cLevels) {
		return f.unary()
	}
	result := f.binary(level + 1)
	for slices.ContainsFunc(cLevels[level], f.is) {
		defer f.nest()()
		left, operator := result, f.take()
		right := f.binary(level + 1)
		result = cExpr{touchesMemory: left.touchesMemory || right.touchesMemory, lower: func() cValue {
			if operator.text == "&&" || operator.text == "||" {
				return f.shortCircuit(operator, left, right)
			}
			a, b := f.inEitherOrder(left, right)
			return f.operate(operator, a, b)
		}}
	}
	return result
}

// inEitherOrder lowers two operands. C lets either come first, so if both touch memory both orders are tried.
func (f *function) inEitherOrder(left, right cExpr) (a, b cValue) {
	if !left.touchesMemory || !right.touchesMemory {
		a = left.lower()
		return a, right.lower()
	}
	choice, first, second := f.proc.NewReg(""), f.proc.NewReg(""), f.proc.NewReg("")
	into := func(r lang.Reg, e cExpr) cValue {
		v := e.lower()
		f.assign(r, v.Expr)
		return cValue{r.Expr(), v.t}
	}
	f.emit(lang.Instr{Op: lang.Choose, Dst: choice, A: lang.Const(0), B: lang.Const(1)})
	toOther := f.emit(lang.Instr{Op: lang.Branch, A: choice.Expr()})
	into(first, left)
	into(second, right)
	toEnd := f.emit(lang.Instr{Op: lang.Jump})
	f.land(toOther)
	b = into(second, right)
	a = into(first, left)
	f.land(toEnd)
	return a, b
}

func (f *function) shortCircuit(operator token, left, right cExpr) cValue {
	result := f.proc.NewReg("")
	f.assign(result, lang.Not(lang.Not(left.lower().Expr)))
	settled := result.Expr()
	if operator.text == "&&" {
		settled = lang.Not(settled)
	}
	skip := f.emit(lang.Instr{Op: lang.Branch, A: settled})
	f.assign(result, lang.Not(lang.Not(right.lower().Expr)))
	f.land(skip)
	return cValue{result.Expr(), cInt}
}

func (f *function) operate(operator token, a, b cValue) cValue {
	symbol, ops := operator.text, cOperators[operator.text]
	compares := ops[0] >= lang.Eq && ops[0] <= lang.Le
	switch {
	case a.t.isHuge || b.t.isHuge:
		if !compares {
			f.fail(operator, "arithmetic on 128 bits is not supported")
		}
	case symbol == ">" || symbol == ">=":
	case compares:
	case b.t.pointee != nil && a.t.pointee == nil && symbol == "+":
		return f.operate(operator, b, a)
	case a.t.pointee != nil && b.t.pointee == nil && (symbol == "+" || symbol == "-"):
		return cValue{lang.Binary(ops[0], a.Expr, lang.Binary(lang.Mul, b.Expr, lang.Const(a.t.pointee.size()))), a.t}
	case a.t.pointee != nil || b.t.pointee != nil:
		f.fail(operator, "%s is not supported on these pointers", operator)
	}
	if symbol == ">" || symbol == ">=" {
		a, b = b, a
	}
	t := commonType(a.t, b.t)
	if symbol == "<<" || symbol == ">>" {
		t = commonType(a.t, cInt)
	}
	op := ops[0]
	if !t.width.Signed {
		op = ops[1]
	}
	result := lang.Binary(op, f.convert(operator, a, t), f.convert(operator, b, t))
	if compares {
		return cValue{result, cInt}
	}
	return cValue{cut(result, t.width), t}
}

func (f *function) unary() cExpr {
	defer f.nest()()
	first := f.token
	with := func(operator string, left int64) cExpr {
		operand := f.unary()
		return cExpr{touchesMemory: operand.touchesMemory, lower: func() cValue {
			return f.operate(token{symbol, operator, first.start}, cValue{lang.Const(left), cInt}, operand.lower())
		}}
	}
	switch {
	case f.accept("-"):
		return with("-", 0)
	case f.accept("~"):
		return with("^", -1)
	case f.accept("!"):
		return with("==", 0)
	case f.accept("*"):
		return f.dereference(first, f.unary())
	}
	return f.primary()
}

// dereference is a plain read. herd7 takes it for one even if the type is atomic.
func (f *function) dereference(star token, pointer cExpr) cExpr {
	access := f.newAccess(star, lang.Access{Reads: true, Mode: lang.Plain}, cCall{})
	return cExpr{touchesMemory: true, pointer: &pointer, access: access, lower: func() cValue {
		return f.access(access, pointer.lower(), lang.Instr{Op: lang.Load})
	}}
}

func (f *function) primary() cExpr {
	first := f.token
	switch {
	case first.kind == number:
		n := f.integer()
		if n != int64(int32(n)) {
			return pure(cValue{lang.Const(n), cLong})
		}
		return pure(cValue{lang.Const(n), cInt})
	case f.accept("("):
		if f.atType() {
			return f.cast(first)
		}
		inner := f.expression()
		f.expect(")")
		return inner
	case first.kind == word && (f.followedBy("(") || f.followedBy("{")):
		return f.call()
	}
	f.name("an expression")
	if parameter, ok := f.parameters[first.text]; ok {
		return pure(parameter)
	}
	t, ok := f.locals[first.text]
	if !ok {
		f.fail(first, "%s is no parameter or variable of %s", first, f.proc.Name)
	}
	return pure(cValue{f.reg(first.text).Expr(), t})
}

func (f *function) cast(first token) cExpr {
	t := cLong
	if f.is("void") && f.followedBy(")") {
		f.next()
	} else {
		t = f.cType()
	}
	f.expect(")")
	operand := f.unary()
	return cExpr{touchesMemory: operand.touchesMemory, lower: func() cValue { return cValue{f.convert(first, operand.lower(), t), t} }}
}
