package llvm

import (
	"fmt"
	"math/big"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/source"
)

// A number is a value of a random program, with what math/big says that it is.
type number struct {
	name  string
	bits  int
	value *big.Int // not negative
}

func (n number) signed() *big.Int {
	if n.value.Bit(n.bits-1) == 0 {
		return n.value
	}
	return new(big.Int).Sub(n.value, power(n.bits))
}

func power(bits int) *big.Int { return new(big.Int).Lsh(big.NewInt(1), uint(bits)) }

type writer struct {
	*rapid.T
	globals, code strings.Builder
	count         int
}

var widths = []int{8, 16, 24, 32, 64, 96, 128}

// define adds an instruction, and an assertion of its result.
func (w *writer) define(bits int, value *big.Int, format string, args ...any) number {
	w.count++
	n := number{fmt.Sprintf("%%v%d", w.count), bits, new(big.Int).Mod(value, power(bits))}
	fmt.Fprintf(&w.code, "  %s = %s\n  %[1]s.ok = icmp eq i%[3]d %[1]s, %[4]s\n  call void @check(i1 %[1]s.ok)\n", n.name, fmt.Sprintf(format, args...), bits, n.signed())
	return n
}

// input is a constant, or a load that the optimiser cannot see through.
func (w *writer) input(bits int, value *big.Int) number {
	n := number{bits: bits, value: new(big.Int).Mod(value, power(bits))}
	if rapid.Bool().Draw(w.T, "is constant") {
		n.name = n.signed().String()
		return n
	}
	fmt.Fprintf(&w.globals, "@g%d = global i%d %s\n", w.count, bits, n.signed())
	return w.define(bits, value, "load i%d, ptr @g%d", bits, w.count)
}

func (w *writer) random(bits int) number {
	value := new(big.Int).Lsh(big.NewInt(rapid.Int64().Draw(w.T, "digits")), uint(rapid.IntRange(0, bits-1).Draw(w.T, "shift")))
	return w.input(bits, value.Add(value, big.NewInt(rapid.Int64Range(-1, 1).Draw(w.T, "nudge"))))
}

func boolean(holds bool) *big.Int {
	if holds {
		return big.NewInt(1)
	}
	return new(big.Int)
}

func (w *writer) step(x number) number {
	z, bits := new(big.Int), x.bits
	y, other := w.random(bits), rapid.SampledFrom(widths).Draw(w.T, "width")
	binary := func(op string, value *big.Int) number {
		return w.define(bits, value, "%s i%d %s, %s", op, bits, x.name, y.name)
	}
	intrinsic := func(name string, value *big.Int) number {
		return w.define(bits, value, "call i%d @llvm.%s.i%[1]d(i%[1]d %[3]s, i%[1]d %[4]s)", bits, name, x.name, y.name)
	}
	switch op := rapid.SampledFrom(strings.Fields(`add sub mul and or xor udiv srem shl lshr ashr ult sle resize sext
		smax usub.sat ctlz cttz overflow memory`)).Draw(w.T, "op"); op {
	case "add", "sub", "mul", "and", "or", "xor":
		apply := map[string]func(a, b *big.Int) *big.Int{"add": z.Add, "sub": z.Sub, "mul": z.Mul, "and": z.And, "or": z.Or, "xor": z.Xor}
		return binary(op, apply[op](x.value, y.value))
	case "udiv", "srem":
		if y.value.Sign() == 0 || bits > 64 {
			return x
		}
		return binary(op, map[string]*big.Int{"udiv": z.Quo(x.value, y.value), "srem": new(big.Int).Rem(x.signed(), y.signed())}[op])
	case "shl", "lshr", "ashr":
		count := uint(rapid.IntRange(0, bits-1).Draw(w.T, "count"))
		y = w.input(bits, big.NewInt(int64(count)))
		return binary(op, map[string]*big.Int{"shl": z.Lsh(x.value, count), "lshr": new(big.Int).Rsh(x.value, count), "ashr": new(big.Int).Rsh(x.signed(), count)}[op])
	case "ult", "sle":
		holds := map[string]bool{"ult": x.value.Cmp(y.value) < 0, "sle": x.signed().Cmp(y.signed()) <= 0}[op]
		w.define(1, boolean(holds), "icmp %s i%d %s, %s", op, bits, x.name, y.name)
	case "resize", "sext":
		switch {
		case other < bits:
			return w.define(other, x.value, "trunc i%d %s to i%d", bits, x.name, other)
		case op == "sext":
			return w.define(other, x.signed(), "sext i%d %s to i%d", bits, x.name, other)
		}
		return w.define(other, x.value, "zext i%d %s to i%d", bits, x.name, other)
	case "smax":
		return intrinsic(op, map[bool]*big.Int{true: x.value, false: y.value}[x.signed().Cmp(y.signed()) > 0])
	case "usub.sat":
		return intrinsic(op, z.Mul(z.Sub(x.value, y.value), boolean(x.value.Cmp(y.value) > 0)))
	case "ctlz":
		return intrinsic(op, big.NewInt(int64(bits-x.value.BitLen())))
	case "cttz":
		return intrinsic(op, big.NewInt(int64(z.Add(x.value, power(bits)).TrailingZeroBits())))
	case "overflow":
		kind := rapid.SampledFrom([]string{"sadd", "ssub", "smul"}).Draw(w.T, "kind")
		if bits > 64 {
			return x
		}
		exact := map[string]func(a, b *big.Int) *big.Int{"sadd": z.Add, "ssub": z.Sub, "smul": z.Mul}[kind](x.signed(), y.signed())
		wrapped := number{bits: bits, value: new(big.Int).Mod(exact, power(bits))}
		fmt.Fprintf(&w.code, "  %%p%d = call {i%d, i1} @llvm.%s.with.overflow.i%[2]d(i%[2]d %[4]s, i%[2]d %[5]s)\n", w.count, bits, kind, x.name, y.name)
		w.define(1, boolean(wrapped.signed().Cmp(exact) != 0), "extractvalue {i%d, i1} %%p%d, 1", bits, w.count)
	case "memory":
		return w.throughMemory(x, other)
	}
	return x
}

// throughMemory stores a number somewhere in a local, copies that, and loads another part of it.
func (w *writer) throughMemory(x number, bits int) number {
	const size = 24
	to, from := rapid.IntRange(0, size-x.bits/8).Draw(w.T, "to"), rapid.IntRange(0, size-bits/8).Draw(w.T, "from")
	fmt.Fprintf(&w.code, `  %%a%[1]d = alloca [24 x i8]
  %%b%[1]d = alloca [24 x i8]
  call void @llvm.memset.p0.i64(ptr %%a%[1]d, i8 -1, i64 24, i1 false)
  %%to%[1]d = getelementptr inbounds i8, ptr %%a%[1]d, i64 %[2]d
  store i%[4]d %[5]s, ptr %%to%[1]d, align 1
  call void @llvm.memcpy.p0.p0.i64(ptr align 4 %%b%[1]d, ptr align 4 %%a%[1]d, i64 24, i1 false)
  %%from%[1]d = getelementptr inbounds i8, ptr %%b%[1]d, i64 %[3]d
`, w.count, to, from, x.bits, x.name)
	zeros := new(big.Int).Sub(power(x.bits), new(big.Int).Add(x.value, big.NewInt(1)))
	whole := new(big.Int).Not(zeros.Lsh(zeros, uint(8*to)))
	return w.define(bits, whole.Rsh(whole, uint(8*from)), "load i%d, ptr %%from%d, align 1", bits, w.count)
}

const checkFunction = `define void @check(i1 %ok) {
  br i1 %ok, label %good, label %bad
bad:
  unreachable
good:
  ret void
}
`

// This tests the translation and the optimiser together.
func TestArithmeticAgreesWithMathBig(t *testing.T) {
	rapid.Check(t, func(r *rapid.T) {
		w := &writer{T: r}
		x := w.random(rapid.SampledFrom(widths).Draw(r, "width"))
		for range rapid.IntRange(1, 25).Draw(r, "steps") {
			x = w.step(x)
		}
		text := w.globals.String() + checkFunction + "define void @main() {\n" + w.code.String() + "  ret void\n}\n"
		if got, reason := verdict(t, parse(t, source.New("random.ll", text)), "sc"); got != "safe" {
			r.Fatalf("%s: %s\n%s", got, reason, text)
		}
	})
}

// The phis of a loop take their values all at once.
func TestPhisSwap(t *testing.T) {
	text := "@turns = global i32 3\n" + checkFunction + `define void @main() {
entry:
  %turns = load i32, ptr @turns
  br label %loop
loop:
  %a = phi i32 [ 1, %entry ], [ %b, %loop ]
  %b = phi i32 [ 2, %entry ], [ %a, %loop ]
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 1
  %more = icmp ult i32 %i, %turns
  br i1 %more, label %loop, label %done
done:
  %tens = mul i32 %a, 10
  %both = add i32 %tens, %b
  %all = add i32 %both, %i
  %ok = icmp eq i32 %all, WANT
  call void @check(i1 %ok)
  ret void
}
`
	for value, want := range map[string]string{"24": "safe", "15": "fails"} {
		expect(t, parse(t, source.New("swap.ll", strings.Replace(text, "WANT", value, 1))), "sc", want)
	}
}
