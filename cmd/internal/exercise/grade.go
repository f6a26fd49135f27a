package exercise

import (
	"context"
	"errors"
	"strings"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
	"fender/internal/job/load"
	"fender/lang"
)

// A Grade is the mark that an answer gets.
type Grade string

// The grades.
const (
	Cheapest   Grade = "cheapest"
	Wasteful   Grade = "wasteful" // safe, but a cheaper answer is safe too
	Unsafe     Grade = "unsafe"
	Correct    Grade = "correct" // of a prediction
	Wrong      Grade = "wrong"
	Changed    Grade = "changed"    // the program or its property is not the one that was set
	Invalid    Grade = "invalid"    // the file cannot be graded
	Incomplete Grade = "incomplete" // a limit stopped the grading
)

// A Result is the grading of one file. Its JSON is the command's.
type Result struct {
	File     string `json:"file"`
	Exercise string `json:"exercise,omitempty"`
	Grade    Grade  `json:"grade"`
	Passed   bool   `json:"passed"`
	Summary  string `json:"summary"`

	Cost      *int `json:"cost,omitempty"`
	LeastCost *int `json:"least_cost,omitempty"`
	Right     *int `json:"right,omitempty"`
	Questions *int `json:"questions,omitempty"`

	Remarks []Remark `json:"remarks,omitempty"`
}

// A Remark points at what is amiss.
type Remark struct {
	Line  int           `json:"line,omitempty"`
	Text  string        `json:"text"`
	Trace *answer.Trace `json:"trace,omitempty"`
}

// A Grader grades answers, and works out the least cost of each exercise only once.
type Grader struct {
	// Limits are the options that bound each search. The rest come from the exercise.
	Limits job.Options

	leastCosts map[*Exercise]int
}

// stopped is the error of a search that reached a limit.
type stopped struct{ reason string }

func (s stopped) Error() string { return s.reason }

// IsLimit reports whether an error says that a search reached a limit.
func IsLimit(err error) bool { return errors.As(err, new(stopped)) }

// Grade grades an answer. The error says why, if the grade is Invalid.
func (g *Grader) Grade(ctx context.Context, e *Exercise, sheet *source.File) (*Result, error) {
	result := &Result{File: sheet.Name, Exercise: e.Name}
	switch err := g.grade(ctx, e, sheet, result); {
	case IsLimit(err):
		return &Result{File: sheet.Name, Exercise: e.Name, Grade: Incomplete, Summary: err.Error()}, nil
	case err != nil:
		return Refused(sheet.Name, e.Name, err), err
	}
	result.Passed = result.Grade == Cheapest || result.Grade == Correct
	return result, nil
}

// Refused is the result for a file that cannot be graded.
func Refused(file, exercise string, why error) *Result {
	summary, _, _ := strings.Cut(why.Error(), "\n")
	return &Result{File: file, Exercise: exercise, Grade: Invalid, Summary: summary}
}

func (g *Grader) grade(ctx context.Context, e *Exercise, sheet *source.File, result *Result) error {
	sheet = e.withoutInstructions(sheet)
	outline, err := lang.OutlineOf(sheet)
	if err != nil {
		return err
	}
	if remark := e.difference(outline); remark != nil {
		result.Grade, result.Summary, result.Remarks = Changed, "this is not the exercise that was set", []Remark{*remark}
		return nil
	}
	if e.Model == nil {
		return g.gradePrediction(ctx, e, sheet, result)
	}
	return g.gradeFences(ctx, e, sheet, outline.Orderings, result)
}

func (g *Grader) analyse(ctx context.Context, do job.Job, e *Exercise, subject *load.Subject) (*job.Analysis, error) {
	options := g.Limits
	options.Buffer, options.Spec = &e.buffer, e.spec
	options.Placing = implement.Options{Limit: 1, Solver: implement.Exact}
	options.NoConstraints, options.NoRecheck = true, true
	found, err := do(ctx, subject, options)
	if err == nil && found.Verdict == answer.Incomplete {
		return nil, stopped{found.Reason}
	}
	return found, err
}

// A solution is some repairs of a program, and their cost.
type solution struct {
	Cost    int
	repairs []lang.Repair
	program *lang.Program
}

// repair finds the cheapest way to make a file safe once some of its orderings are out.
func (g *Grader) repair(ctx context.Context, e *Exercise, file *source.File, without []lang.Ordering) (solution, error) {
	subject, err := parse(lang.Without(file, without), e.Model)
	if err != nil {
		return solution{}, err
	}
	found, err := g.analyse(ctx, job.Infer, e, subject)
	switch {
	case err != nil:
		return solution{}, err
	case found.Verdict == answer.Safe:
		return solution{}, nil
	case found.Verdict != answer.Fixable:
		return solution{}, unsolvable{e.Name, found.Reason}
	}
	return solution{found.Placements[0].Cost, found.Repairs, subject.Program}, nil
}

func (g *Grader) leastCost(ctx context.Context, e *Exercise) (int, error) {
	if cost, known := g.leastCosts[e]; known {
		return cost, nil
	}
	best, err := g.repair(ctx, e, e.program, e.outline.Orderings)
	if err != nil {
		return 0, err
	}
	if g.leastCosts == nil {
		g.leastCosts = map[*Exercise]int{}
	}
	g.leastCosts[e] = best.Cost
	return best.Cost, nil
}
