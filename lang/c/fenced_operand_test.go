package c_test

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
)

func staticSubject(t *testing.T, file *source.File, modelName string) *load.Subject {
	t.Helper()
	s, err := load.Parse(file, load.Config{Model: model(t, modelName), Static: true})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// outputOf builds a text with gcc, and runs it.
func outputOf(t *testing.T, text string, flags ...string) string {
	t.Helper()
	path := filepath.Join(writeFiles(t, map[string]string{"program.c": text}), "program.c")
	gcc(t, append(flags, "-Itestdata/sequential", "-fwrapv", "-pthread", "-o", path+".out", path)...)
	output, err := exec.CommandContext(t.Context(), path+".out").Output()
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return string(output)
}

// awkward has accesses that neither a statement nor a split can part. Two threads run work, one after the other.
const awkward = `#include <ctype.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/time.h>
#include <time.h>
struct pair { int a, b; };
struct item { struct item *next; unsigned flags : 2, size : 6; struct pair pair; long long wide; char text[4]; };
struct item items[2] = {{&items[1], 1, 2, {3, 4}, 5, " a"}, {&items[0], 2, 3, {5, 6}, 7, "b "}}, *it = items;
const struct pair *fixed = &items[1].pair;
struct pair *volatile published;
struct timeval when;
struct timespec exactly;
sem_t turn;
#define NEXT(p) ((p)->next)
#define LENGTH(p) ((p)->size - 4 + ((p)->flags & 1 ? 8 : 0) + NEXT(p)->pair.a)
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define BUMP(v) ((v) = (v) + it->pair.b)
#define SWAP(a, b) do { struct pair old = (a); (a) = (b); (b) = old; } while (0)
#define LOGGER() it;
char room[MAX(2, 3)];
static struct pair flipped(struct pair p) { struct pair q = {p.b, p.a}; return q; }
static int second(int n, ...) {
    va_list list;
    va_start(list, n);
    n += va_arg(list, struct pair).b;
    va_end(list);
    return n;
}
static void *work(void *arg) {
    struct pair local = {it->pair.a, 1};
    struct item *p = 0;
    published = &local;
    NEXT(NEXT(it)) = it;
    it->flags++;
    if (!arg)
        p = LOGGER();
    printf("%d %d %lld\n", LENGTH(p), MAX(it->pair.a, NEXT(it)->pair.b), it->flags ? it->wide + 1 : NEXT(it)->wide);
    BUMP(NEXT(it)->pair.a);
    SWAP(it->pair, NEXT(it)->pair);
    it->pair = flipped(*fixed);
    local = NEXT(it)->pair = (struct pair){it->size, published->a};
    printf("%d %d\n", !isspace(it->text[0]), second(it->pair.a, *published));
    printf("%d\n", gettimeofday(&when, 0) + clock_gettime(CLOCK_REALTIME, &exactly));
    printf("%d\n", when.tv_sec > 0 && exactly.tv_sec > 0);
    sem_post(&turn);
    return 0;
}
int main(void) {
    pthread_t threads[2];
    sem_init(&turn, 0, 0);
    for (int i = 0; i < 2; i++) {
        pthread_create(&threads[i], 0, work, 0);
        sem_wait(&turn);
    }
}
`

func TestEveryDelayOfTheStaticEngineGetsARepair(t *testing.T) {
	strict := []string{"-O2", "-Wall", "-Werror", "-pedantic"}
	want := outputOf(t, awkward, strict...)
	for _, name := range []string{"tso", "armv8", "power"} {
		s := staticSubject(t, source.New("awkward.c", awkward), name)
		found := infer(t, s, job.Options{Engine: job.Static})
		if !found.IsRechecked() {
			t.Fatal(answer.Text(&found.Result, false))
		}
		fenced := emit(t, s.Program, found.Repairs).Text
		if got := outputOf(t, fenced, strict...); got != want {
			t.Errorf("under %s it prints\n%s\nand not\n%s\n%s", name, got, want, fenced)
		}
		for _, repair := range []string{"FENCED_LOAD_", "FENCED_STORE_", "(+", "fenced_gettimeofday_", "fenced_clock_gettime_"} {
			if name != "tso" && !strings.Contains(fenced, repair) {
				t.Errorf("under %s there is no %s in\n%s", name, repair, fenced)
			}
		}
	}
}

func TestAFenceAtEveryStaticSiteKeepsTheOutput(t *testing.T) {
	files := []*source.File{source.New("awkward.c", awkward)}
	for _, name := range []string{"control.c", "extensions.c", "integers.c", "objects.c"} {
		file, err := source.Read("testdata/sequential/" + name)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	for _, file := range files {
		program := staticSubject(t, file, "tso").Program
		repairs := fenceEverySite(program)
		own := repairs[:0]
		for _, repair := range repairs {
			if program.Sites[repair.Site].Pos.File == file {
				own = append(own, repair)
			}
		}
		if got, want := outputOf(t, emit(t, program, own).Text, "-w", "-D__LINE__=0"), outputOf(t, file.Text, "-w", "-D__LINE__=0"); got != want {
			t.Errorf("%s prints\n%s\nand not\n%s", file.Name, got, want)
		}
	}
}
