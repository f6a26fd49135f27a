package static

import (
	"context"
	"fmt"
	"maps"
	"testing"

	"pgregory.net/rapid"

	"fender/explore"
	"fender/implement"
	"fender/internal/space"
	"fender/internal/testkit/randprog"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// machineModels are those that the exhaustive engine can check.
var machineModels = []string{"ibm370", "tso", "pso", "rmo", "rmo-coherent", "armv8", "rvwmo"}

// observeEverything makes each variable and named register a part of the final state.
func observeEverything(program *lang.Program) {
	for i, v := range program.Vars {
		for offset := range v.Shape.Size {
			program.Outcome = append(program.Outcome, lang.Observable{Value: &lang.Expr{Op: lang.Memory, A: lang.AddrOf(i), B: lang.Const(offset)}})
		}
	}
	for i, thread := range program.Threads {
		for r, name := range program.Procs[thread.Proc].Regs {
			if name != "" && thread.Phase == lang.Concurrent {
				program.Outcome = append(program.Outcome, lang.Observable{Value: &lang.Expr{Op: lang.ThreadReg, Thread: i, Value: int64(lang.RegAt(r))}})
			}
		}
	}
	program.Finish()
}

// behaviours lists the final states of a program by the plain search, and whether it can go wrong.
func behaviours(program *lang.Program, m *models.Model, buffer int) (map[string]bool, error) {
	found := map[string]bool{}
	config := space.Config{Config: rlx.Config{Model: m, Buffer: buffer}, Hangs: true}
	config.Accepts = func(end space.End) bool {
		var state []int64
		for _, observable := range program.Outcome {
			state = append(state, end.Eval(observable.Value))
		}
		for call := range program.Calls {
			state = append(state, end.Result(call))
		}
		found[fmt.Sprint(state)] = true
		return true
	}
	graph, err := explore.Plain(context.Background(), space.New(program, config), explore.Options{MaxStates: 60_000}, nil)
	if err == nil && len(graph.Violations) > 0 {
		found[violation] = true
	}
	return found, err
}

const violation = "a violation"

// checkSound fails if the repaired program can do what the original cannot under SC. It is not ok
// if the program has too many states to tell.
func checkSound(t tester, program *lang.Program, m *models.Model, buffer int, repairs []lang.Repair) (ok bool) {
	t.Helper()
	fenced := implement.Apply(program, repairs)
	if len(program.Clients) > 0 {
		program, fenced = program.WithClient(program.Clients[0]), fenced.WithClient(program.Clients[0])
	}
	want, err := behaviours(program, model(t, "sc"), 0)
	if err != nil {
		return false
	}
	got, err := behaviours(fenced, m, buffer)
	if err != nil {
		return false
	}
	// A search does not go on past a violation, and a weak model may put one off.
	if !maps.Equal(got, want) && (!want[violation] || !got[violation]) {
		t.Fatalf("%s under %s with %+v:\ngot  %v\nwant %v", program.File.Name, m.Name, repairs, got, want)
	}
	return true
}

func TestFencedRandomProgramsBehaveAsUnderSC(t *testing.T) {
	for _, name := range machineModels {
		m := model(t, name)
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			var program *lang.Program
			if rapid.Bool().Draw(t, "tangle") {
				program = parse(t, drawTangle(t, true))
			} else {
				program = randprog.Draw(t, randprog.All)
			}
			if len(program.Clients) == 0 {
				observeEverything(program)
			}
			options := Options{asIfLarge: rapid.IntRange(0, 2).Draw(t, "size") == 2}
			analysis := must(Analyse(t.Context(), program, m, options))(t)
			result := must(analysis.Place(t.Context(), cheapest))(t)
			if len(result.Stuck) > 0 {
				t.Fatalf("no site for\n%v", result.Stuck[0])
			}
			repairs := result.Placements[0].Changes()
			checkSound(t, program, m, 4, repairs)

			again := must(Analyse(t.Context(), implement.Apply(program, repairs), m, options))(t)
			if open := must(again.Open(t.Context()))(t); open != nil {
				t.Fatalf("the fenced program still has\n%v", open)
			}
			for _, repair := range result.Placements[0].Repairs {
				if cycle := result.Cycle(repair); len(cycle.Steps) < 3 {
					t.Fatalf("%+v is explained by\n%v", repair, cycle)
				}
			}
		}))
	}
}
