package c_test

import (
	"fmt"
	"strings"
	"testing"

	"fender/lang"
)

func TestLocalsThatAreUnsetOrGone(t *testing.T) {
	const prelude = `atomic_int x; int *kept; struct pair { int a, b; unsigned c : 3, d : 3; };
		int get(int *p) { return *p; } void set(int *p) { *p = 1; } void keep(int *p) { kept = p; } int *same(int *p) { return p; }
		`
	const unset, gone = "set before it is read", "local"
	for code, violation := range map[string]string{
		"int main() { int v; return v + 1; }":                                                                                                                 unset,
		"int main() { int v; if (x) v = 1; return v; }":                                                                                                       unset,
		"int main() { int v; if (!x) v = 1; return v; }":                                                                                                      "",
		"int main() { int v, on = x; if (on) v = 1; return on && v > 0 ? v : 0; }":                                                                            "",
		"int main() { for (int i = 0; i < 2; i++) { int v; if (!i) v = 1; x = v; } }":                                                                         unset,
		"int main() { goto past; int v; v = 1; past: return v; }":                                                                                             unset,
		"int main() { int a[3]; a[0] = a[1] = 1; for (int i = 0; i < 3; i++) x += a[i]; }":                                                                    unset,
		"int main() { struct pair p, q; p.a = 1; p.c = 2; q = p; (void)q.b; return p.c; }":                                                                    "",
		"int main() { int v; return get(&v); }":                                                                                                               "uninitialised",
		"int main() { int v; set(&v); return get(&v); }":                                                                                                      "",
		"int main() { struct pair p, q; set(&p.a); p.d = 1; q = p; return q.a + p.d; }":                                                                       "",
		"int main() { int n = x + 2, a[n]; a[0] = 1; return a[1]; }":                                                                                          "uninitialised",
		"void f() { int v = 1; keep(&v); } int main() { f(); return *kept; }":                                                                                 gone,
		"int *f(int v) { return same(&v); } int main() { return *f(1); }":                                                                                     gone,
		"THREAD(f) { int v = 1; pthread_exit(&v); } int main() { pthread_t t; void *p; pthread_create(&t, 0, f, 0); pthread_join(t, &p); return *(int *)p; }": gone,
		"int main(int argc, char **argv) { assert(argv[0][0] && !argv[argc]); }":                                                                              "",
		"int main() { int *p; { int v = 1; p = &v; } return *p; }":                                                                                            gone,
		"int main() { for (;;) { int v = 1; keep(&v); break; } return *kept; }":                                                                               gone,
		"int main() { { int v = 1; keep(&v); goto out; } out: return *kept; }":                                                                                gone,
		"int main() { int v = 1; keep(&v); if (x) goto in; return *kept; in: return v; }":                                                                     "",
		"int main() { switch (x) { int v; case 0: set(&v); return get(&v); } }":                                                                               "",
		"THREAD(f) { x = *(int *)arg; return 0; } int main() { int v = 1; pthread_t t; pthread_create(&t, 0, f, &v); }":                                       "",
		"void f() { int v; set(&v); } int main() { while (!x) f(); }":                                                                                         "hangs",
	} {
		expect(t, prelude+code, "tso", violation)
	}
}

func TestLocalsAreObjectsOnlyWhereThatCanShowAFault(t *testing.T) {
	s := subject(t, `int *kept; void use(int *p) { ++*p; } void keep(int *p) { kept = p; }
		void f(void) { int plain, lent = 0, unset, stored = 0; plain = 1; use(&lent); use(&unset); keep(&stored); lent = plain; }
		int main() { int lasting = 0; keep(&lasting); f(); }`, "tso")
	var objects []string
	for _, proc := range s.Program.Procs {
		for _, in := range proc.Code {
			if in.Op == lang.Alloc || in.Op == lang.Assert {
				objects = append(objects, in.Text)
			}
		}
	}
	if got := strings.Join(objects, " "); got != "unset stored" {
		t.Errorf("the objects and the checks are %s", got)
	}
}

func TestAlignment(t *testing.T) {
	const program = `_Alignas(8) char bytes[16]; struct __attribute__((packed)) s { char a; int b[2]; struct { long c; } d; } s;
		typedef int loose __attribute__((aligned(1))); int main() { struct s *volatile p = &s; %s; }`
	for code, violation := range map[string]string{
		"*(int *)(bytes + 4) = 1": "", "*(int *)(bytes + 2) = 1": "align", "return *(short *)(bytes + 1)": "align",
		"*(loose *)(bytes + 1) = 1": "", "p->b[1] = p->d.c": "", "__atomic_fetch_add((long *)(bytes + 4), 1, 0)": "align",
	} {
		expect(t, fmt.Sprintf(program, code), "tso", violation)
	}
}

func TestWhatNoRunReachesIsNotRefused(t *testing.T) {
	const program = `#include <immintrin.h>
		int far(int *); extern int elsewhere; double d; __m128i v; int (*table[])(int *) = { far }; char huge[1 << 22];
		atomic_int on; int main() { int r = 1; %s; assert(r == 1); }`
	for _, code := range []string{
		"if (on) far(&r)", "r = !on || undeclared(1)", "r = on ? elsewhere : 1", "r = on ? (int)(d * 2) : 1", "while (on && (long)&&end); end:",
		"if (on) v = _mm_add_epi32(v, v)", "if (on) { int w = L'x'; r = w; }", "if (on) table[0](0)", "if (on) huge[1] = 0",
		`if (on) asm("cpuid")`, "if (on) {\n#pragma omp parallel\nr = 2; }", "r = on ? (void *)&&end != 0 : 1; end:", "d = 0.5",
		"if (on) r = undeclared()->member", "if (on) { char big[1 << 22]; big[r] = 1; }", "if (on) r = _MM_NO_SUCH_CONSTANT",
	} {
		expect(t, fmt.Sprintf(program, code), "armv8", "")
	}
}
