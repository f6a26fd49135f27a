package ledger

import (
	"bytes"
	"os"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

func TestDamagedFileCountsAsNone(t *testing.T) {
	l := Open(t.TempDir(), "question")
	if err := l.Put("a|b", []int{1234}); err != nil {
		t.Fatal(err)
	}
	whole, _ := os.ReadFile(l.path("a|b"))
	edited := func(from, to string) []byte { return bytes.Replace(whole, []byte(from), []byte(to), 1) }
	for what, data := range map[string][]byte{
		"whole": whole, "empty": nil, "cut short": whole[:len(whole)/2], "changed": edited("[1234]", "[1235]"),
		"newer": edited(`"version":1`, `"version":2`), "misnamed": edited("a|b", "b|a"), "misfiled": edited(l.key, "0"),
	} {
		if err := os.WriteFile(l.path("a|b"), data, 0o644); err != nil {
			t.Fatal(err)
		}
		var result []int
		if found, err := l.Get("a|b", &result); err != nil || found != (what == "whole") || found && result[0] != 1234 {
			t.Errorf("%s: got %v, %v, %v", what, result, found, err)
		}
	}
}

func TestKeyFollowsTheProgram(t *testing.T) {
	const text = "const N = 1\nshared x = N, y[2] = {1, 2}\nthread A { store x = 2 }\n"
	key := func(name, text string, defines map[string]string) string {
		file, _ := source.Decode(name, []byte(text))
		program, err := lang.Parse(file, defines)
		if err != nil {
			t.Fatal(err)
		}
		return keyOf(program)
	}
	own := key("a.rlx", text, nil)
	if key("elsewhere/b.rlx", "\uFEFF"+text, nil) != own {
		t.Error("the file's name or its encoding changes the key")
	}
	if key("a.rlx", text+"final x == 2\n", nil) == own || key("a.rlx", text, map[string]string{"N": "3"}) == own {
		t.Error("another program has the same key")
	}
}

func FuzzGet(f *testing.F) {
	l := Open(f.TempDir(), "question")
	if err := l.Put("name", 7); err != nil {
		f.Fatal(err)
	}
	whole, _ := os.ReadFile(l.path("name"))
	f.Add(whole)
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := os.WriteFile(l.path("name"), data, 0o644); err != nil {
			t.Fatal(err)
		}
		var result int
		if found, err := l.Get("name", &result); err != nil || found && result != 7 {
			t.Fatal(result, err)
		}
	})
}
