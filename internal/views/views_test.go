package views_test

import (
	"path"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"fender/explore"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/views"
	"fender/lang"
	"fender/lang/c"
	"fender/models"
)

func parse(file *source.File, model *models.Model) *lang.Program {
	if path.Ext(file.Name) == ".c" {
		return must(c.Parse(file, c.Config{Model: model}))
	}
	return mapping.Apply(must(lang.Parse(file, nil)), model)
}

func TestCases(t *testing.T) {
	for _, file := range must(txtar.ParseFile("testdata/cases.txtar")).Files {
		words := strings.Fields(file.Name)
		for _, row := range words[1:] {
			name, want, _ := strings.Cut(row, "=")
			t.Run(words[0]+"/"+name, func(t *testing.T) {
				model := must(models.Load(name))
				program := parse(source.New(words[0], string(file.Data)), model)
				result := must(views.Check(t.Context(), program, views.Config{Model: model, Hangs: true}, explore.Options{}))
				switch {
				case result.Found() != (want == "violated"):
					t.Errorf("it should be %s, and the violation is %+v", want, result.Violation)
				case result.Found() && !result.Execution.IsConsistent(model):
					t.Error("the axioms forbid the run")
				case !result.Found() && result.Held:
					t.Error("a bound is reached")
				}
			})
		}
	}
}

func TestNoHarnessReachesABound(t *testing.T) {
	for _, name := range strings.Fields("disjoint.c mcs.c ms-queue.c probing-set.c ticket.c treiber.c ttas.c") {
		for _, model := range []*models.Model{must(models.Load("c11")), must(models.Load("armv8")), must(models.Load("rvwmo"))} {
			result := must(views.Check(t.Context(), readHarness(name, model, "3"), views.Config{Model: model, Hangs: true}, explore.Options{}))
			if result.Found() || result.Held || !result.Coverage.Ended {
				t.Errorf("%s under %s: %+v", name, model.Name, result)
			}
		}
	}
}

func TestIndependentWorkAddsStates(t *testing.T) {
	for _, model := range models.All() {
		if model.StaticOnly {
			continue
		}
		var states []int64
		for _, n := range []int{4, 8, 12} {
			program := readHarness("disjoint.c", model, strconv.Itoa(n))
			states = append(states, must(views.Check(t.Context(), program, views.Config{Model: model, Hangs: true}, explore.Options{})).States)
		}
		if states[2]-states[1] != states[1]-states[0] {
			t.Errorf("under %s the states grow as %v", model.Name, states)
		}
	}
}

func TestResultsDoNotDependOnTheJobs(t *testing.T) {
	model := must(models.Load("armv8"))
	safe := readHarness("mcs.c", model, "4")
	broken := mapping.Repaired(safe, model, []lang.Repair{{Site: lang.None, Access: lastRelease(safe), Mode: lang.Relaxed}})
	for _, program := range []*lang.Program{safe, broken} {
		summarise := func(jobs int) []any {
			config, options := views.Config{Model: model, Hangs: true}, explore.Options{Jobs: jobs}
			checked := must(views.Check(t.Context(), program, config, options))
			sampled := must(views.Sample(t.Context(), program, config, views.Sampling{Seed: 1, Runs: 300}, options))
			summary := []any{checked.Stats, sampled.Stats, sampled.Runs}
			for _, result := range []views.Result{checked, sampled} {
				if result.Found() != (program == broken) {
					t.Fatalf("the violation is %+v", result.Violation)
				} else if result.Found() {
					summary = append(summary, result.Execution.Cells)
				}
			}
			return summary
		}
		if diff := cmp.Diff(summarise(1), summarise(5)); diff != "" {
			t.Error(diff)
		}
	}
}

func lastRelease(program *lang.Program) (last int) {
	for i, access := range program.Accesses {
		if access.Mode == lang.Releasing && access.CanChangeMode {
			last = i
		}
	}
	return last
}
