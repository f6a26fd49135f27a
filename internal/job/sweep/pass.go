package sweep

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/internal/job/sweep/ledger"
	"fender/models"
	"fender/rlx"
)

// A pass asks one question of each distinct client of a sweep, in waves. A client is told what the
// waves before its own have found, so it looks only for what is new.
//
// Its record says what it was told, and counts only in a sweep whose earlier waves imply as much.
// So records from any mix of shards, bounds and interrupted runs conjoin to the right formula.
type pass struct {
	*sweep
	phase   string
	subject *load.Subject
	atoms   []rlx.Atoms // by part of a record
	limits  limits
	dir     string
	ledger  *ledger.Ledger          // open while it runs
	mine    func(position int) bool // whether to search a client that has no record
	look    func(runner engine.Runner, e engine.Effort, r *record, known []avoid.Formula) error
	isTrial bool // of a variant that may well be broken; the first limit ends it

	records  []*record       // by position in distinct; nil if there is none
	known    []avoid.Formula // by part: the conjunction of the records
	searched int
}

func (s *sweep) newPass(phase string, subject *load.Subject, atoms []rlx.Atoms, maxStates int64, dir string, mine func(int) bool) *pass {
	return &pass{
		sweep: s, phase: phase, subject: subject, atoms: atoms, mine: mine,
		limits:  limits{maxStates, s.options.MaxMemory, s.ClientTimeout},
		dir:     dir,
		records: make([]*record, len(s.distinct)), known: make([]avoid.Formula, len(atoms)),
	}
}

func (p *pass) text(position int) string { return p.texts[p.distinct[position]] }

// run fills in the records, until a client has a violation that nothing prevents, or ctx is done.
func (p *pass) run(ctx context.Context) (err error) {
	p.ledger, err = ledger.Open(p.dir, ledger.Question{Subject: p.subject, Options: p.options, Atoms: p.atoms, Alone: p.Alone})
	if err != nil {
		return err
	}
	defer p.warnOfOutdated()
	// The waves depend on nothing but the number of clients, so neither do the counts of states.
	const largestWave = 512
	for start, end := 0, 0; start < len(p.records) && ctx.Err() == nil; start = end {
		end = min(len(p.records), start+min(max(start/4, 1), largestWave))
		if err := p.runWave(ctx, start, end); err != nil {
			return err
		}
		for position := start; position < end; position++ {
			if r := p.records[position]; r != nil {
				r.addTo(p.known)
				if p.known[0].IsFalse() || p.isTrial && r.Stopped != "" {
					clear(p.records[position+1:])
					return nil
				}
			}
		}
	}
	return nil
}

func (p *pass) warnOfOutdated() {
	if p.ledger == nil || p.ledger.Outdated == 0 {
		return
	}
	p.warnings = append(p.warnings, fmt.Sprintf("%s: stored results for %s no longer count, and need a new search: %s",
		p.dir, answer.Count(p.ledger.Outdated, "client"), p.ledger.Why))
}

func (p *pass) runWave(ctx context.Context, start, end int) error {
	var todo []int
	for position := start; position < end; position++ {
		r := new(record)
		found, err := p.ledger.Get(p.text(position), r)
		switch {
		case err != nil:
			return err
		case found && r.holdsGiven(p.known) && (r.Limits == p.limits || !r.wasCutShort() || p.Merge):
			p.records[position] = r
		case p.mine(position):
			todo = append(todo, position)
		}
	}
	p.searched += len(todo)
	errs, jobs := make([]error, len(todo)), p.options.Jobs
	engine.InParallel(len(todo), jobs, func(i int) {
		errs[i] = p.search(ctx, todo[i], max(1, jobs/len(todo)), jobs > 1 && len(todo) > 1)
	})
	for i, position := range todo {
		if errs[i] == nil && p.records[position] == nil {
			errs[i] = p.search(ctx, position, jobs, false)
		}
	}
	return cmp.Or(errs...)
}

// search makes a client's record, and stores it. It makes none if ctx is done, or if memory runs out
// in a crowd: the client may well fit once it is alone.
func (p *pass) search(ctx context.Context, position, jobs int, inCrowd bool) error {
	if ctx.Err() != nil {
		return nil
	}
	text, start := p.text(position), time.Now()
	p.options.Progress.Phase.Store(new(fmt.Sprintf("%s client %d of %d", p.phase, position+1, len(p.records))))
	own, stop := limit.Watch(ctx, p.limits.Timeout, p.limits.MaxMemory)
	defer stop()
	options := p.options
	options.Clients, options.Jobs = []string{text}, jobs
	subject := *p.subject
	if !options.Plain && engine.UsesBuffers(&subject, options) && clients.IsSequential(subject.Program, text) {
		options.KeepsToBuffers = true
		subject.Model, options.Buffer = &models.Model{}, new(answer.Buffer(0))
	}
	task := engine.NewTask(own, &subject, options)
	runner, err := runnerFor(task)
	if err != nil {
		return err
	}
	known := p.known
	if p.Alone {
		known = make([]avoid.Formula, len(known))
	}
	r := &record{Limits: p.limits}
	e := task.Effort(jobs)
	e.MaxStates = p.limits.MaxStates
	err = p.look(runner, e, r, known)
	if limit.Is(err) {
		isLate := p.limits.Timeout > 0 && time.Since(start) >= p.limits.Timeout
		switch {
		case ctx.Err() != nil, own.Err() != nil && !isLate && inCrowd:
			return nil
		case own.Err() != nil && isLate:
			err = limit.Time.Errorf("time ran out after %v (--client-timeout)", p.limits.Timeout)
		}
		prefix := "client " + text + ": "
		r.Stopped, r.RanOutOf = prefix+strings.TrimPrefix(err.Error(), prefix), limit.KindOf(err)
	} else if err != nil {
		return err
	}
	r.Seconds, p.records[position] = answer.SecondsSince(start), r
	return p.ledger.Put(text, r)
}

// waiting lists the clients that have no record, and could matter.
func (p *pass) waiting() (positions []int) {
	for position, r := range p.records {
		if r == nil && !p.known[0].IsFalse() {
			positions = append(positions, position)
		}
	}
	return positions
}

// survey sums up one part of the records, as if a job had made it.
func (p *pass) survey(t *engine.Task, index int) (all engine.Survey) {
	const mostWarnings = 3 // about clients that checked little
	for position, r := range p.records {
		if r == nil || index >= len(r.Parts) {
			continue
		}
		part := r.Parts[index]
		all.Add(engine.Survey{Stats: part.Stats, Reach: part.Reach, Sampled: part.Sampled, IsPartial: part.IsPartial})
		isNoted := position == 0 || !part.Coverage.Ended && len(all.Coverage) < mostWarnings
		if len(part.Findings)+len(part.Doubts) == 0 && !isNoted {
			continue
		}
		client, _ := p.subject.Program.ParseClient(p.text(position)) // newSweep has parsed it
		run := t.ClientRun(p.subject.Program, client)
		all.Findings = append(all.Findings, part.witnessed...)
		for _, f := range part.Findings[len(part.witnessed):] {
			own := run
			if part, err := p.subject.Program.ParseClient(f.Client); f.Client != client.Text && err == nil {
				own = t.ClientRun(p.subject.Program, part)
			}
			all.Findings = append(all.Findings, f.in(own, p.atoms[index]))
		}
		for _, f := range part.Doubts {
			doubt := f.in(run, p.atoms[index])
			doubt.IsAbstract = true
			all.Doubts = append(all.Doubts, doubt)
		}
		if isNoted {
			all.Coverage = append(all.Coverage, engine.Coverage{Coverage: part.Coverage, Run: run})
		}
	}
	return all
}

// shortfall says why the pass proves nothing about all the clients, or gives nil.
func (p *pass) shortfall(ctx context.Context) error {
	if p.known[0].IsFalse() {
		return nil // no other client could change that
	}
	if waiting := p.waiting(); len(waiting) > 0 {
		left := fmt.Sprintf("no result for %s, such as %s", answer.Count(len(waiting), "client"), p.text(waiting[0]))
		if err := limit.Check(ctx); err != nil {
			return limit.KindOf(err).Errorf("%v, with %s", err, left)
		}
		return limit.Errorf("%s has %s: run the shards that are missing, with this program and these options", p.Dir, left)
	}
	var stopped []*record
	for _, r := range p.records {
		if r.Stopped != "" {
			stopped = append(stopped, r)
		}
	}
	switch len(stopped) {
	case 0:
		return nil
	case 1:
		return stopped[0].RanOutOf.Errorf("%s", stopped[0].Stopped)
	}
	return stopped[0].RanOutOf.Errorf("%s reached a limit; the first is %s", answer.Count(len(stopped), "client"), stopped[0].Stopped)
}
