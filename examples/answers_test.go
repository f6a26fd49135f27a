package examples_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/examples"
	"fender/implement"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
	"fender/spec"
)

// A row of testdata/expected.json is the answer of an independent implementation of docs/semantics.md.
type row struct {
	File, Model       string
	Buffer            answer.Buffer
	Verdict           answer.Verdict
	FewestFences      int        `json:"fewest_fences"`
	FewestConstraints int        `json:"fewest_constraints"`
	MinimalSets       int        `json:"minimal_sets"`
	Formula           [][]string // "8<9" is a constraint between lines
}

var modelNames = [4]string{"sc", "tso", "pso", "rmo"}

const unfixable = -1

// fewestFences has the examples that have no row, under each of modelNames. These are the tool's own
// answers; docs/papers.md sets the data structures' beside the published ones.
var fewestFences = map[string][4]int{
	"iriw.rlx":            {0, 0, 0, 2},
	"load-buffering.rlx":  {0, 0, 0, 2},
	"peterson.rlx":        {0, 1, 2, 2},
	"store-buffering.rlx": {0, 2, 2, 2},

	"locks/bakery.rlx":        {0, 2, 2, 2},
	"locks/burns.rlx":         {0, 1, 1, 1},
	"locks/clh-lock.rlx":      {0, 0, 1, 1},
	"locks/dijkstra.rlx":      {0, 1, 1, 1},
	"locks/sense-barrier.rlx": {0, 0, 1, 1},
	"locks/szymanski.rlx":     {0, 2, 2, 2},

	"deques/cas-anchor.rlx":           {0, 0, 1, 1},
	"deques/cas-fifo.rlx":             {0, 0, 2, 3},
	"deques/cas-lifo.rlx":             {0, 0, 1, 2},
	"deques/chase-lev-as-printed.rlx": {unfixable, unfixable, unfixable, unfixable},
	"deques/chase-lev-dfence.rlx":     {0, 1, 2, 3},
	"deques/cilk-the.rlx":             {0, 2, 3, 3},
	"deques/idempotent-anchor.rlx":    {0, 0, 1, 1},
	"deques/idempotent-fifo.rlx":      {0, 0, 2, 3},
	"deques/idempotent-lifo.rlx":      {0, 0, 2, 3},

	"lists/harris-set.rlx":       {0, 0, 1, 1},
	"lists/lazy-list.rlx":        {0, 0, 1, 1},
	"lists/two-lock-queue.rlx":   {0, 0, 0, 0},
	"lists/vechev-yahav-set.rlx": {0, 0, 1, 1},
}

func readRows(t *testing.T) (rows []row) {
	t.Helper()
	data, err := os.ReadFile("testdata/expected.json")
	if err == nil {
		err = json.Unmarshal(data, &rows)
	}
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func subject(t *testing.T, name, modelName string, defines map[string]string) *load.Subject {
	t.Helper()
	file, found := examples.Read(name)
	model, err := models.Load(modelName)
	if !found || err != nil {
		t.Fatalf("%s under %s: found %v, %v", name, modelName, found, err)
	}
	s, err := load.Parse(file, load.Config{Model: model, Defines: defines})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func check(t *testing.T, s *load.Subject, options job.Options) *job.Analysis {
	t.Helper()
	a, err := job.Check(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// inferFewest asks for the fewest fences, and tests that the program needs each.
func inferFewest(t *testing.T, s *load.Subject, options job.Options) *job.Analysis {
	t.Helper()
	options.Placing.Cost = implement.Count
	a, err := job.Infer(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range a.Warnings {
		if !strings.Contains(warning, "no property is stated") { // some examples are about a hang
			t.Error(warning)
		}
	}
	for i := range a.Repairs {
		without, err := s.Repaired(slices.Delete(slices.Clone(a.Repairs), i, i+1))
		if err != nil {
			t.Fatal(err)
		}
		if verdict := check(t, without, options).Verdict; verdict != answer.Violated {
			t.Errorf("without fence %d it is %s", i+1, verdict)
		}
	}
	return a
}

func fenceCount(a *job.Analysis) int {
	if len(a.Placements) == 0 {
		return 0
	}
	return len(a.Placements[0].Fences)
}

func asRow(a *job.Analysis) row {
	r := row{
		File: a.File, Model: a.Model, Buffer: a.Buffer, Verdict: a.Verdict,
		FewestFences: fenceCount(a), Formula: [][]string{},
	}
	for _, clause := range a.Formula {
		var atoms []string
		for _, i := range clause {
			atoms = append(atoms, fmt.Sprintf("%d<%d", a.Constraints[i].First, a.Constraints[i].Then))
		}
		slices.Sort(atoms)
		r.Formula = append(r.Formula, atoms)
	}
	slices.SortFunc(r.Formula, slices.Compare)
	if a.Verdict == answer.Fixable {
		smallest := slices.MinFunc(a.MinimalSets, func(x, y []int) int { return len(x) - len(y) })
		r.MinimalSets, r.FewestConstraints = len(a.MinimalSets), len(smallest)
	}
	return r
}

func TestTheIndependentAnswers(t *testing.T) {
	for _, want := range readRows(t) {
		t.Run(want.File+"/"+want.Model, func(t *testing.T) {
			t.Parallel()
			a := inferFewest(t, subject(t, want.File, want.Model, nil), job.Options{Buffer: &want.Buffer})
			if diff := cmp.Diff(want, asRow(a)); diff != "" {
				t.Errorf("(-want +got)\n%s", diff)
			}
		})
	}
}

func TestFewestFences(t *testing.T) {
	options := job.Options{Buffer: new(answer.Buffer(10)), NoConstraints: true, Placing: implement.Options{Limit: 1}}
	for name, counts := range fewestFences {
		for i, want := range counts {
			t.Run(name+"/"+modelNames[i], func(t *testing.T) {
				t.Parallel()
				verdict := answer.Fixable
				switch want {
				case 0:
					verdict = answer.Safe
				case unfixable:
					verdict, want = answer.Unfixable, 0
				}
				a := inferFewest(t, subject(t, name, modelNames[i], nil), options)
				if a.Verdict != verdict || fenceCount(a) != want {
					t.Errorf("got %s with %d fences, want %s with %d", a.Verdict, fenceCount(a), verdict, want)
				}
			})
		}
	}
}

func TestEachExampleHasAnAnswer(t *testing.T) {
	rows := readRows(t)
	for _, name := range examples.Names() {
		_, counted := fewestFences[name]
		if path.Ext(name) == ".rlx" && !counted && !slices.ContainsFunc(rows, func(r row) bool { return r.File == name }) {
			t.Errorf("%s has no expected answer: add it to fewestFences", name)
		}
	}
}

// Most of these have an operation that ends in an access, which must be done before the next begins.
func TestDataStructuresAreLinearizableWithoutReordering(t *testing.T) {
	for _, name := range examples.Names() {
		if path.Ext(name) != ".rlx" || fewestFences[name][0] == unfixable {
			continue
		}
		if s := subject(t, name, "sc", nil); len(s.Program.Clients) > 0 {
			if a := check(t, s, job.Options{Spec: spec.Linearizable}); a.Verdict != answer.Safe {
				t.Error(answer.Text(&a.Result, false))
			}
		}
	}
}

func TestFaultsThatNeedNoReordering(t *testing.T) {
	strict := map[string]string{"GIVE_UP": "0"}
	for _, test := range []struct {
		name, client string
		defines      map[string]string
		history      string
	}{
		// The take that loses its CAS leaves bottom too low, so task 2 is lost.
		{"chase-lev-as-printed.rlx", "p(tpt|s)", nil, "[push(1) take() = -1 push(2) take() = -1 steal() = 1]"},
		// The first steal finds nothing, though the second finds the task.
		{"chase-lev-dfence.rlx", "p(t|ss)", strict, "[put(1) take() = -1 steal() = -1 steal() = 1]"},
		{"cilk-the.rlx", "p(t|ss)", strict, "[put(1) take() = -1 steal() = -1 steal() = 1]"},
	} {
		a := check(t, subject(t, test.name, "sc", test.defines), job.Options{Clients: []string{test.client}})
		if a.Verdict != answer.Violated || fmt.Sprint(a.Trace.History) != test.history {
			t.Errorf("want the history %s, got\n%s", test.history, answer.Text(&a.Result, false))
		}
	}
}
