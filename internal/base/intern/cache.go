package intern

// A Cache keeps recent results for one goroutine. Losing one costs time only. It starts small, so
// that a tiny search stays cheap, and grows while it misses. The zero Cache is empty.
type Cache[V any] struct {
	slots  []cacheSlot[V]
	misses int
}

// A Key is what a cached result depends on.
type Key struct{ A, B, C uint32 }

type cacheSlot[V any] struct {
	key   Key
	used  bool
	value V
}

func (c *Cache[V]) slot(key Key) *cacheSlot[V] {
	hash := (uint64(key.A)<<32|uint64(key.B))*0x9e3779b97f4a7c15 + uint64(key.C)*0xd6e8feb86659fd93
	return &c.slots[hash>>40&uint64(len(c.slots)-1)]
}

// Get returns the value for a key, if it is still there.
func (c *Cache[V]) Get(key Key) (value V, ok bool) {
	if c.slots != nil {
		if slot := c.slot(key); slot.key == key && slot.used {
			return slot.value, true
		}
	}
	return value, false
}

// Put stores a value.
func (c *Cache[V]) Put(key Key, value V) {
	const smallest, largest = 1 << 5, 1 << 15
	c.misses++
	if c.misses > len(c.slots) && len(c.slots) < largest {
		c.slots, c.misses = make([]cacheSlot[V], max(smallest, 4*len(c.slots))), 0
	}
	*c.slot(key) = cacheSlot[V]{key, true, value}
}

// Clear forgets everything.
func (c *Cache[V]) Clear() { clear(c.slots) }
