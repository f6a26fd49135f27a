package c_test

import (
	"fmt"
	"strings"
	"testing"

	"fender/internal/job"
	"fender/internal/job/answer"
)

// expect checks a program. An empty violation means that it must be safe.
func expect(t *testing.T, text, modelName, violation string) {
	t.Helper()
	a := check(t, subject(t, headers+text, modelName))
	if violation == "" && a.Verdict != answer.Safe || violation != "" && (a.Trace == nil || !strings.Contains(a.Trace.Violation.Text, violation)) {
		t.Errorf("under %s, want the violation %q in\n%s\ngot %s", modelName, violation, text, answer.Text(&a.Result, false))
	}
}

const litmusMacros = `
#define LOAD(x, order) atomic_load_explicit(&x, memory_order_##order)
#define STORE(x, order) atomic_store_explicit(&x, 1, memory_order_##order)
#define FENCE(order) atomic_thread_fence(memory_order_##order)
atomic_int x, y; int a, b;
`

// In each shape, two threads run the same code on swapped variables, or one writes and one reads.
func storeBuffering(code string) string {
	swapped := strings.NewReplacer("(x", "(y", "(y", "(x", "&x", "&y", "&y", "&x", "x =", "y =", "= y", "= x", "a =", "b =").Replace(code)
	return fmt.Sprintf("%sTHREAD(p) { %s; return 0; }\nTHREAD(q) { %s; return 0; }\nint main() { RUN(p, q); assert(a || b); }", litmusMacros, code, swapped)
}

func messagePassing(writer, reader string) string {
	return fmt.Sprintf("%sTHREAD(p) { %s; return 0; }\nTHREAD(q) { %s; return 0; }\nint main() { RUN(p, q); assert(!a || b); }", litmusMacros, writer, reader)
}

func TestOrdersMapAsCompilersMapThem(t *testing.T) {
	const weak, all = "pso rmo armv8 rvwmo", "tso pso rmo armv8 rvwmo"
	for name, test := range map[string]struct{ text, violatedUnder string }{
		"SB relaxed":        {storeBuffering("STORE(x, relaxed); a = LOAD(y, relaxed)"), all},
		"SB release":        {storeBuffering("STORE(x, release); a = LOAD(y, acquire)"), all},
		"SB seq_cst":        {storeBuffering("STORE(x, seq_cst); a = LOAD(y, seq_cst)"), ""},
		"SB plain atomic":   {storeBuffering("x = 1; a = y"), ""},
		"SB seq_cst store":  {storeBuffering("STORE(x, seq_cst); a = LOAD(y, relaxed)"), weak},
		"SB seq_cst load":   {storeBuffering("STORE(x, relaxed); a = LOAD(y, seq_cst)"), "tso pso rmo armv8"},
		"SB full fence":     {storeBuffering("STORE(x, relaxed); FENCE(seq_cst); a = LOAD(y, relaxed)"), ""},
		"SB acq_rel fence":  {storeBuffering("STORE(x, relaxed); FENCE(acq_rel); a = LOAD(y, relaxed)"), "tso pso rmo rvwmo"},
		"SB signal fence":   {storeBuffering("STORE(x, relaxed); atomic_signal_fence(memory_order_seq_cst); a = LOAD(y, relaxed)"), all},
		"SB relaxed update": {storeBuffering("atomic_fetch_add_explicit(&x, 1, memory_order_relaxed); a = LOAD(y, relaxed)"), "rmo armv8 rvwmo"},
		"SB __sync":         {storeBuffering("__sync_fetch_and_add((int *)&x, 1); a = LOAD(y, relaxed)"), ""},
		"SB mfence":         {storeBuffering(`STORE(x, relaxed); asm volatile("mfence" ::: "memory"); a = LOAD(y, relaxed)`), ""},
		"SB locked add":     {storeBuffering(`STORE(x, relaxed); asm volatile("lock; addl $0,-4(%%rsp)" ::: "cc"); a = LOAD(y, relaxed)`), ""},
		"SB empty assembly": {storeBuffering(`STORE(x, relaxed); asm volatile("" ::: "memory"); a = LOAD(y, relaxed)`), all},

		"MP relaxed": {messagePassing("STORE(x, relaxed); STORE(y, relaxed)", "a = LOAD(y, relaxed); b = LOAD(x, relaxed)"), weak},
		"MP release": {messagePassing("STORE(x, relaxed); STORE(y, release)", "a = LOAD(y, relaxed); b = LOAD(x, relaxed)"), "rmo armv8 rvwmo"},
		"MP both":    {messagePassing("STORE(x, relaxed); STORE(y, release)", "a = LOAD(y, consume); b = LOAD(x, relaxed)"), ""},
		"MP fences":  {messagePassing("STORE(x, relaxed); FENCE(release); STORE(y, relaxed)", "a = LOAD(y, relaxed); FENCE(acquire); b = LOAD(x, relaxed)"), ""},
		"MP wrong fences": {
			messagePassing("STORE(x, relaxed); FENCE(acquire); STORE(y, relaxed)", "a = LOAD(y, acquire); b = LOAD(x, relaxed)"), weak},
		"MP assembly": {
			messagePassing(`STORE(x, relaxed); asm("dmb ishst"); STORE(y, relaxed)`, `a = LOAD(y, relaxed); asm("fence r, rw"); b = LOAD(x, relaxed)`), ""},
		"MP branch": {messagePassing("STORE(x, relaxed); STORE(y, release)", "if ((a = LOAD(y, relaxed))) b = LOAD(x, relaxed)"), "armv8 rvwmo"},
		"MP variable order": {
			messagePassing("STORE(x, relaxed); atomic_store_explicit(&y, 1, arg ? 0 : 3)", "a = atomic_load_explicit(&y, arg ? 0 : 2); b = LOAD(x, relaxed)"), ""},
		"MP weak variable order": {
			messagePassing("STORE(x, relaxed); atomic_store_explicit(&y, 1, arg ? 3 : 0)", "a = LOAD(y, acquire); b = LOAD(x, relaxed)"), weak},
		"MP compare-and-swap": {messagePassing(
			"int e = 0; STORE(x, relaxed); atomic_compare_exchange_strong_explicit(&y, &e, 1, memory_order_release, memory_order_relaxed)",
			"int e = 2; atomic_compare_exchange_weak_explicit(&y, &e, 3, memory_order_acquire, memory_order_acquire); b = LOAD(x, relaxed); a = e == 1"), ""},
		// An index into a local array must not hold back later loads, as a branch would.
		"MP local array": {messagePassing(
			"STORE(x, relaxed); STORE(y, release)", "int t[2] = { 0, 1 }, r = t[LOAD(y, relaxed)]; b = LOAD(x, relaxed); a = r"), "rmo armv8 rvwmo"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			for modelName := range strings.FieldsSeq("sc " + all) {
				expect(t, test.text, modelName, map[bool]string{true: "assert"}[strings.Contains(test.violatedUnder, modelName)])
			}
		})
	}
}

func TestOrdersMapToPowerAndARMv7(t *testing.T) {
	for text, isEnough := range map[string]bool{
		storeBuffering("x = 1; a = y"):                            true,
		storeBuffering("STORE(x, release); a = LOAD(y, relaxed)"): false,
		messagePassing("STORE(x, relaxed); STORE(y, release)", "int r = LOAD(y, acquire), s = LOAD(x, relaxed); a = r; b = s"): true,
		messagePassing("STORE(x, relaxed); STORE(y, release)", "int r = LOAD(y, relaxed), s = LOAD(x, relaxed); a = r; b = s"): false,
	} {
		// With no join, the only cycle is that of the shape itself.
		text = text[:strings.Index(text, "int main")] + "int main() { START(p); START(q); }"
		for _, modelName := range []string{"power", "armv7"} {
			if a := infer(t, subject(t, headers+text, modelName), job.Options{Engine: job.Static}); (len(a.Repairs) == 0) != isEnough {
				t.Errorf("%s\ngot %s", text, answer.Text(&a.Result, false))
			}
		}
	}
}

func TestWeakCompareAndSwapFailsForNoReason(t *testing.T) {
	const text = "atomic_int x; int main() { int e = 0; assert(atomic_compare_exchange_weak(&x, &e, 1)); }"
	for modelName, violation := range map[string]string{"tso": "", "rmo": "", "armv8": "assert", "rvwmo": "assert"} {
		expect(t, text, modelName, violation)
		expect(t, "atomic_int x; int main() { int e = 0; while (!atomic_compare_exchange_weak(&x, &e, 1)) assert(e == 0); assert(x); }", modelName, "")
	}
}

func TestThreadsAndLibrary(t *testing.T) {
	const (
		counter = "pthread_mutex_t m = PTHREAD_MUTEX_INITIALIZER; int n;\n"
		waiting = counter + "pthread_cond_t c = PTHREAD_COND_INITIALIZER;\n" +
			"#define LOCKED(code) pthread_mutex_lock(&m); code; pthread_mutex_unlock(&m); return 0;\n"
		twoWaiters = waiting + "THREAD(w) { LOCKED(while (!n) pthread_cond_wait(&c, &m)) }\n"
	)
	for name, test := range map[string]struct{ text, violation string }{
		"create and join publish": {`int in, out; THREAD(f) { out = in + 1; return 0; }
			int main() { in = 1; pthread_join(START(f), NULL); assert(out == 2); }`, ""},
		"main is reordered once it has company": {`volatile int x, y; THREAD(f) { if (y) assert(x); return 0; }
			int main() { START(f); x = 1; y = 1; }`, "assert(x)"},
		"threads outlive main": {`THREAD(f) { assert(arg); return 0; } int main() { START(f); exit(0); }`, "assert(arg)"},
		"results": {`THREAD(f) { if (arg) pthread_exit((char *)arg + 1); return (void *)7; }
			int main() { pthread_t t[2]; void *r; void *(*volatile g)(void *) = f;
				for (long i = 0; i < 2; i++) pthread_create(&t[i], 0, g, (void *)i);
				for (int i = 0; i < 2; i++) { pthread_join(t[i], &r); assert((long)r == (i ? 2 : 7)); } }`, ""},
		"self": {`pthread_t seen; THREAD(f) { seen = pthread_self(); return 0; }
			int main() { pthread_t t = START(f); pthread_join(t, 0); assert(pthread_equal(t, seen) && seen != pthread_self() && pthread_self()); }`, ""},
		"thread-local": {`__thread int own = 1; THREAD(f) { assert(own++ == 1); return 0; } int main() { own = 5; RUN(f, f); assert(own == 5); }`, ""},
		"a shared local": {`THREAD(f) { *(int *)arg = 4; return 0; }
			int main() { int v = 0; pthread_t t; pthread_create(&t, 0, f, &v); pthread_join(t, 0); assert(v == 4); }`, ""},
		"a local in memory, in an endless loop": {`int n; void set(int *p) { *p = 1; } void once() { int v; set(&v); assert(v); set(&n); n = 0; } int main() { for (;;) once(); }`, ""},
		"race":                                  {counter + `THREAD(f) { n++; return 0; } int main() { RUN(f, f); assert(n == 2); }`, "assert"},
		"atomic increment":                      {`_Atomic int n; THREAD(f) { n++; n *= 3; return 0; } int main() { RUN(f, f); assert(n == 12 || n == 18); }`, ""},
		"pointer to atomic is not atomic":       {`atomic_int cells[3], *p = cells; THREAD(f) { p++; return 0; } int main() { RUN(f, f); assert(p == cells + 2); }`, "assert"},
		"mutex":                                 {waiting + `THREAD(f) { LOCKED(n++) } int main() { RUN(f, f); assert(n == 2); }`, ""},
		"deadlock": {counter + `pthread_mutex_t k;
			THREAD(f) { pthread_mutex_lock(&m); pthread_mutex_lock(&k); pthread_mutex_unlock(&k); pthread_mutex_unlock(&m); return 0; }
			THREAD(g) { pthread_mutex_lock(&k); pthread_mutex_lock(&m); pthread_mutex_unlock(&m); pthread_mutex_unlock(&k); return 0; }
			int main() { RUN(f, g); }`, "hangs"},
		"signal":                {twoWaiters + `THREAD(s) { LOCKED(n = 1; pthread_cond_signal(&c)) } int main() { RUN(w, s); }`, ""},
		"a signal wakes one":    {twoWaiters + `int main() { START(w); START(w); LOCKED(n = 1; pthread_cond_signal(&c)) }`, "hangs"},
		"two signals wake two":  {twoWaiters + `int main() { START(w); START(w); LOCKED(n = 1; pthread_cond_signal(&c); pthread_cond_signal(&c)) }`, ""},
		"broadcast":             {twoWaiters + `int main() { START(w); START(w); LOCKED(n = 1; pthread_cond_broadcast(&c)) }`, ""},
		"a signal that is lost": {twoWaiters + `int main() { START(w); n = 1; pthread_cond_signal(&c); }`, "hangs"},
		"a wake with no reason": {waiting + `THREAD(w) { LOCKED(if (!n) pthread_cond_wait(&c, &m); assert(n)) } int main() { START(w); LOCKED(n = 1; pthread_cond_signal(&c)) }`, "assert(n)"},
		"read-write lock": {`pthread_rwlock_t l = PTHREAD_RWLOCK_INITIALIZER; int a, b;
			THREAD(r) { pthread_rwlock_rdlock(&l); assert(a == b); pthread_rwlock_unlock(&l); return 0; }
			int main() { START(r); START(r); pthread_rwlock_wrlock(&l); a = b = 1; pthread_rwlock_unlock(&l); }`, ""},
		"semaphore": {`sem_t s; int v; THREAD(f) { sem_wait(&s); assert(v); return 0; } int main() { sem_init(&s, 0, 0); START(f); v = 1; sem_post(&s); }`, ""},
		"barrier": {`pthread_barrier_t b; int v[2]; atomic_int serial;
			THREAD(f) { long me = arg != 0; for (int i = 1; i < 3; i++) { v[me] = i; serial -= pthread_barrier_wait(&b); assert(v[!me] >= i); } return 0; }
			int main() { pthread_barrier_init(&b, 0, 2); pthread_t t = START(f); f(&b); pthread_join(t, 0); assert(serial == 2); }`, ""},

		"uninitialised":       {`int main() { int *p = malloc(8); p[0] = 1; return p[1]; }`, "uninitialised"},
		"use after free":      {`int main() { int *p = calloc(1, 4); free(p); return *p; }`, "after free"},
		"double free":         {`int main() { int *p = malloc(4); free(p); free(p); }`, "double free"},
		"past the heap":       {`int main() { int *p = calloc(2, 4); p[2] = 1; }`, "out of bounds"},
		"before the heap":     {`int main() { int *p = calloc(2, 4), *volatile q = p - 1; *q = 1; }`, "out of bounds"},
		"past a local":        {`int main() { int a[2]; for (int i = 0; i < 3; i++) a[i] = 0; }`, "index into a"},
		"just past a local":   {`int main() { int a[2]; a[2] = 0; }`, "out of bounds"},
		"null":                {`struct s { int a, b; } *p; int main() { return p->b; }`, "null pointer"},
		"null function":       {`void (*f)(void); int main() { f(); }`, "no function"},
		"division":            {`int zero; int main() { return 1 / zero; }`, "division by zero"},
		"abort":               {`int main() { abort(); }`, "abort()"},
		"printf is ignored":   {`int n; int next() { return ++n; } int main() { fprintf(stderr, "%d %f", next(), (double)n / 2); assert(n == 1); }`, ""},
		"exit stops the rest": {`THREAD(f) { exit(0); } int main() { pthread_join(START(f), 0); assert(0); }`, ""},
		"dead code":           {`void unknown(void); double unused(double x) { return x * 2; } int main() { if (sizeof(int) != 4) unknown(); }`, ""},

		"assume":         {`atomic_int x; THREAD(f) { x = 1; return 0; } int main() { START(f); __VERIFIER_assume(x); assert(x); }`, ""},
		"SV-COMP assume": {`void assume_abort_if_not(int c) { if (!c) abort(); } int main() { _Bool b = __VERIFIER_nondet_bool(); assume_abort_if_not(b); assert(b); }`, ""},
		"exit":           {`int n; __attribute__((destructor)) void last(void) { assert(!n); } void quit(void) { exit(0); } int main() { n = 1; quit(); }`, "assert(!n)"},
		"_exit":          {`int n; __attribute__((destructor)) void last(void) { assert(!n); } int main() { n = 1; _Exit(0); }`, ""},
		"nondet":         {`extern int __VERIFIER_nondet_int(void); int main() { if (__VERIFIER_nondet_int() == 3) __VERIFIER_error(); }`, "__VERIFIER_error"},
		"atomic sections": {`int n; void __VERIFIER_atomic_bump() { n++; }
			THREAD(f) { __VERIFIER_atomic_bump(); return 0; }
			THREAD(g) { __VERIFIER_atomic_begin(); n++; __VERIFIER_atomic_end(); return 0; }
			int main() { RUN(f, g); assert(n == 2); }`, ""},
		"GenMC": {"#include <genmc.h>\n" + `atomic_int x; THREAD(f) { __VERIFIER_final_write(x = 1); return arg; }
			int main() { __VERIFIER_thread_t t = __VERIFIER_spawn(f, &x); __VERIFIER_loop_begin();
				for (int done = 0; !done;) { __VERIFIER_spin_start(); done = x; __VERIFIER_spin_end(done); } assert(__VERIFIER_join(t) == &x); }`, ""},

		"hazard pointers": {"#include <genmc.h>\n" + `int *_Atomic top;
			THREAD(f) { __VERIFIER_hp_t *hp = __VERIFIER_hp_alloc(); int *p = __VERIFIER_hp_protect(hp, &top); assert(!p || *p == 1); __VERIFIER_hp_free(hp); return 0; }
			int main() { START(f); int *p = malloc(4); *p = 1; top = p; top = 0; __VERIFIER_hp_retire(p); }`, ""},
		"Dartagnan": {"#include <dat3m.h>\n" + `int x; THREAD(f) { __VERIFIER_racy_write(&x, __VERIFIER_tid()); return 0; }
			int main() { START(f); __VERIFIER_loop_bound(2); await_while(!__VERIFIER_racy_read(&x)); assert(x != 2); }`, "assert(x != 2)"},

		"final":  {"struct { int n[2]; } s; THREAD(f) { s.n[1]++; return 0; } int main() { RUN(f, f); }\n#pragma fender final s.n[1] == 2", "s.n[1] == 2"},
		"always": {"atomic_int n; THREAD(f) { n++; n--; return 0; } int main() { RUN(f, f); }\n#define N 2\n#pragma fender always n >= 0 && n <= N", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			expect(t, test.text, "rmo", test.violation)
		})
	}
}

func TestOperationsTakeExpressionsAndRanges(t *testing.T) {
	a := check(t, subject(t, `#define N 2
		int sum; void set(int n) { sum += n; } int add(int *p, int n) { return *p += n; }
		#pragma fender init set(1)
		#pragma fender init set(2)
		#pragma fender op a = add(&sum, 1..N)
		#pragma fender client "a1|a2"`, "sc"))
	if a.Trace == nil || fmt.Sprint(a.Trace.History) != "[add(1) = 4 add(2) = 5]" {
		t.Error(answer.Text(&a.Result, false))
	}
}

func TestOnlyTheBufferMachineRefusesMixedSizes(t *testing.T) {
	for _, text := range []string{
		"union { long all; int half[2]; } u; int main() { u.all = 1;\nreturn u.half[1]; }",
		"long x = 1L << 32; int main() {\nreturn ((int *)&x)[1]; }", // only the initial value has the other size
		"int x = 257; int main() {\nreturn *(char *)&x; }",
	} {
		for _, options := range []job.Options{{}, {Engine: job.Sample}} {
			if _, err := job.Check(t.Context(), subject(t, text, "sc"), options); err != nil {
				t.Errorf("%s\ngot %v", text, err)
			}
		}
		_, err := job.Check(t.Context(), subject(t, text, "sc"), job.Options{KeepsToBuffers: true})
		if err == nil || !strings.Contains(err.Error(), "test.c:2:") || !strings.Contains(err.Error(), "mixed-size") {
			t.Errorf("%s\ngot %v", text, err)
		}
	}
}

func TestLocalsAreRegistersUnlessTheyEscape(t *testing.T) {
	s := subject(t, headers+`atomic_int x; struct pair { int a, b; };
		void keep(int *p) {}
		THREAD(f) { int expected = 0, escapes = 0; struct pair s = { 1 }; (&s)->b = *&expected; keep(&escapes);
			atomic_compare_exchange_strong(&x, &expected, s.b); return 0; }
		int main() { pthread_t t[3]; for (int i = 0; i < 3; i++) pthread_create(&t[i], 0, f, 0); }`, "rmo")
	var names []string
	for _, v := range s.Program.Vars {
		names = append(names, v.Name)
	}
	if got := strings.Join(names, " "); got != "escapes x" {
		t.Errorf("the variables in memory are %s", got)
	}
}

func TestPlainAccessesGetAWarning(t *testing.T) {
	s := subject(t, headers+`int plain, settings; volatile int device; atomic_int x;
		THREAD(f) { device = x + settings;
			plain = 1;
			return 0; }
		THREAD(g) { return (void *)(long)plain; }
		int main() { settings = 1; RUN(f, g); assert(plain); }`, "rmo")
	if err := s.Program.Warnings.Err(); err == nil || !strings.Contains(err.Error(), "test.c:4:4: plain accesses to shared memory (lines 4, 6)") {
		t.Errorf("got %v", err)
	}
}
