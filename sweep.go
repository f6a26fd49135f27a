package fender

import (
	"context"
	"errors"
	"slices"

	"fender/internal/job/answer"
	"fender/internal/job/clients"
	"fender/internal/job/sweep"
)

// A Plan says which clients a sweep covers, besides Options.Clients. The zero Plan adds none.
type Plan struct {
	// A client has up to Init operations that run alone first, and then up to Ops more, in up to
	// Threads threads.
	Init, Ops, Threads int
	// Dir, if set, is a folder that keeps each client's result, so that a sweep can be resumed.
	Dir string
}

// A Swept is the answer for many clients together. Its JSON is what the command prints with --json.
type Swept struct {
	Result
	answer.Table // Rows has one for each client, and Forcing is a few clients that force the answer
}

// Sweep is Infer for all the clients of a plan, under one model.
func Sweep(ctx context.Context, program *Program, options Options, plan Plan) (swept *Swept, fenced []byte, err error) {
	subject := program.subject
	if len(subject.Others) > 0 {
		return nil, nil, errors.New("a sweep is under one model: load the program for each in turn")
	}
	asked, err := options.internal()
	if err != nil {
		return nil, nil, err
	}
	if bounds := (clients.Bounds{Init: plan.Init, Ops: plan.Ops, Threads: plan.Threads}); bounds != (clients.Bounds{}) {
		listed, err := clients.All(subject.Program, bounds)
		if err != nil {
			return nil, nil, err
		}
		asked.Clients = slices.Concat(asked.Clients, listed)
	}
	found, err := sweep.Run(ctx, subject, asked, sweep.Plan{Dir: plan.Dir})
	if err == nil {
		fenced, err = sourceOf(&found.Analysis)
	}
	if err != nil {
		return nil, nil, err
	}
	return &Swept{Result: *resultOf(&found.Result), Table: found.Table}, fenced, nil
}
