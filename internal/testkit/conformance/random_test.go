package conformance

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A test is a litmus test in a form that the axioms can run, with no part of fender involved.
// Instruction i of a thread writes register i, and each write has a value of its own.
type test struct {
	arm     bool // or else RISC-V
	threads [][]instr
}

type opcode int

const (
	plainLoad opcode = iota
	store
	swap
	cas // on ARM
	loadExclusive
	storeExclusive
	barrier
	branch
	choice // CSEL, on ARM
)

const (
	locations = 3
	maxInstrs = 9 // in a thread
	noReg     = -1
)

type instr struct {
	op         opcode
	loc, value int
	// The registers that the address, the value and the comparison depend on.
	addrReg, dataReg, testReg int
	compared                  int
	otherReg                  int // a choice takes dataReg if the comparison holds, and otherwise this
	skips                     int // instructions, if the comparison of a branch holds

	acquire, weakAcquire, release, discards bool
	fence                                   string
}

func (in instr) hasResult() bool {
	return in.op != store && in.op != barrier && in.op != branch && !in.discards
}

var (
	armFences   = []string{"DMB SY", "DMB LD", "DMB ST", "ISB"}
	riscvFences = []string{"fence rw,rw", "fence r,r", "fence r,w", "fence w,r", "fence w,w", "fence r,rw", "fence rw,w", "fence.tso"}
)

// drawTest makes one thread of any instructions, and others that are mostly fenced, to observe it.
func drawTest(random *rand.Rand, arm bool) test {
	for {
		if made := drawAnyTest(random, arm); made.candidates() <= 3000 {
			return made
		}
	}
}

// candidates estimates how many executions the axioms must judge.
func (t test) candidates() int {
	n := 1
	for _, in := range slices.Concat(t.threads...) {
		if in.op < barrier && in.op != store && in.op != storeExclusive {
			n *= len(t.values(in.loc))
		}
	}
	for loc := range locations {
		n *= len(t.values(loc))
	}
	return n
}

func drawAnyTest(random *rand.Rand, arm bool) test {
	g := generator{arm: arm, random: random}
	made := test{arm: arm, threads: [][]instr{g.anyThread(3 + g.random.IntN(4))}}
	for range 1 + g.random.IntN(4)/3 {
		if g.random.IntN(5) == 0 {
			made.threads = append(made.threads, g.anyThread(2+g.random.IntN(2)))
			continue
		}
		first, second := g.plain(), g.plain()
		if g.random.IntN(4) > 0 { // close a cycle with the ends of the first thread
			first.loc, second.loc = lastLocation(made.threads[0]), made.threads[0][0].loc
		}
		made.threads = append(made.threads, []instr{first, {op: barrier, fence: g.fences()[0]}, second})
	}
	return made
}

type generator struct {
	arm    bool
	random *rand.Rand
	values int
}

func lastLocation(code []instr) int { return code[len(code)-1].loc }

func (g *generator) fences() []string {
	if g.arm {
		return armFences
	}
	return riscvFences
}

func (g *generator) plain() instr {
	g.values++
	return instr{op: opcode(g.random.IntN(2)), loc: g.random.IntN(locations), value: g.values, addrReg: noReg, dataReg: noReg, testReg: noReg}
}

func (g *generator) anyThread(length int) (code []instr) {
	var results []int
	oneIn := func(n int) bool { return g.random.IntN(n) == 0 }
	source := func(n int) int {
		switch {
		case len(results) == 0 || !oneIn(n):
			return noReg
		case oneIn(3):
			return results[g.random.IntN(len(results))]
		}
		return results[len(results)-1]
	}
	for i := range length {
		in := g.plain()
		ops := []opcode{plainLoad, plainLoad, store, store, swap, loadExclusive}
		if g.arm {
			ops = append(ops, cas, cas)
		}
		if inner := i > 0 && i < length-1; inner {
			ops = append(ops, barrier, branch)
			if g.arm {
				ops = append(ops, choice, choice)
			}
		}
		in.op = ops[g.random.IntN(len(ops))]
		if i > 0 && oneIn(3) {
			in.loc = code[i-1].loc
		}
		for _, before := range code[max(i-2, 0):] {
			if before.op == loadExclusive && oneIn(2) {
				in.op, in.loc = storeExclusive, before.loc
			}
		}
		in.addrReg, in.dataReg, in.testReg, in.otherReg = source(3), source(2), source(2), source(3)
		if in.op == branch || in.op == choice {
			in.testReg, in.skips = source(1), g.random.IntN(2)
		}
		if !oneIn(2) {
			in.compared = g.random.IntN(length + 3)
		}
		in.fence = g.fences()[g.random.IntN(len(g.fences()))]
		isUpdate := in.op == swap || in.op == cas
		in.acquire = (isUpdate || in.op == plainLoad || in.op == loadExclusive) && oneIn(4)
		in.release = (isUpdate || in.op == store || in.op == storeExclusive) && oneIn(4)
		in.weakAcquire = in.acquire && in.op == plainLoad && (!g.arm || oneIn(2))
		in.discards = isUpdate && oneIn(6)
		if in.discards {
			in.compared, in.testReg = 0, noReg
		}
		code = append(code, in)
		if in.hasResult() {
			results = append(results, i)
		}
	}
	return code
}

// text writes the test as a .litmus file that observes every result and location.
func (t test) text() string {
	arch, prefix, write := "RISCV", "x", riscvText
	if t.arm {
		arch, prefix, write = "AArch64", "X", armText
	}
	var presets, observed, names []string
	var columns [][]string
	rows := 0
	for p, code := range t.threads {
		for loc := range locations {
			presets = append(presets, fmt.Sprintf("%d:%s%d=%c;", p, prefix, 20+loc, 'x'+loc))
		}
		var column []string
		for i, in := range code {
			column = append(column, write(in, i)...)
			if in.hasResult() {
				observed = append(observed, fmt.Sprintf("%d:%s%d;", p, prefix, i+1))
			}
			for j, before := range code[:i+1] {
				if before.op == branch && j+before.skips == i {
					column = append(column, fmt.Sprintf("L%d:", j))
				}
			}
		}
		names = append(names, fmt.Sprintf("P%d", p))
		columns = append(columns, column)
		rows = max(rows, len(column))
	}
	text := fmt.Sprintf("%s random\n{ %s }\n%s ;\n", arch, strings.Join(presets, " "), strings.Join(names, " | "))
	for row := range rows {
		cells := make([]string, len(columns))
		for p, column := range columns {
			if row < len(column) {
				cells[p] = column[row]
			}
			cells[p] = fmt.Sprintf("%-24s", cells[p])
		}
		text += strings.Join(cells, "|") + ";\n"
	}
	return text + "locations [" + strings.Join(observed, " ") + " x; y; z]\n"
}

func when(cond bool, text string) string {
	if cond {
		return text
	}
	return ""
}

func armText(in instr, i int) (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	reg := func(r int) string {
		if r == noReg {
			return "WZR"
		}
		return fmt.Sprintf("W%d", r+1)
	}
	constant := func(to string, value, dependsOn int) {
		say("EOR %s,%s,%[2]s", to, reg(dependsOn))
		say("ADD %s,%[1]s,#%d", to, value)
	}
	result, base := reg(i), fmt.Sprintf("[X%d]", 20+in.loc)
	if in.discards {
		result = "WZR"
	}
	if in.op < barrier && in.addrReg != noReg {
		say("EOR W10,%s,%[1]s", reg(in.addrReg))
		say("ADD X11,X%d,W10,SXTW", 20+in.loc)
		base = "[X11]"
	}
	if in.op < barrier && in.op != plainLoad && in.op != loadExclusive {
		constant("W12", in.value, in.dataReg)
	}
	a, l := when(in.acquire, "A"), when(in.release, "L")
	switch in.op {
	case plainLoad:
		say("LD%s%sR %s,%s", a, when(in.weakAcquire, "P"), result, base)
	case store:
		say("ST%sR W12,%s", l, base)
	case swap:
		say("SWP%s%s W12,%s,%s", a, l, result, base)
	case cas:
		constant(result, in.compared, in.testReg)
		say("CAS%s%s %s,W12,%s", a, l, result, base)
	case loadExclusive:
		say("LD%sXR %s,%s", a, result, base)
	case storeExclusive:
		say("ST%sXR %s,W12,%s", l, result, base)
	case barrier:
		say("%s", in.fence)
	case branch:
		say("CMP %s,#%d", reg(in.testReg), in.compared)
		say("B.EQ L%d", i)
	case choice:
		say("CMP %s,#%d", reg(in.testReg), in.compared)
		say("CSEL %s,%s,%s,EQ", result, reg(in.dataReg), reg(in.otherReg))
	}
	return lines
}

func riscvText(in instr, i int) (lines []string) {
	say := func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) }
	result, base := i+1, 20+in.loc
	if in.discards {
		result = 0
	}
	if in.op < barrier && in.addrReg != noReg {
		say("xor x10,x%d,x%[1]d", in.addrReg+1)
		say("add x11,x%d,x10", base)
		base = 11
	}
	if in.op < barrier && in.op != plainLoad && in.op != loadExclusive {
		say("xor x12,x%d,x%[1]d", in.dataReg+1)
		say("addi x12,x12,%d", in.value)
	}
	order := when(in.acquire, ".aq") + when(in.release, ".rl")
	switch in.op {
	case plainLoad:
		say("lw%s x%d,0(x%d)", order, result, base)
	case store:
		say("sw%s x12,0(x%d)", order, base)
	case swap:
		say("amoswap.w%s x%d,x12,(x%d)", order, result, base)
	case loadExclusive:
		say("lr.w%s x%d,(x%d)", order, result, base)
	case storeExclusive:
		say("sc.w%s x%d,x12,(x%d)", order, result, base)
	case barrier:
		say("%s", in.fence)
	default:
		say("li x13,%d", in.compared)
		say("beq x%d,x13,L%d", in.testReg+1, i)
	}
	return lines
}
