package peers

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// BenchmarkVerdicts runs both tools on GenMC's own tests, at the first size that each lists. GenMC's
// -rc11 has the release sequences of C++20, so it is our c11.
// FENDER_GENMC names the folder of GenMC's source. It prints each test where they differ.
//
//	FENDER_GENMC=~/genmc go test ./internal/testkit/peers -run '^$' -bench Verdicts -benchtime 1x
func BenchmarkVerdicts(b *testing.B) {
	needGenMC(b)
	root := os.Getenv("FENDER_GENMC")
	if root == "" {
		b.Skip("FENDER_GENMC is not set")
	}
	fender := buildFender(b)
	groups, _ := filepath.Glob(filepath.Join(root, "tests", "*", "*")) // the pattern is valid
	for _, group := range groups {
		// These are for file systems, the Linux kernel's model, and specifications that GenMC computes.
		tests, _ := filepath.Glob(filepath.Join(group, "*", "variants"))
		if tests == nil || slices.Contains([]string{"fs", "lkmm", "relinche"}, filepath.Base(group)) {
			continue
		}
		b.Run(filepath.Base(filepath.Dir(group))+"-"+filepath.Base(group), func(b *testing.B) {
			counts := map[string]float64{}
			for _, test := range tests {
				counts[compare(b, fender, root, filepath.Dir(test))]++
			}
			b.ReportMetric(0, "ns/op")
			for result, count := range counts {
				b.ReportMetric(count, result)
			}
		})
	}
}

var errorLine = regexp.MustCompile(`(?m)^Error.*`)

// compare runs the first variant of a test, and says how the verdicts relate.
func compare(b *testing.B, fender, root, test string) string {
	variants, _ := filepath.Glob(filepath.Join(test, "variants", "*.c"))
	if variants == nil {
		return "skipped"
	}
	flags, cflags := argumentsOf(test)
	if strings.Contains(test, "liveness") {
		flags = append(flags, "-check-liveness")
	}
	folder := filepath.Join(root, "scripts") // which the tests' paths start from
	want, theirs := askGenMC(b, 10*time.Second, folder, variants[0], flags, cflags)
	if want == unknown {
		return "skipped"
	}

	args := []string{"check", variants[0], "--model=c11", "--cflags=" + strings.Join(cflags, " "), "--jobs=1", "--timeout=20s", "--max-memory=2GB"}
	if !slices.Contains(flags, "-check-liveness") {
		args = append(args, "--no-hangs")
	}
	ours := execute(b, time.Minute, folder, fender, args...)
	result, ok := map[int]string{0: safe, 1: violated, 2: "refused"}[ours.code]
	switch {
	case result == want:
		return "agree"
	case !ok:
		result = "incomplete"
	case result != "refused":
		result = "differ"
	}
	fmt.Printf("%s: %s %v\n\tGenMC: %s %s\n\tfender: %s\n", result, strings.TrimPrefix(test, root), cflags, want, errorLine.FindString(theirs.output), ours.firstLine())
	return result
}

// argumentsOf reads a test's line of arguments: GenMC's own, a bar, and the compiler's. Of GenMC's it
// keeps only the bound on loops, without which some tests never end.
func argumentsOf(test string) (flags, cflags []string) {
	text, _ := os.ReadFile(filepath.Join(test, "args.rc11.mo.in")) // most tests have none
	line, _, _ := strings.Cut(string(text), "\n")
	own, compilers, hasBar := strings.Cut(line, "|")
	if !hasBar {
		return nil, strings.Fields(line)
	}
	isDropped := func(flag string) bool { return !strings.Contains(flag, "unroll") }
	return slices.DeleteFunc(strings.Fields(own), isDropped), strings.Fields(compilers)
}
