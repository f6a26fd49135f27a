package explore

import "fender/internal/base/pages"

// A wordMap maps words whose lowest bit is 0 to values. It is several times as fast as Go's map,
// and holds no pointers of its own.
type wordMap[V any] struct {
	slots []wordSlot[V]
	count int
}

type wordSlot[V any] struct {
	key   uint64 // with its lowest bit set, or 0 if the slot is empty
	value V
}

func newWordMap[V any]() wordMap[V] { return wordMap[V]{slots: make([]wordSlot[V], 64)} }

// find returns the slot that holds a key, or the empty one where it belongs.
func (m *wordMap[V]) find(key uint64) *wordSlot[V] {
	slots := m.slots
	for at := (key ^ key>>32) * 0x9e3779b97f4a7c15 >> 40; ; at++ {
		if slot := &slots[at&uint64(len(slots)-1)]; slot.key == key|1 || slot.key == 0 {
			return slot
		}
	}
}

// put stores a value, and returns its slot, which is valid until the next put.
func (m *wordMap[V]) put(key uint64, value V) *wordSlot[V] {
	if 2*m.count >= len(m.slots) {
		old := m.slots
		m.slots = pages.Written[wordSlot[V]](2 * len(old))
		for _, slot := range old {
			if slot.key != 0 {
				*m.find(slot.key &^ 1) = slot
			}
		}
	}
	slot := m.find(key)
	if slot.key == 0 {
		m.count++
	}
	*slot = wordSlot[V]{key | 1, value}
	return slot
}
