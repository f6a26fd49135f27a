package litmus

import (
	"slices"

	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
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
	for slices.ContainsFunc(cLevels[level], f.Is) {
		defer f.nest()()
		left, operator := result, f.Take()
		right := f.binary(level + 1)
		result = cExpr{touchesMemory: left.touchesMemory || right.touchesMemory, lower: func() cValue {
			if operator.Text == "&&" || operator.Text == "||" {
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
	first, second := f.Proc.NewReg(""), f.Proc.NewReg("")
	into := func(r lang.Reg, e cExpr) cValue {
		v := e.lower()
		f.Assign(r, v.Expr)
		return cValue{r.Expr(), v.t}
	}
	f.Either(f.Proc.NewReg(""), func() {
		a = into(first, left)
		b = into(second, right)
	}, func() {
		into(second, right)
		into(first, left)
	})
	return a, b
}

func (f *function) shortCircuit(operator scan.Token, left, right cExpr) cValue {
	result := f.Proc.NewReg("")
	f.Assign(result, lang.Not(lang.Not(left.lower().Expr)))
	settled := result.Expr()
	if operator.Text == "&&" {
		settled = lang.Not(settled)
	}
	skip := f.Emit(lang.Instr{Op: lang.Branch, A: settled})
	f.Assign(result, lang.Not(lang.Not(right.lower().Expr)))
	f.Land(skip)
	return cValue{result.Expr(), cInt}
}

func (f *function) operate(operator scan.Token, a, b cValue) cValue {
	symbol, ops := operator.Text, cOperators[operator.Text]
	compares := ops[0] >= lang.Eq && ops[0] <= lang.Le
	switch {
	case a.t.isHuge || b.t.isHuge:
		if !compares {
			f.Fail(operator, "arithmetic on 128 bits is not supported")
		}
	case symbol == ">" || symbol == ">=":
	case compares:
	case b.t.pointee != nil && a.t.pointee == nil && symbol == "+":
		return f.operate(operator, b, a)
	case a.t.pointee != nil && b.t.pointee == nil && (symbol == "+" || symbol == "-"):
		return cValue{lang.Binary(ops[0], a.Expr, lang.Binary(lang.Mul, b.Expr, lang.Const(a.t.pointee.size()))), a.t}
	case a.t.pointee != nil || b.t.pointee != nil:
		f.Fail(operator, "%s is not supported on these pointers", operator)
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
	return cValue{isa.Cut(result, t.width), t}
}

func (f *function) unary() cExpr {
	defer f.nest()()
	first := f.Token
	with := func(operator string, left int64) cExpr {
		operand := f.unary()
		return cExpr{touchesMemory: operand.touchesMemory, lower: func() cValue {
			return f.operate(scan.Token{Text: operator, Start: first.Start}, cValue{lang.Const(left), cInt}, operand.lower())
		}}
	}
	switch {
	case f.Accept("-"):
		return with("-", 0)
	case f.Accept("~"):
		return with("^", -1)
	case f.Accept("!"):
		return with("==", 0)
	case f.Accept("*"):
		return f.dereference(first, f.unary())
	}
	return f.primary()
}

// dereference is a plain read. herd7 takes it for one even if the type is atomic.
func (f *function) dereference(star scan.Token, pointer cExpr) cExpr {
	access := f.newAccess(star, lang.Access{Reads: true, Mode: lang.Plain}, cCall{})
	return cExpr{touchesMemory: true, pointer: &pointer, access: access, lower: func() cValue {
		return f.access(access, pointer.lower(), lang.Instr{Op: lang.Load})
	}}
}

func (f *function) primary() cExpr {
	first := f.Token
	switch {
	case first.Kind == scan.Number:
		n := f.Integer()
		if n != int64(int32(n)) {
			return pure(cValue{lang.Const(n), cLong})
		}
		return pure(cValue{lang.Const(n), cInt})
	case f.Accept("("):
		if f.atType() {
			return f.cast(first)
		}
		inner := f.expression()
		f.Expect(")")
		return inner
	case first.Kind == scan.Word && (f.FollowedBy("(") || f.FollowedBy("{")):
		return f.call()
	}
	f.Name("an expression")
	if parameter, ok := f.parameters[first.Text]; ok {
		return pure(parameter)
	}
	t, ok := f.locals[first.Text]
	if !ok {
		f.Fail(first, "%s is no parameter or variable of %s", first, f.Proc.Name)
	}
	return pure(cValue{f.Reg(first.Text).Expr(), t})
}

func (f *function) cast(first scan.Token) cExpr {
	t := cLong
	if f.Is("void") && f.FollowedBy(")") {
		f.Next()
	} else {
		t = f.cType()
	}
	f.Expect(")")
	operand := f.unary()
	return cExpr{touchesMemory: operand.touchesMemory, lower: func() cValue { return cValue{f.convert(first, operand.lower(), t), t} }}
}
