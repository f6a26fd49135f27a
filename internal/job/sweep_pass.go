package job

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"time"

	"fender/avoid"
	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/ledger"
	"fender/internal/job/load"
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
	ledger  *ledger.Ledger
	mine    func(position int) bool // whether to search a client that has no record
	look    func(j *job, r *record, known []avoid.Formula) error
	isTrial bool // of a variant that may well be broken; the first limit ends it

	records  []*record       // by position in distinct; nil if there is none
	known    []avoid.Formula // by part: the conjunction of the records
	searched int
}

func (s *sweep) newPass(phase string, subject *load.Subject, atoms []rlx.Atoms, maxStates int64, dir string, mine func(int) bool) *pass {
	return &pass{
		sweep: s, phase: phase, subject: subject, atoms: atoms, mine: mine,
		limits:  limits{maxStates, s.options.MaxMemory, s.ClientTimeout},
		ledger:  ledger.Open(dir, subject.Program, subject.Model, atoms, s.Alone, meaningOf(s.options)),
		records: make([]*record, len(s.distinct)), known: make([]avoid.Formula, len(atoms)),
	}
}

// meaningOf clears the options that have no bearing on what a finished search finds. Any other,
// including one that is added later, keeps the records of two sweeps apart.
func meaningOf(o Options) Options {
	o.Clients, o.Placing, o.NoRecheck, o.Explain = nil, implement.Options{}, false, false
	o.Local, o.NoConstraints = false, false // the atoms stand for these
	o.MaxStates, o.MaxMemory, o.Timeout, o.Jobs, o.Progress = 0, 0, 0, 0, nil
	if o.Engine != Sample {
		o.Sampling = Sampling{}
	}
	return o
}

func (p *pass) text(position int) string { return p.texts[p.distinct[position]] }

// run fills in the records, until a client has a violation that nothing prevents, or ctx is done.
func (p *pass) run(ctx context.Context) error {
	// The waves depend on nothing but the number of clients, so neither do the counts of states.
	const largestWave = 512
	for start, end := 0, 0; start < len(p.records) && ctx.Err() == nil; start = end {
		end = min(len(p.records), start+min(max(start/4, 1), largestWave))
		if err := p.runWave(ctx, start, end); err != nil {
			return err
		}
		for position := start; position < end; position++ {
			if r := p.records[position]; r != nil {
				if r.addTo(p.known); p.known[0].IsFalse() || p.isTrial && r.Stopped != "" {
					clear(p.records[position+1:])
					return nil
				}
			}
		}
	}
	return nil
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
	inParallel(len(todo), jobs, func(i int) {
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
	options.Clients, options.Jobs, options.MaxStates = []string{text}, jobs, p.limits.MaxStates
	subject := *p.subject
	if !options.Plain && clients.IsSequential(subject.Program, text) {
		subject.Model, options.Buffer = &models.Model{}, new(answer.Buffer(0))
	}
	j, err := newJob(own, &subject, options)
	if err != nil {
		return err
	}
	known := p.known
	if p.Alone {
		known = make([]avoid.Formula, len(known))
	}
	r := &record{Limits: p.limits}
	if err = p.look(j, r, known); limit.Is(err) {
		isLate := p.limits.Timeout > 0 && time.Since(start) >= p.limits.Timeout
		switch {
		case ctx.Err() != nil, own.Err() != nil && !isLate && inCrowd:
			return nil
		case own.Err() != nil && isLate:
			err = limit.Errorf("time ran out after %v (--client-timeout)", p.limits.Timeout)
		}
		prefix := "client " + text + ": "
		r.Stopped = prefix + strings.TrimPrefix(err.Error(), prefix)
	} else if err != nil {
		return err
	}
	r.Seconds, p.records[position] = secondsSince(start), r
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
func (p *pass) survey(j *job, index int) (all survey) {
	const mostWarnings = 3 // about clients that checked little
	for position, r := range p.records {
		if r == nil || index >= len(r.Parts) {
			continue
		}
		part := r.Parts[index]
		all.Add(part.Stats)
		all.reach.add(part.Reach)
		all.sampled.Add(part.Sampled)
		isNoted := position == 0 || !part.Coverage.Ended && len(all.coverage) < mostWarnings
		if len(part.Findings)+len(part.Doubts) == 0 && !isNoted {
			continue
		}
		client, _ := p.subject.Program.ParseClient(p.text(position)) // newSweep has parsed it
		run := j.clientRun(p.subject.Program, client)
		for _, f := range part.Findings {
			own := run
			if part, err := p.subject.Program.ParseClient(f.Client); f.Client != client.Text && err == nil {
				own = j.clientRun(p.subject.Program, part)
			}
			all.findings = append(all.findings, f.in(own, p.atoms[index]))
		}
		for _, f := range part.Doubts {
			doubt := f.in(run, p.atoms[index])
			doubt.isAbstract = true
			all.doubts = append(all.doubts, doubt)
		}
		if isNoted {
			all.coverage = append(all.coverage, coverage{part.Coverage, run})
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
		left := fmt.Sprintf("no result for %s of %d, such as %s", answer.Count(len(waiting), "client"), len(p.records), p.text(waiting[0]))
		if err := limit.Check(ctx); err != nil {
			return limit.Errorf("%v, with %s", err, left)
		}
		return limit.Errorf("%s has %s: run the shards that are missing, with this program and these options", p.Dir, left)
	}
	var reasons []string
	for _, r := range p.records {
		if r.Stopped != "" {
			reasons = append(reasons, r.Stopped)
		}
	}
	switch len(reasons) {
	case 0:
		return nil
	case 1:
		return limit.Errorf("%s", reasons[0])
	}
	return limit.Errorf("%s reached a limit; the first is %s", answer.Count(len(reasons), "client"), reasons[0])
}
