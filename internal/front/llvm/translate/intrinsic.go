package translate

import (
	"slices"
	"strings"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// idleIntrinsics start the names of those that do nothing that a run could show.
var idleIntrinsics = strings.Fields(`dbg. lifetime. assume experimental.noalias. invariant. prefetch sideeffect donothing
	is.constant stacksave stackrestore var.annotation fake.use x86.sse2.pause aarch64.hint aarch64.isb riscv.pause`)

func (t *translator) intrinsic(in *ir.Instr) []*ssa.Value {
	name := strings.TrimPrefix(in.Callee.Text, "llvm.")
	is := func(prefix string, args int) bool { return strings.HasPrefix(name, prefix) && len(in.Args) >= args }
	switch {
	case is("dbg.declare", 2):
		t.nameLocal(in.Args[0], t.module.Node(in.Args[1].Node))
	case slices.ContainsFunc(idleIntrinsics, func(prefix string) bool { return is(prefix, 0) }):
	case is("memcpy.", 3), is("memmove.", 3):
		t.bulk(ssa.Move, in, min(in.Args[0].Align, in.Args[1].Align))
	case is("memset.", 3):
		t.bulk(ssa.Fill, in, in.Args[0].Align)
	case is("trap", 0), is("debugtrap", 0), is("ubsantrap", 0):
		t.violate("")
	case is("x86.sse2.mfence", 0):
		t.Do(ssa.Marker, &lang.Instr{Op: lang.Fence, Kinds: lang.AllKinds, Text: "mfence"})
	case is("expect", 1), is("threadlocal.address", 1), is("launder.", 1), is("strip.", 1), is("ptr.annotation", 1):
		return t.value(in.Args[0])
	case is("objectsize.", 2):
		return []*ssa.Value{t.With(lang.Sub, t.scalar(in.Args[1]), 1)} // unknown: all ones, or 0 for a least size
	case is("eh.typeid.for", 1):
		return []*ssa.Value{t.typeID(t.scalar(in.Args[0]))}
	case is("x86.sse2.pmovmskb", 1):
		signs := t.eachLane(in.Args[:1], func(x []integer) integer { return truth(t.isNegative(x[0])) })
		mask := ssa.Number(0)
		for i, sign := range signs {
			mask = t.Binary(lang.Or, t.With(lang.Shl, sign, int64(i)), mask)
		}
		return []*ssa.Value{mask}
	case is("vector.reduce.", 1):
		return t.reduce(strings.Split(name, ".")[2], t.lanes(in.Args[0])).words()
	case strings.Contains(name, ".with.overflow.") && len(in.Args) == 2:
		result, overflows := t.overflowing(name, t.integer(in.Args[0]), t.integer(in.Args[1]))
		return append(result.words(), overflows)
	default:
		if len(in.Args) == 0 || in.Type.Lane().Bits == 0 || in.Args[0].Form == ir.Metadata {
			refuse("%s is not supported", in.Callee.Text)
		}
		return t.eachLane(in.Args, func(x []integer) integer { return t.numeric(name, x, in.Type.Lane().Bits) })
	}
	return t.zeros(in.Type)
}

// nameLocal notes a local's name and type, for traces.
func (t *translator) nameLocal(declared ir.Value, variable *ir.Node) {
	if len(declared.Elems) == 0 || declared.Elems[0].Form != ir.Local {
		return
	}
	words := t.locals[declared.Elems[0].Text]
	if len(words) != 1 || words[0].Op != ssa.Local {
		return
	}
	local := words[0]
	local.Instr.Text = variable.Text("name")
	local.Origin.Variable = variable
}

func (t *translator) bulk(op ssa.Op, in *ir.Instr, align int64) {
	size := t.resize(t.integer(in.Args[2]), 64, false).low
	t.Add(ssa.Value{Op: op, Int: align, Args: []*ssa.Value{t.scalar(in.Args[0]), t.scalar(in.Args[1]), size}})
}

func (t *translator) isNegative(x integer) *ssa.Value {
	return t.compare("slt", x, t.constant(x.bits, 0))
}

func (t *translator) reduce(name string, lanes []integer) integer {
	total := lanes[0]
	for _, x := range lanes[1:] {
		if op, isOperator := operators[name]; isOperator {
			total = t.arithmetic(op, total, x)
		} else {
			total = t.numeric(name, []integer{total, x}, x.bits)
		}
	}
	return total
}

// overflowing computes what a name such as "sadd.sat" starts with, and says whether that overflows.
func (t *translator) overflowing(name string, x, y integer) (result integer, overflows *ssa.Value) {
	kind, _, _ := strings.Cut(name, ".")
	differs := func(a, b integer) integer { return t.arithmetic(lang.Xor, a, b) }
	switch kind {
	case "uadd":
		result = t.arithmetic(lang.Add, x, y)
		return result, t.compare("ult", result, x)
	case "usub":
		return t.arithmetic(lang.Sub, x, y), t.compare("ult", x, y)
	case "sadd":
		result = t.arithmetic(lang.Add, x, y)
		return result, t.isNegative(t.arithmetic(lang.And, differs(x, result), differs(y, result)))
	case "ssub":
		result = t.arithmetic(lang.Sub, x, y)
		return result, t.isNegative(t.arithmetic(lang.And, differs(x, y), differs(x, result)))
	case "umul", "smul":
		isSigned, double := kind == "smul", min(2*x.bits, 128)
		if x.high != nil {
			t.requireNarrow(x, isSigned)
			t.requireNarrow(y, isSigned)
		}
		exact := t.arithmetic(lang.Mul, t.resize(x, double, isSigned), t.resize(y, double, isSigned))
		result = t.resize(exact, x.bits, isSigned)
		return result, t.compare("ne", exact, t.resize(result, double, isSigned))
	}
	refuse("llvm.%s is not supported", name)
	return result, nil
}

var extremes = map[string]string{"umin": "ult", "umax": "ugt", "smin": "slt", "smax": "sgt"}

// numeric computes one lane of an intrinsic on numbers.
func (t *translator) numeric(name string, x []integer, resultBits int) integer {
	kind, rest, _ := strings.Cut(name, ".")
	a, b := x[0], x[min(1, len(x)-1)]
	switch kind {
	case "umin", "umax", "smin", "smax":
		return t.choose(t.compare(extremes[kind], a, b), a, b)
	case "ucmp", "scmp":
		difference := t.Binary(lang.Sub, t.compare(kind[:1]+"gt", a, b), t.compare(kind[:1]+"lt", a, b))
		return t.resize(integer{bits: 64, low: difference}, resultBits, true)
	case "abs":
		return t.choose(t.isNegative(a), t.arithmetic(lang.Sub, t.constant(a.bits, 0), a), a)
	case "fabs":
		return t.magnitude(a)
	case "ptrmask":
		return t.arithmetic(lang.And, a, b)
	case "ctpop", "ctlz", "cttz", "bswap", "bitreverse", "fshl", "fshr":
		return t.bitwise(kind, x)
	}
	if !strings.HasPrefix(rest, "sat") || len(x) != 2 {
		refuse("llvm.%s is not supported", name)
	}
	result, overflows := t.overflowing(name, a, b)
	limit := t.constant(a.bits, 0)
	switch kind {
	case "uadd":
		limit = t.constant(a.bits, -1)
	case "sadd", "ssub":
		limit = t.choose(t.isNegative(a), t.signBit(a.bits), t.magnitude(t.constant(a.bits, -1)))
	}
	return t.choose(overflows, limit, result)
}

func (t *translator) bitwise(kind string, x []integer) integer {
	a := x[0]
	with := func(op lang.Operator, v integer, n int) integer {
		return t.arithmetic(op, v, t.constant(a.bits, int64(n)))
	}
	switch kind {
	case "ctlz":
		for shift := 1; shift < a.bits; shift *= 2 {
			a = t.arithmetic(lang.Or, a, with(lang.UShr, a, shift))
		}
		return t.countOnes(with(lang.Xor, a, -1))
	case "cttz":
		return t.countOnes(t.arithmetic(lang.And, with(lang.Xor, a, -1), with(lang.Sub, a, 1)))
	case "bswap", "bitreverse":
		step, reversed := map[string]int{"bswap": 8, "bitreverse": 1}[kind], t.constant(a.bits, 0)
		for bit := 0; bit < a.bits; bit += step {
			piece := with(lang.And, with(lang.UShr, a, bit), 1<<step-1)
			reversed = t.arithmetic(lang.Or, with(lang.Shl, piece, a.bits-step-bit), reversed)
		}
		return reversed
	case "fshl", "fshr":
		t.need(len(x) == 3)
		left := t.resize(integer{bits: 64, low: t.With(lang.URem, t.resize(x[2], 64, false).low, int64(a.bits))}, a.bits, false)
		right := t.arithmetic(lang.Sub, t.constant(a.bits, int64(a.bits)), left)
		if kind == "fshr" {
			left, right = right, left
		}
		return t.arithmetic(lang.Or, t.arithmetic(lang.Shl, a, left), t.arithmetic(lang.UShr, x[1], right))
	}
	return t.countOnes(a)
}

// countOnes adds neighbouring bits, then pairs, then nibbles, and then all the bytes.
func (t *translator) countOnes(x integer) integer {
	total := ssa.Number(0)
	low, high := t.halves(x, false)
	for _, v := range []*ssa.Value{low, high} {
		for i, mask := range []int64{0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f} {
			v = t.Binary(lang.Add, t.With(lang.And, v, mask), t.With(lang.And, t.With(lang.UShr, v, 1<<i), mask))
		}
		total = t.Binary(lang.Add, t.With(lang.UShr, t.With(lang.Mul, v, 0x0101010101010101), 56), total)
	}
	return t.cut(x.bits, total, ssa.Number(0))
}
