package local

import (
	"encoding/binary"
	"slices"
)

// renumber gives the thread's views their slots, so that threads with the same future are equal. It
// returns, for each new slot, the mask that it stands for.
func (t *thread) renumber() []Mask {
	if t.it.isLanguage {
		return nil
	}
	code, model := t.it.code, t.it.config.Model
	if model.Speculates && !code.hasControl {
		t.fixed[control] = 0
	}
	if !code.hasStrongAcquire {
		t.fixed[released] = 0
	}
	if !code.hasPartialFence { // nothing will tell the reads from the writes
		t.fixed[Writes] = t.everything()
		t.fixed[Reads], t.fixed[Discarded] = 0, 0
	}
	if t.status == halted { // only a thread that joins it has any use for its views
		t.fixed = [FixedSlots]Mask{LoadFloor: t.fixed[LoadFloor] * Mask(truth(t.joinable))}
	}
	implied := t.fixed[LoadFloor] & t.fixed[StoreFloor]
	slots := append([]Mask(nil), t.fixed[:]...)
	place := func(m *Mask, implied Mask) {
		if *m &^= implied; *m == 0 || t.status == halted {
			*m = 0
			return
		}
		i := FixedSlots + slices.Index(slots[FixedSlots:], *m)
		if i < FixedSlots {
			i, slots = len(slots), append(slots, *m)
		}
		*m = 1 << i
		if i >= maxSlots { // losing a dependency only allows more
			*m, slots = 0, slots[:maxSlots]
		}
	}
	placeBoth := func(d *dependency) {
		d.soft &^= d.hard
		place(&d.hard, implied)
		place(&d.soft, t.fixed[StoreFloor]&t.fixed[control]|t.storesImply()|implied)
		d.soft |= d.hard
	}
	t.eachLiveReg(func(v *value) { placeBoth(&v.dependency) })
	placeBoth(&t.reservation)
	for i := range t.constrained {
		place(&t.constrained[i], implied)
	}
	for i := range t.chunks {
		placeBoth(&t.chunks[i].dependency)
	}
	t.resetSlots(len(slots))
	return slots
}

// storesImply is what no dependency through selects can add to: all that every store is behind,
// unless a barrier could hold loads behind it too.
func (t *thread) storesImply() Mask {
	if t.it.code.hasControl {
		return 0
	}
	return t.fixed[StoreFloor]
}

func (t *thread) resetSlots(n int) {
	t.slots = n
	for i := range min(n, FixedSlots) {
		t.fixed[i] = 1 << i
	}
}

// shed drops all that a halted thread has no more use for.
func (t *thread) shed() {
	t.privateMemory, t.allocs, t.call, t.intervenes = privateMemory{t.objects[:0], t.chunks[:0]}, 0, 0, false
	t.unreserve()
	if t.halted != Failed && (t.halted != Ended || t.id == anonymous) {
		t.frames, t.regs = t.frames[:0], t.regs[:0]
	}
}

func appendFrames(key []byte, frames []frame) []byte {
	key = binary.AppendUvarint(key, uint64(len(frames)))
	for _, f := range frames {
		key = binary.AppendUvarint(binary.AppendUvarint(key, uint64(f.proc)), uint64(f.pc))
	}
	return key
}

// A codec packs a thread into bytes, or unpacks it. One walk does both, so that they cannot differ.
type codec struct {
	bytes    []byte
	isReader bool
}

func code[T ~int | ~int64 | ~uint8 | ~uint64](c *codec, field *T) {
	if !c.isReader {
		c.bytes = binary.AppendUvarint(c.bytes, uint64(*field))
		return
	}
	n, size := binary.Uvarint(c.bytes)
	*field, c.bytes = T(n), c.bytes[size:]
}

func (c *codec) flag(field *bool) {
	n := truth(*field)
	code(c, &n)
	*field = n != 0
}

func codeLength[T any](c *codec, list *[]T) {
	n := len(*list)
	code(c, &n)
	if c.isReader {
		*list = slices.Grow((*list)[:0], n)[:n]
		clear(*list)
	}
}

func (t *thread) walk(c *codec) {
	id := t.id + 1
	code(c, &id)
	t.id = id - 1
	code(c, &t.status)
	code(c, &t.halted)
	code(c, &t.fault)
	code(c, &t.latent)
	code(c, &t.latentAt)
	code(c, &t.call)
	code(c, &t.allocs)
	code(c, &t.slots)
	code(c, &t.reserved)
	c.flag(&t.joinable)
	c.flag(&t.intervenes)
	codeLength(c, &t.frames)
	for i := range t.frames {
		code(c, &t.frames[i].proc)
		code(c, &t.frames[i].pc)
		code(c, &t.frames[i].base)
	}
	codeLength(c, &t.regs)
	codeValue := func(v *value) {
		if code(c, &v.n); !t.it.isLanguage {
			code(c, &v.hard)
			code(c, &v.soft)
		}
	}
	t.eachLiveReg(codeValue)
	code(c, &t.reservation.hard)
	code(c, &t.reservation.soft)
	codeLength(c, &t.constrained)
	for i := range t.constrained {
		code(c, &t.constrained[i])
	}
	codeLength(c, &t.objects)
	for i := range t.objects {
		code(c, &t.objects[i].addr)
		code(c, &t.objects[i].site)
		c.flag(&t.objects[i].isFreed)
	}
	codeLength(c, &t.chunks)
	end := int64(0)
	for i := range t.chunks {
		chunk := &t.chunks[i]
		gap := chunk.addr - end
		code(c, &gap)
		code(c, &chunk.size)
		codeValue(&chunk.value)
		chunk.addr = end + gap
		end = chunk.addr + chunk.size
	}
}
