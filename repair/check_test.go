package repair_test

import (
	"context"
	"encoding/json"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/repair"
	"fender/repair/internal/explicit"
)

func counter(actions, rest string) *source.File {
	return source.New("counter.gcl", "var x: 0..3\nprocess P {\n  writes x\n"+actions+"\n}\n"+rest)
}

func TestCheckFindsEachKindOfFailure(t *testing.T) {
	const knock, down = "fault knock: x == 0 -> x := 3\nlegitimate x == 0\n", "action down: x > 0 -> x := x - 1"
	for _, test := range []struct {
		actions, rest, tolerance string
		kind, trace              string
	}{
		{down, knock, "masking", "", ""},
		{down, knock + "never x == 2", "masking", "safety", "knock P.down"},
		{down, knock + "never x == 2", "failsafe", "safety", "knock P.down"},
		{down, knock + "never x == 2", "nonmasking", "", ""},
		{down, knock + "never x' > x", "masking", "safety", "knock"},
		{down, knock + "never x' > x", "nonmasking", "", ""},
		{down, "legitimate true never x' < x", "nonmasking", "safety", "P.down"},
		{"", knock, "masking", "deadlock", "knock"},
		{"", knock, "failsafe", "", ""},
		{"action idle: true -> x := x", knock, "nonmasking", "deadlock", "knock"},
		{"action jump: x == 3 -> x := 0", knock, "masking", "", ""},
		{"action jump: x == 3 -> x := 0", knock, "stabilizing", "deadlock", ""},
		{down + " action up: x == 1 -> x := 2", knock, "masking", "cycle", "knock P.down P.down P.up"},
		{"action up: x == 0 -> x := 1", knock, "failsafe", "closure", "P.up"},
		{down, knock + "initially x == 1", "masking", "initial", ""},
		{down, "legitimate false", "masking", "empty", ""},
		// The weakest legitimate states are 0 alone, and then 0 and 1.
		{down, "fault knock: x == 0 -> x := 2 never x == 1", "masking", "safety", "knock P.down"},
		{down, "fault knock: x == 0 -> x := 1 never x == 2", "masking", "", ""},
	} {
		file, options := counter(test.actions, test.rest), repair.Options{Tolerance: test.tolerance}
		report := mustCheck(t, file, options)
		var actions []string
		for _, step := range report.Trace {
			actions = append(actions, step.Action)
		}
		if trace := strings.TrimSpace(strings.Join(actions, " ")); report.Kind != test.kind || trace != test.trace {
			t.Errorf("%+v: got %q by %q", test, report.Kind, trace)
		}
		if result := mustRepair(t, file, options); (result.Verdict == repair.Safe) != (test.kind == "") {
			t.Errorf("%+v: repair says %s", test, result.Verdict)
		}
	}
}

func TestRefinesRefusesMoreAndLess(t *testing.T) {
	const step = "action a: x == 0 -> x := 1 | 2"
	original := mustParse(t, counter(step, "legitimate x < 3"))
	for _, test := range []struct{ actions, rest, want string }{
		{"action a: x == 0 -> x := 1 action b: x == 3 -> x := 0", "legitimate x < 2", ""},
		{step + " action b: x == 1 -> x := 0", "legitimate x < 3", "new step"},
		{"", "legitimate x < 3", "new deadlock"},
		{step, "legitimate true", "was not legitimate"},
	} {
		err := explicit.Refines(t.Context(), mustParse(t, counter(test.actions, test.rest)), original, 0)
		if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
			t.Errorf("%+v: got %v", test, err)
		}
	}
}

func TestLimitsClaimNothing(t *testing.T) {
	tolerant := mustRepair(t, example(t, "byzantine.gcl"), repair.Options{MaxStates: 100})
	if tolerant.Verdict != repair.Fixable || tolerant.Rechecked {
		t.Errorf("too large to recheck: got %+v", tolerant)
	}
	states := int(tolerant.Stats.States.Int64())
	for most, want := range map[int]repair.Verdict{1: repair.Incomplete, states - 1: repair.Incomplete, states: repair.Safe} {
		if report := mustCheck(t, tolerant.Source, repair.Options{MaxStates: most}); report.Verdict != want {
			t.Errorf("with at most %d states it is %s", most, report.Verdict)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if report, err := repair.Check(ctx, tolerant.Source, repair.Options{}); err != nil || report.Verdict != repair.Incomplete {
		t.Errorf("check: got %+v, %v", report, err)
	}
	if result, err := repair.Repair(ctx, tolerant.Source, repair.Options{}); err != nil || result.Verdict != repair.Incomplete {
		t.Errorf("repair: got %+v, %v", result, err)
	}
}

func TestStateAsJSON(t *testing.T) {
	data, err := json.Marshal(repair.State{{"z", "-1"}, {"a[0]", "true"}, {"m", "null"}, {"d", "⊥"}})
	if want := `{"z":-1,"a[0]":true,"m":"null","d":"⊥"}`; err != nil || string(data) != want {
		t.Errorf("got %s, %v", data, err)
	}
}
