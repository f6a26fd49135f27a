package job

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	"fender/spec"
)

// The view machine learns from counterexamples what the buffer machine reads off its labels.
func TestBothMachinesGiveOneAnswer(t *testing.T) {
	for _, name := range []string{"c/spsc-ring.c", "c/seqlock.c", "c/ticket-lock.c", "c/treiber.c", "c/chase-lev.c"} {
		for _, model := range []string{"pso", "rmo"} {
			t.Run(name+"/"+model, func(t *testing.T) {
				// A constraint of the ring may name a store to a local, which is no event of the view machine.
				options := Options{NoRecheck: true, NoConstraints: name == "c/spsc-ring.c", Jobs: 1}
				options.Placing.Limit = 1
				learnt, err := Infer(t.Context(), exampleUnder(t, name, model), options)
				if err != nil {
					t.Fatal(err)
				}
				options.KeepsToBuffers, options.NoConstraints = true, learnt.Formula == nil
				labelled, err := Infer(t.Context(), exampleUnder(t, name, model), options)
				if err != nil {
					t.Fatal(err)
				}
				essence := func(a *Analysis) []any { return []any{a.Verdict, a.LowerBound, a.Constraints, a.Formula} }
				if diff := cmp.Diff(essence(labelled), essence(learnt), cmpopts.EquateEmpty()); diff != "" {
					t.Errorf("(-buffers +views):\n%s", diff)
				}
			})
		}
	}
}

// What infer repairs for several models, and what weaken then leaves, passes the plain search under each.
func TestOneSourceSuitsSeveralModels(t *testing.T) {
	changed := 0
	rapid.Check(t, func(t *rapid.T) {
		text := randprog.Source(randprog.All).Draw(t, "source")
		t.Log("\n" + text)
		names := rapid.SampledFrom([][]string{{"tso", "pso"}, {"c11", "armv8"}, {"rvwmo", "tso"}}).Draw(t, "models")
		subject, err := load.ParseUnder(t.Context(), source.New("random.rlx", text), load.Config{}, names)
		if err != nil {
			t.Fatal(err)
		}
		options := Options{MaxStates: 2000, Jobs: 1}
		options.Placing.Limit = 1
		for _, rewrite := range []func() (*Analysis, error){
			func() (*Analysis, error) { return Infer(t.Context(), subject, options) },
			func() (*Analysis, error) { return Weaken(t.Context(), subject, options) },
		} {
			found, err := rewrite()
			if err != nil {
				t.Fatal(err)
			}
			if found.Verdict == answer.Violated || strings.Contains(found.Reason, "bug in fender") {
				t.Fatal(answer.Text(&found.Result, false))
			}
			if !found.HasSource() {
				return
			}
			changed += len(found.Repairs)
			if subject, err = subject.Repaired(found.Repairs); err != nil {
				t.Fatal(err)
			}
			for _, one := range subject.Each() {
				checked, err := Check(t.Context(), one, Options{Plain: true, Buffer: new(answer.Buffer(3)), MaxStates: 5000, Jobs: 1})
				if err != nil || checked.Verdict == answer.Violated {
					t.Fatal(err, answer.Text(&found.Result, false), answer.Text(&checked.Result, false))
				}
			}
		}
	})
	if !t.Failed() && changed == 0 {
		t.Error("no program was changed")
	}
}

// The buffer machine never lets malloc return a freed block. So the view machine is asked too, or the answer says so.
func TestReusedBlocksAreSearchedOrOwnedUpTo(t *testing.T) {
	subject := subjectUnder(t, source.New("renew.c", `#include <assert.h>
#include <stdlib.h>
void renew(void) { void *p = malloc(4); long old = (long)p; free(p); assert((long)malloc(4) != old); }
#pragma fender op r = renew()
#pragma fender client "r"
`), "tso")
	for name, c := range map[string]struct {
		job     Job
		options Options
		want    answer.Verdict
	}{
		"check linearizable":  {Check, Options{Spec: spec.Linearizable}, answer.Violated},
		"infer linearizable":  {Infer, Options{Spec: spec.Linearizable}, answer.Unfixable},
		"weaken linearizable": {Weaken, Options{Spec: spec.Linearizable}, answer.Violated},
		"weaken plain":        {Weaken, Options{Plain: true}, answer.Violated},
		"check plain":         {Check, Options{Plain: true}, answer.Safe},
		"infer local":         {Infer, Options{Local: true}, answer.Safe},
		"check sample":        {Check, Options{Engine: Sample}, answer.Untriggered},
	} {
		found, err := c.job(t.Context(), subject, c.options)
		if err != nil {
			t.Fatal(name, err)
		}
		ownsUp := strings.Contains(found.Caveat, "a block that was freed")
		if found.Verdict != c.want || ownsUp != found.HasSource() || ownsUp == (found.Trace != nil) {
			t.Errorf("%s: want %s, got\n%s", name, c.want, answer.Text(&found.Result, false))
		}
	}
}
