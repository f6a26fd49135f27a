package main

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// paceCollector suits a job that keeps all its data on the heap. The collector runs seldom while the
// heap is small, and more often as it nears the size that a whole program should fit in.
var paceCollector = sync.OnceFunc(setPace)

// setPace runs again after each collection.
func setPace() {
	const wanted, leastPercent, mostPercent = 500 << 20, 35, 250
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	percent := int(100*wanted/max(live[0].Value.Uint64(), 1<<20)) - 100
	debug.SetGCPercent(min(max(percent, leastPercent), mostPercent))
	runtime.AddCleanup(new([64]byte), func(struct{}) { setPace() }, struct{}{})
}
