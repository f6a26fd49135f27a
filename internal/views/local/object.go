package local

import (
	"cmp"
	"slices"

	"fender/lang"
	"fender/rlx"
)

// Shared objects take the serials below this in turn. A private one takes the first free serial from
// here on, so a loop that makes and frees such objects comes back to the same state.
const firstPrivateSerial = rlx.MaxAllocs + 1 - 1024

// An object is a private allocation. One that is freed keeps its address while anything points to it.
type object struct {
	addr    int64
	site    Site
	isFreed bool
}

// SizeOf returns the size of the allocation that an address points into.
func SizeOf(addr int64) int64 {
	unit := rlx.HeapAddr(0, 0, 1, false) - rlx.HeapAddr(0, 0, 0, false)
	return addr / unit & lang.MaxHeapSize
}

func (m *privateMemory) findObject(addr int64) (int, bool) {
	return slices.BinarySearchFunc(m.objects, addr, func(o object, addr int64) int { return cmp.Compare(o.addr, addr) })
}

func (t *thread) site() Site {
	t.it.scratch = appendFrames(t.it.scratch[:0], t.frames)
	return Site(hashOf(t.it.scratch))
}

func (t *thread) isSharedSite(in *lang.Instr) bool {
	config := &t.it.config
	return config.SharesAll || config.SharesHeap && !in.Automatic || t.it.assumed.sharedSites[t.site()]
}

func (t *thread) alloc(in *lang.Instr) {
	size := t.eval(in.A)
	switch t.ownID(); {
	case t.status != running:
	case size.n < 0:
		t.fail(rlx.NegativeSize)
	case size.n > lang.MaxHeapSize:
		t.fail(rlx.AllocTooLarge)
	case (in.Reuses && t.it.assumed.freedSizes[size.n] || t.it.IsRacySize(size.n)) && t.isSharedSite(in):
		t.status = atOp
	case t.isSharedSite(in):
		t.allocShared(in, size)
	default:
		t.allocPrivate(in, size)
	}
}

func (t *thread) addressFor(in *lang.Instr, serial int, size int64) int64 {
	if in.Automatic {
		return rlx.LocalAddr(t.id, serial, size)
	}
	return rlx.HeapAddr(t.id, serial, size, in.Uninitialised)
}

func (t *thread) allocShared(in *lang.Instr, size value) {
	if t.allocs++; t.allocs >= firstPrivateSerial {
		t.fail(rlx.TooManyAllocs)
		return
	}
	t.allocated(in, value{t.addressFor(in, t.allocs, size.n), size.dependency})
}

func (t *thread) allocated(in *lang.Instr, addr value) {
	t.set(in.Dst, addr)
	t.pass(addr.n)
}

func (t *thread) allocPrivate(in *lang.Instr, size value) {
	t.reclaim()
	site := t.site()
	var taken [(rlx.MaxAllocs + 1 - firstPrivateSerial) / 64]uint64
	for _, o := range t.objects {
		at, _, _ := t.it.Locate(o.addr)
		taken[(at.Serial-firstPrivateSerial)/64] |= 1 << ((at.Serial - firstPrivateSerial) % 64)
		// The new block could be one that the thread still points to. Only shared blocks are reused.
		if in.Reuses && o.isFreed && !rlx.IsLocal(o.addr) && SizeOf(o.addr) == size.n {
			t.discover(Discovery{about: sharedSite, what: int64(o.site)})
			t.discover(Discovery{about: sharedSite, what: int64(site)})
		}
	}
	if in.Reuses && t.it.assumed.freedSizes[size.n] {
		t.discover(Discovery{about: sharedSite, what: int64(site)})
	}
	word := slices.IndexFunc(taken[:], func(bits uint64) bool { return ^bits != 0 })
	if word < 0 { // there is more room among the shared ones
		t.abandon(Discovery{about: sharedSite, what: int64(site)})
		return
	}
	addr := t.addressFor(in, firstPrivateSerial+word*64+lowest(^taken[word]), size.n)
	i, _ := t.findObject(addr)
	t.objects = slices.Insert(t.objects, i, object{addr: addr, site: site})
	t.it.noteSite(addr, site)
	t.allocated(in, value{addr, size.dependency})
}

func (p *Program) noteSite(addr int64, site Site) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !slices.Contains(p.sitesOf[addr], site) {
		p.sitesOf[addr] = append(p.sitesOf[addr], site)
	}
}

func (t *thread) freeOperands(in *lang.Instr) operands {
	base, offset := t.eval(in.Place.Base), t.eval(in.Place.Offset)
	return operands{in: in, addr: value{base.n + offset.n, base.with(offset.dependency)}}
}

func (t *thread) free(in *lang.Instr) {
	addr := t.freeOperands(in).addr.n
	at, offset, ok := t.it.Locate(addr)
	i, found := t.findObject(addr)
	switch {
	case addr == 0 || t.status != running:
	case !ok || at.Var != lang.None || offset != 0 || rlx.IsLocal(addr) != in.Automatic:
		t.fail(rlx.InvalidFree)
	case at.Serial < firstPrivateSerial:
		if !in.Automatic && t.it.code.Reuses && !t.it.assumed.freedSizes[SizeOf(addr)] {
			t.discover(Discovery{about: freedSize, what: SizeOf(addr)})
		}
		t.status = atOp
	case at.Owner != t.id:
		t.share(addr)
	case !found || t.objects[i].isFreed:
		t.fail(rlx.DoubleFree)
	default:
		t.objects[i].isFreed = true
		t.chunks = slices.Delete(t.chunks, t.firstChunk(addr), t.firstChunk(addr+SizeOf(addr)))
	}
}

// reclaim forgets the freed objects that nothing points to.
func (t *thread) reclaim() {
	if !slices.ContainsFunc(t.objects, func(o object) bool { return o.isFreed }) {
		return
	}
	pointedTo := make([]bool, len(t.objects))
	note := func(v *value) {
		if i, ok := t.objectAt(v.n); ok {
			pointedTo[i] = true
		}
	}
	t.eachLiveReg(note)
	for i := range t.chunks {
		note(&t.chunks[i].value)
	}
	kept := t.objects[:0]
	for i, o := range t.objects {
		if !o.isFreed || pointedTo[i] {
			kept = append(kept, o)
		}
	}
	t.objects = kept
}

// objectAt returns the private allocation that a number points into, if it does.
func (t *thread) objectAt(n int64) (int, bool) {
	i, found := t.findObject(n)
	if !found {
		i--
	}
	return i, i >= 0 && n <= t.objects[i].addr+SizeOf(t.objects[i].addr)
}

// publish notes that a number is about to be where other threads can read it. If it points to a private
// object, that is no longer private, and nor is any that it points to.
func (t *thread) publish(n int64) {
	if i, ok := t.objectAt(n); ok {
		addr, d := t.objects[i].addr, Discovery{about: sharedSite, what: int64(t.objects[i].site)}
		if slices.Contains(t.it.Discoveries, d) {
			return
		}
		t.discover(d)
		for _, c := range t.chunks[t.firstChunk(addr):t.firstChunk(addr+SizeOf(addr))] {
			t.publish(c.n)
		}
	}
}

// IsAlike reports whether two allocations differ only in who made them, and when.
func IsAlike(a, b int64) bool {
	identity := rlx.HeapAddr(126, rlx.MaxAllocs, 0, false) ^ rlx.HeapAddr(lang.None, 0, 0, false)
	return (a^b)&^identity == 0
}
