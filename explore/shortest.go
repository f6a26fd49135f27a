package explore

import (
	"context"
	"math"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/space"
)

// AnyNumber of reorderings may be in a run.
const AnyNumber = math.MaxInt32

// Shortest returns the moves of a shortest run to a violation that has at most so many reorderings,
// all of them allowed. Ties go to fewer reorderings. A nil allows permits all. The space must have
// no reductions. It is not ok if there is no such run.
func Shortest(ctx context.Context, states *space.Space, reorderings int, allows func(space.Label) bool, options Options) (run []space.Move, ok bool, err error) {
	// A state is met again if a longer run reaches it with fewer reorderings.
	type visit struct {
		state, reorderings int32
		parent             int
		move               space.Move
	}
	var numbers numbering
	cursor := states.NewCursor()
	cursor.StopWith(ctx)
	cursor.Gate.Reset(func(label space.Label) space.Ruling {
		if label == space.InOrder || reorderings > 0 && (allows == nil || allows(label)) {
			return space.Take
		}
		return space.Skip
	})
	visits := []visit{{state: int32(numbers.of(cursor.State()))}}
	latest := []int{0} // by state: its visit with the fewest reorderings
	for start := 0; start < len(visits); {
		end, best := len(visits), -1
		for i := start; i < end; i++ {
			from := visits[i]
			cursor.MoveTo(numbers.at(int(from.state)))
			if cursor.Judge().Kind != space.NoViolation && (best < 0 || from.reorderings < visits[best].reorderings) {
				best = i
			}
			if best >= 0 {
				continue
			}
			cursor.Expand(func(move space.Move, _ []space.Change) {
				to := visit{reorderings: from.reorderings, parent: i, move: move}
				if move.Label() != space.InOrder {
					to.reorderings++
				}
				if int(to.reorderings) > reorderings {
					return
				}
				to.state = int32(numbers.of(cursor.State()))
				switch {
				case int(to.state) == len(latest):
					latest = append(latest, len(visits))
					visits = append(visits, to)
				case to.reorderings >= visits[latest[to.state]].reorderings:
				case latest[to.state] >= end:
					visits[latest[to.state]] = to
				default:
					latest[to.state] = len(visits)
					visits = append(visits, to)
				}
			})
			if i%1024 == 0 || limit.Reached(ctx) {
				if err := options.stop(ctx, states, int64(len(latest))); err != nil {
					return nil, false, err
				}
			}
		}
		if best >= 0 {
			for ; best != 0; best = visits[best].parent {
				run = append(run, visits[best].move)
			}
			slices.Reverse(run)
			return run, true, nil
		}
		start = end
	}
	return nil, false, states.Err()
}
