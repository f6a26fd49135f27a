package job

import (
	"context"
	"errors"
	"slices"

	"fender/internal/job/answer"
	"fender/internal/job/engine"
	"fender/internal/job/load"
	"fender/internal/job/trace"
	"fender/lang"
)

// Weaken finds the cheapest orders that keep a correct program correct. A program that is wrong as it
// stands gets the answer of Check. Errors and limits are as for that.
func Weaken(ctx context.Context, subject *load.Subject, options Options) (*Analysis, error) {
	return perform(ctx, subject, options, nil, (*job).weaken)
}

func (j *job) weaken() error {
	explorer, ok := j.engine.(engine.Explorer)
	if !ok {
		return errors.New("only a search of every state is grounds for a weaker order: leave out --engine")
	}
	w, err := explorer.Weaken()
	if err != nil {
		return err
	}
	if w.Failure != nil {
		j.Answer.Verdict, j.Answer.Hint = answer.Violated, "weaken needs a program that is correct as it stands: fender infer can repair it"
		j.showFailure(*w.Failure)
		return nil
	}
	described := &answer.Weakening{
		CostBefore: w.Before, Cost: w.After, LowerBound: w.LowerBound,
		Changes: j.orderings(w.Changes), Kept: j.orderings(w.Kept), Unreached: j.orderings(w.Unreached),
	}
	if len(w.Changes) > 0 && !j.NoRecheck {
		j.Enter("rechecking the weakened source")
		proof, err := j.recheck(w.Recheck, w.Changes, j.Effort(j.Jobs))
		if err != nil {
			return err
		}
		described.Rechecked = proof.Passed
	}
	for i, change := range w.Changes[:min(len(w.Changes), mostExcerpts)] {
		described.Changes[i].Excerpt = j.excerpt(change)
	}
	for i := range w.Kept {
		w.Justify(i, &described.Kept[i].Change)
	}
	for _, list := range [][]answer.Ordering{described.Changes, described.Kept, described.Unreached} {
		slices.SortStableFunc(list, func(a, b answer.Ordering) int { return a.Compare(b.Change) })
	}
	j.Answer.Verdict, j.Answer.Weakening, j.found.Repairs = answer.Safe, described, w.Changes
	j.warnOfLittle(w.Searched.Coverage)
	if j.Subject.IsCompiled() && !j.Subject.HasLanguageModel() {
		j.Answer.AddCaveat(languageCaveat)
	}
	return nil
}

// orderings describes new orders for accesses and fences of the source.
func (j *job) orderings(repairs []lang.Repair) []answer.Ordering {
	program := j.Subject.Program
	described := make([]answer.Ordering, len(repairs))
	for i, repair := range repairs {
		o := &described[i]
		o.Change = j.changeAt(repair)
		if repair.Fence.File != nil {
			fence := fenceAt(program, repair.Fence)
			o.Text, o.Was, o.Order = trace.Statement(program, fence).Text, fenceOrder(fence.Mode, fence.Kinds), fenceOrder(repair.Mode, repair.Kinds)
			continue
		}
		access := program.Accesses[repair.Access]
		written := lang.Repair{Order: access.Order}
		if repair.Mode != lang.Native {
			written.Mode, written.Failure = access.Mode, access.Failure
		}
		o.Text, o.Was, o.Order = access.Text, accessOrder(written), accessOrder(repair)
	}
	return described
}

func fenceOrder(mode lang.Mode, kinds lang.Kinds) string {
	switch mode {
	case lang.Relaxed:
		return answer.NoFence
	case lang.Native:
		return kinds.String()
	}
	return mode.String()
}

func accessOrder(repair lang.Repair) string {
	switch {
	case repair.Failure != lang.Native:
		return repair.Mode.String() + ", " + repair.Failure.String()
	case repair.Mode != lang.Native:
		return repair.Mode.String()
	case repair.Order&(lang.Acquire|lang.Release) == 0:
		return lang.Relaxed.String()
	}
	return repair.Order.String()
}
