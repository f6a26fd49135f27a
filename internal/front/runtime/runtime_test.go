package runtime_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
)

// A file in testdata is C with cases. A line "//: MACRO models: text" says that, with MACRO defined,
// the answer under each of the models has the text. For the text "safe" it has no cut input either.
var caseLine = regexp.MustCompile(`(?m)^//: (\w+) ([^:]+): (.+)$`)

func TestCases(t *testing.T) {
	paths, _ := filepath.Glob("testdata/*.c")
	if len(paths) == 0 {
		t.Fatal("there are no cases")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, parts := range caseLine.FindAllStringSubmatch(string(text), -1) {
			for model := range strings.FieldsSeq(parts[2]) {
				t.Run(filepath.Base(path)+"/"+parts[1]+"/"+model, func(t *testing.T) {
					t.Parallel()
					got, isSafe := check(t, source.New(path, string(text)), parts[1], model)
					if want := parts[3]; want == "safe" && !isSafe || !strings.Contains(got, want) {
						t.Errorf("want %q, got\n%s", want, got)
					}
				})
			}
		}
	}
}

func check(t *testing.T, file *source.File, macro, modelName string) (text string, isSafe bool) {
	t.Helper()
	model, err := models.Load(modelName)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := load.Parse(file, load.Config{Model: model, Defines: map[string]string{macro: "1"}})
	if err != nil {
		t.Fatal(err)
	}
	a, err := job.Check(t.Context(), subject, job.Options{Jobs: 1})
	if err != nil {
		return "refused: " + err.Error(), false
	}
	return answer.Text(&a.Result, false), a.Verdict == answer.Safe && len(subject.Program.Cuts) == 0
}
