package sweep

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/engine"
	"fender/internal/job/load"
)

// A Shard is one of Count equal parts of a sweep's clients, numbered from 0. The zero Shard is empty.
type Shard struct{ Index, Count int }

func (s Shard) has(position int) bool { return s.Count > 0 && position%s.Count == s.Index }

// A Backlog is the work of a sweep that its folder does not hold yet.
type Backlog struct {
	Recheck   bool     // all the formulas are in, and this is the recheck of the best placement
	Searched  int      // how many searches the call of Contribute added
	Warnings  []string // about the folder
	positions []int
}

// Len counts the clients that wait.
func (b Backlog) Len() int { return len(b.positions) }

// Shards lists those that have work, out of so many.
func (b Backlog) Shards(count int) []int {
	shards := make([]int, len(b.positions))
	for i, position := range b.positions {
		shards[i] = position % count
	}
	slices.Sort(shards)
	return slices.Compact(shards)
}

// Contribute does one shard of a sweep, and leaves the results in the plan's folder. If that then has
// every client's formula, it goes on to its shard of the recheck. Its error may be that of a limit.
func Contribute(ctx context.Context, subject *load.Subject, options job.Options, plan Plan, shard Shard) (Backlog, error) {
	ctx, stop := timed(ctx, options)
	defer stop()
	s, err := newSweep(ctx, subject, options, plan)
	if err == nil {
		err = s.infer(ctx, shard.has)
	}
	if err != nil {
		return Backlog{}, err
	}
	backlog := Backlog{Searched: s.inferred.searched, Warnings: s.warnings, positions: s.inferred.waiting()}
	if needed := s.inferred.known[0]; s.stopped != nil || options.NoRecheck || len(needed) == 0 || needed.IsFalse() {
		return backlog, limit.Check(ctx)
	}
	enough := errors.New("the rest is for the merge")
	_, err = s.conclude(ctx, func(t *engine.Task, repaired *load.Subject) (engine.Survey, error) {
		p := s.checking(repaired, options.MaxStates, s.Dir, shard.has)
		err := p.run(t.Context())
		backlog = Backlog{Recheck: true, Searched: backlog.Searched + p.searched, Warnings: s.warnings, positions: p.waiting()}
		return engine.Survey{}, cmp.Or(err, enough)
	})
	if err != nil && !errors.Is(err, enough) {
		return Backlog{}, err
	}
	return backlog, limit.Check(ctx)
}
