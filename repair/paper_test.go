package repair_test

import (
	"regexp"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/repair"
	"fender/repair/internal/gcl"
	"fender/repair/internal/symbolic"
)

// The five actions of section 4.3 of the paper, in its order. The two others are j+1 and j+2.
var paperActions = strings.NewReplacer("d.j", "d[j]", "d.k", "d[(j+1)%N]", "d.l", "d[(j+2)%N]").Replace(`
  action one: d.j == none && !f[j] -> d.j := dg
  action two: d.j != none && !f[j] && (d.k == none || d.k == d.j) && (d.l == none || d.l == d.j) && (d.k != none || d.l != none) -> f[j] := true
  action three: d.j == 1 && d.k == 0 && d.l == 0 && !f[j] -> d.j, f[j] := 0, any
  action four: d.j == 0 && d.k == 1 && d.l == 1 && !f[j] -> d.j, f[j] := 1, any
  action five: d.j != none && !f[j] && (d.j == d.k && d.j != d.l || d.j == d.l && d.j != d.k) -> f[j] := true
`)

func withPaperActions(file *source.File) *source.File {
	return source.New(file.Name, regexp.MustCompile(`(\n  action .*)+\n`).ReplaceAllLiteralString(file.Text, paperActions))
}

func compile(t *testing.T, space *symbolic.Space, p *gcl.Protocol) *symbolic.System {
	t.Helper()
	sys, err := space.Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func TestRepairAgainstThePapersActions(t *testing.T) {
	repaired := mustRepair(t, example(t, "byzantine.gcl"), repair.Options{}).Source
	p := mustParse(t, repaired)
	space := symbolic.NewSpace(t.Context(), p.Vars)
	ours, theirs := compile(t, space, p), compile(t, space, mustParse(t, withPaperActions(repaired)))

	span, tolerant := ours.Tolerates(gcl.Masking)
	if theirSpan, too := theirs.Tolerates(gcl.Masking); !tolerant || !too || theirSpan != span {
		t.Fatal("both should be tolerant from the same legitimate states, and reach the same states")
	}
	for i, process := range ours.Processes {
		name := func(text string) *gcl.Expr {
			e, err := p.Expression(text, process.Process)
			if err != nil {
				t.Fatal(err)
			}
			return e
		}
		loyal := span.And(space.Where(name("!b[j]")))
		our, their := ours.Program[i].And(loyal), theirs.Program[i].And(loyal)
		// The paper may switch and finalize in one step, where the repair takes two.
		both := space.Keep(p.Vars[name("d[j]").Value]).Or(space.Keep(p.Vars[name("f[j]").Value])).Not()
		if our != their.Minus(both) || !their.Meets(both) {
			t.Errorf("a loyal %s differs from the paper's in more than that", process.Name)
		}
	}
}

// The paper's legitimate states let a lieutenant be final before any other has heard the general.
func TestThePapersActionsNeedFewerLegitimateStatesToo(t *testing.T) {
	report := mustCheck(t, withPaperActions(example(t, "byzantine.gcl")), repair.Options{})
	if report.Verdict != repair.Violated {
		t.Errorf("got %+v", report)
	}
}

// With or without faults, each run that they leave alone ends with every loyal lieutenant final.
func TestRepairedAgreementStillDecides(t *testing.T) {
	for _, n := range []string{"3", "4"} {
		options := withN(n)
		options.NoRecheck = true
		p := mustParse(t, mustRepair(t, example(t, "byzantine.gcl"), options).Source)
		sys := compile(t, symbolic.NewSpace(t.Context(), p.Vars), p)
		decided, err := p.Expression("forall(p in P: b[p] || f[p] && d[p] != none)", nil)
		if err != nil {
			t.Fatal(err)
		}
		span, _ := sys.Tolerates(gcl.Masking)
		undecided := span.Minus(sys.Where(decided))
		if sys.Initial.IsEmpty() || !sys.Initial.Within(undecided) {
			t.Errorf("N = %s: the initial states are not in the span", n)
		}
		if stuck := undecided.Minus(sys.Enabled(sys.Program)); !stuck.IsEmpty() {
			t.Errorf("N = %s: it stops undecided in %v", n, sys.Pick(stuck))
		}
		if !sys.Cycles(sys.Program, undecided).IsEmpty() {
			t.Errorf("N = %s: it can run for ever undecided", n)
		}
	}
}

func TestAgreementWithNoLegitimateStatesGiven(t *testing.T) {
	text := regexp.MustCompile(`legitimate bg\n.*\n.*\n`).ReplaceAllString(example(t, "byzantine.gcl").Text, "")
	file := source.New("weakest.gcl", text)
	if mustParse(t, file).Legitimate != nil {
		t.Fatal("the legitimate states are still given")
	}
	if result := mustRepair(t, file, repair.Options{}); result.Verdict != repair.Fixable || !result.Rechecked {
		t.Errorf("got %+v", result)
	}
}
