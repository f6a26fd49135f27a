package intern

import (
	"sync"
	"sync/atomic"
)

// A Memo remembers results by key. It is made for the many places that see one or two keys: it
// costs a word when empty, and is a short list until it proves to need a map. The zero Memo is empty.
type Memo[T any] struct {
	head atomic.Pointer[memoEntry[T]]
}

type memoEntry[T any] struct {
	key    uint32
	length uint32 // of the list from here on
	next   *memoEntry[T]
	more   *sync.Map // in the head of a full list
	value  T
}

const longestList = 12

// Get returns the result for a key, or nil.
func (m *Memo[T]) Get(key uint32) *T {
	head := m.head.Load()
	for e := head; e != nil; e = e.next {
		if e.key == key {
			return &e.value
		}
	}
	if head != nil && head.more != nil {
		if value, ok := head.more.Load(key); ok {
			return value.(*T)
		}
	}
	return nil
}

// Put stores a result that fill writes, unless another goroutine was first, and returns the one
// that is stored.
func (m *Memo[T]) Put(key uint32, fill func(*T)) *T {
	e := &memoEntry[T]{key: key}
	fill(&e.value)
	for {
		head := m.head.Load()
		if value := m.Get(key); value != nil {
			return value
		}
		e.next, e.length, e.more = head, 1, nil
		if head != nil {
			if head.more != nil {
				value, _ := head.more.LoadOrStore(key, &e.value)
				return value.(*T)
			}
			if e.length = head.length + 1; e.length == longestList {
				e.more = new(sync.Map)
			}
		}
		if m.head.CompareAndSwap(head, e) {
			return &e.value
		}
	}
}
