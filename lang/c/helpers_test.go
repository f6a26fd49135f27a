package c_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/load"
	"fender/models"
)

// headers is in front of most test programs, on their first line.
const headers = "#include \"testdata/all.h\"\n"

func model(t testing.TB, name string) *models.Model {
	t.Helper()
	m, err := models.Load(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func subjectOf(t testing.TB, file *source.File, modelName string) *load.Subject {
	t.Helper()
	s, err := load.Parse(file, load.Config{Model: model(t, modelName)})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func subject(t testing.TB, text, modelName string) *load.Subject {
	t.Helper()
	return subjectOf(t, source.New("test.c", text), modelName)
}

func check(t testing.TB, s *load.Subject) *job.Analysis {
	t.Helper()
	a, err := job.Check(t.Context(), s, job.Options{Jobs: 1})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func infer(t testing.TB, s *load.Subject, options job.Options) *job.Analysis {
	t.Helper()
	options.Jobs, options.Placing.Limit = 1, 1
	a, err := job.Infer(t.Context(), s, options)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func writeFiles(t testing.TB, files map[string]string) (folder string) {
	t.Helper()
	folder = t.TempDir()
	for name, text := range files {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func gcc(t testing.TB, args ...string) {
	t.Helper()
	if _, err := exec.LookPath("gcc"); err != nil {
		t.Skip("gcc is not installed")
	}
	if output, err := exec.Command("gcc", append([]string{"-std=gnu11"}, args...)...).CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, output)
	}
}

// compiles fails the test unless gcc accepts the text. Calls that were never declared count.
func compiles(t testing.TB, text string) {
	t.Helper()
	path := filepath.Join(writeFiles(t, map[string]string{"fenced.c": text}), "fenced.c")
	gcc(t, "-c", "-o", path+".o", "-I.", "-Itestdata/sequential", "-Werror=implicit-function-declaration", "-Werror=invalid-memory-model", path)
}
