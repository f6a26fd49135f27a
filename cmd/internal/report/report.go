// Package report makes the page that shows one program's answer, and the pictures of --graph.
//
// The page runs no search. A set of repairs is correct exactly when it satisfies the formula over
// sites, so the page holds that formula, and for each clause a run that is possible whenever no
// repair meets the clause. The source's own fences are first turned into empty sites, so that the
// formula speaks of them too. web/types.js describes the same data to the browser code.
package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
)

// A Page is all that a report shows.
type Page struct {
	// Result is that of infer, for the source as it is written.
	Result *answer.Result `json:"-"`

	File        string `json:"file"`
	Model       string `json:"model"`
	Description string `json:"description"` // of the model
	Buffer      int    `json:"buffer"`
	AnyBuffer   bool   `json:"anyBuffer"`            // each safe pick is safe for buffers of any size
	Incomplete  string `json:"incomplete,omitempty"` // why no pick can be called safe
	// FailsAsWritten keeps a reader from taking the repaired program's verdict for that of the source.
	FailsAsWritten bool `json:"failsAsWritten"`

	Caveat   string   `json:"caveat,omitempty"` // what an answer about this language leaves out
	Coverage string   `json:"coverage"`
	Warnings []string `json:"warnings"`

	Listings []Listing `json:"listings"`
	*Menu
	Presets     []preset       `json:"presets"` // the page opens with the last
	Causes      []cause        `json:"causes"`  // simplest first
	Constraints [][]constraint `json:"constraints"`
	Graph       *graphView     `json:"graph,omitempty"`
}

// A preset is a pick that has a button.
type preset struct {
	Name      string `json:"name"`
	Choices   []int  `json:"choices"`
	AnyBuffer bool   `json:"anyBuffer"` // it is safe for buffers of any size, and so is any larger pick
}

// A cause is a failure, and the ways to stop it. A way is taken if one choice of each of its lists is.
type cause struct {
	Ways    [][][]int `json:"ways"`
	Failure string    `json:"failure"`
	Run     *Run      `json:"run,omitempty"`
}

type constraint struct {
	First answer.Statement `json:"first"`
	Then  answer.Statement `json:"then"`
	Text  string           `json:"text"`
}

// A basis is the program that the page's formula is about.
type basis struct {
	*job.Account
	own []lang.Instr // the fences of the source that have become its last sites
}

// New analyses a program. With keepFences, the page cannot remove the fences that the source has.
// An error means that the input or the options are at fault: a limit gives an incomplete page.
func New(ctx context.Context, subject *load.Subject, options job.Options, keepFences bool) (*Page, error) {
	options.Placing.Limit = 1
	written, err := job.InferCauses(ctx, subject, options)
	if err != nil {
		return nil, err
	}
	p := &Page{
		Result: &written.Result, File: written.File, Model: written.Model, Description: subject.Model.Description,
		Caveat: written.Caveat, Warnings: append([]string{}, written.Warnings...),
	}
	p.FailsAsWritten = written.Verdict == answer.Fixable
	b := basis{Account: written}
	if written.Verdict == answer.Incomplete {
		p.Incomplete = written.Reason
	} else if !keepFences {
		b = p.reopen(ctx, b, options)
	}
	p.Buffer, p.AnyBuffer, p.Coverage = b.Bound, b.AnyBuffer, coverage(b.Account)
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
	subject, own := *written.Subject, []lang.Instr(nil)
	if subject.Program, own = implement.Reopen(subject.Program); len(own) == 0 {
		return written
	}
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
	p.Presets = []preset{{Name: "No fences", Choices: []int{}}}
	asWritten := preset{Name: "As written", Choices: p.own, AnyBuffer: written.Verdict == answer.Safe && written.AnyBuffer}
	if len(p.own) == 0 {
		p.Presets = nil
	}
	if p.Presets = append(p.Presets, asWritten); written.Verdict == answer.Fixable {
		p.Presets = append(p.Presets, preset{"Repaired", append(slices.Clip(p.own), p.choicesOf(written.Repairs)...), written.Placements[0].AnyBuffer})
	}
}

func (p *Page) addCauses(causes []job.Cause) {
	p.Causes = []cause{}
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
	p.Constraints = [][]constraint{}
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

// coverage says what a verdict covers. It has no timing, so one input always gives one page.
func coverage(r *job.Account) string {
	parts := []string{"Searched " + answer.Count(r.Stats.States, "state"), fmt.Sprintf("buffer %d", r.Bound)}
	if r.AnyBuffer {
		parts[1] = "buffers of any size"
	}
	if len(r.Clients) > 0 {
		parts = append(parts, "clients "+strings.Join(r.Clients, ", "))
	}
	if r.Spec != "" {
		parts = append(parts, "spec "+r.Spec)
	}
	if r.Hangs {
		return strings.Join(parts, "; ") + "; hangs included."
	}
	return strings.Join(parts, "; ") + "; hangs not looked for."
}
