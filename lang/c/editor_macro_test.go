package c_test

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"fender/internal/base/source"
	"fender/lang"
)

const declarations = "#include <stdatomic.h>\nvolatile int x, y, z; struct node { struct node *next; unsigned char tag; } *volatile head; atomic_int a, *p = &a;\n"

var shorter = strings.NewReplacer(
	"atomic_thread_fence(memory_order_seq_cst); /* needs it */", "G", "atomic_thread_fence(memory_order_seq_cst)", "F", "memory_order_", "", "_explicit", "_x")

// rewritten makes repairs in the body of main, which follows the macros, and returns both, shortened.
func rewritten(t *testing.T, macros, body string, choose func(*lang.Program) []lang.Repair) string {
	t.Helper()
	const start, end = "int main() {\n", "\n}\n"
	program := subject(t, declarations+macros+start+body+end, "c11").Program
	text := emit(t, program, choose(program)).Text
	compiles(t, text)
	return shorter.Replace(strings.NewReplacer(declarations, "", start, "", end, "").Replace(text))
}

func TestFencesGoInMacrosAndWithinExpressions(t *testing.T) {
	const once = "#define R(v) (*(volatile __typeof__(v) *)&(v))\n"
	intrusive := func(p *lang.Program) []lang.Repair {
		return slices.DeleteFunc(fenceEverySite(p), func(r lang.Repair) bool { return !p.Sites[r.Site].Intrusive })
	}
	for _, test := range []struct{ macros, body, want string }{
		{"#define M(v) do { v = 1; y = 2; } while (0)\n", "M(x); M(z);", "#define M(v) do { v = 1; F; y = 2; } while (0)\nM(x); M(z);"},
		{"#define M do { \\\n  x = 1; \\\n  y = 2; \\\n} while (0)\n", "M;", "#define M do { \\\n  x = 1; \\\n  F; \\\n  y = 2; \\\n} while (0)\nM;"},
		{"#define M(s) if (x) s; else {}\n", "M(y = 1)", "#define M(s) if (x) { F; s; } else {}\nM(y = 1)"},
		{"#define M(c) (!!(c))\n" + once, "if (M(R(x) && R(y))) {}", "#define M(c) (!!(c))\n" + once + "if (M(R(x) && (F, R(y)))) {}"},
		{"#define M (x || y)\n", "if (M) {}", "#define M (x || (F, y))\nif (M) {}"},
		{"#define M(v) do { v = 1; } while (0)\n", "M(x); M(y);", "#define M(v) do { v = 1; } while (0)\nM(x); M(y);"},

		{"", "  y = x;", "  int x_value = x;\n  G\n  y = x_value;"},
		{"", "  int r = x + 2 * y - z;", "  int x_value = x;\n  G\n  int y_value = y;\n  G\n  int r = x_value + 2 * y_value - z;"},
		{"", "  if (head->next->tag) {}", "  __auto_type head_value = head;\n  G\n  __auto_type next_value = head_value->next;\n  G\n  if (next_value->tag) {}"},
		{"", "  while (x != y) {}", "  while (({ int x_value = x; F; x_value != y; })) {}"},
		{"", "  if (z && x < y) {}", "  if (z && ({ int x_value = x; F; x_value < y; })) {}"},
		{"", "  int r = 1, s = x + r + y;", "  int r = 1, s = ({ int x_value = x; F; x_value + r + y; });"},
		{once + "#define W(v, n) (R(v) = (n))\n", "  W(y, R(x));", once + "#define W(v, n) (R(v) = (n))\n  int x_value = R(x);\n  G\n  W(y, x_value);"},
		// The argument is evaluated twice, so it cannot be moved.
		{"#define M(v) ((v) - (v))\n", "  if (M(x)) {}", "#define M(v) ({ __auto_type v_value = (v); F; (v_value - (v)); })\n  if (M(x)) {}"},
	} {
		if diff := cmp.Diff(test.want, rewritten(t, test.macros, test.body, intrusive)); diff != "" {
			t.Errorf("(-want +got)\n%s", diff)
		}
	}
}

func TestEveryFormOfAtomicTakesAnotherOrder(t *testing.T) {
	// Each access that can change becomes acq_rel, as far as it can be, and relaxed if it fails.
	change := func(p *lang.Program) (repairs []lang.Repair) {
		for i, a := range p.Accesses {
			if a.CanChangeMode {
				repairs = append(repairs, lang.Repair{Site: lang.None, Access: i, Mode: lang.AcqRel.For(a.Reads, a.Writes), Failure: lang.Relaxed})
			}
		}
		return repairs
	}
	for _, test := range []struct{ macros, body, want string }{
		{"", "atomic_store(&a, atomic_load(p));", "atomic_store_x(&a, atomic_load_x(p, acquire), release);"},
		{"", "int e = 0; atomic_compare_exchange_weak(p, &e, 1);", "int e = 0; atomic_compare_exchange_weak_x(p, &e, 1, acq_rel, relaxed);"},
		{"", "a = *p + 1; a -= a;", "atomic_store_x(&a, atomic_load_x(p, acquire) + 1, release); atomic_fetch_sub_x(&a, atomic_load_x(&a, acquire), acq_rel);"},
		{"", "x = a++; x = 2 * --p[0];", "x = atomic_fetch_add_x(&a, 1, acq_rel); x = 2 * (atomic_fetch_sub_x(&p[0], 1, acq_rel) - 1);"},
		{"", "x = a = 1; x = a += 2;", "x = a = 1; x = a += 2;"},
		{"", "__sync_fetch_and_or(&x, 1); __atomic_load_n(&x, 5);", "__atomic_fetch_or(&x, 1, __ATOMIC_ACQ_REL); __atomic_load_n(&x, __ATOMIC_ACQUIRE);"},
		{"#define L(q) atomic_load_explicit(q, memory_order_relaxed)\n", "L(p); L(&a);", "#define L(q) atomic_load_x(q, acquire)\nL(p); L(&a);"},
		{"#define L(q) atomic_load(q)\n", "L(p); L(&a);", "#define L(q) atomic_load_x(q, acquire)\nL(p); L(&a);"},
		{"#define L(q, o) __atomic_load_n(q, o)\n#define I(c) (c)\n", "I(L(&x, __ATOMIC_RELAXED)); I(a);",
			"#define L(q, o) __atomic_load_n(q, o)\n#define I(c) (c)\nI(L(&x, __ATOMIC_ACQUIRE)); I(atomic_load_x(&a, acquire));"},
		{"#define INC(v) (v = v + 1)\n", "INC(a);", "#define INC(v) (v = v + 1)\nINC(a);"},
	} {
		if diff := cmp.Diff(test.want, rewritten(t, test.macros, test.body, change)); diff != "" {
			t.Errorf("(-want +got)\n%s", diff)
		}
	}
}

func TestFencesAreChangedAndTakenOut(t *testing.T) {
	const fence = "atomic_thread_fence(memory_order_seq_cst)"
	for _, test := range []struct {
		macros, body string
		mode         lang.Mode
		want         string
	}{
		{"", "x = 1;\n  " + fence + "; /* needs dmb ish */\ny = 1;", lang.Relaxed, "x = 1;\ny = 1;"},
		{"", "x = 1; " + fence + "; y = 1;", lang.Relaxed, "x = 1; y = 1;"},
		{"", "if (x) " + fence + ";", lang.Relaxed, "if (x) (void)0;"},
		{"", "__sync_synchronize();", lang.Releasing, "atomic_thread_fence(release);"},
		{"#define MB() " + fence + "\n", "MB();", lang.Acquiring, "#define MB() F\natomic_thread_fence(acquire);"},
		{"#define MB() do { " + fence + "; } while (0)\n", "MB(); MB();", lang.Acquiring, "#define MB() do { atomic_thread_fence(acquire); } while (0)\nMB(); MB();"},
		{"#define MB(o) do { __atomic_thread_fence(o); } while (0)\n", "MB(5);", lang.Relaxed, "#define MB(o) do { __atomic_thread_fence(o); } while (0)\nMB(__ATOMIC_RELAXED);"},
	} {
		got := rewritten(t, test.macros, test.body, func(p *lang.Program) []lang.Repair {
			first := slices.IndexFunc(p.Procs[0].Code, func(in lang.Instr) bool { return in.Op == lang.Fence })
			return []lang.Repair{{Site: lang.None, Access: lang.None, Fence: p.Procs[0].Code[first].Pos, Mode: test.mode}}
		})
		if diff := cmp.Diff(test.want, got); diff != "" {
			t.Errorf("(-want +got)\n%s", diff)
		}
	}
}

func TestALibrarysMacroHasSitesOfItsOwn(t *testing.T) {
	folder := writeFiles(t, map[string]string{
		"library.h": "#define PUBLISH(p, v) do { int value = (v); p = value; } while (0)\n",
		"main.c":    "#include \"library.h\"\nvolatile int data, ready;\nint main() { data = 1; PUBLISH(ready, 1); }\n",
	})
	file, err := source.Read(filepath.Join(folder, "main.c"))
	if err != nil {
		t.Fatal(err)
	}
	sites := subjectOf(t, file, "pso").Program.Sites
	if !slices.ContainsFunc(sites, func(s lang.Site) bool { return strings.HasPrefix(s.Pos.File.Text[s.Pos.Offset:], "p = value") }) {
		t.Errorf("there is no site in front of the macro's store: %v", sites)
	}
}
