package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"fender/avoid"
	"fender/implement"
	"fender/internal/job/answer"
	"fender/lang"
	"fender/models"
	"fender/rlx"
)

// place turns a survey into placements. It also returns the cause of each clause of their formula.
func (r *runner) place(s Survey) (p Proposal, causes []Finding, err error) {
	p = Proposal{Formula: s.Formula(), Searched: s, SoFar: r.soFar(s)}
	causes = s.causesOf(p.Formula)
	switch {
	case p.Formula.IsFalse():
		// That is very likely a bug under SC, and then the trace should have no reordering.
		causes[0].Atoms = rlx.NoAtoms
		p.Hopeless = &causes[0]
		return p, nil, nil
	case len(p.Formula) == 0:
		return p, nil, nil
	}
	program, model := r.Subject.Program, r.Subject.Model
	if r.Local {
		p.Formula, causes = localClauses(program, model, causes)
	}
	r.Enter("placing the fences")
	p.Result, err = implement.Place(r.ctx, program, model, p.Formula, r.Placing)
	if unmet := new(implement.UnmetError); errors.As(err, &unmet) {
		p.Hopeless, p.Reason = &causes[unmet.Clause], unmet.Error()
		return p, nil, nil
	}
	p.Justify = func(repair int, change *answer.Change) *Finding {
		return r.justify(causes[p.Placements[0].Repairs[repair].Clause], change)
	}
	return p, causes, err
}

// localClauses applies the paper's rule to each cause's clause, and keeps the causes in step with the result.
func localClauses(program *lang.Program, model *models.Model, causes []Finding) (formula avoid.Formula, repeated []Finding) {
	for _, cause := range causes {
		for _, clause := range implement.Local(program, model, avoid.Formula{cause.Clause}) {
			formula, repeated = append(formula, clause), append(repeated, cause)
		}
	}
	return formula, repeated
}

// soFar makes a Proposal's SoFar from a survey.
func (r *runner) soFar(s Survey) func() *implement.Placement {
	return func() *implement.Placement { return r.placeBriefly(s.Formula()) }
}

// placeBriefly gives a cheap placement, or nil. The task's time may be up by now, so it has a little of its own.
func (r *runner) placeBriefly(formula avoid.Formula) *implement.Placement {
	if r.Local || len(formula) == 0 || len(r.Subject.Others) > 0 {
		return nil
	}
	ctx, stop := context.WithTimeout(context.Background(), time.Second/2)
	defer stop()
	placing := r.Placing
	placing.Limit, placing.Solver, placing.Budget = 1, implement.Auto, 0
	placed, err := implement.Place(ctx, r.Subject.Program, r.Subject.Model, formula, placing)
	if err != nil {
		return nil
	}
	return &placed.Placements[0]
}

// justify puts into a change the failure that it prevents.
func (r *runner) justify(cause Finding, change *answer.Change) *Finding {
	e := r.Effort(1)
	if !r.Explain { // one line is not worth a long search
		e = capped(e, 50_000)
	}
	shown := r.Show(cause, e)
	change.Prevents, change.Witness = r.failure(cause, shown), shown
	if r.Explain {
		change.Trace = shown
	}
	return &cause
}

// failure says in a line what goes wrong. The trace may be nil.
func (t *Task) failure(cause Finding, shown *answer.Trace) string {
	text := t.Describe(cause)
	if shown != nil {
		text = shown.Violation.Text
		if pairs := overtakings(shown); pairs != nil {
			text = strings.Join(pairs, ", ") + ", and then " + text
		} else if shown.StaleReads > 0 && shown.Violation.Kind != "race" {
			text = "a load can read an old value, and then " + text
		}
	}
	if client := cause.Run.ClientText(); client != "" {
		text += fmt.Sprintf(" (client %s)", client)
	}
	if len(t.Subject.Others) > 0 && cause.Witness != nil {
		text = "under " + cause.Witness.Model.Name + " " + text
	}
	return text
}

// overtakings says what overtakes what in a run. Steps that overtake the same accesses share a phrase.
func overtakings(shown *answer.Trace) (phrases []string) {
	var passed []string // each is some accesses
	overtakers := map[string][]string{}
	for _, step := range shown.Steps {
		own, others := step.Where(), []string(nil)
		for _, statement := range step.Overtakes {
			other := statement.Where()
			if other == step.Where() {
				own, other = "`"+step.Text+"` on "+step.Where(), "`"+statement.Text+"`"
			}
			others = append(others, other)
		}
		text := answer.List(slices.Compact(others), "and")
		if others == nil || slices.Contains(overtakers[text], own) {
			continue
		}
		if overtakers[text] == nil {
			passed = append(passed, text)
		}
		overtakers[text] = append(overtakers[text], own)
	}
	for _, text := range passed {
		phrases = append(phrases, answer.List(overtakers[text], "and")+" can overtake "+text)
	}
	return phrases
}
