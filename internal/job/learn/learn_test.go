package learn

import (
	"context"
	"fmt"

	"fender/avoid"
	"fender/explore"
	"fender/internal/base/source"
	"fender/internal/space"
	_ "fender/internal/testkit/seeded"
	"fender/internal/views"
	"fender/lang"
	"fender/models"
)

// A tester is a *testing.T, a *testing.B or a *rapid.T.
type tester interface {
	Context() context.Context
	Fatal(args ...any)
	Fatalf(format string, args ...any)
}

func modelNamed(t tester, name string) *models.Model {
	model, err := models.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// targetOf checks with the view machine. Each execution that it gives must satisfy the axioms.
func targetOf(t tester, program *lang.Program, model *models.Model) Target {
	return Target{Program: program, Model: model, Check: func(mapped *lang.Program, ordered []avoid.Atom) (Outcome, error) {
		result, err := views.Check(t.Context(), mapped, views.Config{Model: model, Hangs: true, Ordered: ordered}, explore.Options{})
		outcome := Outcome{States: result.States, Reached: result.Reached, Passed: result.Passed}
		if result.Violation.Kind == space.NoViolation || err != nil {
			return outcome, err
		}
		if !result.Execution.NewJudge(model).Allows(nil, nil) {
			t.Fatalf("the axioms of %s forbid a failing run:\n%s", model.Name, listing(result))
		}
		outcome.Failures = []*Failure{{Execution: result.Execution}}
		return outcome, nil
	}}
}

func listing(result views.Result) (text string) {
	for i, e := range result.Execution.Events {
		at := source.Pos{}
		if e.Instr != nil {
			at = e.Instr.Pos
		}
		text += fmt.Sprintf("%d: thread %d kind %d at %v %v cells %v from %v after %v partner %d\n", i, e.Thread, e.Kind, at, e.Mode, e.Cells, e.Sources, e.After, e.Partner)
	}
	return text + fmt.Sprint(result.Execution.Cells, result.Execution.Clash)
}

func passes(t tester, target Target, mapped *lang.Program) bool {
	outcome, err := target.Check(mapped, nil)
	if err != nil {
		t.Fatal(err)
	}
	return len(outcome.Failures) == 0
}
