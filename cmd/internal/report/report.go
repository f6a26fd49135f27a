// Package report makes the page that shows one program's answer, and the pictures of --graph.
//
// The page runs no search. A set of repairs is correct exactly when it satisfies the formula over
// sites, so the page holds that formula, and for each clause a run that is possible whenever no
// repair meets the clause. The source's own fences are first turned into empty sites, so that the
// formula speaks of them too. Where the whole formula is not to be had, the page offers only the
// changes of the cheapest repair. The static engine's page has cycles in place of runs and choices.
// web/types.js describes the same data to the browser code.
package report

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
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
	// Listed says that the only choices are the changes of the cheapest repair.
	Listed bool `json:"listed,omitempty"`
	// Reach ends a verdict of safe with its limits. Unless the page is listed, the bound is left to the pick.
	Reach string `json:"reach"`
	Fix   *fix   `json:"fix,omitempty"` // if the program fails as written, and can be repaired
	// Advice says why nothing can repair it, and what to change.
	Advice string `json:"advice,omitempty"`

	Caveat   string   `json:"caveat,omitempty"` // what an answer about this language leaves out
	Coverage string   `json:"coverage"`
	Warnings []string `json:"warnings"`

	Listings []Listing `json:"listings"`
	*Menu
	Presets     []preset       `json:"presets"` // the last has the cheapest repair, if there is one
	Causes      []cause        `json:"causes"`  // simplest first
	Constraints [][]constraint `json:"constraints"`
	Graph       *graphView     `json:"graph,omitempty"`

	// Static, from the static engine, takes the place of all from Listings on.
	Static *staticView `json:"static,omitempty"`
}

// A preset is a pick that has a button.
type preset struct {
	Name      string `json:"name"`
	Choices   []int  `json:"choices"`
	AnyBuffer bool   `json:"anyBuffer"`           // it is safe for buffers of any size, and so is any larger pick
	IsWritten bool   `json:"isWritten,omitempty"` // the page opens with it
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

// New analyses a program. With keepFences, the page cannot remove the fences that the source has.
// An error means that the input or the options are at fault: a limit gives an incomplete page.
func New(ctx context.Context, subject *load.Subject, options job.Options, keepFences bool) (*Page, error) {
	options.Placing.Limit = 1
	if options.Engine == job.Static {
		return newStaticPage(ctx, subject, options)
	}
	if cmp.Or(options.Engine, job.Exhaustive) != job.Exhaustive {
		return nil, errors.New("a report shows what the exhaustive or the static engine finds: leave out --engine")
	}
	if job.UsesBuffers(subject, options) {
		return newFormulaPage(ctx, subject, options, keepFences)
	}
	listed, err := newListedPage(ctx, subject, options)
	if err != nil || listed.Incomplete != "" || !job.SuitsBuffers(subject) {
		return listed, err
	}
	// The formula lets a reader try any fence. It is worth a short try, but the answer does not rest on it.
	most := int64(100_000)
	if subject.Model.Speculates { // then one state of the buffer machine can take a millisecond
		most = 5000
	}
	const leastGrowth = 20 // from the view machine's states to the buffer machine's
	if listed.Result.Stats.States*leastGrowth > most {
		return listed, nil
	}
	options.MaxStates = min(cmp.Or(options.MaxStates, most), most)
	whole, err := newFormulaPage(ctx, subject, options, keepFences)
	if err != nil || whole.Result.Verdict != listed.Result.Verdict || whole.Result.LowerBound != listed.Result.LowerBound {
		return listed, nil //nolint:nilerr // the buffer machine refuses more than the view machine does
	}
	return whole, nil
}

// newPage starts the page for the answer of infer.
func newPage(found *job.Analysis) (*Page, error) {
	p := &Page{
		Result: &found.Result, File: found.File, Model: found.Model, Description: found.Subject.Model.Description,
		Reach: answer.Cuts(&found.Result), Caveat: found.Caveat, Warnings: append([]string{}, found.Warnings...),
		Causes: []cause{}, Constraints: [][]constraint{},
	}
	var err error
	switch found.Verdict {
	case answer.Incomplete:
		p.Incomplete = found.Reason
	case answer.Fixable:
		p.Fix, err = newFix(found)
	}
	return p, err
}

// coverage says what a verdict covers. It has no timing, so one input always gives one page.
func coverage(r *answer.Result, bounds string) string {
	text := "Searched " + answer.Count(r.Stats.States, "state") + bounds + "."
	if len(r.Clients) > 0 {
		text += " Only these clients were run: " + strings.Join(r.Clients, ", ") + "."
	}
	if r.Spec != "" {
		text += " Results were judged by --spec " + r.Spec + "."
	}
	if r.Hangs {
		return text + " A run that hangs counts as a failure."
	}
	return text + " Hangs were not looked for."
}
