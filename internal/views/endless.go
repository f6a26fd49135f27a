package views

import "fender/internal/views/local"

// A loop that stores on each lap makes a history without end. Often it only sets the same value again, in a
// node that it has yet to publish. Such a repeat is taken to be known to all later accesses, so it cuts off
// the history before it, and the loop closes. An access that lacks it is a surprise.

// takesForRepeat reports whether a move's write at a pick is taken to be such a repeat.
func (w *worker) takesForRepeat(s *state, m *move, p *pick, value int64) bool {
	if f := p.cell.family; f.contention != byAll || f.keepsRepeats || w.config.Plain || m.From.Kind != local.Store || m.From.Instr.Exclusive {
		return false
	}
	// The first write that a history has is no sign of a loop.
	before := &s.nodes[p.entry]
	return p.next == none && p.value == value && (before.prev != none || before.flags&isRepeat != 0) && s.promises().isEmpty()
}

// seemsEndless reports whether the way to the newest state has gone round a loop that lengthens a history.
// Some bound is then sure to be reached, though perhaps only after a vast number of states.
func (p *pass) seemsEndless() bool {
	const enoughLaps = 3
	type lap struct{ count, nodes int }
	laps := map[string]lap{} // by the threads and the last writes
	var s state
	for number := uint32(len(p.seen.states) - 1); number != 0; number = p.seen.states[number].parent {
		p.decode(p.seen.key(number), &s)
		key, nodes := string(s.appendPresent(nil)), len(s.nodes)
		if later, isKnown := laps[key]; !isKnown || nodes < later.nodes {
			laps[key] = lap{later.count + 1, nodes}
		}
		if laps[key].count > enoughLaps {
			return true
		}
	}
	return false
}

// appendPresent appends to a key all of a state but its past.
func (s *state) appendPresent(key []byte) []byte {
	for _, t := range s.threads {
		if t.at != nil {
			key = appendNumber(key, uint64(t.at.ID))
		}
	}
	for id, c := range s.values {
		if c.isWritten {
			key = appendNumber(appendNumber(key, uint64(id)), uint64(c.value))
		}
	}
	return key
}
