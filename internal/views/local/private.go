package local

import (
	"cmp"
	"slices"

	"fender/lang"
	"fender/rlx"
)

// privateMemory holds what a thread has written to the objects that no other thread touches.
type privateMemory struct {
	objects []object // the allocations, by address
	chunks  []chunk  // by address; they do not overlap
}

// A chunk is the value of up to eight bytes, or of one cell of a language that has no sizes.
type chunk struct {
	addr, size int64
	value
}

// isPrivate reports whether a valid address is in the thread's private memory. It halts the thread
// if that is another's, or has been freed.
func (t *thread) isPrivate(addr int64) bool {
	at, offset, _ := t.it.Locate(addr)
	if at.Var != lang.None {
		if t.it.config.SharesAll || t.it.assumed.sharedVars[at.Var] {
			return false
		}
		if max(at.Owner, 0) != t.id {
			t.share(addr)
		}
		return t.status == running
	}
	if at.Serial < firstPrivateSerial {
		return false
	}
	i, found := t.findObject(addr - offset)
	switch {
	case at.Owner != t.id:
		t.share(addr)
	case found && !t.objects[i].isFreed:
	case rlx.IsLocal(addr):
		t.fail(rlx.DeadLocal)
	default:
		t.fail(rlx.UseAfterFree)
	}
	return t.status == running
}

// share halts the thread, having found that an object cannot be private.
func (t *thread) share(addr int64) {
	if at, offset, _ := t.it.Locate(addr); at.Var != lang.None {
		t.abandon(Discovery{about: sharedVar, what: int64(at.Var)})
	} else {
		t.abandon(Discovery{about: sharedAddress, what: addr - offset})
	}
}

func (t *thread) accessPrivately(a *operands) {
	in := a.in
	var old Word
	var read dependency
	if in.Op != lang.Store {
		old, read = t.readPrivate(a)
		read = read.with(firm(t.orderOf(a, dependency{}).ReadAfter))
	}
	word, writes, ok := a.written(old, usually)
	if !ok {
		t.halt(Spinning)
	}
	if t.status != running {
		return
	}
	order := t.orderOf(a, read)
	if writes {
		handed := firm(order.WriteAfter)
		if order.GivesEarly {
			handed = dependency{order.Handover[0], order.Handover[1]}
		}
		low := chunk{a.addr.n, min(a.size, 8), value{truncate(word.Low, in.Place.Size), handed}}
		t.changes += int(truth(t.isChange(low)))
		t.writeChunk(low)
		if a.size > 8 {
			t.writeChunk(chunk{a.addr.n + 8, a.size - 8, value{word.High, handed}})
		}
	}
	t.intervenes = t.it.tracksPrivate
	t.pass(0)
	t.finish(a, old, usually, writes, read, order.WriteAfter)
}

// isChange reports whether a write changes memory, as a hang must not. Locals count as registers.
func (t *thread) isChange(c chunk) bool {
	at, _, _ := t.it.Locate(c.addr)
	if at.Var == lang.None && rlx.IsLocal(c.addr) || at.Var != lang.None && t.it.source.Vars[at.Var].PerThread {
		return false
	}
	i := t.firstChunk(c.addr)
	return i == len(t.chunks) || t.chunks[i].addr != c.addr || t.chunks[i].n != c.n
}

func (t *thread) readPrivate(a *operands) (word Word, d dependency) {
	low := t.readChunk(a.in, a.addr.n, min(a.size, 8))
	var high value
	if a.size > 8 {
		high = t.readChunk(a.in, a.addr.n+8, a.size-8)
	}
	return Word{a.in.Width.Cut(low.n), high.n}, low.with(high.dependency)
}

// firstChunk returns the index of the first chunk that ends after an address.
func (m *privateMemory) firstChunk(addr int64) int {
	i, _ := slices.BinarySearchFunc(m.chunks, addr+1, func(c chunk, end int64) int { return cmp.Compare(c.addr+c.size, end) })
	return i
}

func (t *thread) readChunk(in *lang.Instr, addr, size int64) (v value) {
	i := t.firstChunk(addr)
	for at, end := addr, addr+size; at < end; {
		var part chunk
		if i < len(t.chunks) && t.chunks[i].addr <= at {
			part = t.chunks[i].slice(at, end)
			i++
		} else {
			part = chunk{addr: at, size: end - at}
			if i < len(t.chunks) {
				part.size = min(part.size, t.chunks[i].addr-at)
			}
			var isSet bool
			part.n, isSet = t.it.Initial(at, min(part.size, in.Place.Size))
			if !isSet && !in.Copies {
				t.fail(rlx.UninitialisedRead)
			}
		}
		v = value{v.n | part.n<<(8*(at-addr)), v.with(part.dependency)}
		at += part.size
	}
	return v
}

// slice returns the part of a chunk that lies between two addresses.
func (c chunk) slice(from, to int64) chunk {
	from, to = max(from, c.addr), min(to, c.addr+c.size)
	if to-from == c.size {
		return c
	}
	return chunk{from, to - from, value{truncate(c.n>>(8*(from-c.addr)), to-from), c.dependency}}
}

func (m *privateMemory) writeChunk(c chunk) {
	first, end := m.firstChunk(c.addr), c.addr+c.size
	last := first
	for last < len(m.chunks) && m.chunks[last].addr < end {
		last++
	}
	parts := make([]chunk, 0, 3)
	if first < last && m.chunks[first].addr < c.addr {
		parts = append(parts, m.chunks[first].slice(0, c.addr))
	}
	parts = append(parts, c)
	if first < last && m.chunks[last-1].addr+m.chunks[last-1].size > end {
		parts = append(parts, m.chunks[last-1].slice(end, end+8))
	}
	m.chunks = slices.Replace(m.chunks, first, last, parts...)
}

// Initial returns what so many bytes hold before they are written, or with a size of 0, one cell.
// They are not set if reading them is a fault.
func (p *Program) Initial(addr, size int64) (n int64, isSet bool) {
	at, offset, _ := p.Locate(addr)
	if size == 0 || at.Var == lang.None {
		return p.InitialValue(addr)
	}
	v := &p.source.Vars[at.Var]
	if v.InitSizes == nil {
		n, isSet = p.InitialValue(addr)
		return truncate(n, size), isSet
	}
	for near := offset - 7; near < offset+size; near++ {
		if given := v.InitSizes[near]; given > 0 && near+given > offset {
			whole, _ := p.InitialValue(addr - offset + near)
			part := chunk{near, given, value{n: truncate(whole, given)}}.slice(offset, offset+size)
			n |= part.n << (8 * (part.addr - offset))
		}
	}
	return n, true
}
