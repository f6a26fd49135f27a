// Package fender finds the fences and memory orders that a concurrent program needs under a memory model.
//
// [Load] reads a program. [Check] says whether it is safe, [Infer] finds the cheapest repairs that make
// it so, and [Weaken] the cheapest orders that keep it so. [Sweep] is Infer for every small client of a
// data structure. This package and the command are the stable API. The module's other packages are its
// implementation, and may change.
//
// The module's path is "fender", which the go command cannot download. So point your go.mod at a checkout:
//
//	require fender v0.0.0
//	replace fender => ../fender
package fender

import (
	"context"
	"slices"

	"fender/internal/job"
)

// Check says whether a program is safe, and if not, shows a run that breaks it. An error means that
// the program or the options are at fault. A limit, or the end of ctx, gives the verdict Incomplete.
//
// Under several models it gives the first Result that is Violated, or else the first that is
// Incomplete, or else the first of all.
func Check(ctx context.Context, program *Program, options Options) (*Result, error) {
	results, err := CheckEach(ctx, program, options)
	if err != nil {
		return nil, err
	}
	for _, verdict := range []Verdict{Violated, Incomplete} {
		if i := slices.IndexFunc(results, func(r *Result) bool { return r.Verdict == verdict }); i >= 0 {
			return results[i], nil
		}
	}
	return results[0], nil
}

// CheckEach is Check with a Result for each of the program's models.
func CheckEach(ctx context.Context, program *Program, options Options) (results []*Result, err error) {
	asked, err := options.internal()
	if err != nil {
		return nil, err
	}
	for _, one := range program.subject.Each() {
		found, err := job.Check(ctx, one, asked)
		if err != nil {
			return nil, err
		}
		results = append(results, resultOf(&found.Result))
	}
	return results, nil
}

// Infer finds the constraints and the fences, with errors and limits as for Check. If the verdict is
// Safe, Untriggered or Fixable, it also returns the source with the first placement written in. Under
// several models that source is right under them all.
func Infer(ctx context.Context, program *Program, options Options) (result *Result, fenced []byte, err error) {
	return rewrite(ctx, job.Infer, program, options)
}

// Weaken finds the cheapest memory orders that keep a correct program correct, under all of its models.
// If the verdict is Safe, the Result has a Weakening, and the source comes back with those orders.
// They are only as good as the program's harness.
func Weaken(ctx context.Context, program *Program, options Options) (result *Result, weakened []byte, err error) {
	return rewrite(ctx, job.Weaken, program, options)
}

func rewrite(ctx context.Context, do job.Job, program *Program, options Options) (*Result, []byte, error) {
	asked, err := options.internal()
	if err != nil {
		return nil, nil, err
	}
	found, err := do(ctx, program.subject, asked)
	if err != nil {
		return nil, nil, err
	}
	text, err := sourceOf(found)
	if err != nil {
		return nil, nil, err
	}
	return resultOf(&found.Result), text, nil
}

// sourceOf gives nil if the answer vouches for no source.
func sourceOf(found *job.Analysis) ([]byte, error) {
	file, err := found.Source()
	if file == nil {
		return nil, err
	}
	return file.Bytes(), nil
}
