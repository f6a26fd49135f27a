package explore

// A wordMap maps words whose lowest bit is 0 to values. It is several times as fast as Go's map,
// and holds no pointers of its own. The zero wordMap is empty.
type wordMap[V any] struct {
	slots []wordSlot[V]
	count int
}

type wordSlot[V any] struct {
	key   uint64 // with its lowest bit set, or 0 if the slot is empty
	value V
}

// find returns the slot that holds a key, or the empty one where it belongs.
func (m *wordMap[V]) find(key uint64) *wordSlot[V] {
	for at := key * 0x9e3779b97f4a7c15 >> 40; ; at++ {
		slot := &m.slots[at&uint64(len(m.slots)-1)]
		if slot.key == key|1 || slot.key == 0 {
			return slot
		}
	}
}

// get returns the value of a key, or nil. It is valid until the next put.
func (m *wordMap[V]) get(key uint64) *V {
	if m.count == 0 {
		return nil
	}
	if slot := m.find(key); slot.key != 0 {
		return &slot.value
	}
	return nil
}

func (m *wordMap[V]) put(key uint64, value V) {
	if 2*m.count >= len(m.slots) {
		old := m.slots
		m.slots = make([]wordSlot[V], max(64, 4*len(old)))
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
}
