package answer

import (
	"fmt"
	"strings"
)

// Reach is the limits of a verdict of Safe or Fixable. It is empty, or starts with a comma.
func Reach(r *Result) string { return reach(r, !r.isBounded()) }

// reach ends a verdict's line with the limits of its claim.
func reach(r *Result, anyBuffer bool) string {
	var words string
	switch {
	case r.Sample != nil:
		words = ", going by random runs"
	case !anyBuffer && r.History > 0:
		words = ", " + HistoryBound(r.History)
	case !anyBuffer:
		words = fmt.Sprintf(", for buffers up to %d", r.Buffer)
	case !r.HasNoBuffers:
		words = ", for buffers of any size"
	}
	return words + Cuts(r)
}

// HistoryBound spells the view machine's bound: how often a value may stand in the history of a cell.
func HistoryBound(n int) string { return "for histories with up to " + Count(n, "equal write") }

// Cuts is the part of Reach that is not about a bound.
func Cuts(r *Result) string {
	if len(r.Cuts) == 0 {
		return ""
	}
	return ", with " + List(r.Cuts, "and")
}

// isBounded reports whether a verdict of Safe or Fixable leaves out some runs.
func (r *Result) isBounded() bool {
	if len(r.Placements) > 0 {
		return !r.Placements[0].AnyBuffer
	}
	return r.BufferReached && r.Buffer != Unbounded
}

// scope ends an answer: how much work it was, what was proved, and what was not.
func (p *page) scope(r *Result) {
	if r.Sample != nil {
		p.line(faint, "%s", sampleEffort(r))
		return
	}
	p.line(faint, "Searched %s in %.2f s.", Count(r.Stats.States, "state"), r.Stats.Seconds)
	if r.Verdict != Safe && r.Verdict != Fixable {
		return
	}
	p.line(plain, "Proved: %s.", proved(r))
	if open := notProved(r); open != nil {
		p.line(plain, "Not proved: %s.", strings.Join(open, "; "))
	}
}

func proved(r *Result) string {
	text := "no run"
	switch len(r.Clients) {
	case 0:
	case 1:
		text += " of the client"
	default:
		text += " of the " + Count(len(r.Clients), "client")
	}
	wrongs := []string{"fails"}
	if r.HasNoBuffers {
		wrongs = append(wrongs, "races")
	}
	if r.Hangs {
		wrongs = append(wrongs, "hangs")
	}
	if wrong := wrongResults[r.Spec]; wrong != "" {
		wrongs = append(wrongs, wrong)
	}
	text += " " + List(wrongs, "or")
	if len(r.Changes()) > 0 {
		text = "with these changes, " + text
	}
	if r.IsRechecked() {
		text += ". The changed source was read and checked again"
	}
	return text
}

// wrongResults says, by specification, what it forbids.
var wrongResults = map[string]string{
	"sc":           "gives results that no serial order gives",
	"linearizable": "gives results that are not linearizable",
	"outcomes":     "ends in a state that sc does not have",
}

func notProved(r *Result) (open []string) {
	switch {
	case !r.isBounded():
	case r.History > 0:
		open = append(open, fmt.Sprintf("runs in which a thread can still read more than %s of one value to one variable", Count(r.History, "old write")))
	default:
		open = append(open, fmt.Sprintf("runs in which an access overtakes more than %d others (--buffer raises that)", r.Buffer))
	}
	if len(r.Clients) > 0 {
		open = append(open, "other clients")
	}
	if len(r.Cuts) > 0 {
		open = append(open, "the values that were not tried")
	}
	if !r.Hangs {
		open = append(open, "that no run hangs")
	}
	if r.Established == Sufficient {
		open = append(open, "that no cheaper changes would do")
	}
	switch {
	case len(r.Formula) == 0 || r.isBounded():
	case r.ConstraintsBuffer > 0:
		open = append(open, fmt.Sprintf("that the constraints are enough for buffers above %d", r.ConstraintsBuffer))
	case r.BufferReached && r.Buffer != Unbounded:
		open = append(open, fmt.Sprintf("that the constraints are enough for buffers above %d", r.Buffer))
	}
	return open
}
