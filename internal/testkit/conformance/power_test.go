package conformance

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
)

// A powerTest is a PPC litmus test, with the answers of herd7 and of the static engine.
type powerTest struct {
	verdict
	found *job.Analysis
}

func inferPowerSuite(t *testing.T) (tests []powerTest) {
	t.Helper()
	verdicts, config := readVerdicts(t, "ppc", "power"), under(t, "power")
	for _, file := range readSuite(t, "ppc") {
		subject, err := load.Parse(file, config)
		must(t, err)
		tests = append(tests, powerTest{verdicts[file.Name], inferStatically(t, subject)})
	}
	if len(tests) != len(verdicts) {
		t.Fatalf("there are %d tests, and %d verdicts", len(tests), len(verdicts))
	}
	return tests
}

func TestStaticEngineRepairsWhatPowerAllows(t *testing.T) {
	var allowed, forbidden, leftAlone int
	for _, test := range inferPowerSuite(t) {
		isLeftAlone := test.found.Verdict == answer.Safe
		if test.Observation != "Never" {
			allowed++
			if isLeftAlone {
				t.Errorf("%s gets no repair, but herd7 allows its outcome", test.File)
			}
			continue
		}
		forbidden++
		if isLeftAlone {
			leftAlone++
		}
	}
	t.Logf("herd7 allows %d and forbids %d, of which %d are left alone", allowed, forbidden, leftAlone)
	if allowed == 0 || 100*leftAlone < 70*forbidden {
		t.Error("want at least 70% of the forbidden ones left alone")
	}
}

func TestHerdForbidsEveryRepairedPowerTest(t *testing.T) {
	needHerd(t)
	var repaired []*source.File
	used := map[lang.Dependency]int{}
	for _, test := range inferPowerSuite(t) {
		if test.found.Verdict == answer.Fixable {
			repaired = append(repaired, repairedSource(t, test.found))
		}
		for _, repair := range test.found.Repairs {
			used[repair.Dependency]++
		}
	}
	checkHerdForbids(t, "ppc.cat", repaired)
	address, data, control := used[lang.AddressDependency], used[lang.DataDependency], used[lang.ControlFence]
	t.Logf("%d fences; dependencies: %d of address, %d of data, %d with isync", used[0], address, data, control)
	if min(address, data, control) == 0 {
		t.Error("one kind of dependency was never tried")
	}
}

// One test in eight stands for the suite, which is large.
func TestHerdForbidsRISCVTestsWithFalseDependencies(t *testing.T) {
	needHerd(t)
	var repaired []*source.File
	verdicts, config, underSC := readVerdicts(t, "riscv", "rvwmo"), under(t, "rvwmo"), under(t, "sc")
	for i, file := range readSuite(t, "riscv") {
		if _, answered := verdicts[file.Name]; !answered || i%8 != 0 {
			continue
		}
		subject, err := load.Parse(file, config)
		must(t, err)
		found := inferStatically(t, subject)
		if !slices.ContainsFunc(found.Repairs, func(r lang.Repair) bool { return r.Dependency != 0 }) {
			continue
		}
		sequential, err := load.Parse(file, underSC)
		if must(t, err); outcomes(t, sequential).Observation == "Never" {
			repaired = append(repaired, repairedSource(t, found))
		}
	}
	checkHerdForbids(t, "riscv.cat", repaired)
}

func inferStatically(t *testing.T, subject *load.Subject) *job.Analysis {
	t.Helper()
	options := job.Options{Engine: job.Static, Jobs: 1}
	options.Placing.Limit = 1
	found, err := job.Infer(t.Context(), subject, options)
	if must(t, err); found.Verdict != answer.Safe && !found.IsRechecked() {
		t.Errorf("%s is %s: %s", found.File, found.Verdict, found.Reason)
	}
	return found
}

func repairedSource(t *testing.T, found *job.Analysis) *source.File {
	t.Helper()
	file, err := found.Source()
	must(t, err)
	return file
}

func needHerd(t *testing.T) {
	t.Helper()
	if _, err := exec.LookPath("herd7"); err != nil {
		t.Skip("herd7 is not on PATH")
	}
}

func checkHerdForbids(t *testing.T, model string, files []*source.File) {
	t.Helper()
	if len(files) == 0 {
		t.Fatal("no test was repaired")
	}
	for i, observation := range observeWithHerd(t, model, files) {
		if observation != "Never" {
			t.Errorf("herd7 observes the outcome %s in\n%s", observation, files[i].Text)
		}
	}
	t.Logf("herd7 ran %d repaired tests", len(files))
}

// An observation with no executions at all says nothing, so it does not match.
var herdObservation = regexp.MustCompile(`(?m)^Observation \S+ (\w+) (?:[1-9]\d* \d+|0 [1-9]\d*)$`)

// observeWithHerd returns Never, Sometimes or Always for each test.
func observeWithHerd(t *testing.T, model string, files []*source.File) (observations []string) {
	t.Helper()
	folder, args := t.TempDir(), []string{"-model", model}
	for i, file := range files {
		path := filepath.Join(folder, fmt.Sprintf("%d.litmus", i))
		must(t, os.WriteFile(path, file.Bytes(), 0o666))
		args = append(args, path)
	}
	output, err := exec.CommandContext(t.Context(), "herd7", args...).CombinedOutput()
	for _, match := range herdObservation.FindAllSubmatch(output, -1) {
		observations = append(observations, string(match[1]))
	}
	if err != nil || len(observations) != len(files) {
		t.Fatalf("herd7 answered %d of %d tests (%v):\n%s", len(observations), len(files), err, output)
	}
	return observations
}
