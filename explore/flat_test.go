package explore

import (
	"context"
	"errors"
	"strings"
	"testing"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// The .rlx language cannot write all of the flat program, so each case changes some instructions.
func TestWhatOnlyOtherFrontEndsWrite(t *testing.T) {
	refuses := func(in *lang.Instr) { in.Refuses = in.Op == lang.Assert }
	wide := func(in *lang.Instr) {
		if in.Op == lang.Load && in.Place.Offset != nil {
			in.High = &lang.High{}
		}
	}
	narrow := func(in *lang.Instr) {
		if in.Op == lang.Store {
			in.Place.Size = 2
		}
	}
	aligned := func(in *lang.Instr) { in.Place.Align = 2 }
	local := func(in *lang.Instr) { in.Automatic, in.Uninitialised = true, true }
	copies := func(in *lang.Instr) { in.Copies, in.Uninitialised = true, true }
	const never, node = "shared never, a[2]\n", "struct Cell { v }\nshared p\n"
	for _, test := range []struct {
		name   string
		change func(*lang.Instr)
		text   string
		want   string // in the error or the violation
	}{
		{"a refusal", refuses, `shared x
			thread A { load r = x; assert r }`, "error: "},
		{"a refusal on a wrong guess", refuses, never + `thread A { load r = never; if r { load s = a[1]; assert 0 } }`, "safe"},
		{"a wide access", wide, never + `thread A { load s = a[1] }`, "16 bytes"},
		{"a wide access on a wrong guess", wide, never + `thread A { load r = never; if r { load s = a[1] } }`, "safe"},
		{"mixed sizes", narrow, never + `thread A { load r = never; if !r { load s = a[1] } }
			thread B { store a[0] = 1 }`, "mixed-size"},
		{"mixed sizes on a wrong guess", narrow, never + `thread A { load r = never; if r { load s = a[1] } }
			thread B { store a[0] = 1 }`, "safe"},
		{"a bad alignment", aligned, never + `thread A { load s = a[1] }`, "misaligned"},
		{"a good alignment", aligned, never + `thread A { load s = a[0] }`, "safe"},
		{"a copy of what was never written", copies, node + `thread A { alloc c = Cell; load r = c.v }`, "safe"},
		{"a local with no value", local, node + `thread A { alloc c = Cell; load r = c.v }`, "uninitialised"},
		{"a local that has gone", local, node + `thread A { alloc c = Cell; store p = c; free c }
			thread B { load c = p; if c { store c.v = 1 } }`, "has gone"},
		{"a local that has gone, in a loop", local, node + `thread A { loop { alloc c = Cell; store p = c; free c } }
			thread B { load c = p; if c { store c.v = 1 } }`, "has gone"},
		{"a local in a waiting loop", local, node + `thread A { loop { alloc c = Cell; store c.v = 1; load r = p; free c; if r { break } } }
			thread B { store p = 1 }`, "safe"},
		{"a local in a loop that hangs", local, node + `thread A { loop { alloc c = Cell; store c.v = 1; load r = p; free c; if r { break } } }`, "hangs"},
	} {
		t.Run(test.name, func(t *testing.T) {
			program := must(lang.Parse(source.New("t.rlx", test.text), nil))
			for _, proc := range program.Procs {
				for pc := range proc.Code {
					test.change(&proc.Code[pc])
				}
			}
			config := space.Config{Config: rlx.Config{Model: must(models.Load("armv8")), Buffer: 4}, Hangs: true}
			for _, config := range []space.Config{config, reduced(config, space.FoldAll)} {
				if got := describe(Check(t.Context(), space.New(program, config), Options{MaxStates: 10_000})); !strings.Contains(got, test.want) {
					t.Errorf("folding %d gives %q, want %q", config.Folding, got, test.want)
				}
			}
		})
	}
}

func describe(result Result, err error) string {
	switch {
	case limit.Is(err):
		return "incomplete: " + err.Error()
	case err != nil:
		return "error: " + err.Error()
	case result.Violation.Kind == space.Hangs:
		return "hangs"
	case result.Found():
		return result.Violation.Fault.String()
	}
	return "safe"
}

// A briefContext ends once it has been asked so many times.
type briefContext struct {
	context.Context
	asksLeft int
}

func (c *briefContext) Err() error {
	c.asksLeft--
	if c.asksLeft < 0 {
		return context.Canceled
	}
	return nil
}

func TestASearchStopsWithinOneState(t *testing.T) {
	program := must(lang.Parse(source.New("t.rlx", `shared x
		thread A { choose a = 0..4095; choose b = 0..4095; store x = a + b }`), nil))
	config := space.Config{Config: rlx.Config{Model: must(models.Load("sc"))}, Hangs: true}
	states := space.New(program, config)
	_, err := Check(&briefContext{Context: t.Context(), asksLeft: 20}, states, Options{})
	if !errors.As(err, new(*limit.Error)) || states.Size() > 20 {
		t.Errorf("the search ends with %v, after %d thread states", err, states.Size())
	}
}
