package exercise

import (
	"context"
	"fmt"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job"
	"fender/internal/job/answer"
)

func (g *Grader) gradePrediction(ctx context.Context, e *Exercise, sheet *source.File, result *Result) error {
	settings, err := readSettings(sheet, `a file from "fender exercise start"`)
	if err != nil {
		return err
	}
	right, asked := 0, len(e.Questions)
	for i, question := range e.Questions {
		given := settings.all(fmt.Sprintf("answer %d", i+1))
		if given == nil {
			result.Remarks = append(result.Remarks, Remark{Text: fmt.Sprintf(`There is no line "#: answer %d: ...".`, i+1)})
			continue
		}
		remark, err := g.mark(ctx, e, sheet, question, given[0])
		if err != nil {
			return err
		}
		if remark == nil {
			right++
		} else {
			result.Remarks = append(result.Remarks, *remark)
		}
	}
	result.Grade, result.Right, result.Questions = Wrong, &right, &asked
	result.Summary = fmt.Sprintf("%d of %d right", right, asked)
	if right == asked {
		result.Grade = Correct
	}
	return nil
}

// mark returns nil for a right answer. It runs the student's copy, so that a trace has its lines.
func (g *Grader) mark(ctx context.Context, e *Exercise, sheet *source.File, question Question, given setting) (*Remark, error) {
	remark := &Remark{Line: given.at.Line(), Text: question.String()}
	word, _, _ := strings.Cut(fold(given.value), " ") // reasons may follow
	saysYes := false
	switch strings.Trim(word, `.,;:!?#"'“”‘’`) {
	case "":
		remark.Text += " You have not answered."
		return remark, nil
	case "yes", "y", "true":
		saysYes = true
	case "no", "n", "false":
	default:
		return nil, given.errorf("expected yes or no")
	}
	witness, err := g.witness(ctx, e, sheet, question)
	switch {
	case err != nil || saysYes == (witness != nil):
		return nil, err
	case saysYes:
		remark.Text += " No run does."
	default:
		remark.Text, remark.Trace = remark.Text+" It can.", witness
	}
	return remark, nil
}

// witness returns a run that ends as the question asks, or nil if there is none.
func (g *Grader) witness(ctx context.Context, e *Exercise, program *source.File, question Question) (*answer.Trace, error) {
	subject, err := question.posedOf(program)
	if err != nil {
		return nil, err
	}
	found, err := g.analyse(ctx, job.Check, e, subject)
	switch {
	case err != nil || found.Verdict == answer.Safe:
		return nil, err
	case found.Trace == nil:
		return nil, stopped{found.Reason}
	}
	finals, violation := subject.Program.Final, &found.Trace.Violation
	if violation.Kind != "final" || violation.Line != finals[len(finals)-1].Pos.Line() {
		return nil, unsolvable{e.Name, fmt.Sprintf("under %s, in some run %s", question.Model.Name, violation.Text)}
	}
	violation.Line, violation.Text = 0, "it has ended with "+question.Condition
	return found.Trace, nil
}
