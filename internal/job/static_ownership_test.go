package job

import (
	"context"
	"flag"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
	"fender/spec"
)

// A sketch writes a random program. Its threads keep what they load, so the final state shows it.
type sketch struct {
	*rapid.T
	strings.Builder
	values, threads int
}

func (s *sketch) one(of ...string) string { return rapid.SampledFrom(of).Draw(s.T, "") }

// write adds code, in which each "#;" gets a new number.
func (s *sketch) write(lines ...string) {
	for _, line := range lines {
		for strings.Contains(line, "#;") {
			s.values++
			line = strings.Replace(line, "#;", fmt.Sprint(s.values%7+1, ";"), 1)
		}
		s.WriteString(line + "\n")
	}
}

func (s *sketch) thread(header string, lines ...string) {
	s.write(header + " {\nlong r = 0;")
	s.write(lines...)
	s.threads++
	s.write(fmt.Sprintf("kept[%d] = r;\nreturn 0;\n}", s.threads))
}

const sketchHeader = `#include <pthread.h>
#include <stdlib.h>
#define KEEP(e) r = 8 * r + (e)
struct node { volatile int a, b; pthread_mutex_t *lock; };
struct node *volatile slot;
volatile int x, y, done;
long kept[4];
pthread_mutex_t m[2];
static struct node *make(void) { return calloc(1, sizeof(struct node)); }
static void fill(struct node *n) { n->b = 7; }
static void give(struct node *n) { slot = n; }`

const startBoth = "pthread_t t[2];\npthread_create(&t[0], 0, f, 0);\npthread_create(&t[1], 0, g, 0);"

// drawHandOver fills an object before and after it is published, and frees it once the other is done.
func drawHandOver(t *rapid.T) string {
	s := &sketch{T: t}
	touch := func() string {
		return s.one("n->a = #;", "n->b = #;", "KEEP(n->a);", "KEEP(n->b);", "x = #;", "KEEP(x);", "")
	}
	take, release := "", ""
	if s.one("", "", "locked") != "" {
		take, release = "pthread_mutex_lock(m);", "pthread_mutex_unlock(m);"
	}
	frees := s.one("", "if (done) free(n);")
	s.write(sketchHeader)
	s.thread("void *f(void *arg)",
		"struct node *n = "+s.one("make()", "calloc(1, sizeof *n)")+";", s.one("n->a = #;", "fill(n);", "x = #;"), touch(),
		take, s.one("slot = n;", "give(n);", "slot = (struct node *)((long)n | r >> 40);", "if (y) give(n);", "y = (slot = n) != 0;"), release,
		s.one("n->a = #;", "fill(n);", ""), s.one("KEEP(n->b);", "KEEP(n->a);", "n->b = #;", ""), frees)
	s.thread("void *g(void *arg)",
		s.one("", "y = 1;"), take, "struct node *n = slot;", release, "if (n) {",
		s.one("n->b = #;", "KEEP(n->b);"), s.one("KEEP(n->a);", "KEEP(x);"), touch(), "done = 1;\n}")
	s.thread("int main(void)", startBoth)
	return s.String()
}

// drawLoan lends a local to the other thread, and leaves its scope once that is done.
func drawLoan(t *rapid.T) string {
	s := &sketch{T: t}
	s.write(sketchHeader, "static long lend(int again) {\nlong r = 0;", s.one("struct node own = {1, 2}, *n = &own;", "struct node own[2] = {0}, *n = own;"),
		"slot = n;\nwhile (!done) {}", s.one("", "if (again) lend(0);"), s.one("return 0;", "return n->b;", "KEEP(n->a);\nreturn r;"), "}")
	s.thread("void *f(void *arg)", "KEEP(lend(0));")
	s.thread("void *g(void *arg)", "struct node *n;\nwhile (!(n = slot)) {}", s.one("KEEP(n->a);", "n->b = #;", "n->a = n->b;"), "done = 1;")
	s.thread("int main(void)", startBoth)
	return s.String()
}

// drawNamedLock has store buffering under a lock that the object names, and may name anew.
func drawNamedLock(t *rapid.T) string {
	s := &sketch{T: t}
	s.write(sketchHeader)
	s.thread("void *f(void *arg)", "struct node *n = make();\nn->lock = &m[0];", s.one(
		"slot = n;\npthread_mutex_t *held = n->lock;",
		"n->lock = &m[1];\nslot = n;\npthread_mutex_t *held = n->lock;",
		"pthread_mutex_t *held = n->lock;\nn->lock = &m[1];\nslot = n;",
		"slot = n;\npthread_mutex_t *held = n->lock;\nn->lock = &m[1];",
	), "pthread_mutex_lock(held);\nn->a = 1;\nKEEP(n->b);\npthread_mutex_unlock(held);")
	s.thread("void *g(void *arg)", "struct node *n = slot;\nif (n) {\npthread_mutex_t *held = n->lock;",
		"pthread_mutex_lock(held);\nn->b = 1;\nKEEP(1 + n->a);\npthread_mutex_unlock(held);\n}")
	s.thread("int main(void)", startBoth)
	return s.String()
}

// drawTries has store buffering on the paths where a trylock has succeeded, or has not.
func drawTries(t *rapid.T) string {
	s := &sketch{T: t}
	section := func(own, other string) string {
		return strings.NewReplacer("TRY", "pthread_mutex_trylock(m)", "GIVE", "pthread_mutex_unlock(m);", "WORK", own+" = 1; KEEP(1 + "+other+");").Replace(s.one(
			"pthread_mutex_lock(m); WORK GIVE",
			"if (TRY == 0) { WORK GIVE }",
			"int e = TRY; if (e) return 0; WORK GIVE",
			"if (!TRY) { WORK GIVE }",
			"if (TRY) { WORK } else GIVE",
			"int e = TRY; WORK if (!e) GIVE",
			"int e = TRY; if (!e) GIVE if (!e) { WORK }",
			"int e = TRY, held = !e; if (!done) e = 0; if (!e) { WORK } if (held) GIVE",
			"int e = TRY; if (e != 5) { WORK } if (!e) GIVE",
			"pthread_mutex_lock(m); GIVE KEEP(1 + "+other+");",
			own+" = 1; if (TRY) KEEP(1); else GIVE",
		))
	}
	s.write(sketchHeader)
	s.thread("void *f(void *arg)", section("x", "y"))
	s.thread("void *g(void *arg)", section("y", "x"))
	s.thread("int main(void)", startBoth)
	return s.String()
}

// drawLateStart has the first thread work between the starts of the others, which may start more.
func drawLateStart(t *rapid.T) string {
	s := &sketch{T: t}
	s.write(sketchHeader, "pthread_t t[3];")
	s.thread("void *g(void *arg)", "y = #;", "KEEP(x);")
	s.thread("void *f(void *arg)", s.one("done = 1;", "done = 1;", "pthread_create(&t[2], 0, g, 0);", "KEEP(y); KEEP(x);"))
	s.write("static void start(void) { pthread_create(&t[1], 0, g, 0); }")
	const work = "x = #; KEEP(y);"
	s.thread("int main(void)", "pthread_create(&t[0], 0, f, 0);", s.one(
		work+" start();", work+" pthread_create(&t[1], 0, g, 0);", "start(); "+work, "x = #; start(); KEEP(y);",
		"for (int i = 0; i < 2; i++) { if (i) { "+work+" } else start(); }",
	))
	return s.String()
}

// drawInsideStatements passes a message within one statement, macro or copy.
func drawInsideStatements(t *rapid.T) string {
	s := &sketch{T: t}
	s.write(sketchHeader, `struct pair { int first, second; unsigned bits : 3; } shared, sent = {1, 2, 3}, *to = &shared;
#define SECOND(p) ((p)->second)
#define SUM(p) (8 * (p)->second + ((p)->first ? 1 : 0))
#define BOTH(a, b) ((r < 0 ? 0 : 8) * (a) + (b))
#define RESET(v, w) ((v) = (v) + (w))
static int sum(struct pair p) { return 8 * p.first + p.second; }`)
	s.thread("void *f(void *arg)", s.one("shared = sent;", "*to = (struct pair){1, 2, 3};", "if (!r) shared = sent;",
		"r = (r ? 2 : 1) + (shared.first = 1) + (shared.second = 2) + (shared.bits = 3);", "SECOND(to) = shared.first = 1;"))
	s.thread("void *g(void *arg)", s.one("KEEP(SUM(to));", "KEEP(BOTH(SECOND(&shared), shared.first));", "KEEP(BOTH(shared.bits, shared.first));",
		"KEEP(sum(shared));", "struct pair copy = *to; KEEP(sum(copy));", "r = RESET(shared.first, (r ? 1 : 8) * shared.second + shared.first);"))
	s.thread("int main(void)", startBoth)
	return s.String()
}

// hasOnlyOutcomesOfSC searches every run of a text.
func hasOnlyOutcomesOfSC(t *testing.T, text, model string) bool {
	t.Helper()
	m, err := models.Load(model)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := load.Parse(source.New("test.c", text), load.Config{Model: m})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	checked, err := Check(context.Background(), subject, Options{Spec: spec.Outcomes, Jobs: 1})
	if err != nil || checked.Verdict == answer.Incomplete {
		t.Fatalf("%v: %+v\n%s", err, checked, text)
	}
	return checked.Verdict == answer.Safe
}

var sketches = flag.Int("sketches", 45, "how many random programs of each sort check the static engine's rules for C")

func TestStaticFencesSufficeWhereRulesDropLinks(t *testing.T) {
	for name, draw := range map[string]func(*rapid.T) string{
		"hand-over": drawHandOver, "loan": drawLoan, "named lock": drawNamedLock, "tries": drawTries, "late start": drawLateStart, "inside statements": drawInsideStatements,
	} {
		t.Run(name, func(t *testing.T) {
			repaired := 0
			for seed := range *sketches {
				text, model := rapid.Custom(draw).Example(seed), []string{"tso", "armv8", "pso"}[seed%3]
				found := inferStatically(t, text, model, false)
				if found.Verdict != answer.Safe && !found.IsRechecked() {
					t.Fatalf("%s\n%s", answer.Text(&found.Result, false), text)
				}
				if fenced := fencedText(t, found); !hasOnlyOutcomesOfSC(t, fenced, model) {
					t.Fatalf("seed %d is not enough under %s:\n%s", seed, model, fenced)
				}
				if len(found.Repairs) > 0 && !hasOnlyOutcomesOfSC(t, text, model) {
					repaired++
				}
			}
			if t.Logf("%d failed without their fences", repaired); repaired < *sketches/10 {
				t.Error("that is too few")
			}
		})
	}
}

func TestStaticNeedsNoFenceWhereAccessesCannotRace(t *testing.T) {
	const queue = `void *f(void *arg) { struct node *n = make(); n->a = 1; fill(n); int a = n->a; pthread_mutex_lock(m); slot = n; pthread_mutex_unlock(m); return 0; }
void *g(void *arg) { pthread_mutex_lock(m); struct node *n = slot; slot = 0; pthread_mutex_unlock(m); if (n) { int sum = n->b + n->a; } return 0; }
int main(void) {` + startBoth + "}"
	for _, test := range []struct{ name, model, text string }{
		{"unpublished", "tso", queue},
		{"unpublished", "armv8", queue},
		{"tried", "armv8", `void *f(void *arg) { if (!pthread_mutex_trylock(m)) { x = 1; int r = y; pthread_mutex_unlock(m); } return 0; }
void *g(void *arg) { while (pthread_mutex_trylock(m) != 0) {} y = 1; int r = x; pthread_mutex_unlock(m); return 0; }
int main(void) {` + startBoth + "}"},
		{"not started", "armv8", `void *f(void *arg) { return 0; }
void *g(void *arg) { y = 1; int r = x; return 0; }
int main(void) { pthread_t t; pthread_create(&t, 0, f, 0); x = 1; int r = y; pthread_create(&t, 0, g, 0); }`},
		{"freed", "tso", `void *f(void *arg) { struct node *n = slot; x = 1; int a = n->a; done = 1; return 0; }
void *g(void *arg) { struct node *n = slot; if (done) { free(n); int r = x; } return 0; }
int main(void) { slot = make();` + startBoth + "}"},
		{"named before it is published", "tso", `void *f(void *arg) { struct node *n = make(); n->lock = &m[x]; slot = n; return 0; }
void *g(void *arg) { struct node *n = slot; if (n) { pthread_mutex_lock(n->lock); n->a = n->b; n->b = n->a; pthread_mutex_unlock(n->lock); } return 0; }
int main(void) {` + startBoth + "pthread_create(&t[1], 0, g, 0); }"},
	} {
		if found := inferStatically(t, sketchHeader+"\n"+test.text, test.model, false); found.Verdict != answer.Safe {
			t.Errorf("%s, under %s: %s", test.name, test.model, answer.Text(&found.Result, false))
		}
	}
}
