package clients

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
	"fender/internal/job/load"
	"fender/lang"
)

func parse(t *testing.T, text string) *lang.Program {
	t.Helper()
	program, err := lang.Parse(source.New("test.rlx", text), nil)
	if err != nil {
		t.Fatal(err)
	}
	return program
}

const procs = "proc f() { nop }\nproc g(a, b) { nop }\n"

func TestOrderAndSpelling(t *testing.T) {
	for _, c := range []struct {
		ops    string
		bounds Bounds
		want   string
	}{
		{"op p = f() by owner\nop s = f()", Bounds{1, 2, 2},
			"p s p(p) p(s) s(p) s(s) pp ps sp ss p|s s|s p(pp) p(ps) p(sp) p(ss) p(p|s) p(s|s) s(pp) s(ps) s(sp) s(ss) s(p|s) s(s|s)"},
		{"op a = g(-1..0, 9..10)\nop b = g(fresh, 1..2)\nop c = g(3, 4..4)", Bounds{0, 1, 5}, "a-1,9 a-1,10 a0,9 a0,10 b1 b2 c"},
	} {
		program := parse(t, procs+c.ops)
		all, err := All(program, c.bounds)
		if got := strings.Join(all, " "); err != nil || got != c.want {
			t.Errorf("got  %s, %v\nwant %s", got, err, c.want)
		}
		for _, text := range all {
			if _, err := program.ParseClient(text); err != nil {
				t.Error(err)
			}
		}
	}
}

// Every string of letters and bars that keeps to the roles is listed once, in some order of its threads.
func TestAgreesWithBruteForce(t *testing.T) {
	program := parse(t, procs+"op a = f() by one\nop b = f() by one\nop c = f() by two\nop d = f()")
	const ops, mostThreads = 5, 3
	sorted := func(client string) string {
		return strings.Join(slices.Sorted(strings.SplitSeq(client, "|")), "|")
	}
	var want []string
	var extend func(client string, left int)
	extend = func(client string, left int) {
		threads := strings.Split(client, "|")
		having := func(letters string) int {
			return len(slices.DeleteFunc(slices.Clone(threads), func(thread string) bool { return !strings.ContainsAny(thread, letters) }))
		}
		if client != "" && len(threads) <= mostThreads && having("ab") <= 1 && having("c") <= 1 {
			want = append(want, sorted(client))
		}
		for _, letter := range strings.Split("abcd"[:4*min(left, 1)], "") {
			if extend(client+letter, left-1); client != "" {
				extend(client+"|"+letter, left-1)
			}
		}
	}
	extend("", ops)
	got, err := All(program, Bounds{0, ops, mostThreads})
	if err != nil {
		t.Fatal(err)
	}
	for i := range got {
		got[i] = sorted(got[i])
	}
	slices.Sort(got)
	slices.Sort(want)
	if diff := cmp.Diff(slices.Compact(want), got); diff != "" {
		t.Error(diff)
	}
}

func TestBadBoundsAreRefused(t *testing.T) {
	const two = "op a = f()\nop b = f() by one"
	for _, c := range []struct {
		ops    string
		bounds Bounds
		want   string
	}{
		{"thread T { nop }", Bounds{1, 1, 1}, "declares no op"},
		{two, Bounds{-1, 1, 1}, "negative"},
		{two, Bounds{0, 0, 1}, "at least 1"},
		{two, Bounds{0, 1, 0}, "at least 1"},
		{two, Bounds{60, 3, 1}, "limit of 62"},
		{two, Bounds{20, 20, 8}, "limit of 1,000,000"},
		{"op a = g(1..4000, 1..4000)", Bounds{0, 1, 1}, "limit of 1,000,000"},
	} {
		if _, err := All(parse(t, procs+c.ops), c.bounds); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Errorf("%v: got %v, want %q", c.bounds, err, c.want)
		}
	}
}

func TestTwins(t *testing.T) {
	const program = `
shared x, p
init {
  alloc a = [1]
  store p = a
}
proc read() { load r = x; return r }
proc write(v) { store x = v }
proc ignore(v) { nop }
proc drop() { load a = p; free a }
proc fail() { assert 0 }
proc toss() { choose v = 0..1; store x = v }
proc hide() { nop }
proc lie() { return 1 }
op r = read()
op w = write(0..1)
op i = ignore(fresh)
op d = drop()
op f = fail()
op t = toss()
op h = hide()
op l = lie()
spec {
  shared x, hidden
  proc read() { load r = x; return r }
  proc write(v) { store x = v }
  proc ignore(v) { nop }
  proc drop() { nop }
  proc fail() { nop }
  proc toss() { nop }
  proc hide() { store hidden = 1 }
  proc lie() { return 2 }
}
`
	clients := []struct{ text, twin string }{
		{"r|r", "r|r"},
		{"r(r|r)", "r|r"},
		{"w1w0(r|r)", "r|r"},
		{"w1(r|r)", "w1(r|r)"},
		{"rw1(r|r)", "w1(r|r)"},
		{"r(r|w1)", "r(r|w1)"},
		{"r(r|r)r", "r(r|r)r"},
		{"i(r|r)", "i(r|r)"}, // uses up a fresh value
		{"d(r|r)", "d(r|r)"}, // frees
		{"f(r|r)", "f(r|r)"},
		{"ff(r|r)", "ff(r|r)"},
		{"t(r|r)", "t(r|r)"}, // can end in two ways
		{"h(r|r)", "h(r|r)"}, // changes only the specification's state
		{"l(r|r)", "l(r|r)"}, // returns what the specification does not
	}
	var texts []string
	for _, c := range clients {
		texts = append(texts, c.text)
	}
	for i, twin := range Twins(t.Context(), parse(t, program), texts) {
		if texts[twin] != clients[i].twin {
			t.Errorf("%s stands for %s, and %s should", texts[twin], texts[i], clients[i].twin)
		}
	}
}

// A set-up leaves the state as it was only if it does so however its weak compare-and-swaps turn out.
func TestTwinsKnowThatAWeakSwapMayFail(t *testing.T) {
	const text = `#include <stdatomic.h>
atomic_int x, marked;
static int swaps(void) { int expected = 0; return atomic_compare_exchange_weak(&x, &expected, 0); }
void succeeds(void) { if (swaps()) marked = 1; }
void fails_twice(void) { if (!swaps() && !swaps()) marked = 1; }
void retries(void) { while (!swaps()) {} }
#pragma fender op s = succeeds()
#pragma fender op f = fails_twice()
#pragma fender op r = retries()
`
	for _, model := range []string{"c11", "armv8"} {
		subject, err := load.ParseUnder(t.Context(), source.New("weak.c", text), load.Config{}, []string{model})
		if err != nil {
			t.Fatal(err)
		}
		got := Twins(t.Context(), subject.Program, []string{"r|r", "s(r|r)", "f(r|r)", "r(r|r)"})
		if want := []int{0, 1, 2, 0}; !slices.Equal(got, want) {
			t.Errorf("under %s the twins are %v, want %v", model, got, want)
		}
	}
}
