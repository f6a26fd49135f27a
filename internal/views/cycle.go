package views

import "maps"

// A stubborn set could put a thread off for ever, by going round a cycle of states. Every cycle has an edge
// that leads no deeper than it starts, and a thread that moves in a cycle comes back to its own state.
// So a state gives all its threads a turn if it has such an edge, by a turn that lies on a cycle of its thread.

// A stride is a turn, as its own thread sees it: the IDs of its states before and after.
type stride struct{ from, to uint32 }

// A suspect is a state whose stubborn set has an edge that leads no deeper.
type suspect struct {
	number uint32
	stride
}

func (w *worker) noteStride(s *state) {
	if at := w.mover(s).at; !at.Kind.IsFinal() {
		w.turn.to = at.ID
		w.strides[w.turn.stride] = true
		return
	}
	w.turn.to = ^uint32(0)
}

// clearSuspects has those of the suspects wait again that may lie on a cycle.
func (p *pass) clearSuspects() {
	strides := map[stride]bool{}
	for _, w := range p.workers {
		maps.Copy(strides, w.strides)
	}
	loops := betweenCycles(strides)
	isFull, rest := map[uint32]bool{}, p.suspects[:0]
	for _, s := range p.suspects {
		switch {
		case !loops[s.from] || !loops[s.to]:
			rest = append(rest, s)
		case !isFull[s.number]:
			isFull[s.number] = true
			p.waiting = append(p.waiting, ticket{s.number, true})
		}
	}
	p.suspects = rest
}

// betweenCycles returns the thread states that both lead to a cycle, and can be reached from one.
func betweenCycles(strides map[stride]bool) map[uint32]bool {
	next, previous, left := map[uint32][]uint32{}, map[uint32][]uint32{}, map[uint32]bool{}
	for s := range strides {
		next[s.from], previous[s.to] = append(next[s.from], s.to), append(previous[s.to], s.from)
		left[s.from], left[s.to] = true, true
	}
	peel := func(ahead, behind map[uint32][]uint32) {
		ways := map[uint32]int{}
		var ends []uint32
		for id := range ahead {
			ways[id] = len(ahead[id])
		}
		for id := range behind {
			if ways[id] == 0 {
				ends = append(ends, id)
			}
		}
		for i := 0; i < len(ends); i++ {
			delete(left, ends[i])
			for _, id := range behind[ends[i]] {
				if ways[id]--; ways[id] == 0 {
					ends = append(ends, id)
				}
			}
		}
	}
	peel(next, previous)
	peel(previous, next)
	return left
}
