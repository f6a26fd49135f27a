//go:build !linux

package pages

// Get returns so many zero words.
func Get(words int) []uint64 { return make([]uint64, words) }

// Release gives back what Get returned. It must not be used again.
func Release([]uint64) {}
