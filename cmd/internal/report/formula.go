package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
)

// A basis is the program that the page's formula is about.
type basis struct {
	*job.Account
	own []lang.Instr // the fences of the source that have become its last sites
}

// newFormulaPage makes a page that can judge any set of fences.
func newFormulaPage(ctx context.Context, subject *load.Subject, options job.Options, keepFences bool) (*Page, error) {
	written, err := job.InferCauses(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	p, err := newPage(written.Analysis)
	if err != nil {
		return nil, err
	}
	b := basis{Account: written}
	if p.Incomplete == "" && !keepFences {
		b = p.reopen(ctx, b, options)
	}
	p.Buffer, p.AnyBuffer = b.Bound, b.AnyBuffer
	p.Coverage = coverage(&b.Result, ", for buffers of any size")
	if !b.AnyBuffer {
		p.Coverage = coverage(&b.Result, fmt.Sprint(", for buffers up to ", b.Bound))
	}
	p.Menu = newMenu(b.Subject, b.own)
	p.addPresets(written)
	p.addCauses(b.Causes)
	p.addConstraints(b.Analysis)
	p.Listings = Listings(b.Subject.Program)

	g, err := smallGraph(ctx, b.Subject, options, mostOnPage)
	if err == nil {
		p.Graph = g.view()
	} else if !limit.Is(err) {
		return nil, err
	}
	return p, nil
}

// reopen finds the formula of the program without its own fences, unless that is far more work.
func (p *Page) reopen(ctx context.Context, written basis, options job.Options) basis {
	reopened, own := implement.Reopen(written.Subject.Program)
	if len(own) == 0 {
		return written
	}
	subject := *written.Subject
	subject.Program = reopened
	options.MaxStates = cmp.Or(options.MaxStates, 1_000_000+20*written.Stats.States)
	found, err := job.Causes(ctx, &subject, options)
	var reason string
	switch {
	case err != nil: // without its fences a program may reach something that the machine does not support
		reason = err.Error()
	case found.Verdict == answer.Incomplete:
		reason = found.Reason
	case !found.AnyBuffer && slices.ContainsFunc(written.Causes, func(c job.Cause) bool { return c.Buffer > found.Bound }):
		reason = fmt.Sprintf("it covers buffers up to %d, and the source has a failure beyond that", found.Bound)
	default:
		return basis{found, own}
	}
	p.Warnings = append(p.Warnings, "the page cannot remove the source's own fences, since the search without them stopped: "+reason)
	return written
}

func (p *Page) addPresets(written *job.Account) {
	if len(p.own) > 0 {
		p.Presets = []preset{{Name: "No fences", Choices: []int{}}}
	}
	isSafe := written.Verdict == answer.Safe
	p.Presets = append(p.Presets, preset{Name: "As written", Choices: p.own, AnyBuffer: isSafe && written.AnyBuffer, IsWritten: true})
	if written.Verdict == answer.Fixable {
		choices := slices.Concat(p.own, p.choicesOf(written.Subject, written.Repairs))
		p.Presets = append(p.Presets, preset{Name: "Repaired", Choices: choices, AnyBuffer: written.Placements[0].AnyBuffer})
	}
}

func (p *Page) addCauses(causes []job.Cause) {
	for _, c := range causes {
		ways := [][][]int{}
		for _, atom := range c.Clause {
			ways = append(ways, p.items.Needs(atom))
		}
		p.Causes = append(p.Causes, cause{ways, c.Failure, NewRun(c.Film)})
	}
	slices.SortStableFunc(p.Causes, func(a, b cause) int {
		switch {
		case a.Run != nil && b.Run != nil:
			return cmp.Or(a.Run.Reorderings-b.Run.Reorderings, len(a.Run.Steps)-len(b.Run.Steps))
		case a.Run != nil:
			return -1
		case b.Run != nil:
			return 1
		}
		return 0
	})
}

func (p *Page) addConstraints(found *job.Analysis) {
	program := found.Subject.Program
	for _, clause := range found.PairFormula {
		var constraints []constraint
		for _, atom := range clause {
			first, then := statementOf(program, int(atom.A)), statementOf(program, int(atom.B))
			text := cmp.Or(program.Accesses[atom.A].Name, first.Where()) + " < " + cmp.Or(program.Accesses[atom.B].Name, then.Where())
			constraints = append(constraints, constraint{first, then, text})
		}
		if constraints != nil {
			p.Constraints = append(p.Constraints, constraints)
		}
	}
	slices.SortStableFunc(p.Constraints, func(a, b []constraint) int { return a[0].First.Line - b[0].First.Line })
}
