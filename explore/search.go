package explore

import (
	"context"
	"math/bits"
	"sync/atomic"

	"fender/internal/base/limit"
	"fender/internal/base/pages"
	"fender/internal/space"
)

// A search holds the states seen so far, and spreads from them breadth first.
type search struct {
	ctx       context.Context
	space     *space.Space
	options   Options
	tags      *tags // nil if it is enough to know that a state has been seen
	tagBits   int
	memoAfter int // how many states a worker expands before it uses a memo

	layout   layout
	shards   []shard
	workers  []*worker // the others join the first when a frontier is large enough
	team     team
	frontier list
	stats    Stats

	outOfMemory atomic.Bool
	mayGoOn     func() bool // if set, it is asked before each frontier, and may take its time
}

// A rule picks the steps to take, by their labels. A nil rule takes all.
type rule = func(space.Label) space.Ruling

// A task is what the workers do to each state of a list.
type task struct {
	rule rule
	// only, if it is not 0, picks the states with that mark. They have been judged before, and the
	// list is kept. Otherwise the states are new, and the list is used up.
	only space.Ruling
}

func newSearch(ctx context.Context, states *space.Space, options Options, t *tags) *search {
	s := &search{ctx: ctx, space: states, options: options, tags: t, tagBits: 1, memoAfter: memoAfter}
	if t != nil {
		s.tagBits = tagBits
	}
	s.shards = make([]shard, max(8, 4<<bits.Len(uint(max(options.Jobs, 1)-1))))
	s.workers = []*worker{newWorker(s)}
	return s
}

func (s *search) release() {
	for i := range s.shards {
		pages.Release(s.shards[i].slots)
	}
}

// start makes the initial state the frontier.
func (s *search) start() {
	w := s.workers[0]
	var changes []space.Change
	for field, number := range w.cursor.State() {
		if number != 0 {
			changes = append(changes, space.Change{Field: uint32(field), Flip: number})
		}
	}
	w.enqueue(changes)
	w.flushAll()
}

// resume adds to the frontier the successors of the deferred states with a mark.
func (s *search) resume(deferred list, mark space.Ruling, r rule) {
	s.run(deferred, &task{rule: r, only: mark})
}

// spread goes on from the frontier until nothing is new, or a frontier holds a violation. It returns
// the least of that frontier's. States with steps that the rule marks are left for takeDeferred.
func (s *search) spread(r rule) (space.Violation, error) {
	t := &task{rule: r}
	for {
		violation := s.gather()
		// An error that is no limit means that the program is not supported, whatever was found.
		if err := s.space.Err(); violation.Kind != space.NoViolation && (err == nil || limit.Is(err)) {
			return violation, nil
		}
		if s.outOfMemory.Load() {
			return space.Violation{}, limit.Memory.Errorf("out of memory: the system has no room for more states")
		}
		if err := s.options.stop(s.ctx, s.space, s.stats.States); err != nil || len(s.frontier) == 0 {
			return space.Violation{}, err
		}
		if s.mayGoOn != nil && !s.mayGoOn() {
			return space.Violation{}, context.Canceled
		}
		s.run(s.frontier, t)
	}
}

// gather collects the frontier from the workers, and what they have found.
func (s *search) gather() (least space.Violation) {
	clear(s.frontier)
	s.frontier = s.frontier[:0]
	for _, w := range s.workers {
		s.frontier = w.fresh.moveTo(s.frontier)
		if s.options.Meter != nil {
			s.options.Meter.Add(w.stats.States)
		}
		s.stats.Add(w.stats)
		least = lesser(least, w.violation)
		w.stats, w.violation = Stats{}, space.Violation{}
	}
	return least
}

func lesser(a, b space.Violation) space.Violation {
	if a.Kind == space.NoViolation || b.Kind != space.NoViolation && b.Compare(a) < 0 {
		return b
	}
	return a
}

// takeDeferred returns the states that have had steps put off, each with the marks of those steps.
func (s *search) takeDeferred() (deferred list) {
	for _, w := range s.workers {
		deferred = w.deferred.moveTo(deferred)
	}
	return deferred
}

// run shares out a list among as many workers as it can keep busy.
func (s *search) run(states list, t *task) {
	const chunksPerWorker = 2
	n := min(s.options.Jobs, len(states)/chunksPerWorker)
	var taken atomic.Int64
	if n <= 1 {
		s.workers[0].work(states, &taken, t)
		return
	}
	for len(s.workers) < n {
		s.workers = append(s.workers, newWorker(s))
	}
	s.team.run(n, func(i int) { s.workers[i].work(states, &taken, t) })
}
