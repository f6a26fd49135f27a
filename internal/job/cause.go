package job

import (
	"context"
	"errors"

	"fender/internal/job/engine"
	"fender/internal/job/load"
)

// What an engine that visits every state can show.
type (
	Cause = engine.Cause
	Stage = engine.Stage
)

// An Account is an analysis, with the causes behind it.
type Account struct {
	*Analysis
	engine.Account
}

// InferCauses is Infer, and also films a run for each clause.
func InferCauses(ctx context.Context, subject *load.Subject, options Options) (*Account, error) {
	options.Local = false
	return withCauses(ctx, subject, options, func(j *job, _ engine.Explorer) error { return j.infer() })
}

// Causes is InferCauses without the placing of fences. It gives a verdict only if that is incomplete.
func Causes(ctx context.Context, subject *load.Subject, options Options) (*Account, error) {
	return withCauses(ctx, subject, options, func(_ *job, explorer engine.Explorer) error { return explorer.FindFormulas() })
}

func withCauses(ctx context.Context, subject *load.Subject, options Options, work func(*job, engine.Explorer) error) (account *Account, err error) {
	account, options.KeepsToBuffers = new(Account), true
	account.Analysis, err = perform(ctx, subject, options, nil, func(j *job) error {
		explorer, err := j.explorer()
		if err != nil {
			return err
		}
		err = work(j, explorer)
		account.Account = explorer.Account()
		return err
	})
	return account, err
}

func (j *job) explorer() (engine.Explorer, error) {
	explorer, ok := j.engine.(engine.Explorer)
	if !ok {
		return nil, errors.New("reports and state graphs show what the exhaustive engine finds: leave out --engine")
	}
	return explorer, nil
}

// Stages makes a stage for the file's own threads, if it has any, and one for each client. Their
// steps are labelled with constraints between accesses. Unless the options give a bound, it is the default.
func Stages(ctx context.Context, subject *load.Subject, options Options) ([]Stage, error) {
	options.KeepsToBuffers = true
	j, err := newJob(ctx, subject, options, nil)
	if err != nil {
		return nil, err
	}
	explorer, err := j.explorer()
	if err != nil {
		return nil, err
	}
	return explorer.Stages()
}
