package exercise

import (
	"fmt"
	"strconv"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job/answer"
)

// Headline is the grade on one line.
func (r *Result) Headline(colour bool) string {
	look := answer.Violated
	if r.Passed {
		look = answer.Safe
	} else if r.Grade == Wasteful || r.Grade == Incomplete {
		look = answer.Incomplete
	}
	return answer.Headline(look, fmt.Sprintf("%s: %s: %s", r.File, r.Grade, r.Summary), colour)
}

// Text is the grade with its reasons.
func (r *Result) Text(colour bool) string {
	text := r.Headline(colour)
	for i, remark := range r.Remarks {
		if i > 0 && r.Remarks[i-1].Trace != nil {
			text += "\n"
		}
		if r.Grade != Unsafe || remark.Trace == nil { // that trace ends with the same words
			text += "  " + source.Printable(remark.String()) + "\n"
		}
		if remark.Trace != nil {
			text += "\n" + answer.TraceText(remark.Trace, colour)
		}
	}
	return text
}

func (r Remark) String() string {
	if r.Line == 0 {
		return r.Text
	}
	return fmt.Sprintf("line %d: %s", r.Line, r.Text)
}

// CSVHeader names the cells of CSVRow.
func CSVHeader() []string {
	return []string{"file", "exercise", "grade", "passed", "cost", "least_cost", "right", "questions", "summary", "remarks"}
}

// CSVRow is the result as cells that a spreadsheet will not run.
func (r *Result) CSVRow() []string {
	var remarks []string
	for _, remark := range r.Remarks {
		remarks = append(remarks, remark.String())
	}
	row := []string{
		r.File, r.Exercise, string(r.Grade), strconv.FormatBool(r.Passed), number(r.Cost), number(r.LeastCost),
		number(r.Right), number(r.Questions), r.Summary, strings.Join(remarks, " "),
	}
	for i, cell := range row {
		row[i] = answer.AsText(source.Printable(cell))
	}
	return row
}

func number(n *int) string {
	if n == nil {
		return ""
	}
	return strconv.Itoa(*n)
}
