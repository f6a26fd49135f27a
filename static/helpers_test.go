package static

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"errors"
	"flag"
	"io"
	"os"
	"path"
	"testing"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/testkit/suites"
	"fender/lang"
	"fender/models"
)

// TestMain fixes the random programs, unless the command line asks for others.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.checks", "400"), flag.Set("rapid.nofailfile", "true")); err != nil {
		panic(err)
	}
	m.Run()
}

// A tester is a *testing.T, a *testing.B or a *rapid.T.
type tester interface {
	Helper()
	Fatal(args ...any)
	Fatalf(format string, args ...any)
}

func must[T any](value T, err error) func(tester) T {
	return func(t tester) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func model(t tester, name string) *models.Model { return must(models.Load(name))(t) }

func parse(t tester, text string) *lang.Program {
	t.Helper()
	return must(lang.Parse(source.New("test.rlx", text), nil))(t)
}

var cheapest = implement.Options{Limit: 1, Solver: implement.Exact}

func infer(t tester, program *lang.Program, m *models.Model) *Result {
	t.Helper()
	analysis := must(Analyse(context.Background(), program, m, Options{}))(t)
	return must(analysis.Place(context.Background(), cheapest))(t)
}

// sharedArchive returns the files of an archive of someone else's tests, by name.
func sharedArchive(t testing.TB, name string) map[string]*source.File {
	t.Helper()
	file := must(os.Open(suites.Path(t, name)))(t)
	t.Cleanup(func() { _ = file.Close() })
	files := map[string]*source.File{}
	for archive := tar.NewReader(must(gzip.NewReader(file))(t)); ; {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		if name := path.Clean(must(header, err)(t).Name); header.Typeflag == tar.TypeReg {
			files[name] = source.New(name, string(must(io.ReadAll(archive))(t)))
		}
	}
}
