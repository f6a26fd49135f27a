package trace

import (
	"context"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"fender/explore"
	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/testkit/randprog"
	_ "fender/internal/testkit/seeded"
	"fender/internal/views"
	"fender/models"
)

func check(ctx context.Context, name, text, model string) (Witness, error) {
	m, err := models.Load(model)
	if err != nil {
		return Witness{}, err
	}
	subject, err := load.Parse(source.New(name, text), load.Config{Model: m})
	if err != nil {
		return Witness{}, err
	}
	config := views.Config{Model: m, Hangs: true}
	if !views.Covers(subject.Program, config) {
		return Witness{}, nil
	}
	found, err := views.Check(ctx, subject.Program, config, explore.Options{MaxStates: 20_000})
	return Witness{Execution: found.Execution, Model: m, Violation: found.Violation, End: found.End}, err
}

// witness checks a program that fails.
func witness(t *testing.T, name, text, model string) Witness {
	t.Helper()
	w, err := check(t.Context(), name, text, model)
	if err != nil || w.Execution == nil {
		t.Fatalf("no violation: %v", err)
	}
	return w
}

// handOver has the type of its data left open.
const handOver = `#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
TYPE data;
atomic_int ready;
void *producer(void *arg) {
  WRITE;
  atomic_store_explicit(&ready, 1, memory_order_relaxed);
  return arg;
}
void *consumer(void *arg) {
  if (atomic_load_explicit(&ready, memory_order_acquire))
    assert(READ == 42);
  return arg;
}
int main(void) {
  pthread_t threads[2];
  pthread_create(&threads[0], 0, producer, 0);
  pthread_create(&threads[1], 0, consumer, 0);
  for (int i = 0; i < 2; i++) pthread_join(threads[i], 0);
}
`

var (
	plainData  = strings.NewReplacer("TYPE", "int", "WRITE", "data = 42", "READ", "data").Replace(handOver)
	atomicData = strings.NewReplacer("TYPE", "atomic_int",
		"WRITE", "atomic_store_explicit(&data, 42, memory_order_relaxed)",
		"READ", "atomic_load_explicit(&data, memory_order_relaxed)").Replace(handOver)
)

func TestWordsOfATrace(t *testing.T) {
	for name, test := range map[string]struct {
		program, model string
		says           []string
	}{
		"a race": {plainData, "c11", []string{
			"there is a data race on data: producer#1 writes it (line 7) and consumer#2 reads it (line 13)",
			"^ races with step 3", "^ an order is missing: this is no release",
			"reads ready from step 4, but the write is no release.",
		}},
		"a stale read": {atomicData, "c11", []string{
			"A run with 1 stale read", "^ stale: reads the initial value",
			"^ does not see step 3, `atomic_store_explicit(&data, 42, memory_order_relaxed)`",
		}},
		"an overtaking": {plainData, "armv8", []string{"A run with 1 reordering", "^ overtakes 7: data = 42"}},
	} {
		text := answer.TraceText(witness(t, "test.c", test.program, test.model).Tell(Judges{}), false)
		for _, words := range append(test.says, "(after 2 steps of set-up)") {
			if !strings.Contains(text, words) {
				t.Errorf("%s: no %q in\n%s", name, words, text)
			}
		}
		for _, internal := range []string{"(thread", "threads+", "pthread_create"} {
			if strings.Contains(text, internal) {
				t.Errorf("%s: %q is in\n%s", name, internal, text)
			}
		}
	}
}

func TestFilmOfAWitness(t *testing.T) {
	film := witness(t, "test.c", atomicData, "armv8").Record(Judges{})
	var arrows []string
	for _, arrow := range film.Graph.Arrows {
		arrows = append(arrows, film.Steps[arrow.From].Effect+" -"+string(arrow.Kind)+"-> "+film.Steps[arrow.To].Effect)
	}
	if diff := cmp.Diff([]string{"ready := 1 -rf-> ready is 1", "data is 0 -fr-> data := 42"}, arrows); diff != "" {
		t.Error(diff)
	}
	if producer := film.Graph.Threads[1]; film.Steps[producer[0]].Line != 7 || producer[0] < producer[1] {
		t.Errorf("the producer's steps are not in program order: %v", producer)
	}
	afterOvertaking := film.Scenes[film.SetupSteps()+1]
	if buffer := afterOvertaking.Threads[1].Buffer; len(buffer) != 1 || buffer[0].Stores != "data := 42" {
		t.Errorf("the buffer is %+v", buffer)
	}
	if diff := cmp.Diff([]Binding{{"data", "0"}, {"ready", "1"}}, afterOvertaking.Memory); diff != "" {
		t.Error(diff)
	}
}

// Whatever the run, each step has a line, and each scene follows from a step.
func TestEveryWitnessCanBeFilmed(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		text := randprog.Source(randprog.All).Draw(rt, "program")
		w, err := check(t.Context(), "random.rlx", text, rapid.SampledFrom([]string{"c11", "tso", "armv8"}).Draw(rt, "model"))
		if err != nil && !limit.Is(err) {
			rt.Fatal(err)
		}
		if w.Execution == nil {
			return
		}
		film := w.Record(Judges{})
		if len(film.Scenes) != len(film.Steps)+1 || film.Violation.Text == "" {
			rt.Fatalf("%d scenes of\n%s", len(film.Scenes), answer.TraceText(film.Trace, false))
		}
		for i, step := range film.Steps {
			if step.Line == 0 || step.Text == "" || w.Model.Language != "" && step.Overtakes != nil {
				rt.Fatalf("step %d is amiss in\n%s", i+1, answer.TraceText(film.Trace, false))
			}
		}
	})
}
