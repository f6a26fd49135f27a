//go:build unix

package main

import (
	"math/bits"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"fender/internal/base/pages"
)

// probeRate is how many random words a second all the cores can read from a table of so many bytes,
// if no read waits for another.
func probeRate(bytes int) float64 {
	table := pages.Get(bytes / 8)
	defer pages.Release(table)
	for i := range table {
		table[i] = uint64(i)
	}
	const probes = 1 << 25
	var workers sync.WaitGroup
	var total atomic.Uint64 // keeps the reads from being dropped
	cores, start := runtime.GOMAXPROCS(0), time.Now()
	for core := range cores {
		workers.Go(func() {
			random, sum := uint64(core), uint64(0)
			for range probes {
				random = random*6364136223846793005 + 1442695040888963407
				slot, _ := bits.Mul64(random, uint64(len(table)))
				sum += table[slot]
			}
			total.Add(sum)
		})
	}
	workers.Wait()
	return float64(cores*probes) / time.Since(start).Seconds()
}
