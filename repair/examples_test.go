package repair_test

import (
	"path"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/examples"
	"fender/internal/base/source"
	"fender/repair"
	"fender/repair/internal/gcl"
)

func example(t testing.TB, name string) *source.File {
	t.Helper()
	file, found := examples.Read(name)
	if !found {
		t.Fatalf("there is no example %s", name)
	}
	return file
}

func mustParse(t testing.TB, file *source.File) *gcl.Protocol {
	t.Helper()
	p, err := gcl.Parse(file, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func mustRepair(t testing.TB, file *source.File, options repair.Options) *repair.Result {
	t.Helper()
	result, err := repair.Repair(t.Context(), file, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func mustCheck(t testing.TB, file *source.File, options repair.Options) *repair.Report {
	t.Helper()
	report, err := repair.Check(t.Context(), file, options)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func withN(n string) repair.Options { return repair.Options{Defines: map[string]string{"N": n}} }

func statuses(result *repair.Result) (list []string) {
	for _, a := range result.Actions {
		list = append(list, a.Status)
	}
	return list
}

func TestExamples(t *testing.T) {
	const u, s, n = "unchanged", "strengthened", "new"
	tests := []struct {
		name, size, tolerance string
		failure               string
		actions               []string
	}{
		{"byzantine.gcl", "3", "", "safety", []string{u, s, n, n}},
		{"byzantine.gcl", "4", "", "safety", []string{u, s, n, n}},
		{"byzantine.gcl", "5", "", "safety", []string{u, s, n, n}},
		{"byzantine.gcl", "3", "failsafe", "safety", []string{u, s}},
		{"byzantine-failstop.gcl", "4", "", "safety", []string{u, s, n, n}},
		{"token-ring.gcl", "4", "", "safety", []string{s, n, n, s}},
		{"token-ring.gcl", "7", "", "safety", []string{s, n, n, s}},
		{"tmr.gcl", "3", "", "safety", []string{s}},
		{"tmr.gcl", "7", "", "safety", []string{s}},
		{"tmr.gcl", "3", "nonmasking", "deadlock", []string{u, n, n}},
		{"stabilizing-ring.gcl", "4", "", "deadlock", []string{u, u, n}},
	}
	tested := map[string]bool{}
	for _, test := range tests {
		tested[test.name] = true
		t.Run(test.name+"/"+test.size+test.tolerance, func(t *testing.T) {
			file, options := example(t, test.name), withN(test.size)
			options.Tolerance = test.tolerance
			if before := mustCheck(t, file, options); before.Verdict != repair.Violated || before.Kind != test.failure {
				t.Errorf("before the repair it is %s (%s), want a %s violation", before.Verdict, before.Reason, test.failure)
			}
			result := mustRepair(t, file, options)
			if result.Verdict != repair.Fixable || !result.Rechecked || result.Warnings != nil {
				t.Fatalf("got %+v", result)
			}
			if diff := cmp.Diff(test.actions, statuses(result)); diff != "" {
				t.Errorf("%s\n%s", diff, result.Source.Text)
			}
			// With no options, since the emitted text has to carry them.
			if after := mustCheck(t, result.Source, repair.Options{}); after.Verdict != repair.Safe ||
				after.Tolerance != result.Tolerance || int64(after.Stats.States) != result.Stats.States.Int64() {
				t.Errorf("after the repair: %+v", after)
			}
		})
	}
	for _, name := range examples.Names() {
		if path.Ext(name) == ".gcl" && !tested[path.Base(name)] {
			t.Errorf("%s has no expected answer", name)
		}
	}
}

// Three generals cannot outvote one traitor.
func TestFailureNamesAState(t *testing.T) {
	result := mustRepair(t, example(t, "byzantine.gcl"), withN("2"))
	if result.Verdict != repair.Incomplete || len(result.Unresolved) != 8 || result.Source != nil || result.Actions != nil {
		t.Errorf("got %+v", result)
	}
}

func TestStabilizingRingBecomesDijkstras(t *testing.T) {
	result := mustRepair(t, example(t, "stabilizing-ring.gcl"), repair.Options{})
	if got := result.Actions[len(result.Actions)-1].Text; got != "action recover: x[j] != x[j-1] -> x[j] := x[j-1]" {
		t.Error(got)
	}
}

func TestRepairIsRepeatable(t *testing.T) {
	options := withN("3")
	options.NoRecheck = true
	first := mustRepair(t, example(t, "byzantine.gcl"), options)
	if again := mustRepair(t, example(t, "byzantine.gcl"), options); again.Source.Text != first.Source.Text {
		t.Error(cmp.Diff(first.Source.Text, again.Source.Text))
	}
}
