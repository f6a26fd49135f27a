package views

import (
	"slices"

	"fender/internal/execution"
	"fender/internal/views/local"
	"fender/lang"
)

// These tell the steps that touch memory: what each read, and where each write went.

func (n *narrator) tellFree(s *step, call int) []int {
	at := s.From
	e := n.add(execution.Free, s.thread, at.Instr, call)
	e.Addr, e.Size, e.After = at.Addr, local.SizeOf(at.Addr), n.events(s.thread, at.WriteAfter, [3][]int{})
	if s.outcome.Next.Kind != local.Failed || s.clash != nil {
		n.freed[at.Addr] = n.lastEvent()
		for i := range n.Cells {
			if c := &n.Cells[i]; c.Addr >= at.Addr && c.Addr < at.Addr+e.Size {
				e.Cells = append(e.Cells, i)
				if s.clash == nil {
					c.Writes = append(c.Writes, n.lastEvent())
				}
			}
		}
	}
	return []int{n.lastEvent()}
}

func (n *narrator) cellOf(c *cell) int {
	i, ok := n.cells[c]
	if !ok {
		i = len(n.Cells)
		n.cells[c], n.Cells = i, append(n.Cells, execution.Cell{Addr: c.addr, Size: max(c.size, 1), Initial: c.initial})
	}
	return i
}

func (n *narrator) tellAccess(s *step, call int) (own [3][]int) {
	at := s.From
	add := func(kind execution.Kind, word local.Word) *execution.Event {
		e := n.add(kind, s.thread, at.Instr, call)
		e.Addr, e.Size, e.Value, e.High = at.Addr, at.Size, at.Instr.Width.Cut(word.Low), word.High
		for _, p := range s.picks {
			e.Cells = append(e.Cells, n.cellOf(p.cell))
		}
		return e
	}
	read := lang.None
	if at.Kind != local.Store {
		add(execution.Read, s.Found).Mode = s.mode()
		read = n.lastEvent()
		own[0], own[1] = []int{read}, append(n.tellSources(s, read), read)
		own[2] = own[0]
	}
	if s.writes {
		e := add(execution.Write, n.writtenBy(s))
		e.After = n.events(s.thread, at.WriteAfter, own)
		write := n.lastEvent()
		own[2] = []int{write}
		n.pair(s, read, write)
		n.tellCoherence(s, write)
		var handed [local.Handovers][]int
		for k, mask := range at.Handover {
			handed[k] = n.events(s.thread, mask, own)
		}
		n.handed[write] = handed
	}
	return own
}

// writtenBy returns what a store writes. The outcome of one that fails does not say.
func (n *narrator) writtenBy(s *step) local.Word {
	if outcomes := n.interpreter.Outcomes(s.Step); !s.outcome.Writes && len(outcomes) > 0 {
		return outcomes[0].Written
	}
	return s.outcome.Written
}

func (n *narrator) pair(s *step, read, write int) {
	for e := write; s.From.Instr.Exclusive && read == lang.None && e >= 0; e-- {
		if load := n.Events[e]; load.Thread == s.thread && load.Kind == execution.Read && load.Instr.Exclusive {
			read = e
		}
	}
	if read != lang.None {
		n.Events[read].Partner, n.Events[write].Partner = write, read
		n.Events[read].Mode = s.From.Instr.Mode
	}
}

// tellSources says where a read takes its value from, and returns what that depends on through selects.
func (n *narrator) tellSources(s *step, read int) (picked []int) {
	at, e := s.From, &n.Events[read]
	after := n.events(s.thread, at.ReadAfter, [3][]int{})
	for i, p := range s.picks {
		c := &n.Cells[e.Cells[i]]
		position := len(c.Writes) - 1 - p.depth
		if p.isPromise {
			position++
			c.Writes, n.promised = slices.Insert(c.Writes, position, promiseNumber(len(n.promised))), append(n.promised, nil)
		}
		source := execution.Initial
		if position >= 0 {
			source = c.Writes[position]
		}
		switch {
		case source < execution.Initial:
			waiting := &n.promised[promiseNumber(source)]
			*waiting = append(*waiting, place{read, i})
		case p.isForwarded && slices.ContainsFunc(s.picks, func(p pick) bool { return !p.isForwarded }):
			picked = append(picked, n.handed[source][local.ForPick]...) // the rest of the read need not wait
		case p.isForwarded:
			handed := n.handed[source]
			after = append(after, handed[local.ForRead]...)
			picked = append(picked, handed[local.ForPick]...)
			if floor := &n.threads[s.thread].slots[local.StoreFloor]; at.Acquires {
				after = append(after, handed[local.ForAcquire]...)
				*floor = slices.Concat(*floor, handed[local.ForStores])
			}
		case source >= 0 && n.Events[source].Thread == s.thread && !at.TakesEarly && !n.isLanguage:
			after = append(after, source)
		}
		if !p.isForwarded {
			after = append(after, n.events(s.thread, at.UnforwardedAfter, [3][]int{})...)
		}
		e.Sources = append(e.Sources, source)
	}
	e.After = n.latestOf(after)
	return picked
}

func (n *narrator) tellCoherence(s *step, write int) {
	for i, p := range s.picks {
		c := &n.Cells[n.Events[write].Cells[i]]
		position := len(c.Writes) - p.depth
		if !p.fulfils {
			c.Writes = slices.Insert(c.Writes, position, write)
			continue
		}
		for _, waiting := range n.promised[promiseNumber(c.Writes[position])] {
			n.Events[waiting.event].Sources[waiting.cell] = write
		}
		c.Writes[position] = write
	}
}

// noteClash finds the earlier of the two events that clash. The later is the last that has been told.
func (n *narrator) noteClash(s *step) {
	later := n.lastEvent()
	if s.clash.use == frees {
		n.Clash = []int{later, n.freed[s.clash.cell.object]}
		return
	}
	if s.clash.use == 0 {
		for i, e := range n.Events {
			if e.Kind == execution.Alloc && e.Addr == s.clash.cell.object {
				n.Clash = []int{i, later}
			}
		}
		return
	}
	kind := execution.Read
	if s.clash.use&anyWrite != 0 {
		kind = execution.Write
	}
	for i, e := range slices.Backward(n.Events) {
		isPlain := n.isLanguage && !e.Mode.IsAtomic()
		if e.Thread == s.clash.thread && e.Kind == kind && slices.Contains(e.Cells, n.cellOf(s.clash.cell)) &&
			isPlain == (s.clash.use&(readsPlainly|writesPlainly) != 0) {
			n.Clash = []int{i, later}
			return
		}
	}
}
