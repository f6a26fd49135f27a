//go:build unix

package main

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// These parts run other people's harnesses, unchanged. Each that GenMC answers in time should get
// the same verdict. Neither tool looks for hangs.

const suiteTimeout = 15 * time.Second

func genmcSuite(t *table) {
	t.row(suiteHeading)
	root := os.Getenv(genmcVariable)
	for _, file := range glob(root, "tests/correct/data-structures/*/variants/*0.c") {
		// The first line has GenMC's own arguments, a bar, and the compiler's.
		test := filepath.Dir(filepath.Dir(file))
		text, _ := os.ReadFile(filepath.Join(test, "args.rc11.mo.in")) // some tests have none
		line, _, _ := strings.Cut(string(text), "\n")
		own, compilers, hasBar := strings.Cut(line, "|")
		if !hasBar {
			own, compilers = "", line
		}
		compilers = strings.ReplaceAll(compilers, "-I./", "-I"+root+"/")
		unroll := slices.DeleteFunc(strings.Fields(own), func(flag string) bool { return !strings.Contains(flag, "unroll") })
		compareVerdicts(t, filepath.Base(test), file, strings.Join(unroll, " "), strings.Fields(compilers))
	}
}

func dat3mSuite(t *table) {
	root := os.Getenv(dat3mVariable)
	t.row(suiteHeading)
	for _, file := range append(glob(root, "benchmarks/locks/*.c"), glob(root, "benchmarks/lfds/*.c")...) {
		compareVerdicts(t, filepath.Base(file), file, "", []string{"-I" + filepath.Join(root, "include")})
	}
}

func glob(root, pattern string) []string {
	files, err := filepath.Glob(filepath.Join(root, pattern))
	check(err)
	return files
}

const suiteHeading = "harness\tmodel\tGenMC\tseconds\tfender\tseconds\tthe same"

func compareVerdicts(t *table, name, file, genmcFlags string, compilerFlags []string) {
	const foundError = 42
	for _, model := range genmcModels {
		if model.ours == "rvwmo" {
			continue
		}
		flags, words := model.theirs+" "+genmcFlags, append(slices.Clip(compilerFlags), file)
		theirs := genmc(flags, suiteTimeout, words...).run()
		if bytes.Contains(theirs.output, []byte("-disable-ipr")) { // it refuses to go on with a reduction, and has found no error
			theirs = genmc(flags+" -disable-ipr -disable-sr", suiteTimeout, words...).run()
		}
		want, isAnswered := map[int]string{0: "safe", foundError: "violated"}[theirs.exitCode]
		if !isAnswered {
			t.row("%s\t%s\tno answer\t%.2f\t\t\t", name, model.ours, theirs.processor)
			continue
		}
		ours := fender("check --no-hangs --model "+model.ours+bounds, "--cflags="+strings.Join(compilerFlags, " "), file).run()
		t.row("%s\t%s\t%s\t%.2f\t%s\t%.2f\t%s", name, model.ours, want, theirs.processor, ours.verdict(), ours.processor, target(ours.answer().Verdict == want))
	}
}
