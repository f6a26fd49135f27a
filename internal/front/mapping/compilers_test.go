package mapping_test

import (
	"bytes"
	"fmt"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fender/internal/front/mapping"
	"fender/internal/testkit/suites"
	"fender/lang"
	"fender/models"
)

// An operation is one atomic operation in one order, as C and as the flat program have it.
type operation struct {
	name, code string
	in         lang.Instr
}

func operations() (all []operation) {
	spell := func(m lang.Mode) string { return "__ATOMIC_" + strings.ToUpper(m.String()) }
	for mode := lang.Relaxed; mode <= lang.SeqCst; mode++ {
		order := spell(mode)
		all = append(all, operation{"fence_" + mode.String(), "(void) { __atomic_thread_fence(" + order + "); return 0; }", lang.Instr{Op: lang.Fence, Mode: mode}})
		for size, t := range map[int64]string{1: "char", 2: "short", 4: "int", 8: "long"} {
			add := func(name, body string, in lang.Instr) {
				in.Mode, in.Place.Size = mode, size
				all = append(all, operation{fmt.Sprintf("%s_%s_%s", name, t, mode), fmt.Sprintf("(%s *p, %[1]s v, %[1]s e) { %s; }", t, body), in})
			}
			if mode.For(true, false) == mode {
				add("load", "return __atomic_load_n(p, "+order+")", lang.Instr{Op: lang.Load})
			}
			if mode.For(false, true) == mode {
				add("store", "__atomic_store_n(p, v, "+order+"); return 0", lang.Instr{Op: lang.Store})
			}
			for name, combine := range map[string]lang.Operator{
				"exchange_n": lang.Second, "fetch_add": lang.Add, "fetch_sub": lang.Sub, "fetch_and": lang.And,
				"fetch_or": lang.Or, "fetch_xor": lang.Xor, "fetch_nand": lang.Nand,
			} {
				call, in := "__atomic_"+name+"(p, v, "+order+")", lang.Instr{Op: lang.Fetch, Combine: combine}
				add(name, "return "+call, in)
				add(name+"_unused", call+"; return 0", in)
			}
			for _, failure := range []lang.Mode{lang.Relaxed, lang.Acquiring, lang.SeqCst} {
				if failure <= mode {
					add("cas_"+failure.String(), "__atomic_compare_exchange_n(p, &e, v, 0, "+order+", "+spell(failure)+"); return e", lang.Instr{Op: lang.Cas, Failure: failure})
				}
			}
		}
	}
	slices.SortFunc(all, func(a, b operation) int { return strings.Compare(a.name, b.name) })
	return all
}

// A step is a fence, or an access.
type step struct {
	kinds         lang.Kinds
	reads, writes bool
	order         lang.Order
}

const bothSides = lang.Acquire | lang.Release

// update gives the steps of an update that is one instruction.
func update(order lang.Order, model *models.Model) []step {
	if !model.SplitsUpdates {
		return []step{{reads: true, writes: true, order: order}}
	}
	steps := pair(order)
	if order&bothSides == bothSides {
		steps[1].order = order
	}
	return steps
}

func pair(order lang.Order) []step {
	return []step{{reads: true, order: order &^ lang.Release}, {writes: true, order: order &^ lang.Acquire}}
}

// stepsOfTable maps an operation. A compare-and-swap that fails loses its write.
func stepsOfTable(in lang.Instr, model *models.Model, fails bool) (steps []step) {
	program := &lang.Program{Procs: []*lang.Proc{{Code: []lang.Instr{in, {Op: lang.Return}}}}, Accesses: []lang.Access{{}}}
	for _, in := range mapping.Apply(program, model).Procs[0].Code {
		switch {
		case in.Op == lang.Fence:
			steps = append(steps, step{kinds: in.Kinds})
		case in.Op == lang.Load || in.Op == lang.Store:
			steps = append(steps, step{reads: in.Op == lang.Load, writes: in.Op == lang.Store, order: in.Order})
		case in.Op == lang.Cas && fails:
			steps = append(steps, pair(in.Order)[0])
		case in.AsPair:
			steps = append(steps, pair(in.Order)...)
		case in.Op != lang.Return:
			steps = append(steps, update(in.Order, model)...)
		}
	}
	return steps
}

// guarantees lists what the steps order: each kind of access before and after them, with their own
// read and write, and with one another.
func guarantees(steps []step) (list []string) {
	earlier := map[string]step{"load": {reads: true}, "store": {writes: true}, "release": {writes: true, order: lang.Release | lang.Strong}}
	later := map[string]step{"load": {reads: true}, "store": {writes: true}, "acquire": {reads: true, order: lang.Acquire | lang.Strong}}
	own := map[string]int{
		"the read":  1 + slices.IndexFunc(steps, func(s step) bool { return s.reads }),
		"the write": 1 + slices.IndexFunc(steps, func(s step) bool { return s.writes }),
	}
	for firstName, first := range earlier {
		for lastName, last := range later {
			all := slices.Concat([]step{first}, steps, []step{last})
			note := func(i, j int, text string) {
				if isOrdered(all, i, j) {
					list = append(list, text)
				}
			}
			note(0, len(all)-1, "an earlier "+firstName+" < a later "+lastName)
			for name, i := range own {
				// Nothing writes between the halves of an update, so its read is as late as its write.
				if i > 0 {
					note(0, max(i, own["the write"]), "an earlier "+firstName+" < "+name)
					note(i, len(all)-1, name+" < a later "+lastName)
				}
			}
		}
	}
	slices.Sort(list)
	return slices.Compact(list)
}

func isOrdered(steps []step, i, j int) bool {
	a, b := steps[i], steps[j]
	var fences lang.Kinds
	for k := i + 1; k < j; k++ {
		fences |= steps[k].kinds
		if steps[k].kinds == 0 && (steps[k].reads || steps[k].writes) && isOrdered(steps, i, k) && isOrdered(steps, k, j) {
			return true
		}
	}
	const strongRelease, strongAcquire = lang.Release | lang.Strong, lang.Acquire | lang.Strong
	areHalves := i > 0 && j < len(steps)-1
	return areHalves || a.order&lang.Acquire != 0 || b.order&lang.Release != 0 ||
		a.order&strongRelease == strongRelease && b.order&strongAcquire == strongAcquire ||
		fences&lang.KindsBetween(lang.Access{Reads: a.reads, Writes: a.writes}, lang.Access{Reads: b.reads, Writes: b.writes}) != 0
}

var (
	armAccess   = regexp.MustCompile(`^(ld|st)(a|l|ap)?x?r[bh]?$|^ldrs[bhw]$`)
	armUpdate   = regexp.MustCompile(`^(?:swp|cas|ld(?:add|clr|set|eor))(a?)(l?)[bh]?$`)
	riscvAccess = regexp.MustCompile(`^(?:(l[bhwd]u?|lr\.[wd])|(s[bhwd]|sc\.[wd])|amo\w+\.[wd])\.?(aq)?(rl)?$`)
	branch      = regexp.MustCompile(`^(b\.?ne|cbnz|bnez)$`)
)

func orderOf(acquires, releases bool) lang.Order {
	order := lang.Strong
	if acquires {
		order |= lang.Acquire
	}
	if releases {
		order |= lang.Release
	}
	return order
}

func stepsOfInstruction(name, operands string, model *models.Model) []step {
	if name == "dmb" {
		return []step{{kinds: map[string]lang.Kinds{"ish": lang.AllKinds, "ishld": lang.LoadLoad | lang.LoadStore, "ishst": lang.StoreStore}[operands]}}
	}
	if name == "fence.tso" {
		return []step{{kinds: lang.AcqRel.Kinds()}}
	}
	if name == "fence" {
		before, after, hasSides := strings.Cut(operands, ",")
		side := func(s string) lang.Access {
			return lang.Access{Reads: !hasSides || strings.Contains(s, "r"), Writes: !hasSides || strings.Contains(s, "w")}
		}
		return []step{{kinds: lang.KindsBetween(side(before), side(after))}}
	}
	if strings.Contains(operands, "sp") {
		return nil
	}
	if parts := armAccess.FindStringSubmatch(name); parts != nil && model.Target == "armv8" {
		order := map[string]lang.Order{"a": orderOf(true, false), "l": orderOf(false, true), "ap": lang.Acquire}[parts[2]]
		return []step{{reads: name[0] == 'l', writes: name[0] == 's', order: order}}
	}
	if parts := armUpdate.FindStringSubmatch(name); parts != nil {
		return update(orderOf(parts[1] != "", parts[2] != ""), model)
	}
	if parts := riscvAccess.FindStringSubmatch(name); parts != nil && model.Target == "riscv" {
		return []step{{reads: parts[2] == "", writes: parts[1] == "", order: orderOf(parts[3] != "", parts[4] != "")}}
	}
	return nil
}

// stepsOfAssembly follows a function from top to bottom. If its comparison fails, it takes the first
// branch after the read, and writes nothing. It is not ok if a library does the work.
func stepsOfAssembly(lines []string, model *models.Model, fails bool) (steps []step, ok bool) {
	skipTo, hasBranched := "", false
	for _, line := range lines {
		name, operands, _ := strings.Cut(strings.Join(strings.Fields(line), " "), " ")
		hasRead := slices.ContainsFunc(steps, func(s step) bool { return s.reads })
		switch {
		case name == "call" || name == "bl" || name == "tail":
			return nil, false
		case skipTo != "":
			if name == skipTo {
				skipTo = ""
			}
		case fails && hasRead && !hasBranched && branch.MatchString(name):
			skipTo, hasBranched = strings.TrimSuffix(strings.TrimSpace(operands[strings.LastIndexAny(operands, ", ")+1:]), "f")+":", true
		default:
			steps = append(steps, stepsOfInstruction(name, operands, model)...)
		}
	}
	if fails {
		steps = slices.DeleteFunc(steps, func(s step) bool { return s.writes })
	}
	return steps, true
}

var (
	functionStart = regexp.MustCompile(`^([a-z]\w+):`)
	isGCC12       = regexp.MustCompile(`"GCC: \(.*\) 12\.`)
	labelOrEnd    = regexp.MustCompile(`(\d:)\s|;`)
)

func compile(t *testing.T, command []string, all []operation) (functions map[string][]string) {
	t.Helper()
	if _, err := exec.LookPath(command[0]); err != nil {
		suites.Missing(t, "%s is not installed", command[0])
	}
	var text, problems bytes.Buffer
	for _, op := range all {
		fmt.Fprintf(&text, "long %s%s\n", op.name, op.code)
	}
	compiler := exec.Command(command[0], append(command[1:], "-O1", "-S", "-w", "-xc", "-o", "-", "-")...)
	compiler.Stdin, compiler.Stderr = &text, &problems
	output, err := compiler.Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, &problems)
	}
	functions, current := map[string][]string{}, ""
	for line := range strings.Lines(labelOrEnd.ReplaceAllString(string(output), "$1\n")) {
		if start := functionStart.FindStringSubmatch(line); start != nil {
			current = start[1]
		}
		code, _, _ := strings.Cut(line, "//")
		functions[current] = append(functions[current], code)
	}
	// The compare-and-swap of GCC 12 for RISC-V ignores its order of success, so that a release is
	// none. That breaks C itself, and no table can be as weak.
	if isGCC12.Match(output) && strings.HasPrefix(command[0], "riscv") {
		maps.DeleteFunc(functions, func(_ string, lines []string) bool { return strings.Contains(strings.Join(lines, ""), "lr.") })
	}
	return functions
}

func TestTablesAreNoStrongerThanCompilers(t *testing.T) {
	const gcc, clang = "aarch64-linux-gnu-gcc -mno-outline-atomics", "clang-19 --target=aarch64-linux-gnu -mno-outline-atomics"
	all := operations()
	for command, modelNames := range map[string]string{
		gcc + " -march=armv8-a": "armv8 armv8.0", clang + " -march=armv8-a": "armv8 armv8.0",
		gcc + " -march=armv8.1-a": "armv8 armv8.1", clang + " -march=armv8.1-a": "armv8 armv8.1",
		gcc + " -march=armv8.3-a": "armv8 armv8.3", clang + " -march=armv8.3-a": "armv8 armv8.3",
		"riscv64-linux-gnu-gcc": "rvwmo", "clang-19 --target=riscv64-linux-gnu": "rvwmo",
	} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			functions := compile(t, strings.Fields(command), all)
			for name := range strings.FieldsSeq(modelNames) {
				for _, text := range shortfalls(t, load(t, name), all, functions) {
					t.Error(text)
				}
			}
			if strings.HasSuffix(command, "=armv8-a") && len(shortfalls(t, load(t, "armv8.1"), all, functions)) == 0 {
				t.Error("the comparison cannot tell a loop of exclusives from one instruction")
			}
		})
	}
}

// shortfalls lists what a model's table promises, and compiled code does not give.
func shortfalls(t *testing.T, model *models.Model, all []operation, functions map[string][]string) (list []string) {
	t.Helper()
	compared := 0
	for _, op := range all {
		for _, fails := range slices.Compact([]bool{false, op.in.Op == lang.Cas}) {
			compiled, ok := stepsOfAssembly(functions[op.name], model, fails)
			if !ok || functions[op.name] == nil {
				continue
			}
			compared++
			given := guarantees(compiled)
			missing := slices.DeleteFunc(guarantees(stepsOfTable(op.in, model, fails)), func(g string) bool { return slices.Contains(given, g) })
			if len(missing) > 0 {
				list = append(list, fmt.Sprintf("%s: %s (failing: %t) does not give %s:\n%s",
					model.Name, op.name, fails, strings.Join(missing, "; "), strings.Join(functions[op.name], "")))
			}
		}
	}
	if compared < len(all)/4 {
		t.Errorf("%s: only %d of %d operations could be compared", model.Name, compared, len(all))
	}
	return list
}

func load(t *testing.T, name string) *models.Model {
	t.Helper()
	model, err := models.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return model
}
