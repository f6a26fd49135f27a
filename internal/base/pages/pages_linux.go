package pages

import (
	"syscall"
	"unsafe"
)

// Arrays of fewer words than this come from the heap.
const smallest = 1 << 14

// Get returns so many zero words, or nil if the system has no room for them.
func Get(words int) []uint64 {
	if words < smallest {
		return Written[uint64](words)
	}
	if Room()-Reserve < 8*int64(words) {
		return nil
	}
	region, err := syscall.Mmap(-1, 0, 8*words, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	// Both are only hints.
	const populateForWriting = 23
	_ = syscall.Madvise(region, syscall.MADV_HUGEPAGE)
	_ = syscall.Madvise(region, populateForWriting)
	mapped.Add(int64(len(region)))
	return unsafe.Slice((*uint64)(unsafe.Pointer(&region[0])), words)
}

// Release gives back what Get returned. It must not be used again.
func Release(words []uint64) {
	if len(words) >= smallest {
		mapped.Add(-8 * int64(len(words)))
		_ = syscall.Munmap(unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), 8*len(words))) // fails only on a bad region
	}
}
