package sample

import (
	"fender/internal/space"
	"fender/lang"
)

// A fair coin at each step almost never keeps one access waiting while another thread does a whole
// operation, and that is what most ordering bugs take. So each run picks a few statements as slow.
// A thread runs in bursts, and in order but for those, which it puts off for as long as it can. No one
// setting suits all programs, so each run draws its own (swarm testing, Groce et al., ISSTA 2012).

// Habits are how one run is scheduled.
type habits struct {
	slow     chance // that a statement is slow
	flush    chance // that a slow access performs, though its thread could do something else
	patience chance // that a thread with only slow accesses lets the others go first
	leave    chance // that a burst ends after a step
	expose   chance // that it ends after a step that overtakes
	stray    chance // that a thread takes any of its moves

	salts  []uint64 // by thread: which statements are slow
	thread int
	lap    lapWatch
}

// A lapWatch notices that a thread has come back to a state, by Brent's method.
type lapWatch struct {
	mark  uint32
	steps int
}

func (l *lapWatch) isLap(state uint32) bool {
	if state == l.mark {
		return true
	}
	l.steps++
	if l.steps&(l.steps-1) == 0 {
		l.mark = state
	}
	return false
}

func (w *walker) drawHabits() {
	d := &w.dice
	w.habits = habits{
		slow:     d.oneOf(always/3, always/6, always/6, always/12),
		flush:    d.oneOf(0, 0, always/16, always/4),
		patience: d.oneOf(always/8, always/2, always-always/8),
		leave:    d.oneOf(always/2, always/6, always/16, always/16, always/48, always/48),
		expose:   d.oneOf(0, always/8, always/3),
		stray:    d.oneOf(0, 0, 0, always/16, always/16, always/2),
		salts:    w.habits.salts[:0],
		thread:   d.below(max(1, w.cursor.Width())),
	}
	if flush := w.sampler.Flush; flush > 0 {
		w.habits.flush = chance(flush * float64(always))
	}
}

// statementOf names what a move does, in a way that fences in the source do not change.
func statementOf(m space.Move) int32 {
	in := m.Step().Instr
	if in.Op.IsAccess() {
		return int32(in.Access)
	}
	return -1 - int32(in.Op)
}

func (w *walker) isSlow(m space.Move) bool {
	h := &w.habits
	for len(h.salts) <= m.Thread {
		if len(h.salts) > 0 && w.dice.hit(always/2) { // threads that run the same code often need the same delay
			h.salts = append(h.salts, h.salts[len(h.salts)-1])
		} else {
			h.salts = append(h.salts, w.dice.roll())
		}
	}
	return h.slow.admits(mix(h.salts[m.Thread] + uint64(statementOf(m))))
}

// turn takes one step, if any thread can.
func (w *walker) turn() bool {
	h, width := &w.habits, w.cursor.Width()
	for _, mayWait := range [...]bool{true, false} {
		for tried := 0; tried < width; tried++ {
			if w.cursor.Options(h.thread) > 0 && w.advance(h.thread, mayWait) {
				overtook := w.steps[len(w.steps)-1].Label() != space.InOrder
				if h.lap.isLap(w.cursor.State()[h.thread]) || w.dice.hit(h.leave) || overtook && w.dice.hit(h.expose) {
					w.switchThread()
				}
				return true
			}
			if mayWait {
				w.switchThread()
			} else {
				h.thread = (h.thread + 1) % width
			}
		}
	}
	return false
}

// switchThread picks another thread that has moves, if there is one.
func (w *walker) switchThread() {
	h, current, others := &w.habits, w.habits.thread, 0
	for thread := range w.cursor.Width() {
		if thread != current && w.cursor.Options(thread) > 0 {
			others++
			if others == 1 || w.dice.below(others) == 0 {
				h.thread = thread
			}
		}
	}
	h.lap = lapWatch{}
}

// advance has a thread take a step, unless it cannot, or would rather wait.
func (w *walker) advance(thread int, mayWait bool) bool {
	h, options := &w.habits, w.cursor.Options(thread)
	if options > 1 && w.dice.hit(h.stray) && w.take(thread, w.dice.below(options)) {
		return true
	}
	delays := false
	for i := range options {
		if w.isSlow(w.cursor.Option(thread, i)) && !w.dice.hit(h.flush) {
			delays = true
		} else if w.takeLike(thread, i) {
			return true
		}
	}
	if mayWait && (!delays || w.dice.hit(h.patience)) {
		return false
	}
	for i := range options {
		if w.takeLike(thread, i) {
			if w.dice.hit(always / 4) { // a statement need not be slow each time that it runs
				h.salts[thread] = w.dice.roll()
			}
			return true
		}
	}
	return false
}

// takeLike is take, but lets the dice pick the value of a choose, and the guess that a step rests on.
func (w *walker) takeLike(thread, index int) bool {
	step, like := w.cursor.Option(thread, index).Step(), 1
	if step.Instr.Op == lang.Choose || !step.Next && w.cursor.Machine.Model.Speculates {
		for index+like < w.cursor.Options(thread) && w.cursor.Option(thread, index+like).Step().Instr == step.Instr {
			like++
		}
	}
	return like > 1 && w.take(thread, index+w.dice.below(like)) || w.take(thread, index)
}
