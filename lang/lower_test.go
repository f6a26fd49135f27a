package lang_test

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
	"fender/lang"
)

func parse(t testing.TB, text string) *lang.Program {
	t.Helper()
	program, err := lang.Parse(source.New("test.rlx", text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

func TestListings(t *testing.T) {
	data, err := os.ReadFile("testdata/listings.txt")
	if err != nil {
		t.Fatal(err)
	}
	for chunk := range strings.SplitSeq(string(data), "---\n") {
		text, want, _ := strings.Cut(chunk, "=>\n")
		if diff := cmp.Diff(want, parse(t, text).Listing()); diff != "" {
			t.Errorf("%s(-want +got)\n%s", text, diff)
		}
	}
}

func TestExpressionsHaveTheValuesOfC(t *testing.T) {
	for text, want := range map[string]int64{
		"1 + 2 * 3": 7, "(1 + 2) * 3": 9, "10 - 3 - 2": 5, "-7 / 2": -3, "-7 % 2": -1,
		"1 << 2 + 1": 8, "-8 >> 1": -4, "1 < 2 == 1": 1, "6 & 3 == 3": 0, "1 | 2 ^ 3 & 4": 3,
		"1 || 0 && 0": 1, "!5 + ~0": -1, "0 ? 1 : 0 ? 2 : 3": 3, "0 && 1 / 0": 0, "1 ? 2 : 1 / 0": 2,
		"TRUE + False + null": 1, "0x1F + 0b11": 34, "010": 10, "−3": -3, "1 +\n 2": 3,
		"-9223372036854775808": -1 << 63, "9223372036854775807 + 1": -1 << 63, "0xFFFFFFFFFFFFFFFF": -1,
	} {
		var got int64
		if value := parse(t, "shared x = "+text+"\nthread A {}").Vars[0].Init[0]; value != nil {
			got = value.Value
		}
		if got != want {
			t.Errorf("%s is %d, want %d", text, got, want)
		}
	}
}

// code is a listing without its sites, whose descriptions hold line numbers.
func code(program *lang.Program) string {
	var lines []string
	for line := range strings.Lines(program.Listing()) {
		line, _, _ = strings.Cut(line, " (line ")
		lines = append(lines, strings.TrimSpace(line))
	}
	return strings.Join(lines, "\n")
}

func TestSpellingsOfOneProgram(t *testing.T) {
	want := code(parse(t, "shared café\nthread A {\n store café = -1\n load r = café\n if r { nop } else { fence store-load }\n}"))
	for _, text := range []string{
		"SHARED café\nThread A {\n STORE -1, café\n LOAD café, r\n IF r { NOP } ELSE { FENCE Store-Load }\n}",
		"shared café; thread A { store (0 - 1), café; load r = café;; if (r) { nop } else { fence store-load } }",
		"shared café // one\nthread A\n{\n store café = -1 # two\n load r = café\n if r\n {\n nop\n }\n else\n {\n fence store-load\n }\n}",
		"shared\u00a0cafe\u0301\u200b\nthread A {\n\tstore café = \u20131\n load r = café\n if r { nop } else { fence store\u2011load }\n}",
		"thread A {\n store café = M\n load r = café\n if r { nop } else { fence store-load }\n}\nconst M = -N, N = 1\nshared café",
	} {
		if diff := cmp.Diff(want, code(parse(t, text))); diff != "" {
			t.Errorf("%s\n(-want +got)\n%s", text, diff)
		}
	}
}

func TestNoWordIsReserved(t *testing.T) {
	program := parse(t, "shared load, final\nthread thread {\n load store = load\n loop: else = store\n store final = else\n goto loop\n}")
	if got := fmt.Sprint(program.Procs[0].Regs); got != "[store else]" {
		t.Errorf("the registers are %s", got)
	}
}

func TestFieldsOfOneStructNeverShareACell(t *testing.T) {
	program := parse(t, `struct A { x, y }; struct B { y, x, z }; struct C { z, w }
		thread T { alloc a = A; alloc b = B; alloc c = C }`)
	offsets := map[string]int64{}
	for _, in := range program.Procs[0].Code {
		if in.Op != lang.Alloc {
			continue
		}
		taken := map[int64]bool{}
		for _, field := range in.Shape.Fields {
			if other, seen := offsets[field.Name]; taken[field.Offset] || field.Offset >= in.Shape.Size || seen && other != field.Offset {
				t.Errorf("%s.%s is at %d", in.Shape.Name, field.Name, field.Offset)
			}
			taken[field.Offset], offsets[field.Name] = true, field.Offset
		}
	}
	if len(offsets) != 4 {
		t.Errorf("the fields are %v", offsets)
	}
}

func TestLiveRegisters(t *testing.T) {
	proc := parse(t, inThread("a = 1; b = 2; c = 3\n top: store x = a\n b = b + 1\n c = 0\n if b < 9 goto top")+"final A.c").Procs[0]
	for pc, in := range proc.Code {
		want, checked := map[lang.Op]uint64{lang.Store: 0b011, lang.Branch: 0b111, lang.Return: 0b100}[in.Op]
		if got := proc.Live(pc)[0]; checked && got != want {
			t.Errorf("at %d, %03b are live, want %03b", pc, got, want)
		}
	}
}

func TestClients(t *testing.T) {
	program := parse(t, "proc f(a) {}; proc g(a, b, c) {}\nop p = f(fresh); op é = f(7); op m = g(-1..2, fresh, 0..10)")
	for text, want := range map[string]string{
		"p|p":            "[] [[{0 [1]}] [{0 [2]}]] []",
		" p ( pé | p )p": "[{0 [1]}] [[{0 [2]} {1 [7]}] [{0 [3]}]] [{0 [4]}]",
		"m-1,10e\u0301":  "[] [[{2 [-1 1 10]} {1 [7]}]] []",
		"":               "client:1:1: each thread of a client needs an operation: p is f, é is f, m is g",
		"p(p|p":          `client:1:2: this "(" is never closed`,
		"p|p)":           `client:1:4: this ")" closes no "("`,
		"p|(p)":          `client:1:2: "|" must be inside the brackets: what is outside them runs alone`,
		"(p)(p)":         "client:1:4: a client has only one pair of brackets",
		"p||p":           "client:1:3: each thread of a client needs an operation: p is f, é is f, m is g",
		"pP":             "client:1:2: unknown operation P (p is f, é is f, m is g)",
		"p1":             "client:1:1: p takes no number, since none of its arguments is a range",
		"m1":             "client:1:1: m needs 2 numbers, as in m-1,0",
		"m1,":            "client:1:4: expected a 64-bit integer",
		"p*":             `client:1:2: unexpected '*' in a client: it is written like ab(cd|ef)g`,
	} {
		client, err := program.ParseClient(text)
		got := fmt.Sprint(client.Setup, client.Threads, client.Teardown)
		if err != nil {
			got, _, _ = strings.Cut(err.Error(), "\n")
		}
		if got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}
