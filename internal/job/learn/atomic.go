package learn

import (
	"context"
	"slices"

	"fender/implement"
	"fender/internal/execution"
	"fender/internal/front/mapping"
	"fender/lang"
)

// mostVariables limits how often the search starts again with another variable made atomic.
const mostVariables = 16

// needAtomic starts from a failure that no order prevents. For as long as that is a race, it makes the
// variable atomic, and infers again. This is advice, so a limit only cuts the list short.
func needAtomic(ctx context.Context, targets []Target, failure *Failure) (races []*Failure) {
	target := targets[failure.Target]
	index, program := failure.Target, mapping.Apply(target.Program, target.Model)
	program.Editor = nil // it could not write the orders of what is plain in the source
	for failure != nil && len(races) < mostVariables && target.Model.Language != "" {
		plain := plainAccesses(failure.Execution)
		if len(plain) == 0 {
			break
		}
		failure.Target = index
		if !slices.ContainsFunc(races, func(race *Failure) bool { return addressOf(race) == addressOf(failure) }) {
			races = append(races, failure)
		}
		var promotions []lang.Repair
		for _, access := range plain {
			program.Accesses[access].CanChangeMode = true
			promotions = append(promotions, lang.Repair{Site: lang.None, Access: access, Mode: lang.Relaxed})
		}
		program = mapping.Repaired(program, target.Model, promotions)
		alone := []Target{target}
		l := newLearner(ctx, alone, newModeTerms(alone, []*lang.Program{program}), implement.Options{})
		if l.findBest() != nil {
			break
		}
		failure = l.Unfixable
	}
	return races
}

func addressOf(race *Failure) int64 { return race.Execution.Events[race.Execution.Clash[0]].Addr }

// plainAccesses lists those that touch the variable of the execution's race, if it has one. A race
// with the end of an object does not count: no atomic helps there.
func plainAccesses(x *execution.Execution) (accesses []int) {
	isData := func(i int) bool { return x.Events[i].Kind == execution.Read || x.Events[i].Kind == execution.Write }
	if x.Clash == nil || !isData(x.Clash[0]) || !isData(x.Clash[1]) {
		return nil
	}
	for i, e := range x.Events {
		isRival := slices.Contains(x.Clash, i) || isData(i) && e.Addr == x.Events[x.Clash[0]].Addr
		if isRival && !e.Mode.IsAtomic() && e.Instr.Access != lang.None {
			accesses = append(accesses, e.Instr.Access)
		}
	}
	return accesses
}
