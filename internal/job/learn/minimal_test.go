package learn

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/front/mapping"
	"fender/internal/testkit/axioms"
	"fender/lang"
	"fender/lang/litmus"
)

// drawTest makes a litmus test that forbids one final state which seq_cst would forbid, if it has any.
// Every atomic in it is relaxed, or else seq_cst.
func drawTest(t *rapid.T, isStrong bool) *lang.Program {
	drawn := axioms.Draw(t, 6)
	with := func(mode lang.Mode) (program axioms.Program) {
		for _, thread := range drawn {
			thread = slices.Clone(thread)
			for i := range thread {
				if s := &thread[i]; s.Mode.IsAtomic() {
					s.Mode, s.Failure = mode, mode
				}
			}
			program = append(program, thread)
		}
		return program
	}
	states := func(program axioms.Program) map[string]bool {
		found := map[string]bool{}
		program.Enumerate(func(c axioms.Candidate) bool {
			isConsistent, _ := axioms.Judge(c.Execution, "c11")
			if isConsistent && c.IsWhole {
				var parts []string
				for _, name := range program.Observed() {
					parts = append(parts, fmt.Sprintf("%s=%d", name, c.Values[name]))
				}
				found[strings.Join(parts, ` /\ `)] = true
			}
			return isConsistent
		})
		return found
	}
	relaxed, strong := with(lang.Relaxed), with(lang.SeqCst)
	weak, sequential := states(relaxed), states(strong)
	maps.DeleteFunc(weak, func(state string, _ bool) bool { return sequential[state] })
	forbidden := "x=-1"
	if len(weak) > 0 {
		forbidden = rapid.SampledFrom(slices.Sorted(maps.Keys(weak))).Draw(t, "forbidden")
	}
	if isStrong {
		relaxed = strong
	}
	text := relaxed.Litmus("~exists (" + forbidden + ")")
	t.Log("\n" + text)
	program, err := litmus.Parse(source.New("random.litmus", text))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func drawTargets(t *rapid.T, program *lang.Program, lists ...string) (targets []Target) {
	for name := range strings.SplitSeq(rapid.SampledFrom(lists).Draw(t, "models"), ",") {
		targets = append(targets, targetOf(t, program, modelNamed(t, name)))
	}
	return targets
}

// choicesOf lists, for each place of a relaxed program, the orders that it could have.
func choicesOf(program *lang.Program, withNewFences bool) (choices [][]lang.Repair) {
	add := func(place lang.Repair, reads, writes bool, failures ...lang.Mode) {
		var repairs []lang.Repair
		for place.Mode = lang.Relaxed; place.Mode <= lang.SeqCst; place.Mode++ {
			for _, place.Failure = range failures {
				if place.Mode.For(reads, writes) == place.Mode && place.Mode.Join(place.Failure) == place.Mode {
					repairs = append(repairs, place)
				}
			}
		}
		choices = append(choices, repairs)
	}
	for i, access := range program.Accesses {
		place := lang.Repair{Site: lang.None, Access: i}
		if access.Failure != lang.Native {
			add(place, true, true, lang.Relaxed, lang.Acquiring, lang.SeqCst)
		} else if access.Mode.IsAtomic() {
			add(place, access.Reads, access.Writes, lang.Native)
		}
	}
	for _, fence := range implement.WrittenFences(program) {
		add(lang.Repair{Site: lang.None, Access: lang.None, Fence: fence.Pos}, true, true, lang.Native)
	}
	for i, site := range program.Sites {
		if withNewFences && site.Leader == i {
			add(lang.Repair{Site: i, Access: lang.None}, true, true, lang.Native)
		}
	}
	return choices
}

// A referee knows nothing of formulas or axioms. It tries repairs on the machine.
type referee struct {
	t       *rapid.T
	targets []Target
	choices [][]lang.Repair
	checks  int
}

// mostChecks keeps the test quick. The referee gives up on the few programs that need more.
const mostChecks = 300

func (r *referee) passes(repairs []lang.Repair) bool {
	return !slices.ContainsFunc(r.targets, func(target Target) bool {
		return !passes(r.t, target, mapping.Repaired(target.Program, target.Model, repairs))
	})
}

// findWithin looks for a choice at each further place that passes, and costs at most the budget. It gives
// up on a beginning that fails even with the strongest order that it can afford at each further place.
func (r *referee) findWithin(budget int, chosen []lang.Repair) []lang.Repair {
	strongest := slices.Clone(chosen)
	for _, repairs := range r.choices[len(chosen):] {
		best := repairs[0]
		for _, repair := range repairs {
			if implement.ModeCost(repair) <= budget {
				best.Mode, best.Failure = best.Mode.Join(repair.Mode), best.Failure.Join(repair.Failure)
			}
		}
		strongest = append(strongest, best)
	}
	r.checks++
	if r.checks > mostChecks || !r.passes(strongest) {
		return nil
	}
	if len(chosen) == len(r.choices) {
		return chosen
	}
	for _, repair := range r.choices[len(chosen)] {
		if cost := implement.ModeCost(repair); cost <= budget {
			if found := r.findWithin(budget-cost, append(slices.Clip(chosen), repair)); found != nil {
				return found
			}
		}
	}
	return nil
}

func (r *referee) confirm(repairs []lang.Repair, cost int) {
	if !r.passes(repairs) {
		r.t.Fatalf("it fails with %+v", repairs)
	}
	if cheaper := r.findWithin(cost-1, nil); cost > 0 && cheaper != nil {
		r.t.Fatalf("%+v is cheaper than %+v", cheaper, repairs)
	}
}

func TestInferredOrdersAreTheCheapest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program := drawTest(t, false)
		r := &referee{t: t, targets: drawTargets(t, program, "c11", "rc11", "c11,armv8", "tso,rvwmo", "pso,armv8"), choices: choicesOf(program, true)}
		result, err := Infer(t.Context(), r.targets, Options{Placing: implement.Options{Limit: 1}})
		switch {
		case err != nil:
			t.Fatal(err)
		case result.Unfixable == nil:
			r.confirm(result.Placements[0].Changes(), result.Placements[0].Cost)
		case r.findWithin(1000, nil) != nil:
			t.Fatal("it is said to be unfixable")
		}
	})
}

func TestWeakenedOrdersAreTheCheapest(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		program := drawTest(t, true)
		r := &referee{t: t, targets: drawTargets(t, program, "c11", "rc11", "armv8", "rvwmo", "tso", "c11,armv8,tso"), choices: choicesOf(program, false)}
		weakening, err := Weaken(t.Context(), r.targets, Options{})
		if err != nil || r.passes(nil) != (weakening.Failure == nil) {
			t.Fatalf("got %+v, %v", weakening, err)
		}
		if weakening.Failure == nil && weakening.Unreached == nil {
			r.confirm(weakening.Changes, weakening.After)
		}
	})
}
