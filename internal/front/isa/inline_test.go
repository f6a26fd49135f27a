package isa

import (
	"slices"
	"strings"
	"testing"

	"fender/lang"
)

// statement makes one whose operands are ints, from constraints parted by spaces.
func statement(template, constraints string) Statement {
	s := Statement{Template: template, Labels: []string{"out"}}
	for _, constraint := range strings.Fields(constraints) {
		s.Operands = append(s.Operands, Operand{Constraint: constraint, Size: 4})
	}
	return s
}

var refusals = []struct{ target, template, constraints, want string }{
	{"x86", "cpuid", "", "the instruction `cpuid` is not supported"},
	{"x86", "rep movsb", "", "`movsb` is not supported with rep"},
	{"x86", "movl %1, %0", "=r", "%1 names no operand"},
	{"x86", "movl %eax, %0", "=r", "write %% for a register"},
	{"x86", "movl counter, %0", "=r", "expected a general-purpose register"},
	{"x86", "movl (counter), %0", "=r", "only through an operand"},
	{"x86", "movd %0, %%eax", "x", `the constraint "x" is not supported`},
	{"x86", "", "=r", "gives its output 0 no value"},
	{"x86", "jmp 1b; 1:", "", "has no label `1b`"},
	{"x86", "jmp %l3", "r", "names no label"},
	{"x86", ".byte 0x0f, 0x01, 0xd5", "", "the directive `.byte 0x0f, 0x01, 0xd5` is not supported"},
	{"x86", "lock; addl $1, (%%rsp)", "", "expected a general-purpose register"},
	{"x86", "movl $" + strings.Repeat("(", 1000), "", "nests deeper than the limit"},
	{"x86", "", strings.Repeat("+r ", 30), "more operands than there are registers"},
	{"armv8", "mrs %0, cntvct_el0", "=r", "the instruction `mrs` is not supported"},
	{"armv8", "ldr %q0, [%1]", "=r r", "the operand %q0 is not supported"},
	{"armv8", "dmb ish ish", "", "`ish` is not supported after `dmb ish`"},
	{"", "dmb ish; dc civac, %0", "r", "the instruction `dc` is not supported"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		if _, err := Assemble(statement(c.template, c.constraints), c.target); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q gives %v, not %q", c.template, err, c.want)
		}
	}
}

var loops = []struct {
	template, constraints string
	canFail               bool
}{
	{"1: ldxr %w0, %2; stxr %w1, wzr, %2; cbnz %w1, 1b", "=&r =&r +Q", false},
	{"1: lr.w %0, %2; bnez %0, 2f; sc.w %1, %0, %2; bnez %1, 1b; 2:", "=&r =&r +A", false},
	{"1: lwarx %0, 0, %1; stwcx. %0, 0, %1; bne- 1b", "=&r r", false},
	{"ldxr %w0, %2; stxr %w1, wzr, %2; cbnz %w1, %l[out]", "=&r =&r +Q", true},
	{"1: ldxr %w0, %2; stxr %w1, wzr, %2; cbz %w1, 1b", "=&r =&r +Q", true},
	{"1: ldxr %w0, %2; str %w0, [%3]; stxr %w1, wzr, %2; cbnz %w1, 1b", "=&r =&r +Q r", true},
	{"1: ldxr %w0, %2; add %w3, %w3, 1; stxr %w1, %w3, %2; cbnz %w1, 1b", "=&r =&r +Q +r", true},
}

func TestOnlyAnIdleRetryIsDropped(t *testing.T) {
	for _, c := range loops {
		fragment, err := Assemble(statement(c.template, c.constraints), "")
		if err != nil {
			t.Fatal(err)
		}
		if got := slices.ContainsFunc(fragment.Proc.Code, func(in lang.Instr) bool { return in.Op == lang.Choose }); got != c.canFail {
			t.Errorf("%s: the store can fail: %t", c.template, got)
		}
	}
}

// FuzzAssemble also checks that the code names only registers and places that exist.
func FuzzAssemble(f *testing.F) {
	for _, c := range refusals {
		f.Add(c.template, c.constraints)
	}
	for _, c := range loops {
		f.Add(c.template, c.constraints)
	}
	f.Add("lock; cmpxchg16b %0; setz %b1; {btsl %2,%0|}", "+m =@ccz 0")
	f.Add("ldaxp %0, %1, [%2]; ubfx %0, %1, #3, #4; ccmp %0, 1, 2, ne; casp %0, %1, %0, %1, [%2]", "=r =r r")
	f.Fuzz(func(t *testing.T, template, constraints string) {
		fragment, err := Assemble(statement(template, constraints), "")
		if err != nil {
			return
		}
		into := &lang.Proc{Regs: []string{"first"}}
		fragment.Relocate(into)
		for _, in := range fragment.Proc.Code {
			if (in.Op == lang.Jump || in.Op == lang.Branch) && (in.Index < 0 || in.Index > len(fragment.Proc.Code)+1) {
				t.Errorf("a jump goes to %d", in.Index)
			}
			in.Walk(func(e *lang.Expr) {
				if e.Op == lang.Register && (e.Value < 2 || e.Value > int64(len(into.Regs))) {
					t.Errorf("the code reads register %d", e.Value)
				}
			})
		}
	})
}
