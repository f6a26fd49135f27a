package conformance

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
)

// isUnwanted reports whether a test has the outcome that its condition is there to catch.
func isUnwanted(t *testing.T, file *source.File, config load.Config) bool {
	subject, err := load.Parse(file, config)
	must(t, err)
	listed := outcomes(t, subject)
	if listed.Quantifier == "forall" {
		return listed.Negative > 0
	}
	return listed.Positive > 0
}

// checkRepair judges what infer emits by the final states of the emitted text. It reports whether
// the test needed a repair.
func checkRepair(t *testing.T, file *source.File) bool {
	if !isUnwanted(t, file, load.Config{}) || isUnwanted(t, file, under(t, "sc")) {
		return false
	}
	subject, err := load.Parse(file, load.Config{})
	must(t, err)
	options := job.Options{Jobs: 1, NoConstraints: true, NoRecheck: true, Placing: implement.Options{Limit: 1}}
	found, err := job.Infer(context.Background(), subject, options)
	if must(t, err); found.Verdict != answer.Fixable {
		t.Errorf("%s is %s: %s\n%s", file.Name, found.Verdict, found.Reason, file.Text)
		return true
	}
	emit := func(repairs []lang.Repair) *source.File {
		emitted, err := implement.Emit(subject.Program, repairs)
		must(t, err)
		return emitted
	}
	if emitted := emit(found.Repairs); isUnwanted(t, emitted, load.Config{}) {
		t.Errorf("%s is not repaired:\n%s", file.Name, emitted.Text)
	}
	for i := range found.Repairs {
		if fewer := emit(slices.Delete(slices.Clone(found.Repairs), i, i+1)); !isUnwanted(t, fewer, load.Config{}) {
			t.Errorf("%s does not need %+v:\n%s", file.Name, found.Repairs[i], fewer.Text)
		}
	}
	return true
}

func TestSuitesGetRepairsThatAreAllNeeded(t *testing.T) {
	for suite, model := range map[string]string{"x86": "tso", "riscv": "rvwmo", "aarch64": "armv8"} {
		t.Run(suite, func(t *testing.T) {
			verdicts, repaired := readVerdicts(t, suite, model), 0
			for _, file := range readSuite(t, suite) {
				if verdicts[file.Name].Observation == "Sometimes" && checkRepair(t, file) {
					repaired++
				}
			}
			if t.Logf("%d tests repaired", repaired); repaired == 0 {
				t.Fail()
			}
		})
	}
}

func TestRandomTestsGetRepairsThatAreAllNeeded(t *testing.T) {
	for name, arm := range map[string]bool{"armv8": true, "rvwmo": false} {
		t.Run(name, func(t *testing.T) {
			repaired := 0
			for seed := range *randomTests / 2 {
				random := rand.New(rand.NewPCG(seed, 1))
				text := drawTest(random, arm).text()
				list := func(config load.Config) []string {
					subject, err := load.Parse(source.New("random.litmus", text), config)
					must(t, err)
					return outcomes(t, subject).States
				}
				inOrder := list(under(t, "sc"))
				weak := slices.DeleteFunc(list(load.Config{}), func(state string) bool { return slices.Contains(inOrder, state) })
				if len(weak) == 0 {
					continue
				}
				cond := strings.ReplaceAll(strings.TrimSuffix(weak[random.IntN(len(weak))], ";"), ";", ` /\`)
				if checkRepair(t, source.New("random.litmus", text+"exists ("+cond+")\n")) {
					repaired++
				}
			}
			if t.Logf("%d tests repaired", repaired); repaired == 0 {
				t.Fail()
			}
		})
	}
}

// hasFlaw reports whether a C test has its outcome, or a race.
func hasFlaw(t *testing.T, file *source.File) bool {
	subject, err := load.Parse(file, load.Config{})
	must(t, err)
	listed := outcomes(t, subject)
	return listed.Positive > 0 || *listed.Race
}

func TestCTestsAreStrengthenedAndWeakened(t *testing.T) {
	verdicts, changed := readVerdicts(t, "c11", "rc11"), map[string]int{}
	for i, file := range readSuite(t, "c11") {
		if i%4 != 0 || verdicts[file.Name].Race || isUnwanted(t, file, under(t, "sc")) {
			continue
		}
		name, change := "weakened", job.Weaken
		if hasFlaw(t, file) {
			name, change = "strengthened", job.Infer
		}
		subject, err := load.Parse(file, load.Config{})
		must(t, err)
		found, err := change(t.Context(), subject, job.Options{Jobs: 1, NoConstraints: true, NoRecheck: true, Placing: implement.Options{Limit: 1}})
		must(t, err)
		emitted, err := implement.Emit(subject.Program, found.Repairs)
		must(t, err)
		if hasFlaw(t, emitted) {
			t.Errorf("%s is %s to\n%s", file.Name, name, emitted.Text)
		}
		if emitted.Text != file.Text {
			changed[name]++
		}
	}
	if len(changed) != 2 {
		t.Errorf("only these tests were changed: %v", changed)
	}
}
