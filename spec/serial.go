package spec

import (
	"context"
	"slices"

	"fender/internal/base/intern"
	"fender/internal/base/limit"
	"fender/internal/space"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// serialRuns is the graph of a client's runs with one whole operation at a time. It is unfolded
// only as far as it is asked about: a long client has too many orders to list.
type serialRuns struct {
	ctx         context.Context
	program     *lang.Program
	cursor      *space.Cursor
	interpreter *rlx.Interpreter
	states      intern.Vectors
	points      map[uint32]*point
	effects     map[cause][]effect
	scratch     space.State
	first       []*point
	err         error
}

// A point is a state between operations.
type point struct {
	state  uint32
	memory uint32         // the number of the state's fields after those of the threads
	next   map[int][]turn // by call
}

// A turn is one way for a call to go.
type turn struct {
	result int64
	to     *point
}

// A cause is all that a turn depends on. Most points differ only in how far the other threads are.
type cause struct {
	call           int
	thread, memory uint32
}

// An effect is all that a turn changes, unless it starts the next phase.
type effect struct {
	result         int64
	thread, memory uint32
}

const longestOperation = 1 << 19 // in states

func newSerialRuns(ctx context.Context, run *lang.Program) *serialRuns {
	if run.Spec != nil {
		run = run.Spec.WithClient(*run.Client)
	}
	states := space.New(run, space.Config{Config: rlx.Config{Model: &models.Model{}, Serial: true}, Lenient: true})
	r := &serialRuns{
		ctx: ctx, program: run, cursor: states.NewCursor(), interpreter: states.Machine.NewInterpreter(),
		points: map[uint32]*point{}, effects: map[cause][]effect{},
	}
	r.cursor.StopWith(ctx)
	r.first = r.settle([]uint32{r.number()})
	return r
}

func (r *serialRuns) number() uint32 { return r.numberOf(r.cursor.State()) }

func (r *serialRuns) numberOf(state space.State) uint32 {
	return r.states.ID(state.Trimmed())
}

// turns lists the ways in which a call, the next of its thread, can run from a point. There are none
// if it would block, fail or be dropped.
func (r *serialRuns) turns(from *point, call int) []turn {
	turns, known := from.next[call]
	if known {
		return turns
	}
	thread := r.program.Calls[call].Thread
	why := cause{call, r.threadAt(from, thread), from.memory}
	effects, known := r.effects[why]
	for _, e := range effects {
		turns = append(turns, turn{e.result, r.with(from, thread, e.thread, e.memory)})
	}
	if !known {
		turns = r.run(from, call)
		for _, t := range turns {
			effects = append(effects, effect{t.result, r.threadAt(t.to, thread), t.to.memory})
		}
		if !r.mayEndPhase(call) {
			r.effects[why] = effects
		}
	}
	from.next[call] = turns
	return turns
}

// mayEndPhase reports whether a call is the last of its thread, and some thread is of a later phase.
func (r *serialRuns) mayEndPhase(call int) bool {
	calls, threads := r.program.Calls, r.program.Threads
	own := calls[call].Thread
	return !slices.ContainsFunc(calls[call+1:], func(c lang.Call) bool { return c.Thread == own }) &&
		slices.ContainsFunc(threads, func(t lang.Thread) bool { return t.Phase > threads[own].Phase })
}

func (r *serialRuns) threadAt(p *point, thread int) uint32 {
	if state := r.states.At(p.state); thread < len(state) {
		return state[thread]
	}
	return 0
}

// with returns a point that is like another, but for one thread and the memory.
func (r *serialRuns) with(like *point, thread int, number, memory uint32) *point {
	threads := len(r.program.Threads)
	r.scratch = append(r.scratch[:0], make(space.State, threads)...)
	copy(r.scratch, r.states.At(like.state))
	r.scratch[thread] = number
	r.scratch = append(r.scratch, r.states.At(memory)...)
	return r.pointAt(r.numberOf(r.scratch))
}

func (r *serialRuns) pointAt(state uint32) *point {
	if r.points[state] == nil {
		fields := r.states.At(state)
		r.points[state] = &point{state, r.states.ID(fields[min(len(fields), len(r.program.Threads)):]), map[int][]turn{}}
	}
	return r.points[state]
}

// run works out the turns of a call, step by step.
func (r *serialRuns) run(from *point, call int) (turns []turn) {
	made := &r.program.Calls[call]
	var begun []uint32
	r.cursor.MoveTo(r.states.At(from.state))
	for i := range r.cursor.Options(made.Thread) {
		r.cursor.MoveTo(r.states.At(from.state))
		if taken, _ := r.cursor.Try(r.cursor.Option(made.Thread, i)); taken {
			r.hurry(made.Thread)
			begun = append(begun, r.number())
		}
	}
	for _, to := range r.settle(begun) {
		r.cursor.MoveTo(r.states.At(to.state))
		registers := r.interpreter.Results(r.cursor.Threads()[made.Thread].State)
		turns = append(turns, turn{registers[made.Result.Index()], to})
	}
	return turns
}

// hurry takes the steps of an operation for as long as there is no choice, without numbering the states.
func (r *serialRuns) hurry(thread int) {
	const mostSteps = 256
	for range mostSteps {
		if !r.cursor.RunsAlone(thread) || r.cursor.Options(thread) != 1 {
			return
		}
		if taken, _ := r.cursor.Try(r.cursor.Option(thread, 0)); !taken {
			return
		}
	}
}

// settle runs on from some states until every thread is between operations.
func (r *serialRuns) settle(queue []uint32) (points []*point) {
	seen := map[uint32]bool{}
	for ; len(queue) > 0 && r.err == nil; queue = queue[1:] {
		state := queue[0]
		if seen[state] {
			continue
		}
		seen[state] = true
		r.cursor.MoveTo(r.states.At(state))
		threads := r.cursor.Threads()
		switch {
		case r.cursor.Judge().Kind != space.NoViolation || slices.ContainsFunc(threads, func(t space.Thread) bool { return t.Faulted }):
		case slices.ContainsFunc(threads, isBusy):
			r.cursor.Expand(func(move space.Move, _ []space.Change) {
				if isBusy(threads[move.Thread]) {
					queue = append(queue, r.number())
				}
			})
		default:
			points = append(points, r.pointAt(state))
		}
		if r.err = r.cursor.Err(); r.err == nil {
			r.err = limit.Check(r.ctx)
		}
		if len(seen) > longestOperation {
			r.err = limit.Errorf("an operation, run alone, has more than %d states", longestOperation)
		}
	}
	return points
}

func isBusy(t space.Thread) bool { return t.State != "" && !t.Paused && !t.Ended }
