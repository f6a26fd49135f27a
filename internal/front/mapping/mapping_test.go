package mapping_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/lang/c"
	"fender/models"
)

const everyKind = `#include <stdatomic.h>
atomic_int x;
int main(void) {
    int e = atomic_load_explicit(&x, memory_order_relaxed);
    while (!atomic_compare_exchange_weak_explicit(&x, &e, 1, memory_order_release, memory_order_relaxed))
        atomic_thread_fence(memory_order_seq_cst);
    x = 2;
    return x++;
}
`

func parseC(t *testing.T, file *source.File, model *models.Model) *lang.Program {
	t.Helper()
	program, err := c.Parse(file, c.Config{Model: model})
	if err != nil {
		t.Fatal(err)
	}
	return program
}

// ordering lists what the accesses and fences of a program order.
func ordering(p *lang.Program) (list []lang.Instr) {
	for _, proc := range p.Procs {
		for _, in := range proc.Code {
			if in.Op.IsAccess() || in.Op == lang.Fence && in.Mode != lang.Relaxed {
				list = append(list, lang.Instr{Op: in.Op, Mode: in.Mode, Failure: in.Failure, Order: in.Order, Kinds: in.Kinds, AsPair: in.AsPair, Weak: in.Weak})
			}
		}
	}
	return list
}

func TestMappingTwiceChangesNothing(t *testing.T) {
	for _, model := range models.All() {
		once := parseC(t, source.New("test.c", everyKind), model)
		before, twice := once.Listing(), mapping.Apply(once, model)
		if twice.Listing() != before || once.Listing() != before || twice.Caveat != once.Caveat {
			t.Errorf("%s: (-once +twice)\n%s", model.Name, cmp.Diff(before, twice.Listing()))
		}
	}
}

func TestRepairsInMemoryAreThoseInTheText(t *testing.T) {
	for _, model := range models.All() {
		program := parseC(t, source.New("test.c", everyKind), model)
		repairs := []lang.Repair{
			{Site: lang.None, Access: 0, Mode: lang.SeqCst},
			{Site: lang.None, Access: 1, Mode: lang.AcqRel, Failure: lang.Acquiring},
			{Site: lang.None, Access: 2, Mode: lang.Releasing},
			{Site: lang.None, Access: 3, Mode: lang.Relaxed},
			{Site: lang.None, Access: lang.None, Fence: program.File.At(strings.Index(everyKind, "atomic_thread_fence")), Mode: lang.Relaxed},
			{Site: 0, Access: lang.None, Mode: lang.Acquiring},
		}
		edits, err := program.Editor.Edits(repairs)
		if err != nil {
			t.Fatal(err)
		}
		written := parseC(t, program.File.Apply(edits), model)
		if diff := cmp.Diff(ordering(written), ordering(mapping.Repaired(program, model, repairs))); diff != "" {
			t.Errorf("%s: (-text +memory)\n%s", model.Name, diff)
		}
	}
}

func TestModelFilesChooseTheirMapping(t *testing.T) {
	const table = "target: armv8\nrelaxes: all\nsplits-updates: true\n"
	const strong, weak = lang.Acquire | lang.Strong, lang.Acquire
	for text, want := range map[string]struct {
		acquire lang.Order
		asPair  bool
	}{
		"version: 1\n" + table: {strong, false},
		table:                  {strong, false},
		table + "annotations: {ldapr: {access: load, order: acqpc}}": {weak, false},
		"version: 1\nbase: armv8":                                    {strong, false},
		"version: 2\n" + table:                                       {weak, true},
		"base: armv8":                                                {weak, true},
		"base: armv8\nmapping: {Acquire_Load: {order: acq}}":         {strong, true},
		"base: armv8.0\nmapping: {pairs: [cas]}":                     {strong, false},
	} {
		model, err := models.Parse(source.New("m.yaml", text))
		if err != nil {
			t.Fatal(err)
		}
		got := ordering(parseC(t, source.New("test.c", "_Atomic int x; int main() { __atomic_load_n(&x, 2); x++; }"), model))
		if got[0].Order != want.acquire || got[1].AsPair != want.asPair {
			t.Errorf("%s\ngives the acquire %d and AsPair %t", text, got[0].Order, got[1].AsPair)
		}
	}
}

func TestALanguageModelReadsRlxAndRefusesAssembly(t *testing.T) {
	model := load(t, "c11")
	program, err := lang.Parse(source.New("test.rlx", "shared x\nthread T { load r = x; store.rel x = 1; load.plain r = x; cas.acq_rel r = x, 0, 1; fence store-store; fence }"), nil)
	if err != nil {
		t.Fatal(err)
	}
	var modes []string
	for _, in := range ordering(mapping.Apply(program, model)) {
		modes = append(modes, strings.TrimSuffix(in.Mode.String()+"/"+in.Failure.String(), "/native"))
	}
	if got, want := strings.Join(modes, " "), "relaxed release plain acq_rel/acquire release seq_cst"; got != want {
		t.Errorf("the modes are %s, want %s", got, want)
	}

	native := &lang.Program{Accesses: []lang.Access{{}}, Procs: []*lang.Proc{{Code: []lang.Instr{
		{Op: lang.Fence, Kinds: lang.AllKinds}, {Op: lang.Store, A: lang.Const(1), Place: lang.Place{Base: lang.Const(0)}}, {Op: lang.Return},
	}}}}
	for _, in := range mapping.Apply(native, model).Procs[0].Code[:2] {
		if !in.Refuses || !strings.Contains(in.Text, "no meaning under c11") {
			t.Errorf("a processor's instruction becomes %+v", in)
		}
	}
}
