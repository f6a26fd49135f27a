package intern

import (
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"
)

// Vectors numbers vectors of integers. The empty vector is number 0. The zero Vectors is ready.
//
// Vectors lie end to end in large blocks with no pointers, so the collector never scans them, and
// each costs about 20 bytes beyond its elements.
type Vectors struct {
	mu     sync.Mutex
	index  atomic.Pointer[[]atomic.Uint32] // open-addressed, of numbers
	places List[place]                     // by number, less one
	blocks List[[]uint32]
	used   int // of the last block
}

type place struct{ block, start uint32 } // the length is at start, and the elements follow

// At returns a vector. It must not be changed.
func (v *Vectors) At(id uint32) []uint32 {
	if id == 0 {
		return nil
	}
	p := v.places.At(id - 1)
	stored := v.blocks.At(p.block)[p.start:]
	return stored[1 : 1+stored[0] : 1+stored[0]]
}

// ID returns the number of a vector, which is copied if it is new.
func (v *Vectors) ID(vector []uint32) uint32 {
	if len(vector) == 0 {
		return 0
	}
	hash := hashOf(vector)
	if id, _ := v.find(vector, hash); id != 0 {
		return id
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	if index := v.index.Load(); index == nil || 2*v.places.Len() >= len(*index) {
		v.reindex()
	}
	id, slot := v.find(vector, hash)
	if id == 0 {
		id = v.store(vector)
		slot.Store(id)
	}
	return id
}

// find returns the vector's number, or else the slot for it.
func (v *Vectors) find(vector []uint32, hash uint64) (uint32, *atomic.Uint32) {
	index := v.index.Load()
	if index == nil {
		return 0, nil
	}
	for slots := *index; ; hash++ {
		slot := &slots[hash&uint64(len(slots)-1)]
		if id := slot.Load(); id == 0 || slices.Equal(v.At(id), vector) {
			return id, slot
		}
	}
}

func (v *Vectors) store(vector []uint32) uint32 {
	const smallest, largest = 1 << 7, 1 << 18
	n := v.blocks.Len()
	if n == 0 || v.used+1+len(vector) > len(v.blocks.At(uint32(n-1))) {
		v.blocks.Append(make([]uint32, max(1+len(vector), min(smallest<<min(n, 20), largest))))
		n, v.used = n+1, 0
	}
	stored := v.blocks.At(uint32(n - 1))[v.used:]
	stored[0] = uint32(len(vector))
	copy(stored[1:], vector)
	id := v.places.Append(place{uint32(n - 1), uint32(v.used)}) + 1
	v.used += 1 + len(vector)
	return id
}

func (v *Vectors) reindex() {
	count := uint32(v.places.Len())
	slots := make([]atomic.Uint32, max(32, 2<<bits.Len32(count)))
	mask := uint64(len(slots) - 1)
	for id := uint32(1); id <= count; id++ {
		hash := hashOf(v.At(id))
		for slots[hash&mask].Load() != 0 {
			hash++
		}
		slots[hash&mask].Store(id)
	}
	v.index.Store(&slots)
}

func hashOf(vector []uint32) uint64 {
	hash := uint64(len(vector))
	for _, x := range vector {
		hash = (bits.RotateLeft64(hash, 23) ^ uint64(x)) * 0x9e3779b97f4a7c15
	}
	return hash >> 29
}
