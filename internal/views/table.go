package views

import (
	"bytes"
	"hash/maphash"
)

// A table numbers the states that have been seen, in the order that they are added. It holds no
// pointers but those to its pages. Any number of goroutines may look into it while none adds.
type table struct {
	slots  []uint64 // the top of a hash, and a number plus one
	states []stored
	pages  [][]byte
}

type stored struct {
	page, start, end uint32
	parent, depth    uint32
}

var hashSeed = maphash.MakeSeed()

func hashOf(key []byte) uint32 { return uint32(maphash.Bytes(hashSeed, key)) }

func (t *table) key(number uint32) []byte {
	s := t.states[number]
	return t.pages[s.page][s.start:s.end]
}

// find returns the slot that has a key, or the empty one where it belongs.
func (t *table) find(key []byte, hash uint32) *uint64 {
	mask := uint32(len(t.slots) - 1)
	for i := hash & mask; ; i = (i + 1) & mask {
		if slot := &t.slots[i]; *slot == 0 || uint32(*slot>>32) == hash && bytes.Equal(t.key(uint32(*slot)-1), key) {
			return slot
		}
	}
}

func (t *table) numberOf(key []byte, hash uint32) (number uint32, found bool) {
	slot := *t.find(key, hash)
	return uint32(slot) - 1, slot != 0
}

// isDeeper reports whether one state was first reached by more turns than another.
func (t *table) isDeeper(a, b uint32) bool { return t.states[a].depth > t.states[b].depth }

// add stores a key, unless it is there, and returns its number.
func (t *table) add(key []byte, hash, parent uint32) (number uint32, isNew bool) {
	const firstPage, largestPage = 1 << 12, 1 << 22
	if 2*len(t.states) >= len(t.slots) {
		t.grow()
	}
	slot := t.find(key, hash)
	if *slot != 0 {
		return uint32(*slot) - 1, false
	}
	var depth uint32
	if len(t.states) > 0 {
		depth = t.states[parent].depth + 1
	}
	last := len(t.pages) - 1
	if last < 0 || len(t.pages[last])+len(key) > cap(t.pages[last]) {
		last++
		t.pages = append(t.pages, make([]byte, 0, max(len(key), min(firstPage<<min(last, 10), largestPage))))
	}
	start := len(t.pages[last])
	t.pages[last] = append(t.pages[last], key...)
	t.states = append(t.states, stored{uint32(last), uint32(start), uint32(start + len(key)), parent, depth})
	*slot = uint64(hash)<<32 | uint64(len(t.states))
	return uint32(len(t.states) - 1), true
}

func (t *table) grow() {
	old := t.slots
	t.slots = make([]uint64, max(64, 2*len(old)))
	mask := uint32(len(t.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			i := uint32(slot>>32) & mask
			for t.slots[i] != 0 {
				i = (i + 1) & mask
			}
			t.slots[i] = slot
		}
	}
}
