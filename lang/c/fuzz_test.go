package c_test

import (
	"errors"
	"flag"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"fender/implement"
	"fender/internal/base/source"
	"fender/lang/c"
)

var mutants = flag.Int("mutants", 200, "how many mutated programs to read")

// readsOrRefuses wants an error with a place, or else a program that can be fenced at every site
// and read again.
func readsOrRefuses(t *testing.T, text string) (accepted bool) {
	defer func() {
		if failure := recover(); failure != nil {
			t.Errorf("%v\n%s\n%s", failure, debug.Stack(), text)
		}
	}()
	program, err := c.Parse(source.New("test.c", text), c.Config{})
	if _, located := errors.AsType[*source.Error](err); located {
		return false
	}
	var fenced *source.File
	if err == nil {
		fenced, err = implement.Emit(program, fenceEverySite(program))
	}
	if err == nil {
		_, err = c.Parse(fenced, c.Config{})
	}
	if err != nil && !strings.Contains(err.Error(), "limit") {
		t.Errorf("%v\n%s", err, text)
	}
	return true
}

func FuzzParse(f *testing.F) {
	for marked := range refusals {
		f.Add(strings.Replace(marked, "@", "", 1))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !strings.Contains(text, "include") { // a header could come from outside the test
			readsOrRefuses(t, text)
		}
	})
}

var wordOrSymbol = regexp.MustCompile(`\w+|[-+*&|<>=!.]+`)

func isSymbol(b byte) bool { return strings.IndexByte("-+*&|<>=!.", b) >= 0 }

// Random bytes seldom get past the parser. Swapping names and operators keeps the syntax, and
// breaks the types.
func TestMutatedProgramsAreReadOrRefused(t *testing.T) {
	paths, _ := filepath.Glob("testdata/sequential/*.c")
	var texts []string
	for _, path := range paths {
		file, err := source.Read(path)
		if err != nil {
			t.Fatal(err)
		}
		texts = append(texts, strings.Replace(file.Text, `#include "show.h"`, "long shown;\n#define show(v) (shown = (long)(v))", 1))
	}
	random, accepted := rand.New(rand.NewPCG(1, 0)), 0
	for i := 0; i < *mutants && !t.Failed(); i++ {
		text := texts[i%len(texts)]
		words := slices.DeleteFunc(wordOrSymbol.FindAllStringIndex(text, -1), func(w []int) bool {
			return text[w[0]:w[1]] == "show" || text[strings.LastIndexByte(text[:w[0]], '\n')+1] == '#'
		})
		old, other := words[random.IntN(len(words))], words[random.IntN(len(words))]
		for isSymbol(text[old[0]]) != isSymbol(text[other[0]]) {
			other = words[random.IntN(len(words))]
		}
		if readsOrRefuses(t, text[:old[0]]+text[other[0]:other[1]]+text[old[1]:]) {
			accepted++
		}
	}
	if accepted == 0 || accepted == *mutants {
		t.Errorf("%d of %d are accepted", accepted, *mutants)
	}
}

var anyToken = regexp.MustCompile(`\w+|\S`)

// Dropping and copying tokens breaks the syntax, on which the outline and the parser must still end.
func TestBrokenSyntaxIsRefused(t *testing.T) {
	const text = `typedef struct __attribute__((aligned(8))) s { int a : 3, b[2]; enum { A, B = 2 } e; } T; [[gnu::weak]] int g(T *, ...);
		_Static_assert(A < B); static T v = { .b = { [1] = 2 } }; int old(a) int a; { return a; }
		int main(void) { typeof(const T) *p = &v; for (int i = 0; i < 2; i++) if (p->a) break; else if (i) goto out; else asm("" : "+r"(i));
		switch (({ v.e; })) { case A: return _Generic(p, default: (T){ 0 }.a ? 1 : sizeof(T)); } out: }`
	random := rand.New(rand.NewPCG(2, 0))
	for i := 0; i < *mutants && !t.Failed(); i++ {
		words := anyToken.FindAllString(strings.NewReplacer("->", "[0].", "++", "=i+1", `""`, "EMPTY", `"+r"`, "BOTH").Replace(text), -1)
		at, other := random.IntN(len(words)), words[random.IntN(len(words))]
		words = [][]string{slices.Delete(slices.Clone(words), at, at+1), slices.Insert(slices.Clone(words), at, other), words[:at]}[random.IntN(3)]
		readsOrRefuses(t, "#define EMPTY \"\"\n#define BOTH \"+r\"\n"+strings.Join(words, " "))
	}
}
