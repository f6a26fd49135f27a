package gcl

import "slices"

// An Op is what an expression does with its arguments.
type Op uint8

// The operations that are left after lowering.
const (
	Const Op = iota // Value
	Now             // the variable whose ID is Value
	Next            // the same, after the step
	Not
	And // of any number of arguments
	Or  // of any number of arguments
	Sum // of any number of arguments; true counts as 1
	Equal
	Less
	Times
	Quotient  // by a positive constant, rounded down
	Remainder // by a positive constant, never negative
	If        // condition, then, else
)

const (
	maxNumber   = 1 << 30
	firstSymbol = maxNumber + 1
)

// An Expr is a well-typed expression over variables.
type Expr struct {
	Op        Op
	Value     int
	Args      []*Expr
	Low, High int // bounds on its value

	boolean bool
}

// Apply computes an operation of two arguments.
func (op Op) Apply(a, b int) int {
	switch op {
	case Sum:
		return a + b
	case Times:
		return a * b
	case Quotient:
		return (a - Remainder.Apply(a, b)) / b
	case Remainder:
		return (a%b + b) % b
	case Equal:
		return bit(a == b)
	case Less:
		return bit(a < b)
	}
	panic("gcl: not an operation of two arguments")
}

// Reads lists the IDs of the variables in e, ascending.
func (e *Expr) Reads() []int {
	var ids []int
	e.walk(func(e *Expr) {
		if e.Op == Now || e.Op == Next {
			ids = append(ids, e.Value)
		}
	})
	slices.Sort(ids)
	return slices.Compact(ids)
}

func (e *Expr) walk(visit func(*Expr)) {
	visit(e)
	for _, arg := range e.Args {
		arg.walk(visit)
	}
}

func (e *Expr) is(value bool) bool { return e.Op == Const && e.Value == bit(value) }

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func number(n int) *Expr { return &Expr{Op: Const, Value: n, Low: n, High: n} }

func truth(b bool) *Expr {
	e := number(bit(b))
	e.boolean = true
	return e
}

func variable(op Op, v *Var) *Expr {
	return &Expr{Op: op, Value: v.ID, Low: v.Values[0], High: v.Values[len(v.Values)-1], boolean: v.Bool}
}

func condition(op Op, args ...*Expr) *Expr {
	return &Expr{Op: op, Args: args, High: 1, boolean: true}
}

func not(e *Expr) *Expr {
	if e.Op == Const {
		return truth(e.Value == 0)
	}
	return condition(Not, e)
}

// junction makes an And or an Or.
func junction(op Op, args ...*Expr) *Expr {
	decisive := op == Or
	var open []*Expr
	for _, e := range args {
		if e.is(decisive) {
			return e
		}
		if e.Op != Const {
			open = append(open, e)
		}
	}
	switch len(open) {
	case 0:
		return truth(!decisive)
	case 1:
		return open[0]
	}
	return condition(op, open...)
}

func compare(op Op, a, b *Expr) *Expr {
	if a.Op == Const && b.Op == Const {
		return truth(op.Apply(a.Value, b.Value) != 0)
	}
	return condition(op, a, b)
}

func sum(args ...*Expr) *Expr {
	e := &Expr{Op: Sum, Args: args}
	for _, arg := range args {
		e.Low += arg.Low
		e.High += arg.High
	}
	return settled(e)
}

// scaled makes a Times, a Quotient or a Remainder.
func scaled(op Op, a, b *Expr) *Expr {
	corners := []int{op.Apply(a.Low, b.Low), op.Apply(a.Low, b.High), op.Apply(a.High, b.Low), op.Apply(a.High, b.High)}
	if op == Remainder && a.Op != Const {
		corners = []int{0, b.Value - 1}
	}
	return settled(&Expr{Op: op, Args: []*Expr{a, b}, Low: slices.Min(corners), High: slices.Max(corners)})
}

// settled folds a number that has only one possible value.
func settled(e *Expr) *Expr {
	if e.Low == e.High {
		return number(e.Low)
	}
	return e
}
