package sarif

import (
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif" // for its copy of the schema
	"github.com/xeipuuv/gojsonschema"

	"fender/examples"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
)

func analyse(t *testing.T, do job.Job, name, model string, options job.Options) *job.Analysis {
	t.Helper()
	file, _ := examples.Read(name)
	subject, err := load.ParseUnder(t.Context(), source.New("my dir/"+name, file.Text), load.Config{}, []string{model})
	if err != nil {
		t.Fatal(err)
	}
	found, err := do(t.Context(), subject, options)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// schema is that of the standard. The library has it in a constant, which it does not export.
func schema(t *testing.T) string {
	folder, err := exec.Command("go", "list", "-f", "{{.Dir}}", "github.com/owenrumney/go-sarif/v3/pkg/report/v210/sarif").Output()
	if err != nil {
		t.Fatal(err)
	}
	code, err := os.ReadFile(filepath.Join(strings.TrimSpace(string(folder)), "schema.go"))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(string(code), "`")[1]
}

// valid reads a log back, once it has passed the standard's schema.
func valid(t *testing.T, log *Log) run {
	t.Helper()
	data, err := log.Bytes("v1")
	if err != nil {
		t.Fatal(err)
	}
	checked, err := gojsonschema.Validate(gojsonschema.NewStringLoader(schema(t)), gojsonschema.NewBytesLoader(data))
	if err != nil || !checked.Valid() {
		t.Fatalf("%v %v\n%s", err, checked, data)
	}
	var own document
	if err := json.Unmarshal(data, &own); err != nil {
		t.Fatal(err)
	}
	return own.Runs[0]
}

func logOf(t *testing.T, answers ...*job.Analysis) *Log {
	log := new(Log)
	for _, found := range answers {
		if err := log.Add(found); err != nil {
			t.Fatal(err)
		}
	}
	return log
}

func TestEachVerdictHasItsResult(t *testing.T) {
	violated := analyse(t, job.Check, "store-buffering.rlx", "tso", job.Options{})
	log := logOf(t, analyse(t, job.Check, "store-buffering.rlx", "sc", job.Options{}), violated,
		analyse(t, job.Check, "dekker.rlx", "sc", job.Options{MaxStates: 1}))
	log.Fail(errors.New("bad input"))
	got := valid(t, log)
	if len(got.Results) != 2 || got.Results[0].RuleID != "final" || got.Results[1].RuleID != incomplete || got.Invocations[0].ExecutionSuccessful {
		t.Fatalf("got %+v", got)
	}
	steps := 0
	for _, thread := range got.Results[0].CodeFlows[0].ThreadFlows {
		steps += len(thread.Locations)
	}
	place := got.Results[0].Locations[0].Physical
	if steps != len(violated.Trace.Steps) || place.Artifact.URI != "my%20dir/store-buffering.rlx" || place.Region.StartLine != violated.Trace.Violation.Line {
		t.Errorf("%d steps, at %+v", steps, place)
	}
	if empty := valid(t, new(Log)); len(empty.Results) != 0 || !empty.Invocations[0].ExecutionSuccessful {
		t.Errorf("got %+v", empty)
	}
}

func TestTheFixesMakeTheRepairedSource(t *testing.T) {
	for _, found := range []*job.Analysis{
		analyse(t, job.Infer, "dekker.rlx", "rmo", job.Options{}),
		analyse(t, job.Infer, "c/spsc-ring.c", "armv8", job.Options{NoConstraints: true}),
	} {
		file := found.Subject.Program.File
		var edits []source.Edit
		for _, r := range valid(t, logOf(t, found)).Results {
			for _, change := range r.Fixes[0].ArtifactChanges[0].Replacements {
				deleted := change.DeletedRegion
				from, to := file.AtLine(deleted.StartLine, deleted.StartColumn), file.AtLine(deleted.EndLine, deleted.EndColumn)
				edits = append(edits, source.Edit{At: from, Length: to.Offset - from.Offset, Text: change.InsertedContent.Text})
			}
		}
		want, err := found.Source()
		if got := file.Apply(edits); err != nil || len(edits) == 0 || got.Text != want.Text {
			t.Errorf("%s: %v\n%s", found.File, err, got.Text)
		}
	}
}
