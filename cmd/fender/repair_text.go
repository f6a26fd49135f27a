package main

import (
	"fmt"
	"math/big"
	"strings"
	"text/tabwriter"

	"fender/internal/job/answer"
	"fender/repair"
)

// repairText lays out a repair: the verdict, the actions, and what was covered.
func repairText(r *repair.Result, colour bool) string {
	var b strings.Builder
	headline := func(format string) {
		b.WriteString(answer.Headline(answer.Verdict(r.Verdict), r.File+": "+fmt.Sprintf(format, r.Tolerance), colour))
	}
	switch r.Verdict {
	case repair.Incomplete:
		headline("incomplete: no %s repair was found, though there may be one")
		if r.Unresolved != nil {
			fmt.Fprintf(&b, "  This state was not resolved: %s\n", r.Unresolved)
		}
		fmt.Fprintf(&b, "  %s\n", r.Reason)
		return b.String()
	case repair.Safe:
		headline("safe: it has %s tolerance as it stands")
	default:
		headline("fixable: these actions have %s tolerance")
		for i, a := range r.Actions {
			if i == 0 || a.Process != r.Actions[i-1].Process {
				fmt.Fprintf(&b, "\nprocess %s\n", a.Process)
			}
			fmt.Fprintf(&b, "  %-12s  %s\n", a.Status, strings.TrimPrefix(a.Text, "action "))
		}
		if r.Legitimate != "" {
			fmt.Fprintf(&b, "\nOf %s, it keeps the %s in which\n  %s\n",
				bigCount(r.Stats.LegitimateBefore, "legitimate state"), strings.Fields(bigCount(r.Stats.Legitimate, ""))[0], r.Legitimate)
		}
		b.WriteByte('\n')
	}
	how := "on BDDs only"
	if r.Rechecked {
		how = "on BDDs and state by state"
	}
	fmt.Fprintf(&b, "The fault span has %s. Verified %s, in %.2f s.\n", bigCount(r.Stats.States, "state"), how, r.Stats.Seconds)
	return b.String()
}

func bigCount(n *big.Int, noun string) string {
	if n.IsInt64() {
		return answer.Count(n.Int64(), noun)
	}
	return fmt.Sprintf("%.2e %ss", new(big.Float).SetInt(n), noun)
}

// reportText lays out a check of a protocol: the verdict, any trace, and what was covered.
func reportText(r *repair.Report, colour bool) string {
	var b strings.Builder
	format := map[repair.Verdict]string{
		repair.Safe:       "%s: safe: it has %s tolerance",
		repair.Violated:   "%s: violated: it does not have %s tolerance",
		repair.Incomplete: "%s: incomplete for %s tolerance, so nothing is claimed",
	}[r.Verdict]
	b.WriteString(answer.Headline(answer.Verdict(r.Verdict), fmt.Sprintf(format, r.File, r.Tolerance), colour))
	if r.Reason != "" {
		fmt.Fprintf(&b, "  %s\n", r.Reason)
	}
	if len(r.Trace) > 0 {
		fmt.Fprintf(&b, "\nFrom %s\n", r.Trace[0].Changes)
		if !r.Trace[0].Legitimate {
			b.WriteString("  (not legitimate)\n")
		}
		table := tabwriter.NewWriter(&b, 0, 0, 2, ' ', 0)
		for i, step := range r.Trace[1:] {
			action, remark := step.Action, ""
			if step.Fault {
				action = "fault " + action
			}
			if was := r.Trace[i].Legitimate; was && !step.Legitimate {
				remark = "  (no longer legitimate)"
			} else if !was && step.Legitimate {
				remark = "  (legitimate again)"
			}
			fmt.Fprintf(table, "%3d\t%s\tline %d\t%s%s\n", i+1, action, step.Line, step.Changes, remark)
		}
		_ = table.Flush() // a builder cannot fail
		b.WriteByte('\n')
	}
	fmt.Fprintf(&b, "Saw %s, with %s among them, in %.2f s.\n",
		answer.Count(r.Stats.States, "state"), answer.Count(r.Stats.Legitimate, "legitimate one"), r.Stats.Seconds)
	return b.String()
}
