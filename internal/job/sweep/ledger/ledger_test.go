package ledger

import (
	"bytes"
	"os"
	"slices"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job/load"
)

const program = "const N = 1\nshared x = N, y[2] = {1, 2}\nthread A { store x = 2 }\n"

func questionOf(t testing.TB, name, text string, defines map[string]string) Question {
	file, _ := source.Decode(name, []byte(text))
	subject, err := load.Parse(file, load.Config{Defines: defines})
	if err != nil {
		t.Fatal(err)
	}
	return Question{Subject: subject}
}

func open(t testing.TB) *Ledger {
	l, err := Open(t.TempDir(), questionOf(t, "a.rlx", program, nil))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestDamagedFileCountsAsNone(t *testing.T) {
	l := open(t)
	if err := l.Put("a|b", []int{1234}); err != nil {
		t.Fatal(err)
	}
	whole, _ := os.ReadFile(l.path("a|b"))
	edited := func(from, to string) []byte { return bytes.Replace(whole, []byte(from), []byte(to), 1) }
	for what, data := range map[string][]byte{
		"whole": whole, "empty": nil, "cut short": whole[:len(whole)/2], "changed": edited("[1234]", "[1235]"),
		"newer": edited(`"version":2`, `"version":3`), "misnamed": edited("a|b", "b|a"), "misfiled": edited(l.key, "0"),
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

func TestKeyFollowsWhatTheUserGave(t *testing.T) {
	key := func(name, text string, defines map[string]string) string {
		key, err := questionOf(t, name, text, defines).key()
		if err != nil {
			t.Fatal(err)
		}
		return key
	}
	own := key("a.rlx", program, nil)
	if own != "0f3c38cf0543ae7c901ec060e8d499d773dc6ee4a3d8b660c2182e724672fc79" {
		t.Errorf("the key has become %s, which orphans every stored folder", own)
	}
	if key("elsewhere/b.rlx", "\uFEFF"+program, nil) != own {
		t.Error("the file's name or its encoding changes the key")
	}
	if key("a.rlx", program+"final x == 2\n", nil) == own || key("a.rlx", program, map[string]string{"N": "3"}) == own {
		t.Error("another program has the same key")
	}
}

func TestACorrectionOutdatesOnlyWhatItAffects(t *testing.T) {
	l := open(t)
	if err := l.Put("a|b", 7); err != nil {
		t.Fatal(err)
	}
	before := corrections
	defer func() { corrections = before }()
	for _, affects := range []bool{false, true} {
		corrections = append(slices.Clip(before), correction{func(*load.Subject) bool { return affects }, "a fix"})
		if found, err := l.Get("a|b", new(int)); err != nil || found == affects || (l.Why == "a fix") != affects {
			t.Errorf("affected %v: got %v, %v, %q", affects, found, err, l.Why)
		}
	}
}

func FuzzGet(f *testing.F) {
	l := open(f)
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
