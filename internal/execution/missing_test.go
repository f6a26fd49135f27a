package execution_test

import (
	"slices"
	"testing"

	"fender/internal/execution"
	"fender/internal/testkit/axioms"
	"fender/lang"
)

func TestMissingOrders(t *testing.T) {
	const data, flag, relay = 0, 1, 2
	store := func(v int, mode lang.Mode) axioms.Statement {
		return axioms.Statement{Op: lang.Store, Var: v, Value: 1, Mode: mode}
	}
	read := func(v int, mode lang.Mode) axioms.Statement {
		return axioms.Statement{Op: lang.Load, Var: v, Mode: mode}
	}
	guarded := func(s axioms.Statement) axioms.Statement {
		s.IsGuarded = true
		return s
	}
	fill, use := store(data, lang.Plain), guarded(read(data, lang.Plain))
	for name, test := range map[string]struct {
		program axioms.Program
		want    []string
	}{
		"both ends": {axioms.Program{{fill, store(flag, lang.Relaxed)}, {read(flag, lang.Relaxed), use}}, []string{"release 0.1 ", "acquire 1.0 "}},
		"a fence serves for the release": {
			axioms.Program{{fill, {Op: lang.Fence, Mode: lang.Releasing}, store(flag, lang.Relaxed)}, {read(flag, lang.Relaxed), use}},
			[]string{"acquire 1.0 "},
		},
		"the second of two links": {
			axioms.Program{
				{fill, store(flag, lang.Releasing)},
				{read(flag, lang.Acquiring), guarded(store(relay, lang.Relaxed))},
				{read(relay, lang.Acquiring), use},
			},
			[]string{"release 1.1 "},
		},
		"no chain": {axioms.Program{{fill}, {read(data, lang.Plain)}}, nil},
	} {
		model, racy := load(t, "c11"), 0
		test.program.Enumerate(func(c axioms.Candidate) bool {
			for _, race := range c.Races(model) {
				racy++
				if got := lacks(c.Execution, c.MissingOrders(race[0], race[1])); !slices.Equal(got, test.want) {
					t.Errorf("%s: got %q, want %q", name, got, test.want)
				}
			}
			return true
		})
		if racy == 0 {
			t.Errorf("%s: no execution has a race", name)
		}
	}
}

func lacks(x *execution.Execution, links []execution.Link) (orders []string) {
	for _, link := range links {
		if link.LacksRelease {
			orders = append(orders, "release "+x.Events[link.Write].Instr.Text)
		}
		if link.LacksAcquire {
			orders = append(orders, "acquire "+x.Events[link.Read].Instr.Text)
		}
	}
	return orders
}
