package explore

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// A team runs one job on several cores, again and again. Waking a core takes about as long as a
// small frontier does, so between two jobs its goroutines stay awake for a moment.
type team struct {
	helpers []*helper
}

type helper struct {
	job atomic.Pointer[func()] // or nil while it waits; retired if its goroutine has ended
}

var retired = new(func())

// patience is how long a goroutine stays awake with nothing to do.
const patience = 200 * time.Microsecond

// run calls job with each number below n, at the same time, and waits for all.
func (t *team) run(n int, job func(int)) {
	var (
		done     sync.WaitGroup
		finished atomic.Int64
	)
	for i := 1; i < n; i++ {
		if len(t.helpers) < i {
			t.helpers = append(t.helpers, &helper{})
			t.helpers[i-1].job.Store(retired)
		}
		done.Add(1)
		t.helpers[i-1].give(func() {
			job(i)
			finished.Add(1)
			done.Done()
		})
	}
	job(0)
	stayAwakeUntil(func() bool { return finished.Load() == int64(n-1) })
	done.Wait()
}

// give hands a job to a helper that has finished the last one.
func (h *helper) give(job func()) {
	if before := h.job.Swap(&job); before == retired {
		go h.serve()
	}
}

func (h *helper) serve() {
	for {
		stayAwakeUntil(func() bool { return h.job.Load() != nil })
		if hasRetired := h.job.CompareAndSwap(nil, retired); hasRetired {
			return
		}
		(*h.job.Swap(nil))()
	}
}

func stayAwakeUntil(isReady func() bool) {
	for start := time.Now(); !isReady() && time.Since(start) < patience; {
		runtime.Gosched()
	}
}
