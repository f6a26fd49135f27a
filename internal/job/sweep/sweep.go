// Package sweep infers fences for more clients than one job could hold.
//
// A sweep goes on past a client that reaches a limit, and its work can be kept, and shared out. Each
// client is a small task of its own. One job, the conclusion, makes the answer from their records.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/engine"
	"fender/internal/job/load"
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
	job.Analysis
	answer.Table
}

type sweep struct {
	Plan
	options    job.Options
	subject    *load.Subject
	atoms      []rlx.Atoms // of each formula that is wanted; the first is for the placements
	firstBound int         // on the buffers, in each client's search

	texts    []string // of all the clients
	twins    []int    // by client: the one that stands for it
	distinct []int    // the clients that stand for themselves; the passes know only these
	inferred *pass
	stopped  error    // why inferred is not whole, if it is not
	warnings []string // about the folder
}

func newSweep(ctx context.Context, subject *load.Subject, options job.Options, plan Plan) (*sweep, error) {
	s := &sweep{Plan: plan, subject: subject}
	listed := map[string]bool{}
	for _, text := range options.Clients {
		client, err := subject.Program.ParseClient(text)
		if err != nil {
			return nil, err
		}
		if !listed[client.Text] {
			listed[client.Text] = true
			s.texts = append(s.texts, client.Text)
		}
	}
	if len(s.texts) == 0 {
		return nil, errors.New("a sweep needs a client")
	}
	options.Clients, options.Timeout = s.texts[:1], 0
	s.options = options.WithDefaults()
	task := engine.NewTask(ctx, subject, s.options)
	runner, err := runnerFor(task)
	if err != nil { // bad options are refused before any work is shared out
		return nil, err
	}
	s.atoms, s.firstBound = runner.Atoms(), int(task.Answer.Buffer)
	s.twins = clients.Twins(ctx, subject.Program, s.texts)
	for i := range s.texts {
		if options.Plain || s.twins[i] == i {
			s.twins[i] = i
			s.distinct = append(s.distinct, i)
		}
	}
	return s, nil
}

func runnerFor(task *engine.Task) (engine.Runner, error) {
	e, err := engine.New(task)
	runner, ok := e.(engine.Runner)
	if err == nil && !ok {
		err = fmt.Errorf("--engine %s covers every client at once, so there is nothing to sweep: use fender infer", task.Engine)
	}
	return runner, err
}

// timed applies the limit on time. That on memory is left to each job, so that one client does not
// end the sweep.
func timed(ctx context.Context, options job.Options) (context.Context, context.CancelFunc) {
	return limit.Watch(ctx, options.Timeout, math.MaxInt64)
}

// Run is job.Infer for many clients. An error means that the input, the options or the folder are at
// fault: a limit gives an incomplete answer.
func Run(ctx context.Context, subject *load.Subject, options job.Options, plan Plan) (*Swept, error) {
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
	found, err := s.conclude(ctx, func(t *engine.Task, repaired *load.Subject) (engine.Survey, error) {
		return s.checking(repaired, s.options.MaxStates, s.Dir, everyone).check(t)
	})
	if err != nil {
		return nil, err
	}
	if found.Verdict == answer.Incomplete && ctx.Err() != nil {
		found.Hint = plan.howToResume()
	}
	found.Clients = s.texts
	found.Warnings = append(found.Warnings, s.warnings...)
	swept := &Swept{Analysis: *found, Table: s.table(ctx)}
	swept.Stats.Seconds = answer.SecondsSince(start)
	return swept, nil
}

func (p Plan) howToResume() string {
	if p.Dir == "" {
		return "nothing was stored: with --dir FOLDER, the same command goes on from where it was stopped"
	}
	return "to go on from here, run the same command again: what was finished is in " + p.Dir
}

func everyone(int) bool { return true }

func (s *sweep) infer(ctx context.Context, mine func(int) bool) error {
	s.inferred = s.inferring(mine)
	if err := s.inferred.run(ctx); err != nil {
		return err
	}
	s.stopped = s.inferred.shortfall(ctx)
	return nil
}
