package repair_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
	"fender/repair"
)

func TestEmittedText(t *testing.T) {
	for _, test := range []struct{ name, before, after string }{
		{
			"all on one line, with no line end",
			"var x: 0..1 process P { writes x } fault f: true -> x := 1 legitimate x == 0 # end",
			"var x: 0..1 process P { writes x \n  action recover: x == 1 -> x := 0  # new\n} fault f: true -> x := 1 legitimate x == 0 # end",
		},
		{
			"a loose guard, and a comment that stays",
			"var x: 0..1 var y: bool\nprocess P {\n\treads y writes x\n\taction a: x == 0 || y -> x := 1 # go\n}\nfault f: x == 0 -> y := true\nlegitimate !y\nnever y && x == 1\ntolerance failsafe\n",
			"var x: 0..1 var y: bool\nprocess P {\n\treads y writes x\n\taction a: (x == 0 || y) && !y -> x := 1 # go\n}\nfault f: x == 0 -> y := true\nlegitimate !y\nnever y && x == 1\ntolerance failsafe\n",
		},
		{
			"an action that only does harm, and a name that is taken",
			"var x: 0..2\nprocess P {\n    writes x\n    action recover: x == 1 -> x := 2\n}\nfault f: x == 0 -> x := 1\nlegitimate x == 0\nnever x == 2\n",
			"var x: 0..2\nprocess P {\n    writes x\n    # removed: action recover: x == 1 -> x := 2\n    action recover2: x == 1 -> x := 0  # new\n}\nfault f: x == 0 -> x := 1\nlegitimate x == 0\nnever x == 2\n",
		},
		{
			"the weakest legitimate states are spelled out",
			"var x: 0..2\nprocess P {\n  writes x\n  action a: x == 1 -> x := 2\n}\nfault f: x == 0 -> x := 1\nnever x == 2\n",
			"var x: 0..2\nprocess P {\n  writes x\n  # removed: action a: x == 1 -> x := 2\n  action recover: x == 1 -> x := 0  # new\n}\nfault f: x == 0 -> x := 1\nnever x == 2\n" +
				"\n# The repair holds from these legitimate states.\nlegitimate x == 0\n",
		},
	} {
		result := mustRepair(t, source.New("p.gcl", test.before), repair.Options{})
		if result.Verdict != repair.Fixable {
			t.Errorf("%s: %s: %s", test.name, result.Verdict, result.Reason)
		} else if diff := cmp.Diff(test.after, result.Source.Text); diff != "" {
			t.Errorf("%s: %s", test.name, diff)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	clean := example(t, "tmr.gcl")
	want := mustRepair(t, clean, repair.Options{})
	saved := strings.NewReplacer("\n", "\r\n", "process", "PROCESS", "&&", "∧", "->", "→", "  ", "\u00a0\t").Replace(clean.Text)
	file, err := source.Decode("saved.gcl", []byte("\ufeff"+saved))
	if err != nil {
		t.Fatal(err)
	}
	got := mustRepair(t, file, repair.Options{})
	if got.Verdict != want.Verdict || got.Stats.States.Cmp(want.Stats.States) != 0 || !cmp.Equal(statuses(got), statuses(want)) {
		t.Fatalf("got %+v", got)
	}
	if data := got.Source.Bytes(); !bytes.HasPrefix(data, []byte("\ufeff")) || bytes.Count(data, []byte("\n")) != bytes.Count(data, []byte("\r\n")) {
		t.Errorf("the emitted file lost its form: %q", data)
	}
}

// From (1, 1) two processes must each take a step, through a state that no fault reaches.
func TestRecoveryThroughUnreachedStates(t *testing.T) {
	result := mustRepair(t, source.New("p.gcl", `
		var x[2]: 0..1
		process P[j in 0..1] { writes x[j] }
		fault f: true -> x[0], x[1] := 1, 1
		legitimate x[0] + x[1] == 0`), repair.Options{})
	if result.Verdict != repair.Fixable || result.Actions[0].Text != "action recover: x[j] == 1 -> x[j] := 0" {
		t.Errorf("got %+v", result)
	}
}

// Keeping only the states in which it has finished would be tolerant, and of no use.
func TestDoingNothingIsNoRepair(t *testing.T) {
	result := mustRepair(t, source.New("p.gcl", `
		var done, hit: bool
		process P { writes done action work: !done -> done := true }
		fault f: !done -> hit := true
		legitimate !hit
		never hit`), repair.Options{})
	if result.Verdict != repair.Incomplete || result.Unresolved.String() != "done = false, hit = false" {
		t.Errorf("got %+v", result)
	}
}
