package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// usualPercent is how far the heap may grow between two collections. The states lie outside the heap, so
// what the collector sees is small, and mostly stays alive.
const usualPercent = 250

// paceCollector suits a job that keeps all its data on the heap. The collector runs seldom while the
// heap is small, and more often as it nears the size that a whole program should fit in.
var paceCollector = sync.OnceFunc(setPace)

// setPace runs again after each collection.
func setPace() {
	const wanted, leastPercent = 500 << 20, 35
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := int(100*wanted/max(live[0].Value.Uint64(), 1<<20)) - 100
	debug.SetGCPercent(min(max(percent, leastPercent), usualPercent))
	runtime.AddCleanup(new([64]byte), func(struct{}) { setPace() }, struct{}{})
}
