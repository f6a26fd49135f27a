package c_test

import (
	"cmp"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/testkit/suites"
	"fender/lang"
	"fender/lang/c"
)

// isLeftOut matches the harnesses for file systems, for the kernel's model and for OpenCL, and GenMC's unfinished ones.
var isLeftOut = regexp.MustCompile(`/(fs|lkmm|opencl|cooking)/`)

// harnessesIn lists the files that a suite runs: GenMC's are in folders named variants.
func harnessesIn(t *testing.T, root string) (paths []string) {
	t.Helper()
	_, err := os.Stat(filepath.Join(root, "tests", "correct"))
	isGenMC := err == nil
	err = filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		name := filepath.ToSlash(strings.TrimPrefix(path, root))
		if strings.HasSuffix(name, ".c") && !isLeftOut.MatchString(name) && (strings.Contains(name, "/variants/") || !isGenMC && strings.Contains(name, "/benchmarks/")) {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil || len(paths) == 0 {
		t.Fatalf("%s has no harnesses: %v", root, err)
	}
	return paths
}

// flagsOf takes the compiler's flags from the first line of a GenMC test's arguments.
func flagsOf(t *testing.T, harness string) build.Flags {
	if strings.Contains(filepath.ToSlash(harness), "/benchmarks/ck/") {
		return build.Flags{Sysroot: suites.Sysroot(t, "amd64")}
	}
	files, _ := filepath.Glob(filepath.Join(harness, "..", "..", "args.*"))
	if len(files) == 0 {
		return build.Flags{}
	}
	text, _ := os.ReadFile(files[0])
	line, _, _ := strings.Cut(string(text), "\n")
	_, words, _ := strings.Cut(line, "|")
	flags, err := build.ParseFlags(words)
	if err != nil {
		t.Error(err)
	}
	return flags
}

// readHarness also returns the first thing that a run would be refused at, if it got there.
func readHarness(t *testing.T, path string) (lack, err error) {
	file, err := source.Read(path)
	if err != nil {
		return nil, err
	}
	program, err := c.Parse(file, c.Config{Model: model(t, "tso"), Flags: flagsOf(t, path)})
	if err != nil {
		return nil, err
	}
	for _, proc := range program.Procs {
		for _, in := range proc.Code {
			if in.Refuses && in.A.Op == lang.Constant { // the others are the runtime's limits
				return in.Pos.Errorf("%s", in.Text), nil
			}
		}
	}
	return nil, nil
}

// The variables name checkouts of GenMC and of Dartagnan.
func TestOtherCheckersHarnessesAreRead(t *testing.T) {
	for _, variable := range []string{"FENDER_GENMC", "FENDER_DAT3M"} {
		t.Run(variable, func(t *testing.T) {
			root := os.Getenv(variable)
			if root == "" {
				t.Skip(variable + " is not set")
			}
			t.Chdir(root) // GenMC's flags name folders from there
			paths, read, whole := harnessesIn(t, root), 0, 0
			for _, path := range paths {
				lack, err := readHarness(t, path)
				if err == nil {
					read++
				}
				if problem := cmp.Or(err, lack); problem != nil {
					first, _, _ := strings.Cut(problem.Error(), "\n")
					t.Log(first)
				} else {
					whole++
				}
			}
			t.Logf("of %d, %d are read, and %d of those have nothing to refuse", len(paths), read, whole)
			if 100*read < 98*len(paths) {
				t.Error("that is less than 98%")
			}
		})
	}
}
