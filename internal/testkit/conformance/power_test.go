package conformance

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

// A powerTest is a PPC litmus test, with the answers of herd7 and of the static engine.
type powerTest struct {
	verdict
	found *job.Analysis
}

func inferPowerSuite(t *testing.T) (tests []powerTest) {
	t.Helper()
	verdicts, config := readVerdicts(t, "ppc", "power"), under(t, "power")
	options := job.Options{Engine: job.Static, Jobs: 1}
	options.Placing.Limit = 1
	for _, file := range readSuite(t, "ppc") {
		subject, err := load.Parse(file, config)
		must(t, err)
		found, err := job.Infer(t.Context(), subject, options)
		must(t, err)
		if found.Verdict != answer.Safe && !found.IsRechecked() {
			t.Fatalf("%s is %s: %s", file.Name, found.Verdict, found.Reason)
		}
		tests = append(tests, powerTest{verdicts[file.Name], found})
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
	if _, err := exec.LookPath("herd7"); err != nil {
		t.Skip("herd7 is not on PATH")
	}
	var repaired []*source.File
	for _, test := range inferPowerSuite(t) {
		if test.found.Verdict == answer.Fixable {
			file, err := test.found.Source()
			must(t, err)
			repaired = append(repaired, file)
		}
	}
	for i, observation := range observeWithHerd(t, "ppc.cat", repaired) {
		if observation != "Never" {
			t.Errorf("herd7 observes the outcome %s in\n%s", observation, repaired[i].Text)
		}
	}
	t.Logf("herd7 ran %d repaired tests", len(repaired))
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
