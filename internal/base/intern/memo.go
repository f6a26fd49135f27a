package intern

import (
	"sync"
	"sync/atomic"
)

// A Memo remembers results by key. It is made for the many places that see one key, or a few small
// ones: it costs a word when empty, and finds a small key with no search, since a loop of unknown
// length costs a mispredicted branch. The zero Memo is empty.
type Memo[T any] struct {
	first atomic.Pointer[firstResult[T]]
}

type firstResult[T any] struct {
	all   atomic.Pointer[results[T]] // once there is a second
	key   uint32
	value T
}

const smallKeys = 15

type results[T any] struct {
	small [smallKeys]atomic.Pointer[T]
	large atomic.Pointer[sync.Map]
}

// Get returns the result for a key, or nil.
func (m *Memo[T]) Get(key uint32) *T {
	first := m.first.Load()
	if first == nil {
		return nil
	}
	all := first.all.Load()
	switch {
	case all != nil && key < smallKeys:
		return all.small[key].Load()
	case first.key == key:
		return &first.value
	case all == nil:
		return nil
	}
	return all.getLarge(key)
}

func (r *results[T]) getLarge(key uint32) *T {
	if large := r.large.Load(); large != nil {
		if value, ok := large.Load(key); ok {
			return value.(*T)
		}
	}
	return nil
}

// Put stores a result that fill writes, unless another goroutine was first, and returns the one
// that is stored.
func (m *Memo[T]) Put(key uint32, fill func(*T)) *T {
	own := &firstResult[T]{key: key}
	fill(&own.value)
	if m.first.CompareAndSwap(nil, own) {
		return &own.value
	}
	first := m.first.Load()
	if first.key == key {
		return &first.value
	}
	if first.all.Load() == nil {
		all := new(results[T])
		if first.key < smallKeys {
			all.small[first.key].Store(&first.value)
		}
		first.all.CompareAndSwap(nil, all)
	}
	all := first.all.Load()
	if key < smallKeys {
		all.small[key].CompareAndSwap(nil, &own.value)
		return all.small[key].Load()
	}
	if all.large.Load() == nil {
		all.large.CompareAndSwap(nil, new(sync.Map))
	}
	value, _ := all.large.Load().LoadOrStore(key, &own.value)
	return value.(*T)
}
