package c

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/preprocess"
	"fender/internal/testkit/suites"
	"fender/models"
)

var clangTargets = map[string]string{"tso": "x86_64-linux-gnu", "armv8": "aarch64-linux-gnu", "rvwmo": "riscv64-linux-gnu"}

func clang(t testing.TB, args ...string) string {
	t.Helper()
	if _, err := exec.LookPath("clang-19"); err != nil {
		suites.Missing(t, "clang-19 is not installed")
	}
	command := exec.Command("clang-19", append([]string{"-w", "-E"}, args...)...)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(output)
}

func preprocessed(t testing.TB, file *source.File, modelName string, flags build.Flags) *preprocess.Preprocessor {
	t.Helper()
	model, err := models.Load(modelName)
	if err != nil {
		t.Fatal(err)
	}
	p, err := newHeaderSearch(newFileSet(file, nil), targetOf(model, flags)).preprocessor(t.Context())
	if err == nil {
		err = p.Read(file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func tokenTexts(p *preprocess.Preprocessor, keep func(*source.File) bool) (texts []string) {
	for _, token := range p.Tokens {
		if token.Kind != preprocess.Pragma && keep(token.Pos().File) {
			texts = append(texts, token.Text)
		}
	}
	return texts
}

var lineMarker = regexp.MustCompile(`^# \d+ "(.*)"`)

// compareWithClang compares the tokens of the files whose names match.
func compareWithClang(t *testing.T, path, modelName, flagText string, compared *regexp.Regexp) {
	t.Helper()
	flags, err := build.ParseFlags(flagText)
	if err != nil {
		t.Fatal(err)
	}
	file, err := source.Read(path)
	if err != nil {
		t.Fatal(err)
	}
	var kept strings.Builder
	keeps := false
	for line := range strings.Lines(clang(t, append(flags.Arguments(), "--target="+clangTargets[modelName], path)...)) {
		if marker := lineMarker.FindStringSubmatch(line); marker != nil {
			keeps = compared.MatchString(marker[1])
		} else if keeps && !strings.HasPrefix(strings.TrimSpace(line), "#pragma") {
			kept.WriteString(line)
		}
	}
	scanner := preprocess.New(t.Context(), preprocess.Config{})
	if err := scanner.Read(source.New("clang", kept.String())); err != nil {
		t.Fatal(err)
	}
	want := tokenTexts(scanner, func(*source.File) bool { return true })
	got := tokenTexts(preprocessed(t, file, modelName, flags), func(f *source.File) bool { return compared.MatchString(f.Name) })
	same := 0
	for same < min(len(got), len(want)) && got[same] == want[same] {
		same++
	}
	if around := func(all []string) []string { return all[max(same-12, 0):min(same+12, len(all))] }; len(want) == 0 || !slices.Equal(got, want) {
		t.Errorf("under %s with %q, token %d differs:\nours  %s\nclang %s", modelName, flagText, same, around(got), around(want))
	}
}

func TestTokensAreClangs(t *testing.T) {
	for name, variants := range map[string][]string{
		"tso": {"", "-std=c99 -O2 -pthread", "-std=gnu23 -march=haswell", "-std=c89 -mcx16 -funsigned-char"}, "armv8": {"", "-march=armv8.3-a"}, "rvwmo": {""},
	} {
		for _, flags := range variants {
			compareWithClang(t, "testdata/preprocess/all.c", name, flags, regexp.MustCompile("testdata"))
		}
	}
}

// The built-in headers differ from clang's, so the macros that they define are kept out of the comparison.
func TestLibrariesExpandAsUnderClang(t *testing.T) {
	path := filepath.Join(t.TempDir(), "libraries.c")
	const text = "#define _LGPL_SOURCE\n#include <ck_pr.h>\n#include <ck_ring.h>\n#include <ck_spinlock.h>\n#include <urcu/uatomic.h>\n#include <sys/socket.h>\n"
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	for name, arch := range map[string]string{"tso": "amd64", "armv8": "arm64"} {
		compareWithClang(t, path, name, "--sysroot "+suites.Sysroot(t, arch), regexp.MustCompile(`/(ck_\w+\.h|spinlock/|urcu/|socket)`))
	}
}

// Each macro that we predefine has clang's value, and those that we lack are of the kinds listed.
func TestPredefinedMacrosAreClangs(t *testing.T) {
	ours := regexp.MustCompile(`^(__FENDER__|__DATE__|__TIME\w*|__VERSION__|__clang_version__)$`)
	lacking := regexp.MustCompile(`FMT|FLT|DBL|DECIMAL|FLOAT128|_FP|FMA|OPENCL|OBJC|GXX|CFSTRINGS|DWARF|BITINT|EMBED|MEMORY_SCOPE|encoding|` +
		`REDEFINE|(?i:seg_|k8|c(ode_)?model)|MATH_INLINES|REGISTER_PREFIX|__ARM_(STATE|SIZEOF|ALIGN)|ROUNDING|MAXMIN|misaligned|zmmul`)
	for name, triple := range clangTargets {
		macros := preprocessed(t, source.New("empty.c", ""), name, build.Flags{}).Macros
		theirs := map[string]string{}
		for line := range strings.Lines(clang(t, "-dM", "--target="+triple, "-x", "c", os.DevNull)) {
			macro := strings.Fields(line)[1]
			theirs[macro] = strings.TrimSpace(line)
			if macros[macro] == nil && !lacking.MatchString(macro) {
				t.Errorf("%s lacks %s", name, macro)
			}
		}
		for macro, m := range macros {
			if m.At.File != nil && !ours.MatchString(macro) && strings.TrimSpace(m.At.LineText()) != theirs[macro] {
				t.Errorf("%s has %q, and clang %q", name, m.At.LineText(), theirs[macro])
			}
		}
	}
}
