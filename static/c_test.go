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
