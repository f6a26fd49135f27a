package lang_test

import (
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
	"fender/lang"
)

var caretLine = regexp.MustCompile(`(?m)^ *\^ .*\n`)

// annotate writes each of a program's errors, or else its warnings, under its line.
func annotate(text string) string {
	file := source.New("test.rlx", text)
	program, err := lang.Parse(file, nil)
	prefix := ""
	if err == nil {
		prefix, err = "warning: ", program.Warnings.Err()
	}
	var list source.Errors
	errors.As(err, &list)
	lines := strings.SplitAfter(text, "\n")
	for _, e := range list {
		lines[e.Pos.Line()-1] += fmt.Sprintf("%s^ %s%s\n", strings.Repeat(" ", e.Pos.Column()-1), prefix, e.Message)
	}
	return strings.Join(lines, "")
}

func TestErrors(t *testing.T) {
	data, err := os.ReadFile("testdata/errors.txt")
	if err != nil {
		t.Fatal(err)
	}
	for want := range strings.SplitSeq(string(data), "---\n") {
		if diff := cmp.Diff(want, annotate(caretLine.ReplaceAllString(want, ""))); diff != "" {
			t.Errorf("(-want +got)\n%s", diff)
		}
	}
}

func TestDefines(t *testing.T) {
	const text = "const SIZE = 1, TWICE = 2 * SIZE\nshared x = TWICE\nthread A { nop }"
	for _, test := range []struct{ name, value, want string }{
		{"SIZE", "21", "[0]=42"},
		{"SIZE", " -0x10 ", "[0]=-32"},
		{"SIZE", "TRUE", "[0]=2"},
		{"TWICE", "7", "[0]=7"},
		{"SIZE", "two", `-D SIZE: "two" is not an integer`},
		{"SIZE", "", `-D SIZE: "" is not an integer`},
		{"SIZE", "1 # 2", "is not an integer"},
		{"SIZE", "99999999999999999999", "does not fit in 64 bits"},
		{"SIEZ", "2", "-D SIEZ: test.rlx has no such constant (closest: SIZE)"},
	} {
		program, err := lang.Parse(source.New("test.rlx", text), map[string]string{test.name: test.value})
		got := fmt.Sprint(err)
		if err == nil {
			got = program.Listing()
		}
		if !strings.Contains(got, test.want) {
			t.Errorf("-D %s=%s gives %q, want %q in it", test.name, test.value, got, test.want)
		}
	}
}

func numbered(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format, i, i+1)
	}
	return text.String()
}

func inThread(code string) string { return "shared x\nthread A {\n" + code + "\n}\n" }

func absurdPrograms() map[string]string {
	const million = 1_000_000
	repeat := strings.Repeat
	return map[string]string{
		"brackets":     inThread("r = " + repeat("(", million) + "1" + repeat(")", million)),
		"subscripts":   inThread("load r = " + repeat("x[", million)),
		"signs":        inThread("r = " + repeat("-", million) + "1"),
		"sum":          inThread("r = " + repeat("1+", million) + "1"),
		"selects":      inThread("r = " + repeat("1?1:", million) + "1"),
		"fields":       inThread("load r = r" + repeat(".f", million)),
		"blocks":       inThread(repeat("loop {", million)),
		"else ifs":     inThread(repeat("if 1 {} else ", million/10) + "{}"),
		"statements":   inThread(repeat("nop;", million)),
		"registers":    inThread(numbered(5000, "r%d = %d\n")),
		"values":       "shared x = {" + repeat("1,", 2*million) + "}",
		"cells":        numbered(100, "shared a%d_%d[1000000] = 0\n"),
		"variables":    numbered(40_000, "shared a%d_%d\n"),
		"threads":      numbered(100, "thread T%d_%d { nop }\n"),
		"field names":  numbered(2000, "struct S%d { f%d }\n"),
		"constants":    numbered(20_000, "const C%d = C%d\n"),
		"call depth":   numbered(20_000, "proc p%d() { p%d() }\n") + "proc p20000() {}",
		"double calls": numbered(60, "proc p%d() { p%d(); p%[2]d() }\n") + "proc p60() {}",
		"client":       "proc f() {}\nop f = f()\nclient \"" + repeat("f", million) + `"`,
	}
}

func TestLimits(t *testing.T) {
	for name, text := range absurdPrograms() {
		_, err := lang.Parse(source.New("test.rlx", text), nil)
		if message := fmt.Sprint(err); !strings.Contains(message, "the limit of") || len(message) > 500 {
			t.Errorf("%s: got %.500s, want a short message that names the limit", name, message)
		}
	}
}

func BenchmarkRefusal(b *testing.B) {
	for name, text := range absurdPrograms() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _ = lang.Parse(source.New("test.rlx", text), nil)
			}
		})
	}
}
