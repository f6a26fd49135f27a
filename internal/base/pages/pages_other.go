//go:build !linux

package pages

import "math"

// Room is how many more bytes the process may map. No limit is known here.
func Room() int64 { return math.MaxInt64 }

// Get returns so many zero words.
func Get(words int) []uint64 { return make([]uint64, words) }

// Release gives back what Get returned. It must not be used again.
func Release([]uint64) {}
