package job

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/models"
)

// drawGuarded writes store buffering on one of two objects, under locks that may or may not be the same.
func drawGuarded(t *rapid.T) string {
	one := func(of ...string) string { return rapid.SampledFrom(of).Draw(t, "") }
	lock := one("&p->lock", "p->named", "&locks[i]", "heap", "rw")
	thread := func(name, own, other string) string {
		where := lock
		if one("same", "same", "other") == "other" {
			where = one("&q->lock", "q->named", "&locks[1 - i]", "&p->lock")
		}
		take, give := "pthread_mutex_t *m = "+where+"; pthread_mutex_lock(m);", "pthread_mutex_unlock(m);"
		if where == "rw" {
			take, give = "pthread_rwlock_"+one("rd", "wr")+"lock(&rw);", "pthread_rwlock_unlock(&rw);"
		}
		at := one("p->", "p->", "all[i].", "q->")
		return fmt.Sprintf("void *%s(void *arg) {\nlong i = (long)arg;\nstruct object *p = &all[i], *q = &all[1 - i];\n%s\n%s\n%s%s = 1;\nlong r = %[4]s%[6]s;\n%s\nreturn (void *)r;\n}\n",
			name, take, one("", "", "", "p = q;", "i = 1 - i;"), at, own, other, give)
	}
	return `#include <assert.h>
#include <pthread.h>
#include <stdlib.h>
struct object { volatile int x, y; pthread_mutex_t lock, *named; } all[2];
pthread_mutex_t locks[2], *heap;
pthread_rwlock_t rw;
volatile long indices[2] = {0, ` + one("0", "0", "1") + "};\n" + thread("f", "x", "y") + thread("g", "y", "x") + `int main(void) {
pthread_t t[2];
void *a, *b;
heap = calloc(1, sizeof *heap);
all[0].named = &locks[0];
all[1].named = &locks[1];
long i = indices[0], j = indices[1];
pthread_create(&t[0], 0, f, (void *)i);
pthread_create(&t[1], 0, g, (void *)j);
pthread_join(t[0], &a);
pthread_join(t[1], &b);
assert(a || b || all[0].x != all[0].y);
}
`
}

// inferStatically reads a file as the command line does for the static engine.
func inferStatically(t *testing.T, text, model string, explains bool) *Analysis {
	t.Helper()
	m, err := models.Load(model)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := load.Parse(source.New("test.c", text), load.Config{Model: m, Static: true})
	if err != nil {
		t.Fatal(err)
	}
	options := Options{Engine: Static, Explain: explains}
	options.Placing.Limit = 1
	found, err := Infer(context.Background(), subject, options)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// verdictOf searches every run of a text.
func verdictOf(t *testing.T, text, model string) answer.Verdict {
	t.Helper()
	m, err := models.Load(model)
	if err != nil {
		t.Fatal(err)
	}
	subject, err := load.Parse(source.New("test.c", text), load.Config{Model: m})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	checked, err := Check(context.Background(), subject, Options{Jobs: 1})
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return checked.Verdict
}

func fencedText(t *testing.T, found *Analysis) string {
	t.Helper()
	repaired, err := found.Subject.Repaired(found.Repairs)
	if err != nil {
		t.Fatal(err)
	}
	return repaired.Program.File.Text
}

func TestStaticFencesSufficeAmongLocksInObjects(t *testing.T) {
	unfenced, repaired := 0, 0
	for seed := range 80 {
		text, model := rapid.Custom(drawGuarded).Example(seed), []string{"tso", "armv8"}[seed%2]
		found := inferStatically(t, text, model, false)
		if verdict := verdictOf(t, fencedText(t, found), model); verdict != answer.Safe {
			t.Fatalf("%s under %s:\n%s", verdict, model, fencedText(t, found))
		}
		if len(found.Repairs) == 0 {
			unfenced++
		} else if verdictOf(t, text, model) == answer.Violated {
			repaired++
		}
	}
	if t.Logf("%d needed no fence, and %d failed without theirs", unfenced, repaired); unfenced < 10 || repaired < 10 {
		t.Error("too few of one sort")
	}
}

func TestStaticFencesGoInsideMemcpy(t *testing.T) {
	const text = `#include <assert.h>
#include <pthread.h>
#include <string.h>
struct message { long data, flag; } shared, sent = {1, 1};
void *f(void *arg) {
    memcpy(&shared, &sent, sizeof shared);
    return 0;
}
int main(void) {
    pthread_t t;
    pthread_create(&t, 0, f, 0);
    if (shared.flag)
        assert(shared.data);
}
`
	for _, model := range []string{"pso", "armv8"} {
		found := inferStatically(t, text, model, true)
		fenced, said := fencedText(t, found), answer.Text(&found.Result, false)
		if !found.IsRechecked() || !strings.Contains(fenced, "    fenced_memcpy_") || !strings.Contains(said, "For shared.flag:") {
			t.Errorf("%s\n%s", said, fenced)
		}
		if before, after := verdictOf(t, text, model), verdictOf(t, fenced, model); before != answer.Violated || after != answer.Safe {
			t.Errorf("under %s it was %s, and is %s:\n%s", model, before, after, fenced)
		}
	}
}
