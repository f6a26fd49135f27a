package static

import (
	"fmt"
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang/c"
)

// pthreads writes a program with the given declarations, two thread functions f and g, and main.
func pthreads(declarations, f, g, main string) string {
	return fmt.Sprintf(`#include <pthread.h>
#include <stdlib.h>
int x, y; pthread_mutex_t m, n; pthread_cond_t c; %s
void *f(void *arg) { int r; %s return 0; }
void *g(void *arg) { int r; %s return 0; }
int main(int argc, char **argv) { pthread_t t[4]; int r; %s }
`, declarations, f, g, main)
}

const (
	startF, startG = "pthread_create(&t[0], 0, f, 0);", "pthread_create(&t[1], 0, g, 0);"
	startBoth      = startF + startG
	joinF, joinG   = "pthread_join(t[0], 0);", "pthread_join(t[1], 0);"
	left, right    = "x = 1; r = y;", "y = 1; r = x;"
)

func under(mutex, code string) string {
	return fmt.Sprintf("pthread_mutex_lock(%s); %s pthread_mutex_unlock(%[1]s);", mutex, code)
}

const leftOfP, rightOfP = "p->x = 1; r = p->y;", "p->y = 1; r = p->x;"

// objects gives each thread two pointers and an index, into an array whose elements have mutexes.
func objects(f, g string) string {
	const start = "int i = rand(); struct s *p = &a[rand()], *q = &a[rand()];"
	return pthreads(`struct s { int x, y; pthread_mutex_t lock, other, *named; } a[4]; pthread_mutex_t locks[5];
void take(struct s *p) { pthread_mutex_lock(&p->lock); }
void give(struct s *p) { pthread_mutex_unlock(&p->lock); }
int get(struct s *p) { return p->y; }`, start+f, start+g, "for (r = 0; r < 4; r++) a[r].named = &locks[r];"+startBoth)
}

func rwlocks(f, g string) string {
	const section = "pthread_rwlock_%slock(&w); %s pthread_rwlock_unlock(&w);"
	return pthreads("pthread_rwlock_t w;", fmt.Sprintf(section, f, left), fmt.Sprintf(section, g, right), startBoth)
}

// Store buffering needs a fence on each side under every model, unless something rules out the race.
func TestWhereStoreBufferingInCNeedsFences(t *testing.T) {
	for _, test := range []struct{ name, text, want string }{
		{"two threads", pthreads("", left, right, startBoth), "f g"},
		{"one mutex", pthreads("", under("&m", left), under("&m", right), startBoth), ""},
		{"two mutexes", pthreads("", under("&m", left), under("&n", right), startBoth), "f g"},
		{"a mutex on one path", pthreads("", under("&m", left), "if (arg) pthread_mutex_lock(&m);"+right+"if (arg) pthread_mutex_unlock(&m);", startF+"pthread_create(&t[1], 0, g, t);"), "f g"},
		{"one of several mutexes", pthreads("pthread_mutex_t a[2];", under("&a[rand()]", left), under("&a[rand()]", right), startBoth), "f g"},
		{"a mutex that a call gives up", pthreads("void give(pthread_mutex_t *p) { pthread_mutex_unlock(p); }",
			under("&m", left), "pthread_mutex_lock(&m); give(&m);"+right, startBoth), "f g"},
		{"a mutex kept across recursion", pthreads("void down(int i) { if (i) down(i - 1); }",
			under("&m", "down(2);"+left), "down(2);"+under("&m", right), startBoth), ""},
		{"a mutex on the heap", pthreads("pthread_mutex_t *p;", under("p", left), under("p", right), "p = calloc(1, sizeof *p);"+startBoth), ""},
		{"heap mutexes from a loop", pthreads("pthread_mutex_t *p;", under("p", left), under("p", right), "while (argc--) p = calloc(1, sizeof *p);"+startBoth), ""},
		{"a mutex for each call", pthreads("pthread_mutex_t *make(void) { static pthread_mutex_t *last; return last = calloc(1, sizeof *last); }",
			"pthread_mutex_t *p = make();"+under("p", left), "pthread_mutex_t *p = make();"+under("p", right), startBoth), "f g"},
		{"a local mutex of main", pthreads("", under("arg", left), under("arg", right),
			"pthread_mutex_t own; pthread_create(t, 0, f, &own); pthread_create(t, 0, g, &own);"), ""},
		{"a mutex in its element", objects(under("&p->lock", leftOfP), under("&p->lock", rightOfP)), ""},
		{"a mutex in its element, through calls", objects("take(p); p->x = 1; r = get(p); give(p);", under("&p->lock", rightOfP)), ""},
		{"a mutex in another element", objects(under("&p->lock", leftOfP), under("&q->lock", rightOfP)), "f g"},
		{"a pointer that moves on", objects(under("&p->lock", leftOfP), "take(p); p = q;"+rightOfP), "f g"},
		{"a pointer that a loop moves on", objects(under("&p->lock", leftOfP), "for (int j = 0; j < 2; j++) { struct s *p = &a[rand()]; if (!j) take(p); else {"+rightOfP+"} }"), "f g"},
		{"an unlock through another pointer", objects(under("&p->lock", leftOfP), "take(p); give(q);"+rightOfP), "f g"},
		{"two mutexes in one element", objects(under("&p->lock", leftOfP), under("&p->other", rightOfP)), "f g"},
		{"a mutex that its element names", objects(under("p->named", leftOfP), under("p->named", rightOfP)), ""},
		{"a name that changes", objects(under("p->named", leftOfP), under("p->named", rightOfP)+"q->named = &n;"), "f g"},
		{"a mutex with the same index", objects(under("&locks[i]", "a[i].x = 1; r = a[i].y;"), under("&locks[i]", "a[i].y = 1; r = a[i].x;")), ""},
		{"a mutex with the next index", objects(under("&locks[i]", "a[i].x = 1; r = a[i].y;"), under("&locks[i + 1]", "a[i].y = 1; r = a[i].x;")), "f g"},
		{"an array beside its mutex", pthreads("struct s { struct { int a, b; } v[4]; pthread_mutex_t lock; };",
			"struct s *p = arg;"+under("&p->lock", "p->v[rand()].b = 1; r = p->v[rand()].b;"), "",
			"struct s *p = calloc(1, sizeof *p); if (argc) p = calloc(1, sizeof *p); while (argc--) pthread_create(t, 0, f, p);"), ""},
		{"a writer and a reader", rwlocks("wr", "rd"), ""},
		{"two writers", rwlocks("wr", "wr"), ""},
		{"two readers that write", rwlocks("rd", "rd"), "f g"},
		{"conditions", pthreads("pthread_cond_t d;",
			under("&m", "while (!x) pthread_cond_wait(&c, &m); y = 1;")+"pthread_cond_signal(&d);",
			under("&m", "x = 1; pthread_cond_broadcast(&c); while (!y) pthread_cond_wait(&d, &m);"), startBoth), ""},
		{"before the start", pthreads("", left, "", right+startF), ""},
		{"after the start", pthreads("", left, "", startF+right), "f main"},
		{"after the joins", pthreads("", left, "", startBoth+joinF+joinG+right), ""},
		{"after one join of two", pthreads("", left, "", startBoth+joinG+right+joinF), "f main"},
		{"after a loop of joins", pthreads("", "r = x; r = y;", "", "for (int i = 0; i < 4; i++) pthread_create(&t[i], 0, f, 0); for (int i = 0; i < 4; i++) pthread_join(t[i], 0);"+left+right), ""},
		{"after too few joins", pthreads("", "r = 0;", left, startG+"for (int i = 2; i < 4; i++) pthread_create(&t[i], 0, f, 0); for (int i = 2; i < 4; i++) pthread_join(t[i], 0);"+right), "g main"},
		{"one thread", pthreads("", left+right, "", startF), ""},
		{"threads from a loop", pthreads("", "if (rand()) {"+left+"} else {"+right+"}", "", "while (argc--) "+startF), "f f"},
		{"a cycle through a start", pthreads("", "r = y;", right, startG+"x = 1;"+startF), "g"},
		{"a function pointer", pthreads("void *(*start)(void *);", left, right, "start = f; pthread_create(t, 0, start, 0);"+startG), "f g"},
		{"a local that is shared", pthreads("", "*(int *)arg = 1; r = y;", "", "int own; pthread_create(t, 0, f, &own); y = 1; r = own;"), "f main"},
		{"other members", pthreads("struct { int a, b; } s[9];", "s[rand()].a = 1; r = y;", "y = 1; r = s[rand()].b;", startBoth), ""},

		{"floats", pthreads("double a = 0.5; long double b;", "a = 1.5 * 2; r = b > 0;", "b += 1; r = (int)a;", startBoth), "f g"},
		{"an outside write", pthreads("void fill(int *);", "fill(&x); r = y;", right, startBoth), "f g"},
		{"an outside read", pthreads("void show(const int *);", "show(&x); r = y;", right, startBoth), ""},
		{"an outside result", pthreads("int *pick(const int *);", "int *p = pick(&x); *p = 1; r = y;", right, startBoth), "f g"},
		{"an undeclared function", pthreads("extern int other;", "r = other; int *p = pick(&x); *p = 1; r = y;", right, startBoth), "f g"},
		{"an argument of printf", "#include <stdio.h>\n" + pthreads("", `x = 1; printf("%d", y);`, right, startBoth), "f g"},
		{"unknown assembly that reads", pthreads("", `x = 1; asm("crc32l (%1), %0" : "+r"(arg) : "r"(&y));`, right, startBoth), "f g"},
		{"unknown assembly that stores", pthreads("", `asm("fnstcw %0" : "=m"(x)); r = y;`, right, startBoth), "f g"},
		{"unknown assembly that passes a pointer on", pthreads("", `int *p; asm("unknown %1, %0" : "=r"(p) : "r"(&x)); *p = 1; r = y;`, right, startBoth), "f g"},
		{"an index that was near a pointer", pthreads("long a[2], near = (long)&x;", "a[near & 1] = 1; r = y;", right, startBoth), ""},
		{"the distance to another object", pthreads("char a[2];", "*(int *)(a + ((char *)&x - a)) = 1; r = y;", right, startBoth), "f g"},
		{"a callback", pthreads("void later(void *(*)(void *));", left, right, "later(f);"+startG), "f g"},
		{"variable arguments", "#include <stdarg.h>\n" + pthreads("int *first(int n, ...) { va_list l; va_start(l, n); return va_arg(l, int *); }",
			"*first(1, &x) = 1; r = y;", right, startBoth), "f g"},
	} {
		for _, name := range []string{"tso", "armv8", "power"} {
			if test.want != "" && name != "tso" { // weaker models need more
				continue
			}
			m := model(t, name)
			program, err := c.Parse(source.New("test.c", test.text), c.Config{Model: m, Static: true})
			if err != nil {
				t.Fatalf("%s: %v", test.name, err)
			}
			result := infer(t, program, m)
			var got []string
			for _, repair := range result.Placements[0].Repairs {
				before := program.Sites[repair.Site].Pos.Before()
				got = append(got, strings.TrimLeft(strings.Fields(before[:strings.Index(before, "(")])[1], "*"))
			}
			if strings.Join(got, " ") != test.want || len(result.Stuck) > 0 {
				t.Errorf("%s under %s: got fences in %q and %d stuck, want %q", test.name, name, got, len(result.Stuck), test.want)
			}
		}
	}
}

func TestARefusalThatAThreadCanReachIsAnError(t *testing.T) {
	m := model(t, "tso")
	text := pthreads("", `asm volatile("no such instruction" ::: "memory");`+left, right, startBoth)
	program := must(c.Parse(source.New("test.c", text), c.Config{Model: m, Static: true}))(t)
	if _, err := Analyse(t.Context(), program, m, Options{}); err == nil || !strings.HasPrefix(err.Error(), "test.c:4:") {
		t.Errorf("got %v", err)
	}
}
