package llvm

import (
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	"fender/explore"
	"fender/internal/base/source"
	"fender/internal/front/compiler"
	"fender/internal/front/mapping"
	"fender/internal/space"
	"fender/internal/testkit/suites"
	"fender/internal/views"
	"fender/lang"
	"fender/models"
)

var everything = flag.Bool("everything", false, "run the slow tests too")

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if _, isMissing := errors.AsType[compiler.MissingError](err); isMissing {
			suites.Missing(t, "%v", err)
		}
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

// parse reads a file by its extension. It skips the test if that needs a compiler which is absent.
func parse(t testing.TB, file *source.File) *lang.Program {
	t.Helper()
	return must(Parse(t.Context(), file, Config{Language: filepath.Ext(file.Name)[1:]}))(t)
}

var verdicts = map[space.ViolationKind]string{space.NoViolation: "safe", space.Hangs: "hangs", space.Races: "races"}

// verdict checks a program. It gives safe, fails, hangs, races, incomplete or refused, and the reason.
func verdict(t testing.TB, program *lang.Program, model string) (kind, reason string) {
	t.Helper()
	m := must(models.Load(model))(t)
	result, err := views.Check(t.Context(), mapping.Apply(program, m), views.Config{Model: m, Hangs: true}, explore.Options{MaxStates: 300_000})
	v := result.Violation
	switch {
	case err != nil:
		return "refused", err.Error()
	case result.Held && !result.Found():
		return "incomplete", ""
	case v.Kind == space.NoViolation:
		return "safe", fmt.Sprint(result.States, " states")
	case verdicts[v.Kind] != "":
		return verdicts[v.Kind], v.Pos().String()
	case v.Kind == space.Faults:
		return "fails", fmt.Sprint(v.Pos(), ": ", v.Fault)
	}
	return "fails", v.Pos().String()
}

func expect(t testing.TB, program *lang.Program, model, want string) {
	t.Helper()
	got, reason := verdict(t, program, model)
	if got != want {
		t.Errorf("under %s the verdict is %q, not %q: %s", model, got, want, reason)
	} else {
		t.Log(reason)
	}
}
