package sample

import (
	"sync"
	"sync/atomic"

	"fender/internal/space"
)

// spaces hands all walkers the same space, so that each step is interpreted once, and starts a new
// one when that has grown large.
type spaces struct {
	make    func() *space.Space
	current atomic.Pointer[space.Space]

	mu   sync.Mutex
	past space.Coverage
}

// largestSpace is in thread states. It is a variable for the sake of tests.
var largestSpace int64 = 200_000

func (s *spaces) get() *space.Space {
	old := s.current.Load()
	if old != nil && old.Size() <= largestSpace {
		return old
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.current.Load() == old {
		s.current.Store(s.make())
	}
	return s.current.Load()
}

// retire keeps what a space has covered. Each walker calls it as it leaves one.
func (s *spaces) retire(old *space.Space) {
	s.mu.Lock()
	defer s.mu.Unlock()
	seen := old.Coverage()
	for label, reached := range s.past.Labels {
		seen.Labels[label] = seen.Labels[label] || reached
	}
	seen.Ended, seen.Dropped = seen.Ended || s.past.Ended, seen.Dropped || s.past.Dropped
	s.past = seen
}
