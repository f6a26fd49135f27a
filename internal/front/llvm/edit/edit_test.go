package edit

import (
	"strings"
	"testing"

	"fender/internal/base/source"
	"fender/lang"
)

// marked makes an editor for a text in which each @ marks a position. A text with "fn " is Rust.
func marked(text string) (*Editor, []source.Pos) {
	file := source.New("test", strings.ReplaceAll(text, "@", ""))
	var marks []source.Pos
	for i, c := range []byte(text) {
		if c == '@' {
			marks = append(marks, file.At(i-len(marks)))
		}
	}
	return New(&lang.Program{File: file}, nil, strings.Contains(text, "fn ")), marks
}

func repaired(t *testing.T, e *Editor, repairs ...lang.Repair) string {
	t.Helper()
	edits, err := e.Edits(repairs)
	if err != nil {
		t.Fatal(err)
	}
	return e.Program.File.Apply(edits).Text
}

func TestOrders(t *testing.T) {
	const fixed = ""
	load, store, fetch, cas, fence := lang.Load, lang.Store, lang.Fetch, lang.Cas, lang.Fence
	relaxed, acquire, release := lang.Relaxed, lang.Acquiring, lang.Releasing
	for _, c := range []struct {
		text, callee string
		op           lang.Op
		mode         lang.Mode
		want         string
	}{
		{"x.@load(std::memory_order_relaxed)", "load", load, acquire, "x.load(std::memory_order_acquire)"},
		{"p->@store(f<1, 2>(a, b), memory_order::relaxed)", "store", store, release, "p->store(f<1, 2>(a, b), memory_order::release)"},
		{"x.@store(a < b, publish)", "store", store, release, "x.store(a < b, std::memory_order_release)"},
		{"using namespace std; x.@load()", "load", load, relaxed, "using namespace std; x.load(memory_order_relaxed)"},
		{`x.@exchange(R"(,))"[0] /* , */)`, "exchange", fetch, acquire, `x.exchange(R"(,))"[0], std::memory_order_acquire /* , */)`},
		{"@std::atomic_store(&x, 1)", "atomic_store", store, release, "std::atomic_store_explicit(&x, 1, std::memory_order_release)"},
		{"@__atomic_load_n(p, __ATOMIC_RELAXED)", "", load, acquire, "__atomic_load_n(p, __ATOMIC_ACQUIRE)"},
		{"x.@compare_exchange_weak(a, b)", "compare_exchange_weak", cas, release, "x.compare_exchange_weak(a, b, std::memory_order_release)"},
		{
			"x.@compare_exchange_weak(a, b, memory_order_relaxed)", "compare_exchange_weak", cas, acquire,
			"x.compare_exchange_weak(a, b, memory_order_acquire, memory_order_relaxed)",
		},
		{"@assert(x.load() == f(1));", "load", load, relaxed, "assert(x.load(std::memory_order_relaxed) == f(1));"},
		{"@assert(x.load() == y.load());", "load", load, relaxed, fixed},
		{"@LOAD(x)", "load", load, relaxed, fixed},
		{"{ a.b[i] @= f(1, 2); }", "operator=", store, release, "{ a.b[i].store(f(1, 2), std::memory_order_release); }"},
		{"{ if (c) x @+= 2; }", "operator+=", fetch, relaxed, "{ if (c) x.fetch_add(2, std::memory_order_relaxed); }"},
		{"{ y = x @= 1; }", "operator=", store, release, fixed},
		{"{ *p @= 1; }", "operator=", store, release, fixed},
		{"y = @x++;", "operator++", fetch, relaxed, "y = x.fetch_add(1, std::memory_order_relaxed);"},
		{"if (@--p->n == 0)", "operator--", fetch, release, "if ((p->n.fetch_sub(1, std::memory_order_release) - 1) == 0)"},
		{"while (!@s.ready)", "operator bool", load, acquire, "while (!s.ready.load(std::memory_order_acquire))"},
		{
			"int get(order o) { return x.@load(o); } y = @get(std::memory_order_relaxed);", "load", load, acquire,
			"int get(order o) { return x.load(o); } y = get(std::memory_order_acquire);",
		},
		{"{\n  @std::atomic_thread_fence(std::memory_order_seq_cst);\n}", "atomic_thread_fence", fence, relaxed, "{\n}"},
		{"{ if (c) @atomic_thread_fence(memory_order_seq_cst); }", "atomic_thread_fence", fence, relaxed, "{ if (c) ; }"},
		{"fn f<'a>() { x.@swap(',', Ordering::Relaxed) }", "swap", fetch, acquire, "fn f<'a>() { x.swap(',', Ordering::Acquire) }"},
		{"use O::{Relaxed, Release}; fn f() { x.@store(1, Relaxed) }", "store", store, release, "use O::{Relaxed, Release}; fn f() { x.store(1, Release) }"},
		{"use std::O::Relaxed; fn f() { x.@load(Relaxed) }", "load", load, acquire, "use std::O::Relaxed; fn f() { x.load(std::sync::atomic::Ordering::Acquire) }"},
		{
			"fn f() { x.@fetch_update(Ordering::SeqCst, Ordering::SeqCst, |n| None) }", "fetch_update", cas, release,
			"fn f() { x.fetch_update(Ordering::Release, Ordering::Relaxed, |n| None) }",
		},
		{"fn f() { @fence(Ordering::SeqCst); }", "fence", fence, release, "fn f() { fence(Ordering::Release); }"},
	} {
		e, marks := marked(c.text)
		orders := e.FindOrders(Use{Calls: marks, Callee: c.callee, IsStandard: true, Instr: &lang.Instr{Op: c.op, Mode: relaxed}})
		got := fixed
		if orders != nil {
			access := lang.Access{}
			if c.op == cas {
				access.Failure = lang.SeqCst
			}
			e.Program.Accesses, e.Accesses[0] = []lang.Access{access}, orders
			got = repaired(t, e, lang.Repair{Site: lang.None, Mode: c.mode, Failure: relaxed})
		}
		if got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestStatements(t *testing.T) {
	for _, text := range []string{
		"void f() { @int a[] = {1, 2}; @if (a) @g(); else if (b) { @h(); @} else @return; @do @x++; while (y); }",
		"void f() { @switch (n) { case A::b: @g(); default: @h(\"};\"); @} @auto l = [&]() -> T { @return 1; }; }",
		"fn f() { @let a = S { b: 1 }; @'l: loop { @break 'l; } @match a { S { b } => g(b), _ => { @h(); @} } }",
		"fn f() -> impl T { @if let S { b } = a { @g() } else { @h() } @while x {} @unsafe { @*p }.m() }",
	} {
		e, marks := marked(text)
		var edits []source.Edit
		for _, s := range e.Statements(marks[0].File) {
			edits = append(edits, source.Edit{At: s.File.At(s.From), Text: "@"})
		}
		if got := marks[0].File.Apply(edits).Text; got != text {
			t.Errorf("\n got %s\nwant %s", got, text)
		}
	}
}

func TestFences(t *testing.T) {
	for text, want := range map[string]string{
		"#include <atomic>\nvoid f() {\n\t@g();\n@}":                    "#include <atomic>\nvoid f() {\n\tstd::F;\n\tg();\n\tstd::F;\n}",
		"std::atomic<int> x; void f() {\n  if (a)\n    @g(); // why\n}": "std::atomic<int> x; void f() {\n  if (a) {\n    std::F;\n    g(); // why\n  }\n}",
		"void f() { while (a) @g(); }":                                  "void f() { while (a) { __atomic_thread_fence(__ATOMIC_SEQ_CST); g(); } }",
		"use std::a::{fence, O}; fn f() { g(O::Relaxed); @h() }":        "use std::a::{fence, O}; fn f() { g(O::Relaxed); fence(O::SeqCst); h() }",
		"fn f() { @g() }": "fn f() { core::sync::atomic::fence(core::sync::atomic::Ordering::SeqCst); g() }",
	} {
		e, marks := marked(text)
		var repairs []lang.Repair
		for _, mark := range marks {
			for _, s := range e.Statements(mark.File) {
				if s.From == mark.Offset {
					repairs = append(repairs, lang.Repair{Site: len(e.Sites), Access: lang.None, Mode: lang.SeqCst})
					e.Sites = append(e.Sites, s)
				}
			}
		}
		want = strings.ReplaceAll(want, "::F;", "::atomic_thread_fence(std::memory_order_seq_cst);")
		if got := repaired(t, e, repairs...); got != want {
			t.Errorf("\n got %q\nwant %q", got, want)
		}
	}
}

func TestSpelling(t *testing.T) {
	for text, want := range map[string]string{
		"if (a->b[i].@load(o) == 1)":                "a->b[i].load(o)",
		"if (c) data[i] @= 7;":                      "data[i] = 7",
		"@std::make_unique<Ring<int>>(2);":          "std::make_unique<Ring<int>>(2)",
		"fn f() { w.join()\n .@unwrap(); }":         "w.join().unwrap()",
		"fn f() { @assert_eq!(a, 2); }":             "assert_eq!(a, 2)",
		"fn f() { g(|count| @*count += 1, other) }": "*count += 1",
	} {
		e, marks := marked(text)
		if got := e.Spell(marks[0]); got != want {
			t.Errorf("%s gives %s", text, got)
		}
	}
}

func FuzzEditor(f *testing.F) {
	f.Add("void f() { if (a) x.store(1); else ++y; z = 2; atomic_thread_fence(o); }")
	f.Add(`fn f() { /* /* */ */ x.load(r#"a"#); 'a: loop { fence(SeqCst); } }`)
	f.Fuzz(func(t *testing.T, text string) {
		e, _ := marked(text[:min(len(text), 200)])
		file := e.Program.File
		for _, s := range e.Statements(file) {
			e.Sites = []Statement{s}
			repaired(t, e, lang.Repair{Mode: lang.SeqCst})
		}
		for offset := range len(file.Text) + 1 {
			e.Spell(file.At(offset))
			for callee, op := range map[string]lang.Op{
				"": lang.Fence, "fence": lang.Fence, "load": lang.Load, "store": lang.Store, "operator=": lang.Store, "operator++": lang.Fetch, "operator int": lang.Load,
			} {
				use := Use{Calls: []source.Pos{file.At(offset), file.At(0)}, Callee: callee, IsStandard: true, Instr: &lang.Instr{Op: op}}
				if orders := e.FindOrders(use); orders != nil {
					file.Apply(change{orders: orders, mode: lang.Relaxed}.edits())
				}
			}
		}
	})
}
