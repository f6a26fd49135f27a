package views

import (
	"cmp"
	"slices"

	"fender/internal/views/local"
	"fender/rlx"
)

func useAfterFree(life *cell) rlx.FaultKind {
	if rlx.IsLocal(life.object) {
		return rlx.DeadLocal
	}
	return rlx.UseAfterFree
}

// free checks that every access to the object comes before, and then forgets all about its cells.
func (w *worker) free(s *state, c course) {
	at, next := w.mover(s).at, w.clone(s)
	life := w.targetOf(w.mover(s)).cells[0]
	if isFreed, _ := s.latest(life); isFreed != 0 {
		w.failOp(next, rlx.DoubleFree, move{}, c)
		return
	}
	w.synchronising(next, at)
	known := w.known(s, at)
	isInside := func(id int32) bool { return w.memory.at(id).life == life }
	if found := w.findClash(s, known, frees, isInside); found != nil {
		w.failOp(next, useAfterFree(life), move{clash: found}, c)
		return
	}
	for i, n := range s.nodes {
		switch {
		case n.kind == removed || !isInside(n.cell):
			continue
		case n.flags&isPromised != 0:
			return
		case n.flags&isCut != 0 && !known.meets(s.bit(index(i))):
			w.contend(w.memory.at(n.cell), byLocks)
		}
		next.remove(index(i))
	}
	for id := range next.values {
		if isInside(int32(id)) {
			next.values[id] = content{}
		}
	}
	next.setLatest(life, 1)
	m := w.onlyMove(at, 0)
	if !w.isLanguage {
		m.write = union(next.viewsOfThread(w.turn.thread), at.WriteAfter, m)
	}
	if w.code.Reuses && !rlx.IsLocal(life.object) { // whoever gets the block next comes after this
		if n := next.materialise(life); w.isLanguage {
			next.clockOf(n).join(next.clockOfThread(w.turn.thread, current))
		} else {
			next.viewsOf(n)[entryView] = m.write
		}
	}
	w.finish(next, m, c.loudly())
}

// alloc returns a new block, or any of the same size that has been freed.
func (w *worker) alloc(s *state, c course) {
	at := w.mover(s).at
	freed := []*cell{nil}
	like := rlx.HeapAddr(0, 0, at.Size, at.Instr.Uninitialised)
	for id, content := range s.values {
		if life := w.memory.at(int32(id)); content.isWritten && w.isLife(life) && local.IsAlike(life.object, like) {
			freed = append(freed, life)
		}
	}
	slices.SortFunc(freed[1:], func(a, b *cell) int { return cmp.Compare(a.addr, b.addr) })
	for i, from := 0, w.firstOf(len(freed)); i < len(freed) && !w.isOver(); i++ {
		next := w.clone(s)
		if life := freed[(from+i)%len(freed)]; life == nil {
			w.finish(next, w.onlyMove(at, 0), c)
		} else {
			w.reuse(next, life, c)
		}
	}
}

func (m *machine) isLife(c *cell) bool { return m.program.LifeCell(c.addr) == c.addr }

func (w *worker) reuse(s *state, life *cell, c course) {
	at := w.mover(s).at
	m := w.onlyMove(at, life.object)
	w.synchronising(s, at)
	if n := s.newest(life); n != none {
		if w.isLanguage {
			s.clockOfThread(w.turn.thread, current).join(s.clockOf(n))
		} else {
			m.read = s.viewsOf(n)[entryView]
		}
		s.remove(n)
	}
	*s.content(life) = content{}
	w.finish(s, m, c.loudly())
}
