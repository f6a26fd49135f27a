package lang

// An Expr is a 64-bit integer computed from registers and constants. It has no side effects, and
// but for a Pick it depends on every register that it names, whatever their values.
type Expr struct {
	Op      Operator
	Value   int64 // of a leaf, as each Operator says
	Thread  int   // of ThreadReg and AtLabel: an index into Program.Threads
	A, B, C *Expr
}

// An Operator is the root of an expression.
type Operator uint8

// Leaves.
const (
	Constant Operator = iota // Value
	Register                 // Reg(Value)
	VarAddr                  // the address of Vars[Value]
	ProcAddr                 // a pointer to Procs[Value]
	ThreadID                 // the running thread's index, counting spawned threads after the others

	// Only properties and observables use these.
	ThreadReg // Reg(Value) of the outermost call of Thread, when it has ended
	AtLabel   // 1 while Thread is at Labels[Value]
	Memory    // the cell at A + B, as in a Place; B may be nil. Value, unless it is 0, is its size.
)

// Operators on A and B, with C's meaning. Those that start with U are unsigned.
const (
	Add Operator = iota + Memory + 1
	Sub
	Mul // Value may be ScalesIndex
	Div // dividing by 0 is a violation, for Rem, UDiv and URem too
	Rem
	UDiv
	URem
	And
	Or
	Xor
	Shl // a count outside 0..63 shifts everything out
	Shr
	UShr
	Eq
	Ne
	Lt
	Le
	Gt
	Ge
	ULt
	ULe
	Min
	Max
	UMin
	UMax
	AndNot     // A &^ B
	Nand       // ^(A & B)
	Second     // B
	SignExtend // the low B bits of A
	ZeroExtend
	LogicalAnd // B cannot divide by zero unless it is reached, here and in the next two
	LogicalOr
	Select // A ? B : C
	// Pick is A ? B : C as a processor's conditional select computes it. It does not depend on the
	// operand that it passes over, and a model that speculates may guess A for the sake of a load.
	Pick
)

// ScalesIndex is the Value of a Mul that gives the distance to an element of an array. Adding that to a
// pointer stays within its object, whatever the index was computed from.
const ScalesIndex = 1

// Const makes a constant.
func Const(value int64) *Expr { return &Expr{Op: Constant, Value: value} }

// Expr reads the register.
func (r Reg) Expr() *Expr { return &Expr{Op: Register, Value: int64(r)} }

// AddrOf makes the address of Vars[index].
func AddrOf(index int) *Expr { return &Expr{Op: VarAddr, Value: int64(index)} }

// Binary applies an operator, at once if both operands are constants and that cannot fail.
func Binary(op Operator, a, b *Expr) *Expr {
	if a.Op == Constant && b.Op == Constant && (b.Value != 0 || !op.Divides()) {
		return Const(op.Apply(a.Value, b.Value))
	}
	return &Expr{Op: op, A: a, B: b}
}

// Not makes !a.
func Not(a *Expr) *Expr { return Binary(Eq, a, Const(0)) }

// Walk visits e and all that is under it. A nil expression has nothing to visit.
func (e *Expr) Walk(visit func(*Expr)) {
	if e != nil {
		visit(e)
		e.A.Walk(visit)
		e.B.Walk(visit)
		e.C.Walk(visit)
	}
}

// Walk visits every expression of the instruction, and all that is under them.
func (in *Instr) Walk(visit func(*Expr)) {
	for _, e := range [...]*Expr{in.A, in.B, in.Place.Base, in.Place.Offset} {
		e.Walk(visit)
	}
	for _, e := range in.Args {
		e.Walk(visit)
	}
	if in.High != nil {
		in.High.A.Walk(visit)
		in.High.B.Walk(visit)
	}
}

// Eval computes e, asking leaf for each leaf that is no constant. It is not ok if it divides by
// zero, or if leaf says so.
func (e *Expr) Eval(leaf func(*Expr) (int64, bool)) (value int64, ok bool) {
	switch {
	case e.Op == Constant:
		return e.Value, true
	case e.Op <= Memory:
		return leaf(e)
	}
	a, ok := e.A.Eval(leaf)
	switch {
	case !ok:
		return 0, false
	case e.Op >= Select && a != 0:
		return e.B.Eval(leaf)
	case e.Op >= Select:
		return e.C.Eval(leaf)
	case e.Op == LogicalAnd && a == 0:
		return 0, true
	case e.Op == LogicalOr && a != 0:
		return 1, true
	}
	b, ok := e.B.Eval(leaf)
	return e.Op.Apply(a, b), ok && (b != 0 || !e.Op.Divides())
}

// Divides reports whether the operator fails on a second operand of 0.
func (op Operator) Divides() bool { return op >= Div && op <= URem }

// Apply computes an operator of two operands. Division by zero gives 0: callers check for it.
func (op Operator) Apply(a, b int64) int64 {
	if b == 0 && op.Divides() {
		return 0
	}
	ua, ub := uint64(a), uint64(b)
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return a * b
	case Div:
		return a / b
	case Rem:
		return a % b
	case UDiv:
		return int64(ua / ub)
	case URem:
		return int64(ua % ub)
	case And:
		return a & b
	case Or:
		return a | b
	case Xor:
		return a ^ b
	case Shl:
		return a << ub
	case Shr:
		return a >> ub
	case UShr:
		return int64(ua >> ub)
	case Eq:
		return truth(a == b)
	case Ne:
		return truth(a != b)
	case Lt:
		return truth(a < b)
	case Le:
		return truth(a <= b)
	case Gt:
		return truth(a > b)
	case Ge:
		return truth(a >= b)
	case ULt:
		return truth(ua < ub)
	case ULe:
		return truth(ua <= ub)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case UMin:
		return int64(min(ua, ub))
	case UMax:
		return int64(max(ua, ub))
	case AndNot:
		return a &^ b
	case Nand:
		return ^(a & b)
	case Second:
		return b
	case SignExtend:
		return a << (64 - ub) >> (64 - ub)
	case ZeroExtend:
		return int64(ua << (64 - ub) >> (64 - ub))
	case LogicalAnd:
		return truth(a != 0 && b != 0)
	case LogicalOr:
		return truth(a != 0 || b != 0)
	}
	panic("lang: not an operator of two operands")
}

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// A Width is an integer type. The zero Width has all 64 bits.
type Width struct {
	Bits   uint8
	Signed bool
}

// Extension is the operator that, with Bits as its second operand, cuts a value to the width.
func (w Width) Extension() Operator {
	if w.Signed {
		return SignExtend
	}
	return ZeroExtend
}

// Cut returns value as the type holds it.
func (w Width) Cut(value int64) int64 {
	if w.Bits == 0 {
		return value
	}
	return w.Extension().Apply(value, int64(w.Bits))
}
