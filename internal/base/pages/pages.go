// Package pages hands out the large arrays of a search from outside Go's heap, where it can.
//
// The collector lets the heap grow to twice what is live, and returns memory late. A table that is
// mapped and unmapped directly costs only its own size. It can also have huge pages, and random
// probes into it then miss the TLB far less.
package pages

import "sync/atomic"

// Reserve is the Room that Go's runtime must be left. It takes address space 64 MB at a time for
// its heap, and as much for each thread if it is linked with the C library.
const Reserve = 160 << 20

var mapped atomic.Int64

// InUse counts the bytes that are held outside the heap.
func InUse() int64 { return mapped.Load() }

// Written returns a zero array from the heap, whose pages have been written. A table reads a slot before
// it writes it, which would fault each new page in twice.
func Written[T any](n int) []T {
	array := make([]T, n)
	clear(array)
	return array
}
