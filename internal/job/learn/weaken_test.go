package learn

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/lang/c"
)

// rewritten is the target for the source with the repairs written in.
func rewritten(t tester, target Target, repairs []lang.Repair) Target {
	file, err := implement.Emit(target.Program, repairs)
	if err != nil {
		t.Fatal(err)
	}
	program, err := lang.Parse(file, nil)
	if err != nil {
		t.Fatal(err)
	}
	return targetOf(t, program, target.Model)
}

func TestWeakenedInstructionsAreEnoughAndAllNeeded(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		target := drawProcessorTarget(t, randprog.Threads, "armv8", "rvwmo", "pso", "tso", "rmo")
		inferred, err := Infer(t.Context(), []Target{target}, Options{Placing: implement.Options{Limit: 1}})
		if err != nil || inferred.Unfixable != nil {
			t.Skip("it cannot be made correct")
		}
		correct := rewritten(t, target, inferred.Placements[0].Changes())
		weakening, err := Weaken(t.Context(), []Target{correct}, Options{})
		if err != nil || weakening.Failure != nil || weakening.After != weakening.LowerBound {
			t.Fatalf("got %+v, %v", weakening, err)
		}
		isSafe := func(changes []lang.Repair) bool {
			weak := rewritten(t, correct, changes)
			return passes(t, weak, mapping.Apply(weak.Program, weak.Model))
		}
		if !isSafe(weakening.Changes) {
			t.Fatalf("it fails with %+v", weakening.Changes)
		}
		for _, kept := range weakening.Kept {
			bare := lang.Repair{Site: lang.None, Access: kept.Access}
			if kept.Access == lang.None {
				bare = dropping(kept.Fence)
			}
			others := slices.DeleteFunc(slices.Clone(weakening.Changes), func(r lang.Repair) bool { return r.Access == bare.Access && r.Fence == bare.Fence })
			if isSafe(append(others, bare)) {
				t.Fatalf("%+v is kept, but not needed", kept.Repair)
			}
		}
	})
}

// The accesses before the flag differ, so the flag's have other numbers under each model.
const portable = `#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
atomic_int data, flag, extra;
void *send(void *arg) {
#ifdef __aarch64__
    atomic_store_explicit(&extra, 1, memory_order_relaxed);
#endif
    atomic_store(&data, 1);
    atomic_store(&flag, 1);
    return arg;
}
int main(void) {
    pthread_t t;
    pthread_create(&t, 0, send, 0);
    if (atomic_load(&flag))
        assert(atomic_load(&data));
    if (atomic_load(&extra) == 2)
        atomic_thread_fence(memory_order_seq_cst);
    pthread_join(t, 0);
}
`

func TestTargetsAreMatchedByTheirSource(t *testing.T) {
	var targets []Target
	for _, name := range []string{"tso", "armv8"} {
		model := modelNamed(t, name)
		program, err := c.Parse(source.New("portable.c", portable), c.Config{Model: model})
		if err != nil {
			t.Fatal(err)
		}
		targets = append(targets, targetOf(t, program, model))
	}
	weakening, err := Weaken(t.Context(), targets, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var kept []int
	for _, order := range weakening.Kept {
		kept = append(kept, targets[0].Program.Accesses[order.Access].Pos.Line())
	}
	if !slices.Equal(kept, []int{10, 16}) || weakening.Before != 15 || weakening.After != 2 {
		t.Errorf("it keeps the orders of the lines %v, at a cost of %d, down from %d", kept, weakening.After, weakening.Before)
	}
	if len(weakening.Unreached) != 1 || weakening.Unreached[0].Fence.Line() != 19 {
		t.Errorf("the fence alone is never reached, but got %+v", weakening.Unreached)
	}
}
