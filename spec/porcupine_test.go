package spec_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"fender/examples"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
	"fender/spec"
)

// A meaning is a structure's serial behaviour, written apart from its program. Its contents are a
// string with a letter for each item. It gives what they can be after a call with that result.
type meaning func(contents string, op rune, item string, result int64) []string

const empty = -1

func itemOf(value int64) string { return string(rune('A' + value)) }

func when(holds bool, contents string) []string {
	if holds {
		return []string{contents}
	}
	return nil
}

// deque serves as a stack and a queue too: t takes the newest item, and s or d the oldest.
func deque(contents string, op rune, item string, result int64) []string {
	switch {
	case op == 'p' || op == 'e':
		return []string{contents + item}
	case contents == "":
		return when(result == empty, "")
	case op == 't':
		rest, found := strings.CutSuffix(contents, itemOf(result))
		return when(found, rest)
	}
	rest, found := strings.CutPrefix(contents, itemOf(result))
	return when(found, rest)
}

func set(contents string, op rune, item string, result int64) []string {
	has, succeeded := strings.Contains(contents, item), result != 0
	switch op {
	case 'a':
		return when(succeeded != has, strings.ReplaceAll(contents, item, "")+item)
	case 'r':
		return when(succeeded == has, strings.ReplaceAll(contents, item, ""))
	}
	return when(succeeded == has, contents)
}

// atLeastOnce may hand out any task that was put, and is empty only once all have been. Those that
// have been are in lower case.
func atLeastOnce(contents string, op rune, item string, result int64) []string {
	switch task := itemOf(result); {
	case op == 'p':
		return []string{contents + item}
	case result == empty:
		return when(contents == strings.ToLower(contents), contents)
	default:
		return when(strings.Contains(strings.ToUpper(contents), task), strings.ReplaceAll(contents, task, strings.ToLower(task)))
	}
}

// modelOf keeps each thread's calls in order. Porcupine goes by time alone, but on a relaxed machine
// a call can begin before the one ahead of it has returned.
func modelOf(run *lang.Program, means meaning) porcupine.Model {
	type state struct {
		contents string
		done     uint64
	}
	model := porcupine.NondeterministicModel{
		Init: func() []any { return []any{state{}} },
		Step: func(from, input, output any) (next []any) {
			s, index := from.(state), input.(int)
			call := run.Calls[index]
			if index > 0 && run.Calls[index-1].Thread == call.Thread && s.done&(1<<(index-1)) == 0 {
				return nil
			}
			var item string
			if len(call.Args) > 0 {
				item = itemOf(call.Args[0])
			}
			for _, contents := range means(s.contents, run.Operations[call.Operation].Letter, item, output.(int64)) {
				next = append(next, state{contents, s.done | 1<<index})
			}
			return next
		},
	}
	return model.ToModel()
}

// record makes a random run. It gives the history as the space has it, and as a clock saw it, or nil
// if the run faults or does not end.
func record(states *space.Space, random *rand.Rand) (spec.History, []porcupine.Operation) {
	run, cursor, interpreter := states.Machine.Program, states.NewCursor(), states.Machine.NewInterpreter()
	timed := make([]porcupine.Operation, len(run.Calls))
	var clock int64
	for range 2000 {
		if cursor.Judge().Kind != space.NoViolation {
			break
		}
		threads := cursor.Threads()
		if !slices.ContainsFunc(threads, func(t space.Thread) bool { return !t.Ended }) {
			history := spec.HistoryAt(run, cursor.End())
			for i := range timed {
				timed[i].Input, timed[i].Output = i, history[i].Result
			}
			return history, timed
		}
		var moves int
		var chosen space.Move
		var next space.State
		cursor.Expand(func(move space.Move, _ []space.Change) {
			if moves++; random.IntN(moves) == 0 {
				chosen, next = move, slices.Clone(cursor.State())
			}
		})
		if moves == 0 {
			break
		}
		for _, event := range interpreter.Take(threads[chosen.Thread].State, chosen.Step(), cursor.Input(chosen)).Events {
			if clock++; event.Returns {
				timed[event.Call].Return = clock
			} else {
				timed[event.Call].Call = clock
			}
		}
		cursor.MoveTo(next)
	}
	return nil, nil
}

func TestLinearizabilityAgreesWithPorcupine(t *testing.T) {
	rmo, err := models.Load("rmo")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		example, client string
		means           meaning
	}{
		{"treiber.rlx", "p(pt|tp|t)t", deque},
		{"ms-queue.rlx", "e(ed|de|d)d", deque},
		{"chase-lev.rlx", "p(ptt|ss|s)t", deque},
		{"lazy-list.rlx", "a1(a2r1|c1c2|r2a1)c1", set},
		{"idempotent-lifo.rlx", "p(ptt|ss|s)t", atLeastOnce},
	} {
		t.Run(c.example, func(t *testing.T) {
			file, _ := examples.Read(c.example)
			program, err := lang.Parse(file, nil)
			if err != nil {
				t.Fatal(err)
			}
			client, err := program.ParseClient(c.client)
			if err != nil {
				t.Fatal(err)
			}
			run := program.WithClient(client)
			states := space.New(run, space.Config{Config: rlx.Config{Model: rmo, Buffer: 4, History: true}})
			oracle, model, random := spec.NewOracle(t.Context(), run), modelOf(run, c.means), rand.New(rand.NewPCG(1, 2))

			var allowed, refused, refusedForTime int
			compare := func(history spec.History, timed []porcupine.Operation) {
				ours, theirs := oracle.Allows(history), porcupine.CheckOperations(model, timed)
				if ours != theirs || oracle.Err() != nil {
					t.Fatalf("the oracle says %v (%v), and Porcupine %v, of %+v", ours, oracle.Err(), theirs, timed)
				}
				timeless := make(spec.History, len(history))
				for i := range history {
					timeless[i].Result = history[i].Result
				}
				switch {
				case ours:
					allowed++
				case oracle.Allows(timeless):
					refusedForTime++
				default:
					refused++
				}
			}
			for range 300 {
				history, timed := record(states, random)
				if history == nil {
					continue
				}
				compare(history, timed)
				// Few runs go wrong, so make near misses too, by exchanging two results.
				for range 8 {
					a, b := random.IntN(len(history)), random.IntN(len(history))
					if run.Operations[run.Calls[a].Operation].HasValue && run.Operations[run.Calls[b].Operation].HasValue {
						history[a].Result, history[b].Result = history[b].Result, history[a].Result
						timed[a].Output, timed[b].Output = timed[b].Output, timed[a].Output
						compare(history, timed)
					}
				}
			}
			t.Logf("%d allowed, %d refused in any order, %d refused only by real time", allowed, refused, refusedForTime)
			if min(allowed, refused, refusedForTime) == 0 {
				t.Error("some kind of history never came up")
			}
		})
	}
}
