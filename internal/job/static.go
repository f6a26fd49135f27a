package job

import (
	"errors"
	"fmt"
	"slices"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/spec"
	"fender/static"
)

// The static engine makes no runs, so it is no engine in the sense of that interface. It has jobs of
// its own, which share the back end and the answer with the others.

// prepareStatic refuses the options that need a search, and says what the answer will cover.
func (j *job) prepareStatic() error {
	for _, flag := range []struct {
		name  string
		given bool
	}{
		{"--buffer", j.Options.Buffer != nil && *j.Options.Buffer != answer.Unbounded}, {"--plain", j.Plain}, {"--placement local", j.Local}, {"--max-states", j.MaxStates > 0},
	} {
		if flag.given {
			return fmt.Errorf("%s does not apply to --engine static, which searches no states", flag.name)
		}
	}
	j.Static = &answer.Static{RealTime: j.Options.Spec == spec.Linearizable}
	j.Result.Buffer, j.Hangs, j.Result.Spec = answer.Unbounded, false, spec.Outcomes.String()
	j.noteProgramWarnings()
	return nil
}

// findDelays covers every client, so one on the command line only has a say in which threads have roles.
func (j *job) findDelays(subject *load.Subject) (*static.Analysis, error) {
	program := *subject.Program
	for _, text := range j.Options.Clients {
		client, err := program.ParseClient(text)
		if err != nil {
			return nil, err
		}
		program.Clients = append(slices.Clip(program.Clients), client)
	}
	return static.Analyse(j.ctx, &program, subject.Model, static.Options{RealTime: j.Static.RealTime})
}

func (j *job) analyseStatically() (*static.Analysis, error) {
	j.enter("finding the critical cycles")
	delays, err := j.findDelays(j.Subject)
	if err == nil {
		j.Static.Events, j.Static.Coarse = delays.Events, delays.Coarse
	}
	return delays, err
}

// uncheckedProperties is what the user must know of a program that states any.
func (j *job) uncheckedProperties() string {
	program := j.Subject.Program
	states := len(program.Always)+len(program.Final)+len(program.Operations) > 0 || asserts(program)
	if !states || j.Options.Spec == spec.Outcomes {
		return ""
	}
	return "the static engine does not check the program's properties: they hold if they do under sc, which check --model sc can tell"
}

// checkStatically never says violated, since no run need follow a cycle.
func (j *job) checkStatically() error {
	delays, err := j.analyseStatically()
	if err != nil {
		return err
	}
	open, err := delays.Open(j.ctx)
	switch {
	case err != nil:
		return err
	case open != nil:
		j.Static.Open = []answer.Cycle{j.describeCycle(*open)}
		return limit.Errorf("it has a critical cycle with no fence, which a run may or may not follow")
	case j.uncheckedProperties() != "":
		return limit.Errorf("it behaves as it does under sc (to ask only that, pass --spec outcomes), but %s", j.uncheckedProperties())
	}
	j.Verdict = answer.Safe
	return nil
}

func (j *job) inferStatically() error {
	delays, err := j.analyseStatically()
	if err != nil {
		return err
	}
	if text := j.uncheckedProperties(); text != "" {
		j.Warnings = append(j.Warnings, j.File+": "+text)
	}
	j.enter("placing the fences")
	placing := j.Placing
	if delays.Coarse && placing.Limit != 0 { // each runner-up costs a pass over the whole program
		placing.Limit = 1
	}
	placed, err := delays.Place(j.ctx, placing)
	if errors.As(err, new(*implement.UnmetError)) {
		return limit.Errorf("%s has no fence that cuts one of the critical cycles", j.Subject.Model.Name)
	} else if err != nil {
		return err
	}
	j.SiteFormula, j.Static.Clauses, j.Placements = placed.Formula, len(placed.Formula), []answer.Placement{}
	best := placed.Placements[0]
	if len(placed.Stuck) > 0 {
		for _, cycle := range placed.Stuck {
			j.Static.Open = append(j.Static.Open, j.describeCycle(cycle))
		}
		if len(best.Repairs) > 0 {
			j.SoFar = new(j.describe(best))
		}
		return limit.Errorf("nothing can be written between the accesses of %s: split each statement, so that a fence can go there",
			answer.Count(len(placed.Stuck), "delay"))
	}
	if j.Verdict = answer.Safe; len(best.Repairs) > 0 {
		return j.offerStatically(placed)
	}
	return nil
}

func (j *job) offerStatically(placed *static.Result) (err error) {
	best := placed.Placements[0]
	j.Verdict, j.Repairs, j.PlacementsTruncated = answer.Fixable, best.Changes(), placed.Truncated
	j.Solver, j.LowerBound = placed.Solver.String(), placed.LowerBound
	for _, placement := range placed.Placements {
		described := j.describe(placement)
		described.AnyBuffer = true
		j.Placements = append(j.Placements, described)
	}
	// An excerpt takes a pass over the file, and nobody reads thousands.
	const mostExcerpts = 100
	for i, change := range j.changesOf(best) {
		if change.Cycle = j.describeCycle(placed.Cycle(best.Repairs[i])); len(best.Repairs) <= mostExcerpts {
			change.Excerpt = j.excerpt(best.Repairs[i].Repair)
		}
		change.Prevents = fmt.Sprintf("%s can overtake %s, on a critical cycle", change.Cycle[1].Where(), change.Cycle[0].Where())
	}
	if !j.NoRecheck {
		j.Placements[0].Rechecked, err = j.recheckStatically()
	}
	return err
}

// recheckStatically analyses the text that the user will get.
func (j *job) recheckStatically() (passed bool, err error) {
	j.enter("rechecking the fenced source")
	repaired, err := j.readBack(j.Repairs)
	if err != nil {
		return false, err
	}
	delays, err := j.findDelays(repaired)
	if err != nil {
		return false, err
	}
	open, err := delays.Open(j.ctx)
	// The fences may have made the program just too large for the finer analysis.
	if open != nil && (j.Static.Coarse || !delays.Coarse) {
		return false, limit.Errorf("the fenced source still has a critical cycle through line %d, which is a bug in fender", open.Steps[0].Pos.Line())
	}
	return open == nil, err
}

func (j *job) describeCycle(cycle static.Cycle) (described answer.Cycle) {
	for _, step := range cycle.Steps {
		described = append(described, answer.CycleStep{
			Thread: step.Thread, Statement: trace.At(j.Subject.Program, step.Pos, step.Text), Next: string(step.Next),
		})
	}
	return described
}
