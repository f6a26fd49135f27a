package gcl

import (
	"maps"
	"slices"
	"strconv"

	"fender/internal/base/source"
)

// expr lowers an expression. What a constant on its left makes irrelevant is not looked at, so
// that "j > 0 && x[j-1]" is fine.
func (l *lowerer) expr(n *node) *Expr {
	l.spend(n.Start, 1)
	switch n.op {
	case numberToken:
		value, err := strconv.Atoi(n.Text())
		if err != nil || value > maxNumber {
			fail(n.Start, "the number is larger than the limit of %d", maxNumber)
		}
		return number(value)
	case "true", "false":
		return truth(n.op == "true")
	case "(":
		return l.expr(n.args[0])
	case nameToken, "[":
		return l.read(n)
	case "'":
		if !l.primes {
			fail(n.Start, "a prime means the value after a step, and belongs in always or never")
		}
		return variable(Next, l.place(n.args[0]))
	case "!":
		return not(l.condition(n.args[0]))
	case "&&":
		return l.junction(And, n.args)
	case "||":
		return l.junction(Or, n.args)
	case "=>":
		premise := l.condition(n.args[0])
		if premise.is(false) {
			return truth(true)
		}
		return junction(Or, not(premise), l.condition(n.args[1]))
	case "?":
		return l.conditional(n)
	case "forall", "exists", "count":
		return l.quantifier(n)
	case "==":
		return l.equality(n.args[0], n.args[1])
	case "!=":
		return not(l.equality(n.args[0], n.args[1]))
	case "<", ">=", ">", "<=":
		return l.ordering(n)
	}
	e := l.arithmetic(n)
	if e.Low < -maxNumber || e.High > maxNumber {
		fail(n.Start, "this may be beyond the limit of ±%d", maxNumber)
	}
	return e
}

func (l *lowerer) condition(n *node) *Expr {
	e := l.expr(n)
	if !e.boolean {
		fail(n.Start, "expected true or false here, not a number or a symbol; compare it with something")
	}
	return e
}

func (l *lowerer) numeric(n *node) *Expr {
	e := l.expr(n)
	switch {
	case e.boolean:
		fail(n.Start, "expected a number here, not true or false")
	case e.High >= firstSymbol:
		fail(n.Start, "expected a number here, and this may be %s, which allows only == and !=", l.symbols[e.High-firstSymbol])
	}
	return e
}

func (l *lowerer) fixed(n *node) *Expr { return requireConstant(n, l.expr(n)) }

func (l *lowerer) integer(n *node) int { return requireConstant(n, l.numeric(n)).Value }

func requireConstant(n *node, e *Expr) *Expr {
	if e.Op != Const {
		fail(n.Start, "this must be constant: it may use constants and indices, but no variable")
	}
	return e
}

func (l *lowerer) lookup(n *node) binding {
	name := n.Text()
	if index, ok := l.indices[name]; ok {
		return binding{value: number(index)}
	}
	b, ok := l.globals[name]
	if !ok {
		known := slices.AppendSeq(slices.Collect(maps.Keys(l.globals)), maps.Keys(l.indices))
		fail(n.Start, "unknown name %s%s", name, source.Suggest(name, known))
	}
	return b
}

func (l *lowerer) place(n *node) *Var {
	if n.op == nameToken {
		b := l.lookup(n)
		switch {
		case b.array != nil:
			fail(n.Start, "%s is an array, and needs an index", n.Text())
		case b.scalar == nil:
			fail(n.Start, "%s is not a variable", n.Text())
		}
		return b.scalar
	}
	a := l.lookup(n.args[0]).array
	if a == nil {
		fail(n.Start, "%s is not an array", n.args[0].Text())
	}
	i := l.integer(n.args[1])
	if i < 0 || i >= len(a.Vars) {
		fail(n.args[1].Start, "index %d is outside %s, which runs from 0 to %d", i, a.Name, len(a.Vars)-1)
	}
	return a.Vars[i]
}

func (l *lowerer) read(n *node) *Expr {
	if n.op == nameToken {
		if value := l.lookup(n).value; value != nil {
			return value
		}
	}
	v := l.place(n)
	if l.process != nil && !listed(l.process.Reads, v) {
		fail(n.Start, "%s may not read %s: it is not in its reads list", l.process.Name, v.Name)
	}
	return variable(Now, v)
}

func (l *lowerer) junction(op Op, nodes []*node) *Expr {
	var args []*Expr
	for _, n := range nodes {
		e := l.condition(n)
		if args = append(args, e); e.is(op == Or) {
			break
		}
	}
	return junction(op, args...)
}

func (l *lowerer) conditional(n *node) *Expr {
	test := l.condition(n.args[0])
	if test.Op == Const {
		return l.expr(n.args[2-test.Value])
	}
	a, b := l.alike(n.args[1], n.args[2])
	return &Expr{Op: If, Args: []*Expr{test, a, b}, Low: min(a.Low, b.Low), High: max(a.High, b.High), boolean: a.boolean}
}

func (l *lowerer) alike(left, right *node) (a, b *Expr) {
	a, b = l.expr(left), l.expr(right)
	if a.boolean != b.boolean {
		fail(right.Start, "one side is true or false, and the other is not")
	}
	return a, b
}

func (l *lowerer) equality(left, right *node) *Expr {
	a, b := l.alike(left, right)
	// Comparing a variable with a value that it never has is a slip, if the value is spelled out.
	// One that is computed from an index may be meant.
	spelledOut := func(e *Expr, n *node, other *Expr) {
		if (other.Op == Now || other.Op == Next) && e.Op == Const && (n.op == numberToken || e.Value >= firstSymbol) {
			l.requireInRange(l.Vars[other.Value], n, e.Value)
		}
	}
	spelledOut(a, left, b)
	spelledOut(b, right, a)
	return compare(Equal, a, b)
}

func (l *lowerer) ordering(n *node) *Expr {
	a, b := l.numeric(n.args[0]), l.numeric(n.args[1])
	switch n.op {
	case "<":
		return compare(Less, a, b)
	case ">":
		return compare(Less, b, a)
	case "<=":
		return not(compare(Less, b, a))
	}
	return not(compare(Less, a, b))
}

func (l *lowerer) arithmetic(n *node) *Expr {
	a := l.numeric(n.args[0])
	if len(n.args) == 1 {
		return scaled(Times, a, number(-1))
	}
	b := l.numeric(n.args[1])
	switch n.op {
	case "+":
		return sum(a, b)
	case "-":
		return sum(a, scaled(Times, b, number(-1)))
	case "*":
		return scaled(Times, a, b)
	}
	if b.Op != Const || b.Value <= 0 {
		fail(n.args[1].Start, "a divisor must be a constant above zero")
	}
	if n.op == "/" {
		return scaled(Quotient, a, b)
	}
	return scaled(Remainder, a, b)
}

func (l *lowerer) quantifier(n *node) *Expr {
	var cases []*Expr
	l.bind(n.binders, func() { cases = append(cases, l.condition(n.args[0])) })
	switch n.op {
	case "forall":
		return junction(And, cases...)
	case "exists":
		return junction(Or, cases...)
	}
	return sum(cases...)
}

// bind calls visit once for each combination of the binders' values.
func (l *lowerer) bind(binders []binder, visit func()) {
	if len(binders) == 0 {
		visit()
		return
	}
	b := binders[0]
	if len(l.indices) >= maxDepth {
		fail(b.name.Start, "there are more indices at once than the limit of %d", maxDepth)
	}
	l.requireFree(b.name.Span)
	low, high := l.bounds(b)
	l.spend(b.name.Start, max(high-low+1, 0))
	defer delete(l.indices, b.name.Text())
	for i := low; i <= high; i++ {
		l.indices[b.name.Text()] = i
		l.bind(binders[1:], visit)
	}
}

func (l *lowerer) bounds(b binder) (low, high int) {
	if b.high != nil {
		return l.integer(b.low), l.integer(b.high)
	}
	if b.low.op == nameToken {
		switch over := l.lookup(b.low); {
		case over.array != nil:
			return 0, len(over.array.Vars) - 1
		case over.family != nil && over.family.Index != "":
			members := over.family.Members
			return members[0].Number, members[len(members)-1].Number
		}
	}
	fail(b.low.Start, "expected a family of processes, an array, or a range such as 0..N-1")
	return 0, 0
}
