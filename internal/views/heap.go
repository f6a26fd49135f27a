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
	m := w.onlyMove(s, 0)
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
		if life := w.memory.at(int32(id)); content.isWritten && at.Instr.Reuses && w.isLife(life) && local.IsAlike(life.object, like) {
			freed = append(freed, life)
		}
	}
	slices.SortFunc(freed[1:], func(a, b *cell) int { return cmp.Compare(a.addr, b.addr) })
	for i, from := 0, w.firstOf(len(freed)); i < len(freed) && !w.isOver(); i++ {
		next := w.clone(s)
		if life := freed[(from+i)%len(freed)]; life == nil {
			m := w.onlyMove(s, 0)
			w.markBirth(next, m)
			w.finish(next, m, c.quietly())
		} else {
			w.reuse(next, life, c)
		}
	}
}

func (m *machine) isLife(c *cell) bool { return c.addr > 0 && m.program.LifeCell(c.addr) == c.addr }

func (w *worker) reuse(s *state, life *cell, c course) {
	at := w.mover(s).at
	m := w.onlyMove(s, life.object)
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
	w.markBirth(s, m)
	w.finish(s, m, c.loudly())
}

// To the language, allocating a block writes all of it. That matters only to a thread that finds a cell as
// it was allocated, so blocks get a mark for it only once that has been seen.

func (m *machine) birthCell(object int64) *cell { return m.memory.cover(extent{addr: -object})[0] }

func (w *worker) markBirth(s *state, m *move) {
	in := m.From.Instr
	if !w.isLanguage || !w.program.IsRacySize(m.From.Size) || !in.Reuses && !in.Automatic {
		return
	}
	c := w.birthCell(m.outcome.Written.Low)
	for i, n := range s.nodes {
		if n.kind == birthMark && n.cell == c.id {
			s.remove(index(i))
		}
	}
	bit := s.bit(s.addNode(node{kind: birthMark, cell: c.id, prev: none, thread: nobody}))
	s.viewsOfThread(w.turn.thread)[current].add(bit)
}

// checkBirth returns the clash of an access with the allocation of its block, or nil.
func (w *worker) checkBirth(s *state, m *move) *clash {
	for _, p := range m.picks {
		c := p.cell
		isAsAllocated := p.isUnset || c.startsSet && p.value == 0
		if !isAsAllocated || !c.isAllocated {
			continue
		}
		if !w.program.IsRacySize(local.SizeOf(c.addr)) {
			if c.owner != w.turn.thread {
				w.surprise(surprise{cell: c, kind: earlyAccess})
			}
			continue
		}
		mark := s.findMark(birthMark, w.birthCell(c.object), nobody, 0)
		if mark != none && !s.viewsOfThread(w.turn.thread)[current].meets(s.bit(mark)) {
			return &clash{cell: c}
		}
	}
	return nil
}
