package engine

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/spec"
	"fender/static"
)

// cycles is the static engine, which fences every critical cycle and runs nothing.
type cycles struct{ *Task }

// newStatic refuses the options that need a search, and says what the answer will cover.
func newStatic(t *Task) (Engine, error) {
	if err := t.refuseSampling(); err != nil {
		return nil, err
	}
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"--buffer", t.Buffer != nil && !t.wantsEveryBound()}, {"--plain", t.Plain}, {"--placement local", t.Local}, {"--max-states", t.MaxStates > 0},
	} {
		if flag.given {
			return nil, fmt.Errorf("%s does not apply to --engine static, which searches no states", flag.name)
		}
	}
	if t.Subject.HasLanguageModel() || len(t.Subject.Others) > 0 {
		return nil, errors.New("--engine static takes the model of one processor")
	}
	t.Answer.Static = &answer.Static{RealTime: t.Spec == spec.Linearizable, Explains: t.Explain}
	t.Answer.Buffer, t.Answer.Hangs, t.Answer.Spec = answer.Unbounded, false, spec.Outcomes.String()
	return cycles{t}, nil
}

func (cycles) Show(Finding, Effort) *answer.Trace { return nil }
func (cycles) Qualify() error                     { return nil }
func (cycles) Hint(error) string                  { return "" }

// findDelays covers every client, so one on the command line only has a say in which threads have roles.
func (c cycles) findDelays(subject *load.Subject) (*static.Analysis, error) {
	program := *subject.Program
	for _, text := range c.Clients {
		client, err := program.ParseClient(text)
		if err != nil {
			return nil, err
		}
		program.Clients = append(slices.Clip(program.Clients), client)
	}
	return static.Analyse(c.ctx, &program, subject.Model, static.Options{RealTime: c.Answer.Static.RealTime})
}

func (c cycles) analyse() (*static.Analysis, error) {
	c.Enter("finding the critical cycles")
	for _, assumption := range c.Subject.Program.Assumptions {
		c.Answer.Warnings = append(c.Answer.Warnings, assumption.Summary())
	}
	delays, err := c.findDelays(c.Subject)
	if err == nil {
		c.Answer.Static.Events, c.Answer.Static.Coarse = delays.Events, delays.Coarse
	}
	return delays, err
}

// warnOfTrust names the calls that no fence can go into, and that were taken to need none.
func (c cycles) warnOfTrust(delays *static.Analysis) {
	if len(delays.Trusted()) > 0 {
		c.Warn("the library is assumed to order its own accesses within %s, such as %s", answer.Count(len(delays.Trusted()), "call"), delays.Trusted()[0])
	}
}

// uncheckedProperties is what the user must know of a program that states any.
func (c cycles) uncheckedProperties() string {
	program := c.Subject.Program
	states := len(program.Always)+len(program.Final)+len(program.Operations) > 0 || Asserts(program)
	if !states || c.Spec == spec.Outcomes {
		return ""
	}
	return "the static engine does not check the program's properties: they hold if they do under sc, which check --model sc can tell"
}

// Check finds no violation, since no run need follow a cycle. An open one makes the answer incomplete.
func (c cycles) Check() (Survey, error) {
	delays, err := c.analyse()
	if err != nil {
		return Survey{}, err
	}
	open, err := delays.Open(c.ctx)
	c.warnOfTrust(delays)
	switch {
	case err != nil:
	case open != nil:
		c.Answer.Static.Open = []answer.Cycle{c.describeCycle(*open)}
		err = limit.Errorf("it has a critical cycle with no fence, which a run may or may not follow")
	case c.uncheckedProperties() != "":
		err = limit.Errorf("it behaves as it does under sc (to ask only that, pass --spec outcomes), but %s", c.uncheckedProperties())
	}
	return Survey{}, err
}

func (c cycles) Propose() (Proposal, error) {
	delays, err := c.analyse()
	if err != nil {
		return Proposal{}, err
	}
	if text := c.uncheckedProperties(); text != "" {
		c.Warn("%s", text)
	}
	c.Enter("placing the fences")
	placing := c.Placing
	if delays.Coarse && placing.Limit != 0 { // each runner-up costs a pass over the whole program
		placing.Limit = 1
	}
	placed, err := delays.Place(c.ctx, placing)
	if errors.As(err, new(*implement.UnmetError)) {
		return Proposal{}, limit.Errorf("%s has no fence that cuts one of the critical cycles", c.Subject.Model.Name)
	} else if err != nil {
		return Proposal{}, err
	}
	c.warnOfTrust(delays)
	c.Answer.Static.Clauses = len(placed.Formula)
	best := placed.Placements[0]
	switch {
	case len(placed.Stuck) > 0:
		return c.giveUp(placed)
	case len(best.Repairs) == 0:
		return Proposal{Formula: placed.Formula}, nil
	}
	var finder sync.Mutex // of cycles, which serves one caller at a time
	return Proposal{
		Result: placed.Result, Formula: placed.Formula, AnyBuffer: true, Rechecks: 1, Recheck: c.recheck,
		Justify: func(repair int, change *answer.Change) *Finding {
			finder.Lock()
			defer finder.Unlock()
			change.Cycle = c.describeCycle(placed.Cycle(best.Repairs[repair]))
			change.Variable = placed.Variable(best.Repairs[repair])
			change.Prevents = fmt.Sprintf("%s can overtake %s, on a critical cycle", change.Cycle[1].Where(), change.Cycle[0].Where())
			return nil
		},
	}, nil
}

// giveUp shows the cycles that no fence can cut, and offers the fences for the others.
func (c cycles) giveUp(placed *static.Result) (p Proposal, err error) {
	for _, cycle := range placed.Stuck {
		c.Answer.Static.Open = append(c.Answer.Static.Open, c.describeCycle(cycle))
	}
	if best := &placed.Placements[0]; len(best.Repairs) > 0 {
		p.SoFar = func() *implement.Placement { return best }
	}
	return p, limit.Errorf("nothing can be written between the accesses of %s: split each statement, so that a fence can go there",
		answer.Count(len(placed.Stuck), "delay"))
}

func (c cycles) recheck(repaired *load.Subject, _ Effort) (Proof, error) {
	delays, err := c.findDelays(repaired)
	if err != nil {
		return Proof{}, err
	}
	open, err := delays.Open(c.ctx)
	// The fences may have made the program just too large for the finer analysis.
	if open != nil && (c.Answer.Static.Coarse || !delays.Coarse) {
		return Proof{}, limit.Errorf("the fenced source still has a critical cycle through line %d, which is a bug in fender", open.Steps[0].Pos.Line())
	}
	return Proof{Passed: open == nil}, err
}

func (c cycles) describeCycle(cycle static.Cycle) (described answer.Cycle) {
	for _, step := range cycle.Steps {
		described = append(described, answer.CycleStep{
			Thread: step.Thread, Statement: trace.At(c.Subject.Program, step.Pos, step.Text), Access: step.Access, Next: string(step.Next),
		})
	}
	return described
}
