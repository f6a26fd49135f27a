package randprog

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// C generates the text of a small C program that starts two or three threads and joins them. It has
// what .rlx lacks: plain and seq_cst accesses, threads that run the same code, locals in memory, blocks
// that are freed, locks, and accesses to half of a word. Its results are in the array out.
func C() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		g := &cGenerator{t: t}
		functions := g.between(1, 3)
		g.printf("#include <assert.h>\n#include <pthread.h>\n#include <stdatomic.h>\n#include <stdlib.h>\n")
		g.printf("atomic_int x, y, count, spin, out[3];\npthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;\nint data;\n_Atomic(int *) box;\nunion { long whole; int half[2]; } word;\n")
		for f := range functions {
			g.printf("void *f%d(void *arg) {\n  int r = 0, e;\n", f)
			for range g.between(1, 5-functions/2) {
				g.printf("  %s\n", g.statement())
			}
			g.printf("  atomic_fetch_add_explicit(&out[%d], r, memory_order_relaxed);\n  return 0;\n}\n", f)
		}
		threads := g.between(max(functions, 2), 3)
		g.printf("int main(void) {\n  pthread_t t[3];\n")
		for i := range threads {
			g.printf("  pthread_create(&t[%d], 0, f%d, 0);\n", i, i%functions)
		}
		for i := range threads {
			if g.between(0, 9) == 9 {
				g.printf("  { int r = 0, e; %s }\n", g.statement())
			}
			g.printf("  pthread_join(t[%d], 0);\n", i)
		}
		g.printf("}\n")
		return g.text.String()
	})
}

type cGenerator struct {
	t    *rapid.T
	text strings.Builder
}

func (g *cGenerator) printf(format string, args ...any) { fmt.Fprintf(&g.text, format, args...) }

func (g *cGenerator) between(low, high int) int {
	// rapid favours the ends of a range, so spread a wider draw over it.
	return low + int(rapid.Uint32().Draw(g.t, "n")*2654435761>>8)%(high-low+1)
}

func (g *cGenerator) oneOf(options string) string {
	all := strings.Fields(options)
	return all[g.between(0, len(all)-1)]
}

func (g *cGenerator) statement() string {
	cell, value := "&"+g.oneOf("x y"), g.oneOf("1 1 2 0 r")
	loading, storing := "memory_order_"+g.oneOf("relaxed acquire seq_cst"), "memory_order_"+g.oneOf("relaxed release seq_cst")
	updating := "memory_order_" + g.oneOf("relaxed acquire release acq_rel seq_cst")
	load := fmt.Sprintf("atomic_load_explicit(%s, %s)", cell, loading)
	store := fmt.Sprintf("atomic_store_explicit(%s, %s, %s);", cell, value, storing)
	// These mostly run under a lock, so that the one that does not is the exception to be found.
	peek, bump := "r = 3 * r + atomic_load_explicit(&count, memory_order_relaxed);", "atomic_store_explicit(&count, r + 1, memory_order_relaxed);"
	section := []string{peek, bump, peek + bump, peek + store, bump + bump}[g.between(0, 4)]
	forms := []string{
		section,
		fmt.Sprintf("pthread_mutex_lock(&mutex); %s pthread_mutex_unlock(&mutex);", section),
		fmt.Sprintf("pthread_mutex_lock(&mutex); %s pthread_mutex_unlock(&mutex);", section),
		fmt.Sprintf("if (!pthread_mutex_trylock(&mutex)) { %s pthread_mutex_unlock(&mutex); }", section),
		fmt.Sprintf("while (atomic_exchange_explicit(&spin, 1, %s)) ; %s atomic_store_explicit(&spin, 0, %s);", updating, section, storing),
		store + store,
		store, store, store,
		"r = 3 * r + " + load + ";",
		"r = 3 * r + " + load + ";",
		"r = 3 * r + " + load + ";",
		"atomic_thread_fence(" + updating + ");",
		fmt.Sprintf("r = 3 * r + atomic_%s_explicit(%s, 1, %s);", g.oneOf("exchange fetch_add"), cell, updating),
		fmt.Sprintf("e = 0; r = 3 * r + atomic_compare_exchange_%s_explicit(%s, &e, 1, %s, memory_order_relaxed);", g.oneOf("strong weak"), cell, updating),
		fmt.Sprintf("do { e = %s; %s } while (!atomic_compare_exchange_strong_explicit(%s, &e, e + 1, %s, memory_order_relaxed));",
			load, g.oneOf("; ; data=e; r=data;"), cell, updating),
		fmt.Sprintf("while (%s %s) ;", load, g.oneOf("==0 ==1 ==2")),
		fmt.Sprintf("if (%s) %s", load, g.oneOf("r+=data; data=2; assert(data);")),
		fmt.Sprintf("data = 1; %s", store),
		fmt.Sprintf("{ int own[2] = {1, 2}; own[r & 1] = %s; r += own[0]; }", load),
		fmt.Sprintf("{ int *p = malloc(sizeof *p); *p = 1; %s(atomic_exchange_explicit(&box, p, %s)); }", g.oneOf("(void) free"), updating),
		fmt.Sprintf("{ int *p = atomic_load_explicit(&box, %s); if (p) r = 3 * r + *p; }", loading),
		fmt.Sprintf("__atomic_store_n(&word.%s, 1, %s);", g.oneOf("whole half[0] half[1]"), storing),
		fmt.Sprintf("r = 3 * r + __atomic_load_n(&word.%s, %s) %% 7;", g.oneOf("whole half[0] half[1]"), loading),
	}
	return forms[g.between(0, len(forms)-1)]
}
