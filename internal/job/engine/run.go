package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"fender/avoid"
	"fender/internal/base/limit"
	"fender/internal/front/mapping"
	"fender/internal/job/trace"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
	"fender/spec"
)

// A Run is a closed program: the file's own threads, or one client.
type Run struct {
	Program      *lang.Program
	library      *lang.Program                // what Program was before it had its client
	judges       func() (trace.Judges, error) // made once, when first needed
	viewJudges   func() (trace.Judges, error) // the same for the view machine
	oracle       func() *spec.Oracle          // nil unless the judges have one
	IsLikelySafe bool                         // so a check need not hope for a quick violation
	ordered      []avoid.Atom                 // if it is not nil, constraints for the view machine to obey
}

// runsOf lists what must be searched to cover a program.
func (t *Task) runsOf(program *lang.Program) ([]*Run, error) {
	var runs []*Run
	clients := program.Clients
	if len(t.Clients) > 0 {
		clients = nil
		for _, text := range t.Clients {
			client, err := program.ParseClient(text)
			if err != nil {
				return nil, err
			}
			clients = append(clients, client)
		}
	} else if len(program.Operations) == 0 || slices.ContainsFunc(program.Threads, isConcurrent) {
		runs = append(runs, t.newRun(program))
	}
	for _, client := range clients {
		runs = append(runs, t.ClientRun(program, client))
	}
	if len(runs) == 0 {
		return nil, program.Operations[0].Pos.Errorf("nothing runs these operations: add a client, pass --client, or use fender sweep")
	}
	return runs, nil
}

// ClientRun makes the run of one client of a program.
func (t *Task) ClientRun(library *lang.Program, client lang.Client) *Run {
	run := t.newRun(library.WithClient(client))
	run.library = library
	return run
}

func isConcurrent(thread lang.Thread) bool { return thread.Phase == lang.Concurrent }

func (t *Task) newRun(program *lang.Program) *Run {
	run := &Run{Program: program}
	if t.Spec == spec.Outcomes {
		run.judges = sync.OnceValues(func() (trace.Judges, error) {
			outcomes, err := spec.NewOutcomeSet(t.ctx, program, t.Effort(t.Jobs))
			return trace.Judges{Kind: t.Spec, Outcomes: outcomes}, err
		})
		run.viewJudges = sync.OnceValues(func() (trace.Judges, error) {
			outcomes, err := spec.NewOutcomeSetBy(program, t.searchInOrder)
			return trace.Judges{Kind: t.Spec, Outcomes: outcomes}, err
		})
		return run
	}
	if t.Spec != spec.Safety && program.Client != nil {
		run.oracle = sync.OnceValue(func() *spec.Oracle { return spec.NewOracle(t.ctx, t.serial(program)) })
	}
	run.judges = func() (trace.Judges, error) {
		judges := trace.Judges{Kind: t.Spec}
		if run.oracle != nil {
			judges.Oracle = run.oracle()
		}
		return judges, nil
	}
	run.viewJudges = run.judges
	return run
}

// serial returns the program whose serial runs judge a client. Those are made on the buffer machine.
func (t *Task) serial(run *lang.Program) *lang.Program {
	if t.Subject.Model.Language == "" || !t.Subject.IsCompiled() {
		return run
	}
	return mapping.ForSerialRuns(t.Subject.Written).WithClient(*run.Client)
}

// newSpace makes the space of a run, with the task's model and its idea of a violation.
func (t *Task) newSpace(run *Run, config space.Config) (*space.Space, error) {
	program, config, err := t.spaceOf(run, config)
	if err != nil {
		return nil, err
	}
	return space.New(program, config), nil
}

// spaceOf returns what newSpace makes a space from.
func (t *Task) spaceOf(run *Run, config space.Config) (*lang.Program, space.Config, error) {
	if model := t.Subject.Model; model.Language != "" {
		return nil, config, fmt.Errorf("%s is a language's model, and has no buffers to search or to draw: name a processor's", model.Name)
	}
	t.ranBuffers.Store(true)
	program, judged, err := t.judged(run, run.judges)
	config.Model, config.Hangs, config.History, config.Accepts = t.Subject.Model, judged.Hangs, judged.History, judged.Accepts
	return program, config, err
}

// judged returns the program to search for a run, and what counts as a violation in it.
func (t *Task) judged(run *Run, makeJudges func() (trace.Judges, error)) (program *lang.Program, config space.Config, err error) {
	judges, err := makeJudges()
	if err != nil {
		return nil, config, err
	}
	program, config.Hangs = run.Program, !t.NoHangs
	switch {
	case judges.Outcomes != nil:
		program, config.Accepts = judges.Outcomes.Program, judges.Outcomes.Accepts
	case judges.Oracle != nil:
		config.History, config.Accepts = judges.Kind == spec.Linearizable, judges.Oracle.Accepts
	}
	return program, config, nil
}

func machine(buffer int, atoms rlx.Atoms) space.Config {
	return space.Config{Config: rlx.Config{Buffer: buffer, Atoms: atoms}}
}

// blame completes the error of a search: with the specification's own, the client, and what was growing
// in the space, unless that is nil.
func (r *Run) blame(err error, states *space.Space) error {
	if r.oracle != nil {
		r.oracle().Shrink() // a job may hold thousands of runs
		err = cmp.Or(err, r.oracle().Err())
	}
	if err == nil {
		return nil
	}
	if reason := asLimit(err); reason != nil && reason.Pos.File == nil {
		// No register or cell of a program that was written to be checked takes so many values.
		const suspicious = 1000
		text := reason.Reason
		if r.Program.Client != nil {
			text = fmt.Sprintf("client %s: %s", r.Program.Client.Text, text)
		}
		var growth space.Growth
		if states != nil {
			growth = states.Fastest()
		}
		if growth.Values > suspicious {
			text += fmt.Sprintf("; %s, on line %d, may be growing without end", growth.What, growth.Pos.Line())
		}
		reason.Reason = text
		return reason
	}
	return err
}

// asLimit returns a copy of the limit that err is about, or nil.
func asLimit(err error) *limit.Error {
	var reached *limit.Error
	if !errors.As(err, &reached) {
		return nil
	}
	own := *reached
	return &own
}

// ClientText is the run's client as it is spelt, or empty if it has none.
func (r *Run) ClientText() string {
	if r.Program.Client == nil {
		return ""
	}
	return r.Program.Client.Text
}

// Asserts reports whether a program has an assertion.
func Asserts(program *lang.Program) bool {
	return program.HasInstr(func(in lang.Instr) bool { return in.Op == lang.Assert && !in.Refuses })
}
