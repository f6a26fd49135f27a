package conformance

import (
	"archive/tar"
	"compress/gzip"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path"
	"testing"

	"fender/internal/base/source"
	"fender/internal/testkit/suites"
)

// A verdict is herd7's answer for one test.
type verdict struct {
	File, Name, Observation string
	States                  []string
	Race                    bool
}

func openGzip(t testing.TB, name string) io.Reader {
	t.Helper()
	file, err := os.Open(suites.Path(t, "litmus/"+name))
	must(t, err)
	t.Cleanup(func() { _ = file.Close() })
	unzipped, err := gzip.NewReader(file)
	must(t, err)
	return unzipped
}

// readSuite returns the tests of an archive, in its order.
func readSuite(t testing.TB, suite string) (files []*source.File) {
	t.Helper()
	archive := tar.NewReader(openGzip(t, suite+".tar.gz"))
	for {
		header, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return files
		}
		if must(t, err); path.Ext(header.Name) == ".litmus" {
			file, err := source.ReadFrom(path.Clean(header.Name), archive)
			must(t, err)
			files = append(files, file)
		}
	}
}

// readVerdicts returns herd7's answers, by file.
func readVerdicts(t testing.TB, suite, model string) map[string]verdict {
	t.Helper()
	verdicts := map[string]verdict{}
	for lines := json.NewDecoder(openGzip(t, "expected/"+suite+"-"+model+".jsonl.gz")); lines.More(); {
		var v verdict
		must(t, lines.Decode(&v))
		verdicts[v.File] = v
	}
	return verdicts
}

func must(t fataler, err error) {
	if err != nil {
		t.Fatal(err)
	}
}
