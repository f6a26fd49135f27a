package job

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"time"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/load"
	"fender/lang"
	"fender/rlx"
)

// A Plan is what a sweep adds to the Options, whose Clients it covers.
type Plan struct {
	Alone         bool          // tell no client what the others have found
	ClientTimeout time.Duration // 0 is none
	Dir           string        // where each client's result is kept; empty for nowhere
	Merge         bool          // take each client's formula from Dir, and search for none
}

// A Swept is the Analysis of all the clients together, with a row for each.
type Swept struct {
	Analysis
	answer.Table
}

// A sweep is an inference over more clients than one job could hold. It goes on past a client that
// reaches a limit, and its work can be kept, and shared out. Each client is a small job of its own;
// one more job, the conclusion, makes the answer from their records.
type sweep struct {
	Plan
	options Options
	subject *load.Subject
	atoms   []rlx.Atoms // of each formula that is wanted; the first is for the placements

	texts    []string // of all the clients
	twins    []int    // by client: the one that stands for it
	distinct []int    // the clients that stand for themselves; the passes know only these
	inferred *pass
	stopped  error // why inferred is not whole, if it is not
}

func newSweep(ctx context.Context, subject *load.Subject, options Options, plan Plan) (*sweep, error) {
	if options.Engine == Static {
		return nil, errors.New("--engine static covers every client at once, so there is nothing to sweep: use fender infer")
	}
	s := &sweep{Plan: plan, subject: subject, atoms: options.wantedAtoms()}
	listed := map[string]bool{}
	for _, text := range options.Clients {
		client, err := subject.Program.ParseClient(text)
		if err != nil {
			return nil, err
		}
		if !listed[client.Text] {
			listed[client.Text], s.texts = true, append(s.texts, client.Text)
		}
	}
	if len(s.texts) == 0 {
		return nil, errors.New("a sweep needs a client")
	}
	options.Clients, options.Timeout = s.texts[:1], 0
	options.Jobs, options.Progress = cmp.Or(options.Jobs, runtime.GOMAXPROCS(0)), cmp.Or(options.Progress, new(Progress))
	s.options = options
	if _, err := newJob(ctx, subject, options); err != nil { // bad options are refused before any work is shared out
		return nil, err
	}
	s.twins = clients.Twins(ctx, subject.Program, s.texts)
	for i := range s.texts {
		if options.Plain || s.twins[i] == i {
			s.twins[i], s.distinct = i, append(s.distinct, i)
		}
	}
	return s, nil
}

// timed applies the limit on time. That on memory is left to each job, so that one client does not
// end the sweep.
func timed(ctx context.Context, options Options) (context.Context, context.CancelFunc) {
	return limit.Watch(ctx, options.Timeout, math.MaxInt64)
}

// Sweep is Infer for many clients. An error means that the input, the options or the folder are at
// fault: a limit gives an incomplete answer.
func Sweep(ctx context.Context, subject *load.Subject, options Options, plan Plan) (*Swept, error) {
	start := time.Now()
	ctx, stop := timed(ctx, options)
	defer stop()
	s, err := newSweep(ctx, subject, options, plan)
	if err != nil {
		return nil, err
	}
	if err := s.infer(ctx, func(int) bool { return !plan.Merge }); err != nil {
		return nil, err
	}
	found, err := s.conclude(ctx, func(j *job, repaired *lang.Program) (survey, error) {
		p := s.checking(repaired, s.options.MaxStates, s.Dir, everyone)
		if err := p.run(j.ctx); err != nil {
			return survey{}, err
		}
		return p.survey(j, 0), p.shortfall(j.ctx)
	})
	if err != nil {
		return nil, err
	}
	found.Clients = s.texts
	swept := &Swept{Analysis: *found, Table: s.table(ctx)}
	swept.Stats.Seconds = secondsSince(start)
	return swept, nil
}

func everyone(int) bool { return true }

func secondsSince(start time.Time) float64 { return float64(time.Since(start).Microseconds()) / 1e6 }

func (s *sweep) infer(ctx context.Context, mine func(int) bool) error {
	s.inferred = s.inferring(mine)
	if err := s.inferred.run(ctx); err != nil {
		return err
	}
	s.stopped = s.inferred.shortfall(ctx)
	return nil
}

// A conclusion answers, for the job that ends a sweep, the questions that span all the clients.
type conclusion struct {
	*sweep
	recheck func(j *job, repaired *lang.Program) (survey, error)
}

func (s *sweep) conclude(ctx context.Context, recheck func(*job, *lang.Program) (survey, error)) (*Analysis, error) {
	return perform(ctx, s.subject, s.options, func(j *job) error {
		j.swept = &conclusion{s, recheck}
		return j.infer()
	})
}

func (c *conclusion) inferAll(j *job, atoms rlx.Atoms) (survey, error) {
	if c.stopped != nil && len(c.atoms) > 1 { // the job will not get as far as asking
		pairs := c.inferred.survey(j, 1)
		j.noteConstraints(pairs.formula())
	}
	return c.inferred.survey(j, slices.Index(c.atoms, atoms)), c.stopped
}

func (c *conclusion) checkAll(j *job, variant *lang.Program, e effort) (survey, error) {
	p := c.checking(variant, e.MaxStates, "", everyone)
	p.isTrial = true
	if err := p.run(j.ctx); err != nil {
		return survey{}, err
	}
	return p.survey(j, 0), p.shortfall(j.ctx)
}

// A Shard is one of Count equal parts of a sweep's clients, numbered from 0. The zero Shard is empty.
type Shard struct{ Index, Count int }

func (s Shard) has(position int) bool { return s.Count > 0 && position%s.Count == s.Index }

// A Backlog is the work of a sweep that its folder does not hold yet.
type Backlog struct {
	Recheck   bool // all the formulas are in, and this is the recheck of the best placement
	Searched  int  // how many searches the call of Contribute added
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
func Contribute(ctx context.Context, subject *load.Subject, options Options, plan Plan, shard Shard) (Backlog, error) {
	ctx, stop := timed(ctx, options)
	defer stop()
	s, err := newSweep(ctx, subject, options, plan)
	if err == nil {
		err = s.infer(ctx, shard.has)
	}
	if err != nil {
		return Backlog{}, err
	}
	backlog := Backlog{Searched: s.inferred.searched, positions: s.inferred.waiting()}
	if needed := s.inferred.known[0]; s.stopped != nil || options.NoRecheck || len(needed) == 0 || needed.IsFalse() {
		return backlog, limit.Check(ctx)
	}
	enough := errors.New("the rest is for the merge")
	_, err = s.conclude(ctx, func(j *job, repaired *lang.Program) (survey, error) {
		p := s.checking(repaired, options.MaxStates, s.Dir, shard.has)
		err := p.run(j.ctx)
		backlog = Backlog{Recheck: true, Searched: backlog.Searched + p.searched, positions: p.waiting()}
		return survey{}, cmp.Or(err, enough)
	})
	if err != nil && !errors.Is(err, enough) {
		return Backlog{}, err
	}
	return backlog, limit.Check(ctx)
}

// inferring is the pass that finds the formulas.
func (s *sweep) inferring(mine func(int) bool) *pass {
	p := s.newPass("searching", s.subject, s.atoms, s.options.MaxStates, s.Dir, mine)
	p.look = func(j *job, r *record, known []avoid.Formula) error {
		for i, atoms := range s.atoms {
			if i > 0 && len(known[0]) == 0 && len(r.Parts[0].Findings) == 0 { // it is safe, in any terms
				r.Parts = append(r.Parts, part{})
				continue
			}
			found, err := j.engine.infer(j.runs[0], atoms, known[i], j.searchOptions(j.Jobs))
			if r.Parts = append(r.Parts, partOf(found, known[i])); err != nil {
				return err
			}
		}
		return nil
	}
	return p
}

// checking is a pass that looks for a violation in a variant of the program.
func (s *sweep) checking(variant *lang.Program, maxStates int64, dir string, mine func(int) bool) *pass {
	subject := *s.subject
	subject.Program = variant
	p := s.newPass("checking", &subject, []rlx.Atoms{rlx.NoAtoms}, maxStates, dir, mine)
	p.look = func(j *job, r *record, _ []avoid.Formula) error {
		j.runs[0].isLikelySafe = !p.isTrial
		found, err := j.engine.check(j.runs[0], j.searchOptions(j.Jobs))
		r.Parts = []part{partOf(found, nil)}
		return err
	}
	return p
}
