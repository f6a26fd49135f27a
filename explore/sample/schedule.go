package sample

import (
	"fender/internal/base/intern"
	"fender/internal/space"
)

// A Schedule is a run, in terms that hold in any space of its program.
type Schedule []Choice

// A Choice is one step of a run.
type Choice struct {
	Thread    int32 `json:"t"`
	Statement int32 `json:"s"`
	Nth       int32 `json:"n,omitempty"` // of the thread's moves for that statement
}

// find returns the index of the choice among its thread's moves, or else of the nearest thing to it,
// or else -1.
func (c Choice) find(cursor *space.Cursor) int {
	index, nth := -1, int32(0)
	if int(c.Thread) >= cursor.Width() {
		return index
	}
	for i := 0; i < cursor.Options(int(c.Thread)) && nth <= c.Nth; i++ {
		if statementOf(cursor.Option(int(c.Thread), i)) == c.Statement {
			index, nth = i, nth+1
		}
	}
	return index
}

// Replay returns the moves of a schedule, without the stretches that come back to an earlier state.
// The space must have no reductions. It is not ok unless they lead to a violation.
func (s Schedule) Replay(states *space.Space) (run []space.Move, ok bool) {
	cursor := states.NewCursor()
	var numbers intern.Vectors
	path := []uint32{numberOf(&numbers, cursor.State())}
	places := map[uint32]int{path[0]: 0} // in path, unless that has been cut back since
	for _, choice := range s {
		if cursor.Judge().Kind != space.NoViolation { // a run notices a hang late
			break
		}
		index := choice.find(cursor)
		if index < 0 {
			return nil, false
		}
		move := cursor.Option(int(choice.Thread), index)
		if taken, _ := cursor.Try(move); !taken {
			return nil, false
		}
		number := numberOf(&numbers, cursor.State())
		if before, seen := places[number]; seen && before < len(path) && path[before] == number {
			path, run = path[:before+1], run[:before]
		} else {
			places[number] = len(path)
			path = append(path, number)
			run = append(run, move)
		}
	}
	return run, cursor.Judge().Kind != space.NoViolation
}

func numberOf(numbers *intern.Vectors, state space.State) uint32 {
	return numbers.ID(state.Trimmed())
}
