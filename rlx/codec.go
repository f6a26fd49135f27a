package rlx

import (
	"encoding/binary"
	"math/bits"

	"fender/lang"
)

// A State is a thread's position, live registers and buffer, packed into bytes. Two states of one
// machine are equal as strings when they are the same state.
type State string

// A codec packs and unpacks threads. Packing leaves out dead registers and unused terms, and
// numbers the terms in the order that it meets them.
type codec struct {
	out     []byte
	numbers []uint32 // by term: its number in the output, from 1
	count   uint32

	in State
}

// The low two bits of a packed value.
const (
	smallNumber = iota
	largeNumber
	oldTerm
	newTerm
)

func (c *codec) put(n int) { c.putBits(uint64(n)) }

func (c *codec) putBits(n uint64) {
	if n < 0x80 {
		c.out = append(c.out, byte(n))
	} else {
		c.out = binary.AppendUvarint(c.out, n)
	}
}

func (c *codec) get() int { return int(c.getBits()) }

func (c *codec) getBits() (n uint64) {
	for i := 0; ; i++ {
		n |= uint64(c.in[i]&0x7f) << (7 * i)
		if c.in[i] < 0x80 {
			c.in = c.in[i+1:]
			return n
		}
	}
}

func (c *codec) number(id int32) {
	c.count++
	c.numbers[id-1] = c.count
}

func (c *codec) putValue(t *thread, v value) {
	switch {
	case v.known() && v.n >= -1 && v.n < 1<<14:
		c.put(int(v.n+1)<<2 + smallNumber)
	case v.known():
		c.out = binary.LittleEndian.AppendUint64(append(c.out, largeNumber), uint64(v.n))
	case c.numbers[v.term-1] != 0:
		c.put(int(c.numbers[v.term-1])<<2 | oldTerm)
	default:
		x := &t.terms[v.term-1]
		c.put(int(x.op)<<2 | newTerm)
		c.putValue(t, x.a)
		c.putValue(t, x.b)
		c.putValue(t, x.c)
		c.number(v.term)
	}
}

func (c *codec) getValue(t *thread) value {
	head := c.get()
	switch head & 3 {
	case smallNumber:
		return known(int64(head>>2) - 1)
	case largeNumber:
		n := binary.LittleEndian.Uint64([]byte(c.in[:8]))
		c.in = c.in[8:]
		return known(int64(n))
	case oldTerm:
		return value{term: int32(head >> 2)}
	}
	x := term{op: lang.Operator(head >> 2)}
	x.a = c.getValue(t)
	x.b = c.getValue(t)
	x.c = c.getValue(t)
	return t.newTerm(x)
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// encode packs a thread. The bytes are valid until the next call.
func (c *codec) encode(t *thread) []byte {
	c.out, c.count = c.out[:0], 0
	c.numbers = append(c.numbers[:0], make([]uint32, len(t.terms))...)
	label := 0
	if t.status == atLabel {
		label = t.label
	}
	c.put(t.id<<2 | bit(t.hadMishap)<<1 | bit(t.inOrder))
	c.put(label<<4 | int(t.status))
	c.put(t.call)
	c.put(t.allocs)
	c.put(len(t.slots))
	for _, slot := range t.slots {
		c.put(int(slot.instr)<<1 | bit(slot.inUse))
		c.putBits(uint64(slot.addr))
	}
	c.put(len(t.buffer))
	for i := range t.buffer {
		e := &t.buffer[i]
		c.put(int(e.role) | bit(e.result != 0)<<4 | int(e.half)<<5 | int(e.link)<<7 |
			bit(e.stale)<<9 | bit(e.supplied)<<10 | bit(e.idle)<<11 | int(e.holds)<<12 | int(e.fault)<<14)
		c.put(int(e.instr))
		c.put(int(e.call))
		c.put(int(e.gap.sites)<<5 | int(e.gap.fences))
		c.putValue(t, e.addr)
		c.putValue(t, e.a)
		c.putValue(t, e.b)
		if e.result != 0 {
			c.number(e.result)
		}
	}
	c.put(int(t.tail.sites)<<5 | int(t.tail.fences))
	c.put(len(t.frames))
	for _, f := range t.frames {
		c.put(f.proc)
		c.put(f.pc)
	}
	t.eachLiveReg(func(_ *lang.Proc, _ int, v *value) { c.putValue(t, *v) })
	return c.out
}

func (c *codec) getGap() gap {
	packed := c.get()
	return gap{sites: uint32(packed >> 5), fences: lang.Kinds(packed & 31)}
}

func (c *codec) decode(s State, t *thread) {
	c.in = s
	t.reset()
	packed := c.get()
	t.id, t.hadMishap, t.inOrder = packed>>2, packed&2 != 0, packed&1 != 0
	packed = c.get()
	t.label, t.status = packed>>4, status(packed&15)
	t.call = c.get()
	t.allocs = c.get()
	for range c.get() {
		packed = c.get()
		t.slots = append(t.slots, stackSlot{instr: int32(packed >> 1), inUse: packed&1 != 0, addr: int64(c.getBits())})
	}
	for range c.get() {
		packed = c.get()
		t.buffer = append(t.buffer, entry{
			role: role(packed & 15), half: half(packed >> 5 & 3), link: link(packed >> 7 & 3),
			stale: packed>>9&1 != 0, supplied: packed>>10&1 != 0, idle: packed>>11&1 != 0,
			holds: hold(packed >> 12 & 3), fault: FaultKind(packed >> 14),
		})
		e := &t.buffer[len(t.buffer)-1]
		e.instr = int32(c.get())
		e.in = t.it.instrs[e.instr]
		e.call = int32(c.get())
		e.gap = c.getGap()
		e.addr = c.getValue(t)
		e.a = c.getValue(t)
		e.b = c.getValue(t)
		if packed>>4&1 != 0 {
			e.result = t.newTerm(term{op: loaded}).term
		}
	}
	t.tail = c.getGap()
	for range c.get() {
		t.push(c.get(), nil)
		t.top().pc = c.get()
	}
	t.eachLiveReg(func(_ *lang.Proc, _ int, v *value) { *v = c.getValue(t) })
}

// eachLiveReg visits the registers that may still be read, by their procedure and index there.
func (t *thread) eachLiveReg(visit func(proc *lang.Proc, index int, v *value)) {
	if t.status > finished && !t.isAtEndlessLoop() {
		return
	}
	for depth, f := range t.frames {
		proc := t.it.Program.Procs[f.proc]
		live, overwritten := proc.Live(f.pc), lang.None
		if depth < len(t.frames)-1 {
			// A caller has read its arguments, and waits for its result.
			live, overwritten = proc.Live(f.pc+1), proc.Code[f.pc].Dst.Index()
		}
		for w, word := range live {
			for ; word != 0; word &= word - 1 {
				if index := w*64 + bits.TrailingZeros64(word); index != overwritten {
					visit(proc, index, &t.regs[f.base+index])
				}
			}
		}
		// A spawn reads its operands when it performs.
		if depth == len(t.frames)-1 && t.status == waiting && proc.Code[f.pc-1].Op == lang.Spawn {
			proc.Code[f.pc-1].Walk(func(e *lang.Expr) {
				if index := lang.Reg(e.Value).Index(); e.Op == lang.Register {
					visit(proc, index, &t.regs[f.base+index])
				}
			})
		}
	}
}

// isAtEndlessLoop reports whether the thread was given up on, so that its registers say why.
func (t *thread) isAtEndlessLoop() bool {
	return t.status == failed && t.buffer[len(t.buffer)-1].fault == EndlessComputation
}
