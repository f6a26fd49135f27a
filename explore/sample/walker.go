package sample

import (
	"cmp"
	"math/bits"
	"slices"

	"fender/avoid"
	"fender/explore"
	"fender/internal/space"
	"fender/rlx"
)

// longestRun bounds every run, in steps.
const longestRun = 1 << 16

// A walker makes one run after another. It is for one goroutine.
type walker struct {
	sampler *sampler
	cursor  *space.Cursor
	judge   Judge
	guard   guard
	dice    dice
	habits  habits
	stats   Stats
	err     error

	// The opening is the steps before the first choice, such as a client's set-up. All runs share it.
	opening  int
	opened   space.State
	isForced bool // the opening is the whole run

	steps                   []taken
	violation               space.Violation
	isOver                  bool // it has ended, or met a violation
	isCut, isHeld, unjudged bool

	calls map[*rlx.Step]int
}

// A taken step is one of the run's.
type taken struct {
	space.Move
	nth   int32 // of the thread's moves for the same statement
	wrote bool
}

func newWalker(s *sampler) *walker {
	w := &walker{sampler: s}
	if s.subject.NewJudge != nil {
		w.judge = s.subject.NewJudge()
	}
	return w
}

// begin starts a run, and takes its opening.
func (w *walker) begin(r rule) {
	states := w.sampler.spaces.get()
	w.guard.begin(states, r)
	w.isCut, w.isHeld, w.unjudged = false, false, false
	if w.cursor != nil && w.cursor.Space == states {
		w.steps = w.steps[:w.opening]
		w.cursor.MoveTo(w.opened)
		w.look()
		return
	}
	if w.cursor != nil {
		w.sampler.spaces.retire(w.cursor.Space)
	}
	w.cursor, w.calls, w.isForced = states.NewCursor(), map[*rlx.Step]int{}, false
	w.cursor.StopWith(w.sampler.ctx)
	clear(w.steps[:cap(w.steps)]) // they would keep the old space alive
	w.steps = w.steps[:0]
	w.look()
	for !w.isForced {
		thread, options := 0, 0
		for t := range w.cursor.Width() {
			if n := w.cursor.Options(t); n > 0 {
				thread, options = t, options+n
			}
		}
		if options > 1 && !w.isOver || options == 1 && w.cursor.Option(thread, 0).Label() != space.InOrder {
			break
		}
		w.isForced = w.isOver || options == 0 || len(w.steps) == longestRun || !w.take(thread, 0)
	}
	w.opening, w.opened = len(w.steps), slices.Clone(w.cursor.State())
}

// take makes a move, if the rule allows it and it is not blocked.
func (w *walker) take(thread, index int) bool {
	move := w.cursor.Option(thread, index)
	if !w.guard.allows(move.Label()) {
		return false
	}
	step := taken{Move: move}
	for i := range index {
		if statementOf(w.cursor.Option(thread, i)) == statementOf(move) {
			step.nth++
		}
	}
	var ok bool
	ok, step.wrote = w.cursor.Try(move)
	if ok {
		w.guard.spend(move.Label())
		w.steps = append(w.steps, step)
		w.look()
	}
	return ok
}

// look judges the state that the run has come to.
func (w *walker) look() {
	w.violation = w.cursor.Judge()
	w.isHeld = w.isHeld || w.cursor.Held()
	w.isOver = w.isBad()
	if w.isOver || !w.cursor.HasEnded() {
		return
	}
	w.isOver = true
	if w.judge != nil {
		rejected, sure, err := w.judge.Judge(w.cursor.End(), w.likelyOrder)
		w.unjudged = !sure
		if rejected {
			w.violation.Kind = space.Rejected
		}
		w.note(err)
	}
}

// lookForHang is for when the run seems to get nowhere.
func (w *walker) lookForHang() {
	if !w.isOver && w.sampler.subject.Hangs {
		w.violation = w.cursor.Hangs()
		w.isOver = w.isBad()
	}
}

func (w *walker) isBad() bool { return w.violation.Kind != space.NoViolation }

// note keeps the least error, so that it does not matter which walker met which.
func (w *walker) note(err error) {
	if err != nil && (w.err == nil || err.Error() < w.err.Error()) {
		w.err = err
	}
}

// finish runs on at random, until the run has so many steps past its opening. It says if it is bad.
func (w *walker) finish(length int) bool {
	for !w.isOver {
		if len(w.steps)-w.opening >= length || len(w.steps) >= longestRun {
			w.isCut = true
			break
		}
		if !w.turn() {
			break
		}
	}
	w.lookForHang()
	w.note(w.cursor.Err())
	return w.isBad()
}

// sample makes the run with this number.
func (w *walker) sample(number int64) (isBad bool) {
	s := w.sampler
	w.dice = newDice(s.Seed, uint64(number))
	w.begin(rule{formula: s.gate})
	w.drawHabits()
	// A program may never end, and most of its faults show early. One run in 4^k goes 2^k times as far.
	return w.finish(s.length << min(bits.TrailingZeros64(uint64(number+1))/2, 8))
}

// measure returns a length that leaves room for most runs that end.
func (w *walker) measure() int {
	const trials, perThread, slack = 4, 50, 4
	length := 0
	for trial := range trials {
		w.dice = newDice(0, uint64(trial))
		w.begin(rule{formula: w.sampler.gate, inOrder: true})
		w.drawHabits()
		w.finish(longestRun >> (2 * trial))
		length = max(length, perThread*w.cursor.Width())
		if !w.isCut {
			length = max(length, slack*(len(w.steps)-w.opening))
		}
	}
	return length
}

// count adds the run to the walker's figures.
func (w *walker) count() {
	run := Stats{Runs: 1, Steps: int64(len(w.steps) - w.opening), Held: w.isHeld}
	if w.isCut {
		run.Cut = 1
	}
	if w.unjudged {
		run.Unjudged = 1
	}
	w.stats.Add(run)
}

// finding describes the run, which is bad.
func (w *walker) finding() Finding {
	var atoms []avoid.Atom
	var labels []space.Label
	schedule := make(Schedule, len(w.steps))
	for i, step := range w.steps {
		schedule[i] = Choice{Thread: int32(step.Thread), Statement: statementOf(step.Move), Nth: step.nth}
		if !slices.Contains(labels, step.Label()) {
			labels = append(labels, step.Label())
			atoms = append(atoms, w.cursor.Prevent(step.Label())...)
		}
	}
	return Finding{explore.Finding{Clause: avoid.NewClause(atoms...), Violation: w.violation}, schedule}
}

// likelyOrder sorts the client's calls by the step that most often decides one: its last atomic
// update that succeeded, or else its last write, or else its last step.
func (w *walker) likelyOrder() []int {
	type moment struct{ rank, step int }
	moments := make([]moment, len(w.cursor.Machine.Program.Calls))
	for i, step := range w.steps {
		call, known := w.calls[step.Step()]
		if !known {
			call = w.cursor.CallOf(step.Move)
			w.calls[step.Step()] = call
		}
		rank := 0
		if step.wrote && step.Step().Effect == rlx.Update {
			rank = 2
		} else if step.wrote {
			rank = 1
		}
		if call >= 0 && rank >= moments[call].rank {
			moments[call] = moment{rank, i}
		}
	}
	order := make([]int, len(moments))
	for call := range order {
		order[call] = call
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(moments[a].step, moments[b].step) })
	return order
}
