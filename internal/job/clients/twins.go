package clients

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"fender/explore"
	"fender/internal/front/mapping"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// Twins gives, for each client, the index of the first that must have the same formula. That is its
// own, unless an earlier one has the same threads, after a set-up that leaves the same state: a take
// from an empty queue changes nothing, so t(p|t) need not be searched once p|t has been.
func Twins(ctx context.Context, program *lang.Program, clients []string) []int {
	type kind struct{ state, body string }
	program = withEveryFailure(program)
	states, first := map[string]string{}, map[kind]int{}
	twins := make([]int, len(clients))
	for i, text := range clients {
		setup, body := split(text)
		state, known := states[setup]
		if !known {
			state = stateAfter(ctx, program, text)
			states[setup] = state
		}
		twin, found := first[kind{state, body}]
		if !found || state == "" {
			twin, first[kind{state, body}] = i, i
		}
		twins[i] = twin
	}
	return twins
}

// withEveryFailure lets a weak compare-and-swap fail for no reason as often as it can on the view machine.
func withEveryFailure(program *lang.Program) *lang.Program {
	if !program.HasInstr(func(in lang.Instr) bool { return in.Weak || in.Mishap }) {
		return program
	}
	program = mapping.ForSerialRuns(program)
	for _, proc := range program.Procs {
		for pc := range proc.Code {
			proc.Code[pc].Mishap = false
		}
	}
	return program
}

// stateAfter spells out all that a client's set-up passes on to its threads: the memory, the states
// that the specification may be in, and the next fresh value. It gives "" if there is more to it,
// because the set-up can fail, or can end in several ways.
func stateAfter(ctx context.Context, program *lang.Program, text string) string {
	client, err := program.ParseClient(text)
	if err != nil || spawns(program) || program.Filter != nil {
		return ""
	}
	setup := lang.Client{Setup: client.Setup}
	ends := endsOf(ctx, program, setup)
	if len(ends) != 1 {
		return ""
	}
	var serial []string
	if program.Spec != nil {
		for _, e := range endsOf(ctx, program.Spec, setup) {
			if e.results == ends[0].results {
				serial = append(serial, e.memory)
			}
		}
		if slices.Sort(serial); len(serial) == 0 {
			return ""
		}
	}
	fresh := 0
	for _, use := range setup.Setup {
		for _, arg := range program.Operations[use.Operation].Args {
			if arg.Fresh {
				fresh++
			}
		}
	}
	return fmt.Sprint(ends[0].memory, serial, fresh)
}

type end struct{ results, memory string }

// endsOf lists the ways in which a set-up can end, or none if it can go wrong or takes long.
func endsOf(ctx context.Context, program *lang.Program, setup lang.Client) (ends []end) {
	run := program.WithClient(setup)
	if len(run.Threads) == 0 {
		return []end{{fmt.Sprint([]int64{}), fmt.Sprint([]space.Cell{})}}
	}
	run.Final = nil // it is about the end of the whole client
	states := space.New(run, space.Config{Config: rlx.Config{Model: &models.Model{}}, Hangs: true, Accepts: func(at space.End) bool {
		var results []int64
		for i, call := range run.Calls {
			if run.Operations[call.Operation].HasValue {
				results = append(results, at.Result(i))
			}
		}
		if e := (end{fmt.Sprint(results), fmt.Sprint(at.Changed())}); !slices.Contains(ends, e) {
			ends = append(ends, e)
		}
		return true
	}})
	const short = 10_000
	if result, err := explore.Check(ctx, states, explore.Options{MaxStates: short}); err != nil || result.Found() {
		return nil
	}
	return ends
}

// IsSequential reports whether a client behaves alike under every model. A thread never sees its own
// accesses reordered, so it takes a second thread, or an invariant on memory, to tell models apart.
func IsSequential(program *lang.Program, client string) bool {
	return !strings.Contains(client, "|") && len(program.Always) == 0 && !spawns(program)
}

func spawns(program *lang.Program) bool {
	return program.HasInstr(func(in lang.Instr) bool { return in.Op == lang.Spawn })
}
