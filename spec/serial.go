package spec

import (
	"context"
	"slices"

	"fender/internal/intern"
	"fender/internal/limit"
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
	first       []*point
	err         error
}

// A point is a state between operations.
type point struct {
	state uint32
	next  map[int][]turn // by call
}

// A turn is one way for a call to go.
type turn struct {
	result int64
	to     *point
}

const longestOperation = 1 << 19 // in states

func newSerialRuns(ctx context.Context, run *lang.Program) *serialRuns {
	if run.Spec != nil {
		run = run.Spec.WithClient(*run.Client)
	}
	states := space.New(run, space.Config{Config: rlx.Config{Model: &models.Model{}, Serial: true}, Lenient: true})
	r := &serialRuns{
		ctx: ctx, program: run, cursor: states.NewCursor(), interpreter: states.Machine.NewInterpreter(),
		points: map[uint32]*point{},
	}
	r.first = r.settle([]uint32{r.number()})
	return r
}

func (r *serialRuns) number() uint32 {
	state := r.cursor.State()
	for len(state) > 0 && state[len(state)-1] == 0 {
		state = state[:len(state)-1]
	}
	return r.states.ID(state)
}

// turns lists the ways in which a call, the next of its thread, can run from a point. There are none
// if it would block, fail or be dropped.
func (r *serialRuns) turns(from *point, call int) []turn {
	turns, known := from.next[call]
	if known {
		return turns
	}
	made := &r.program.Calls[call]
	var begun []uint32
	r.cursor.MoveTo(r.states.At(from.state))
	r.cursor.Expand(func(move space.Move, _ []space.Change) {
		if move.Thread == made.Thread {
			begun = append(begun, r.number())
		}
	})
	for _, to := range r.settle(begun) {
		r.cursor.MoveTo(r.states.At(to.state))
		registers := r.interpreter.Results(r.cursor.Threads()[made.Thread].State)
		turns = append(turns, turn{registers[made.Result.Index()], to})
	}
	from.next[call] = turns
	return turns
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
			if r.points[state] == nil {
				r.points[state] = &point{state: state, next: map[int][]turn{}}
			}
			points = append(points, r.points[state])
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
