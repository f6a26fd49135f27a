package litmus

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

// solo makes a test of one thread, from instructions parted by newlines.
func solo(arch, state, code, rest string) string {
	return fmt.Sprintf("%s t\n{ %s }\nP0 ;\n%s ;\n%s", arch, state, strings.ReplaceAll(code, "\n", " ;\n"), rest)
}

var refusals = []struct{ text, want string }{
	{"", "1:1: a litmus test starts with its architecture"},
	{"MIPS MP\n{}", "1:1: the architecture `MIPS` is not supported"},
	{"RISCV\n{}", "1:1: the test's name must follow"},
	{"RISCV t\n", "2:1: expected the initial state"},
	{"AArch64 t\nVariant=memtag\n{}", "2:1: Variant=memtag is not supported"},
	{"RISCV t\n{}\nP0 ; (* open", "3:6: this comment is not closed"},
	{"RISCV t\n{}\nP1 ;", "3:1: expected `P0`"},
	{"RISCV t\n{}\nP0 | P1 ;\nnop ;", "4:5: this row must have one cell for each thread"},
	{solo("RISCV", "1:x5=x", "nop", ""), "2:3: there is no thread P1"},
	{solo("RISCV", "x=1; x=2", "nop", ""), "2:8: `x` has an initial value already"},
	{solo("RISCV", "float x", "nop", ""), "2:3: the type `float` is not supported"},
	{solo("RISCV", "0:x5=P0:L", "nop", ""), "2:8: the address of an instruction is not supported"},
	{solo("RISCV", "", "jalr x0,x5,0", ""), "4:1: the instruction `jalr` is not supported"},
	{solo("RISCV", "", "j out", ""), "4:3: P0 has no label `out`"},
	{solo("RISCV", "", "L: nop\nL:", ""), "5:1: P0 has the label `L` already"},
	{solo("RISCV", "", "li x5,99999999999999999999", ""), "4:7: expected a number of at most 64 bits"},
	{solo("RISCV", "", "fence r,q", ""), "4:9: expected some of the letters"},
	{solo("AArch64", "", "LDP W0,X1,[X2]", ""), "4:8: the registers of a pair must have the same size"},
	{solo("AArch64", "0:X1=pte_x", "NOP", ""), "2:8: `pte_x` is not supported: it belongs to a page table"},
	{solo("AArch64", "", "NOP", "exists [phy_x]=0"), "5:9: `phy_x` is not supported: it belongs to a page table"},
	{solo("AArch64", "0:X1=x:green", "NOP", ""), "2:8: memory tags are not supported"},
	{solo("AArch64", "[tag(x)]=:red", "NOP", ""), "2:4: memory tags are not supported"},
	{solo("AArch64", "", "NOP", "exists 0:X1=:red"), "5:13: memory tags are not supported"},
	{solo("X86_64", "", "shll $1,%eax\nsetc %al", ""), "5:1: testing the flags after `shll` is not supported"},
	{solo("PPC", "0:r2=x", "stw r1,0(r2)\nlbz r1,0(r2)", ""), "2:8: accesses of different sizes to x are not supported"},
	{solo("AArch64", "", "LDR Q0,[X2]", ""), "4:5: expected a general-purpose register"},
	{solo("AArch64", "", "DMB NSH", ""), "4:5: the barrier option `NSH` is not supported"},
	{solo("AArch64", "", "LDAR W0,[X1,#4]", ""), "4:9: `LDAR` takes only a register"},
	{solo("AArch64", "", "MOV W0,#1 W2", ""), "4:11: expected `;`"},
	{solo("AArch64", "0:X1=PTE(x)", "NOP", ""), "2:8: `PTE` is not supported"},
	{solo("X86_64", "", "movq (x),(y)", ""), "4:6: only one operand can be in memory"},
	{solo("X86_64", "", "movl (x),%rax", ""), "4:10: this register has 64 bits"},
	{solo("X86_64", "", "lock movl $1,(x)", ""), "4:1: a lock needs an instruction that updates memory"},
	{solo("X86_64", "", "clflush (x)", ""), "4:1: the instruction `clflush` is not supported"},
	{cSolo("WRITE_ONCE(*x, 1);"), "4:1: `WRITE_ONCE` is not supported"},
	{cSolo("int r = y;"), "4:9: `y` is no parameter or variable of P0"},
	{cSolo("int r = x;"), "4:5: a pointer does not fit"},
	{cSolo("atomic_store_explicit(x, 1, relaxed);"), "4:29: expected a memory order"},
	{cSolo("int r = " + strings.Repeat("(", 1000)), "nests deeper than the limit"},
	{cSolo("int r = " + strings.Repeat("*x + ", 50) + "1;"), "more than the limit of 16384 steps"},
	{solo("X86", "", "NOP", "exists x=1\nforall x=1"), "6:1: `forall` is not supported here"},
	{solo("X86", "int a[2]", "NOP", "exists a[2]=1"), "5:10: a has no element 2"},
	{solo("X86", "", "NOP", "exists "+strings.Repeat("(", 1000)), "nests deeper than the limit"},
	{solo("X86", "", strings.Repeat("NOP\n", maxRows), ""), "more than the limit of 1000 rows"},
}

func TestRefusals(t *testing.T) {
	for _, c := range refusals {
		_, err := Parse(source.New("t.litmus", c.text))
		if located := new(*source.Error); !errors.As(err, located) || !strings.Contains((*located).Summary(), c.want) {
			t.Errorf("%.200s\ngives %v\nwant  %s", c.text, err, c.want)
		}
	}
}

const messagePassing = `AArch64 MP
"a note { with a brace"
Hash=0123
{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }
 P0           | P1                ; (* café *)
 MOV W0,#1    | again: LDR W0,[X1];
 STR W0,[X1]  | CBZ W0,again      ;
 STR W0,[X3]  | ldrb W2,[X4,#1]   ;
exists 1:X0=1 /\ ~(1:X2=1 \/ x!=-1)
`

func parse(t *testing.T, file *source.File) *lang.Program {
	t.Helper()
	program, err := Parse(file)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestTheConditionIsSpeltAsByHerd(t *testing.T) {
	want := `1:X0=1 /\ not (1:X2=1 \/ not ([x]=-1))`
	if got := parse(t, source.New("t.litmus", messagePassing)).Question.Text; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAsPeopleSaveIt(t *testing.T) {
	want := parse(t, source.New("t.litmus", messagePassing)).Listing()
	for name, text := range map[string]string{
		"BOM and CRLF":       "\ufeff" + strings.ReplaceAll(messagePassing, "\n", "\r\n"),
		"Latin-1":            strings.ReplaceAll(messagePassing, "é", "\xe9"),
		"odd spaces":         strings.NewReplacer("  ", "\t", " ", "\u00a0").Replace(messagePassing),
		"letter case":        strings.NewReplacer("AArch64", "aarch64", "STR W", "str w", ":X", ":x", "exists", "Exists").Replace(messagePassing),
		"no end to the line": strings.TrimSpace(messagePassing),
	} {
		file, err := source.Decode("t.litmus", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := parse(t, file).Listing(); got != want {
			t.Errorf("%s gives\n%s\nwant\n%s", name, got, want)
		}
	}
}

func TestEdits(t *testing.T) {
	program := parse(t, source.New("t.litmus", messagePassing))
	before := func(access int, kinds lang.Kinds) lang.Repair {
		return lang.Repair{Site: program.Accesses[access].Before, Kinds: kinds, Access: lang.None}
	}
	edits, err := program.Editor.Edits([]lang.Repair{
		before(0, lang.StoreLoad), before(2, lang.StoreStore), before(3, lang.LoadLoad),
		{Site: lang.None, Access: 0, Order: lang.Acquire | lang.Strong}, {Site: lang.None, Access: 2, Order: lang.Release | lang.Strong},
	})
	want := `AArch64 MP
"a note { with a brace"
{ 0:X1=x; 0:X3=y; 1:X1=y; 1:X3=x; }
 P0           | P1                ; (* café *)
              | again: DMB ISH    ;
 MOV W0,#1    |        LDAR W0,[X1];
 STR W0,[X1]  | CBZ W0,again      ;
 DMB ISHST    | DMB ISHLD         ;
 STLR W0,[X3] | ldrb W2,[X4,#1]   ;
exists 1:X0=1 /\ ~(1:X2=1 \/ x!=-1)
`
	if got := program.File.Apply(edits).Text; got != want || err != nil {
		t.Errorf("got %v\n%s", err, got)
	}
	if _, err := program.Editor.Edits([]lang.Repair{{Site: lang.None, Access: 3, Order: lang.Acquire | lang.Strong}}); err == nil {
		t.Error("a load with an offset was made an acquire")
	}
}

// FuzzParse also checks that a test reads back with every repair that it can take.
func FuzzParse(f *testing.F) {
	f.Add(messagePassing)
	f.Add(cMessagePassing)
	f.Add(cSolo("int e = 0; while (!atomic_compare_exchange_weak(x, &e, e + 1)) if (e > 2 && *x) e = 0; else ;"))
	f.Add(solo("RISCV", "0:a0=x", "L: lr.w t0,(a0)\nsc.w t1,t0,(a0)\nbnez t1,L\namoor.w.aq x0,t0,(a0)", "forall x=0"))
	f.Add(solo("X86_64", "int a[2]={1,2}", "A: B: lock xaddl %eax,(x)\njne A\nmfence", "locations [a[1]] filter x=0"))
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		program, err := Parse(source.New("t.litmus", text))
		if err != nil {
			return
		}
		var repairs []lang.Repair
		for site := range program.Sites {
			repairs = append(repairs, lang.Repair{Site: site, Kinds: lang.AllKinds, Access: lang.None})
		}
		for i, access := range program.Accesses {
			if access.CanChangeMode {
				repairs = append(repairs, lang.Repair{Site: lang.None, Access: i, Mode: lang.SeqCst, Failure: lang.SeqCst})
			}
			if access.CanCarry != 0 {
				repairs = append(repairs, lang.Repair{Site: lang.None, Access: i, Order: access.Order | access.CanCarry})
			}
		}
		edits, err := program.Editor.Edits(repairs)
		if err != nil {
			t.Fatal(err)
		}
		edited := program.File.Apply(edits)
		if again, err := Parse(edited); err != nil && !strings.Contains(err.Error(), "limit") || err == nil && len(again.Accesses) != len(program.Accesses) {
			t.Fatalf("%v in\n%s", err, edited.Text)
		}
	})
}

func TestTheHashIsKept(t *testing.T) {
	if got := parse(t, source.New("t.litmus", messagePassing)).Hash; got != "0123" {
		t.Errorf("the hash is %q", got)
	}
}
