package toy

import (
	"fmt"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

const sample = `let x: u32 = 3;
let y: u32 = x; // a copy
thread t {
    x = y;
    while (!(y == 0) && x <= i) {}
    if (x == 1) {
        let a: u32 = y;
    } else { Fence(WW); }
}
final { assert(!(t.a == 0 && x == 1)); }
`

func parse(t *testing.T, text string) *lang.Program {
	t.Helper()
	program, err := Parse(source.New("p.toy", text))
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestAccessesAreInReadingOrder(t *testing.T) {
	program := parse(t, sample)
	var got []string
	for _, access := range program.Accesses {
		got = append(got, fmt.Sprint(access.Pos.Line(), " ", access.Text))
	}
	want := "4 read y|4 write x|5 read y|5 read x|6 read x|7 let a: u32 = y"
	if strings.Join(got, "|") != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if y := program.Vars[1].Init[0].Value; y != 3 {
		t.Errorf("y starts at %d, want 3", y)
	}
	if len(program.Warnings) != 1 || !strings.Contains(program.Warnings[0].Summary(), "5:30: i is not declared") {
		t.Errorf("warnings: %v", program.Warnings)
	}
}

func TestConditions(t *testing.T) {
	for cond, want := range map[string]int64{
		"!1 == 1 && 1 == 2":     1, // ! covers the chain
		"(!1 == 1) && 1 == 2":   0,
		"1 <= 1 && !2 <= 1":     1,
		"4294967295 <= 0":       0,
		"1 == 1 /* c */ &&0==0": 1,
	} {
		got, ok := parse(t, "THREAD t {} final { assert("+cond+"); }").Final[0].Cond.Eval(nil)
		if !ok || got != want {
			t.Errorf("%s: got %+v, want %d", cond, got, want)
		}
	}
}

func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                `1:1: expected "let" or "thread", found the end of the file`,
		"let x: u64 = 0;":                 `1:8: expected "u32", found "u64"`,
		"let x: u32 = 4294967296;":        `1:14: "4294967296" is not a u32`,
		"let x: u32 = 0; let x: u32 = 0;": "1:21: the global x is declared twice",
		"let turn: u32 = 0; thread t {trun = 1;}":   "1:30: unknown variable trun (closest: turn)",
		"thread t {} thread t {}":                   "1:20: the thread t is declared twice",
		"thread t { Fence(XY); }":                   "1:18: expected WR, WW, RW or RR",
		"thread t { if (1 < 2) {} }":                `1:18: expected "==" or "<="`,
		"thread t {":                                `1:11: expected a statement or "}"`,
		"thread t {} /*":                            "1:13: this comment is never closed",
		"thread t {} final { assert(t.a == 0); }":   "1:30: t has no local a",
		"thread t {} final { assert(u.a == 0); }":   "1:28: unknown thread u",
		"thread t {} final {} x":                    "1:22: expected the end of the file",
		"thread t { if " + strings.Repeat("(", 2e3): "nested more than 1000 deep",
	} {
		if _, err := Parse(source.New("p.toy", text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %s", text, err, want)
		}
	}
}

// fenceEverywhere writes a fence at each site.
func fenceEverywhere(t *testing.T, program *lang.Program) string {
	t.Helper()
	var repairs []lang.Repair
	for site := range program.Sites {
		repairs = append(repairs, lang.Repair{Site: site, Kinds: lang.StoreLoad, Access: lang.None})
	}
	edits, err := program.Editor.Edits(repairs)
	if err != nil {
		t.Fatal(err)
	}
	return program.File.Apply(edits).Text
}

func TestEditorKeepsTheLayout(t *testing.T) {
	got := fenceEverywhere(t, parse(t, "thread t {\n    while (1 == 1) {} // spin\n}\n"))
	want := "thread t {\n    Fence(WR);\n    while (1 == 1) { Fence(WR); } // spin\n    Fence(WR);\n}\n"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		file, err := source.Decode("p.toy", []byte(text))
		if err != nil {
			return
		}
		program, err := Parse(file)
		if err != nil {
			return
		}
		fenced := parse(t, fenceEverywhere(t, program))
		if len(fenced.Accesses) != len(program.Accesses) || len(fenced.Sites) != 2*len(program.Sites) {
			t.Errorf("fences changed the program:\n%s", fenced.File.Text)
		}
	})
}
