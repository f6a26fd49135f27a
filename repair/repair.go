// Package repair adds fault tolerance to a distributed protocol that is written as guarded commands.
//
// Repair works on binary decision diagrams, and writes its result back into the source. That text
// is then read afresh and verified, and, if it is small enough, verified again by Check, which
// visits states one by one. docs/repair.md has the language and the method.
package repair

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/repair/internal/bdd"
	"fender/repair/internal/explicit"
	"fender/repair/internal/gcl"
	"fender/repair/internal/phrase"
	"fender/repair/internal/symbolic"
	"fender/repair/internal/synth"
)

// Options adjust Repair and Check. The context that they take limits time and memory.
type Options struct {
	Tolerance string            // failsafe, nonmasking, masking or stabilizing; "" for the file's, or else masking
	Defines   map[string]string // new values for constants
	MaxStates int               // the most that are visited one by one; 0 is no limit for Check, and 200,000 for Repair
	NoRecheck bool              // Repair does not call on Check
}

const (
	defaultRecheck = 200_000
	grace          = 500 * time.Millisecond
)

// A Verdict is what was established.
type Verdict string

// The verdicts.
const (
	Safe       Verdict = "safe"       // the protocol has the tolerance as it stands
	Violated   Verdict = "violated"   // from Check: it does not
	Fixable    Verdict = "fixable"    // from Repair: it has it after the repair
	Incomplete Verdict = "incomplete" // a limit was reached or the heuristics failed; nothing is claimed
)

// A Result is the outcome of Repair.
type Result struct {
	File       string   `json:"file"`
	Verdict    Verdict  `json:"verdict"`
	Tolerance  string   `json:"tolerance"`
	Reason     string   `json:"reason,omitempty"`     // why it is incomplete
	Unresolved State    `json:"unresolved,omitempty"` // the state that the heuristics failed on
	Actions    []Action `json:"actions,omitempty"`
	Legitimate string   `json:"legitimate,omitempty"` // a further condition on the legitimate states
	Rechecked  bool     `json:"rechecked"`            // whether Check has confirmed the verdict
	Warnings   []string `json:"warnings,omitempty"`
	Stats      Stats    `json:"stats"`

	Source *source.File `json:"-"` // the tolerant protocol; nil if incomplete
}

// An Action is one guarded command of the tolerant protocol.
type Action struct {
	Process string `json:"process"` // "P[j]" for a family
	Name    string `json:"name"`
	Status  string `json:"status"` // unchanged, strengthened, removed or new
	Text    string `json:"text"`
	Line    int    `json:"line,omitempty"` // in the original
}

// Stats measures a repair. A count is nil if the work did not get that far.
type Stats struct {
	States           *big.Int `json:"states,omitempty"` // in the fault span
	Legitimate       *big.Int `json:"legitimate_states,omitempty"`
	LegitimateBefore *big.Int `json:"legitimate_states_before,omitempty"`

	Seconds         float64 `json:"seconds"`
	SpanSeconds     float64 `json:"fault_span_seconds"`
	RecoverySeconds float64 `json:"recovery_seconds"`
	DeadlockSeconds float64 `json:"deadlock_seconds"`
}

func load(file *source.File, options Options) (*gcl.Protocol, gcl.Tolerance, error) {
	tolerance := gcl.Tolerance(strings.ToLower(options.Tolerance))
	if tolerance != "" && !slices.Contains(gcl.Tolerances, tolerance) {
		return nil, "", fmt.Errorf("the tolerance must be failsafe, nonmasking, masking or stabilizing, not %q", tolerance)
	}
	p, err := gcl.Parse(file, options.Defines)
	if err == nil && tolerance == "" {
		tolerance = p.Tolerance
	}
	return p, tolerance, err
}

// warnings says if a pass would mean little.
func warnings(p *gcl.Protocol, tolerance gcl.Tolerance) (list []string) {
	if len(p.Faults) == 0 && tolerance != gcl.Stabilizing {
		list = append(list, p.File.Name+": no fault is declared, so there is nothing to tolerate")
	}
	if len(p.Safety) == 0 && (tolerance.StaysSafe() || p.Legitimate == nil) {
		list = append(list, p.File.Name+": no property is stated with always or never, so no state is unsafe")
	}
	return list
}

// Repair gives a protocol a tolerance. An error means bad input.
//
// One operation of rudd cannot be interrupted. If ctx ends during a long one, Repair returns after a
// short grace, and leaves that operation to finish in the background.
func Repair(ctx context.Context, file *source.File, options Options) (*Result, error) {
	start := time.Now()
	p, tolerance, err := load(file, options)
	if err != nil {
		return nil, err
	}
	job := &job{ctx: ctx, options: options, original: p, tolerance: tolerance}
	unfinished := Result{File: file.Name, Verdict: Incomplete, Tolerance: string(tolerance), Warnings: warnings(p, tolerance)}
	job.result = unfinished
	done := make(chan error, 1)
	go func() { done <- job.run() }()
	select {
	case err = <-done:
	case <-ctx.Done():
		select {
		case err = <-done:
		case <-time.After(grace):
			unfinished.Reason, unfinished.Stats.Seconds = limit.Check(ctx).Error(), time.Since(start).Seconds()
			return &unfinished, nil
		}
	}
	if errors.As(err, new(*source.Error)) {
		return nil, err
	} else if err != nil {
		job.result.Reason = err.Error()
	}
	stats := &job.result.Stats
	stats.Seconds, stats.SpanSeconds = time.Since(start).Seconds(), job.times.Span.Seconds()
	stats.RecoverySeconds, stats.DeadlockSeconds = job.times.Recovery.Seconds(), job.times.Deadlocks.Seconds()
	return &job.result, nil
}

type job struct {
	ctx       context.Context
	options   Options
	original  *gcl.Protocol
	tolerance gcl.Tolerance
	times     synth.Times
	result    Result
}

// run fills in the result. Any error but a *source.Error is the reason why it is incomplete.
func (j *job) run() (err error) {
	defer bdd.Catch(&err)
	sys, err := symbolic.NewSpace(j.ctx, j.original.Vars).Compile(j.original)
	if err != nil {
		return err
	}
	stats := &j.result.Stats
	stats.LegitimateBefore = sys.Size(sys.Legitimate)

	verdict, draft := Safe, phrase.Original(j.original)
	span, tolerant := sys.Tolerates(j.tolerance)
	if !tolerant {
		solution, failure := synth.Solve(sys, j.tolerance, &j.times)
		if failure != nil {
			j.result.Unresolved = spellState(j.original, failure.State, nil)
			return errors.New(failure.Reason)
		}
		if draft, err = phrase.Describe(sys, solution); err != nil {
			return err
		}
		verdict, span = Fixable, solution.Span
	}

	text := draft.Apply(j.original, j.tolerance)
	repaired, err := gcl.Parse(text, nil)
	if err != nil {
		return rejected(err)
	}
	after, err := sys.Compile(repaired)
	if err != nil {
		return rejected(err)
	}
	if verdict == Fixable {
		if span, tolerant = after.ToleratesFrom(j.tolerance, span); !tolerant || !after.Refines(sys) {
			return rejected(errors.New("it is not tolerant, or does more than the original"))
		}
	}
	stats.States, stats.Legitimate = sys.Size(span), sys.Size(after.Legitimate)
	if j.original.Legitimate == nil {
		span = sys.Valid // which is where the weakest legitimate states are looked for
	}
	if err := j.recheck(repaired, sys.Size(span)); err != nil {
		return rejected(err)
	}

	if j.original.Initial == nil && after.Legitimate != sys.Legitimate {
		j.result.Warnings = append(j.result.Warnings,
			j.result.File+": the repair gives up some legitimate states; name those that it must keep with initially")
	}
	j.result.Verdict, j.result.Source, j.result.Legitimate = verdict, text, draft.Legitimate
	for _, a := range draft.Actions {
		j.result.Actions = append(j.result.Actions, describeAction(a))
	}
	return nil
}

// rejected reports a result that failed its own verification. The position of err is in a text
// that the user never sees, so it is not wrapped.
func rejected(err error) error {
	return errors.New("the result was withheld, because it failed verification: " + err.Error())
}

// recheck gets a second opinion, if that takes few enough states. If a limit stops it, the first
// opinion stands.
func (j *job) recheck(repaired *gcl.Protocol, states *big.Int) error {
	most := j.options.MaxStates
	if most <= 0 {
		most = defaultRecheck
	}
	if j.options.NoRecheck || states.Cmp(big.NewInt(int64(most))) > 0 {
		return nil
	}
	found, err := explicit.Check(j.ctx, repaired, j.tolerance, most)
	if found.Violation != nil {
		return errors.New(explain(found.Violation))
	}
	if err == nil {
		err = explicit.Refines(j.ctx, repaired, j.original, most)
	}
	if j.result.Rechecked = err == nil; limit.Is(err) {
		return nil
	}
	return err
}

func describeAction(a phrase.Action) Action {
	action := Action{Process: a.Family.Name, Name: a.Name, Status: string(a.Status), Text: a.Text()}
	if a.Family.Index != "" {
		action.Process += "[" + a.Family.Index + "]"
	}
	if a.Original != nil {
		action.Line = a.Original.Whole.Start.Line()
	}
	return action
}
