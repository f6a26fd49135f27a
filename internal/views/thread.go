package views

import (
	"math/bits"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/views/local"
	"fender/lang"
)

// initial visits the state that every run starts in.
func (w *worker) initial() {
	s := &state{layout: &w.layout}
	for range w.source.Threads {
		s.addThread()
	}
	w.settle(s)
	w.visit(s)
}

// startPhase starts the threads of the next phase, if all before it have ended. They come after all
// that has happened, so no history is left.
func (w *worker) startPhase(s *state) {
	for {
		const noPhase = lang.Teardown + 1
		next := noPhase
		for t := range s.threads {
			if at := s.threads[t].at; at == nil {
				next = min(next, w.source.Threads[t].Phase)
			} else if at.Kind != local.Ended {
				return
			}
		}
		if next == noPhase || !s.promises().isEmpty() {
			return
		}
		s.nodes, s.views, s.orders = s.nodes[:0], s.views[:s.nodeViews], s.orders[:len(s.threads)*s.threadOrders]
		s.rows, s.numbered = 0, 0
		clear(s.views)
		clear(s.orders)
		for id := range s.values {
			s.values[id].entries = 0
		}
		for t, spec := range w.source.Threads {
			if spec.Phase == next {
				w.start(s, t, spec, set{})
			}
		}
	}
}

// start gives a thread its first state. Under a processor's model, all that it does comes after a view.
func (w *worker) start(s *state, t int, spec lang.Thread, after set) {
	m := &move{outcome: w.interpreter.Start(t, spec)}
	s.threads[t].at, s.threads[t].start = m.outcome.Next, m.outcome.Next.ID
	if !w.isLanguage {
		w.moveSlots(s, t, []set{after}, m)
	}
	w.cover(nil, m.outcome)
	if w.records {
		w.record(s, t, m)
	}
}

func (w *worker) spawn(s *state, c course) {
	at, me := w.mover(s).at, w.turn.thread
	if len(s.threads) == lang.MaxThreads {
		w.fail(limit.At(at.Instr.Pos, "more than %d threads are started", lang.MaxThreads))
		return
	}
	next := w.clone(s)
	w.synchronising(next, at)
	child := next.addThread()
	m := w.onlyMove(s, int64(child))
	var after set
	if w.isLanguage {
		next.clockOfThread(child, current).join(next.clockOfThread(me, current))
	} else {
		after = unionOf(next.viewsOfThread(me))
	}
	w.start(next, child, m.outcome.Child, after)
	if w.hasTwins {
		start := next.threads[child].start
		next.threads[child].class = uint8(len(w.source.Threads) + slices.IndexFunc(next.threads[len(w.source.Threads):], func(t thread) bool { return t.start == start }))
	}
	w.findRivals(next)
	w.finish(next, m, c.loudly())
	w.findRivals(s)
}

func unionOf(views []set) (all set) {
	for _, view := range views {
		all.add(view)
	}
	return all
}

// gather returns the threads that a thread at a join will join before it does anything else that is
// shared. It waits for all of them at once, so that it cannot tell in which order they ended.
func (w *worker) gather(at *local.State) uint64 {
	gathered := slot(&w.gathers, int(at.ID))
	for ; *gathered == 0 || at.Kind == local.Join && !w.config.Plain; at = w.interpreter.Outcomes(local.Step{From: at})[0].Next {
		joined := uint64(1) << (at.Addr % lang.MaxThreads)
		if *gathered&joined != 0 {
			break
		}
		*gathered |= joined
	}
	return *gathered
}

func (w *worker) canJoin(s *state, at *local.State) bool {
	gathered := w.gather(at)
	for ; gathered != 0; gathered &= gathered - 1 {
		if t := bits.TrailingZeros64(gathered); t >= len(s.threads) || s.threads[t].at == nil || !s.threads[t].at.Joinable {
			return false
		}
	}
	return true
}

func (w *worker) join(s *state, c course) {
	at := w.mover(s).at
	if !w.canJoin(s, at) {
		w.wait(s, c)
		return
	}
	if w.turn.joinedAt != w.turn.ops-1 { // or it is within the same gathering
		w.checkTwins(s, w.gather(at))
	}
	w.turn.joinedAt = w.turn.ops
	next, m := w.clone(s), w.onlyMove(s, 0)
	w.synchronising(next, at)
	if joined := int(at.Addr); w.isLanguage {
		next.clockOfThread(w.turn.thread, current).join(next.clockOfThread(joined, current))
	} else {
		m.read = unionOf(next.viewsOfThread(joined))
	}
	w.finish(next, m, c.quietly())
	w.turn.joinedAt = nobody
}

// checkTwins checks that a thread joins all of a class, or none.
func (w *worker) checkTwins(s *state, gathered uint64) {
	for t := range s.threads {
		if gathered>>t&1 != gathered>>s.threads[t].class&1 {
			w.surprise(surprise{kind: unequalTwins})
		}
	}
}

func (w *worker) hasOtherJoiner(s *state, t int) bool {
	for other := range s.threads {
		if thread := &s.threads[other]; other != t && thread.isLive() {
			if future := w.outlookOf(thread).future; future.Joins || future.Spawns {
				return true
			}
		}
	}
	return false
}

// absorb gives each thread at a join the views of those that it waits for. It will have them before it
// does anything, and so it keeps no old write from being forgotten.
func (w *worker) absorb(s *state) {
	for t := range s.threads {
		at := s.threads[t].at
		if at == nil || at.Kind != local.Join || w.config.Plain {
			continue
		}
		gathered := w.gather(at)
		w.checkTwins(s, gathered)
		for joined := range s.threads {
			if gathered>>joined&1 == 0 || joined == t || s.threads[joined].at == nil {
				continue
			}
			if w.isLanguage {
				s.clockOfThread(t, current).join(s.clockOfThread(joined, current))
			} else {
				done, slots := unionOf(s.viewsOfThread(joined)), s.viewsOfThread(t)
				slots[local.LoadFloor].add(done)
				slots[local.StoreFloor].add(done)
			}
			if !s.threads[joined].isLive() && !w.hasOtherJoiner(s, t) {
				clear(s.viewsOfThread(joined))
				clear(s.ordersOfThread(joined))
			}
		}
	}
}
