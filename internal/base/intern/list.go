// Package intern numbers values, so that a state can be a few small integers.
//
// Everything here is safe for concurrent use, and reading takes no lock. Numbers depend on the
// order of arrival, so they must never reach the output.
package intern

import (
	"sync/atomic"
)

// A List is an array that one goroutine at a time appends to, while any may read.
// The zero List is empty.
type List[T any] struct {
	items  atomic.Pointer[[]T] // at full capacity; replaced when it runs out
	length atomic.Uint32
}

// Append adds an item, and returns its index. Callers hold a lock of their own.
func (l *List[T]) Append(item T) uint32 {
	n := l.length.Load()
	items := l.items.Load()
	if items == nil || int(n) == len(*items) {
		larger := make([]T, max(16, n+n/2))
		if items != nil {
			copy(larger, *items)
		}
		items = &larger
		l.items.Store(items)
	}
	(*items)[n] = item
	l.length.Store(n + 1)
	return n
}

// At returns an item, whose index Append has returned.
func (l *List[T]) At(index uint32) T { return (*l.items.Load())[index] }

// Len counts the items.
func (l *List[T]) Len() int { return int(l.length.Load()) }
