package engine

import (
	"slices"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/learn"
	"fender/internal/job/trace"
	"fender/lang"
	"fender/models"
)

// A cut is a fence or an order that the source might do without.
type cut struct {
	answer.Statement
	repair lang.Repair // that takes it out
}

// unneeded takes the source's own fences and orders out of the repaired program, one after another,
// and leaves out each that it stays safe without, under every model.
func (t *tutor) unneeded(repairs []lang.Repair, safe Survey) (unneeded []answer.Statement) {
	// This is advice, so it must not cost much more than the answer did.
	e := capped(t.Effort(t.Jobs), 50_000+8*safe.States)
	budget := 4 * e.MaxStates
	var made []lang.Repair
	for _, c := range t.cuts(repairs, safe) {
		isCut := c.repair.Access != lang.None && slices.ContainsFunc(made, func(r lang.Repair) bool { return r.Access == c.repair.Access })
		if isCut || t.learns && budget < 0 || t.ctx.Err() != nil {
			continue
		}
		s, err := t.tryEach(t.without(repairs, append(slices.Clip(made), c.repair)), e)
		budget -= s.States
		if err == nil && len(s.Findings) == 0 && (safe.Held || !s.Held) {
			made = append(made, c.repair)
			unneeded = append(unneeded, c.Statement)
		}
	}
	slices.SortStableFunc(unneeded, func(a, b answer.Statement) int { return a.Line - b.Line })
	return unneeded
}

// cuts lists the fences and then the orders, but for those that a repair changes or that no run reaches.
func (t *tutor) cuts(repairs []lang.Repair, safe Survey) (cuts []cut) {
	program, inModes := t.Subject.Program, learn.InModes(t.targets)
	add := func(statement answer.Statement, pos source.Pos, repair lang.Repair) {
		isTaken := func(r lang.Repair) bool {
			return r.Site == lang.None && r.Access == repair.Access && r.Fence == repair.Fence
		}
		if t.Placing.MayChange(pos.File) && !slices.ContainsFunc(repairs, isTaken) && !slices.ContainsFunc(cuts, func(c cut) bool { return c.repair == repair }) {
			cuts = append(cuts, cut{statement, repair})
		}
	}
	for _, proc := range program.Procs {
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Op == lang.Fence && in.Text != "" && !in.Implied && !in.Fixed && (!inModes || in.Mode.IsAtomic()) {
				add(trace.Statement(program, in), in.Pos, lang.Repair{Site: lang.None, Access: lang.None, Fence: in.Pos, Mode: lang.Relaxed})
			}
		}
	}
	for i, access := range program.Accesses {
		at := func(what string) answer.Statement { return trace.At(program, access.Pos, what+" on "+access.Text) }
		repair := lang.Repair{Site: lang.None, Access: i}
		switch {
		case len(safe.Reached) == len(program.Accesses) && !safe.Reached[i]:
		case inModes && access.CanChangeMode && access.Mode.Join(access.Failure) > lang.Relaxed:
			repair.Mode, repair.Failure = lang.Relaxed, min(access.Failure, lang.Relaxed)
			add(at("the order"), access.Pos, repair)
		case !inModes && access.Order&access.CanCarry&bothOrders != 0:
			for _, less := range weakenings(access, t.Subject.Model) {
				repair.Order = access.Order &^ less.without
				add(at(less.what), access.Pos, repair)
			}
		}
	}
	return cuts
}

// without returns the program for each model, with the repairs and the cuts made.
func (t *tutor) without(repairs, cuts []lang.Repair) []*lang.Program {
	if learn.InModes(t.targets) {
		return learn.Repaired(t.targets, slices.Concat(repairs, cuts))
	}
	programs := make([]*lang.Program, len(t.checkers))
	for i, checker := range t.checkers {
		programs[i] = implement.Apply(checker.Subject.Program, repairs)
		for _, c := range cuts {
			if c.Access == lang.None {
				programs[i] = implement.WithoutFence(programs[i], c.Fence)
			} else {
				programs[i] = implement.WithOrder(programs[i], c.Access, c.Order)
			}
		}
	}
	return programs
}

const bothOrders = lang.Acquire | lang.Release

// A weakening is a part of an annotation that an access might do without.
type weakening struct {
	without lang.Order
	what    string
}

// weakenings lists those of an access, the largest first.
func weakenings(access lang.Access, model *models.Model) []weakening {
	list := []weakening{{bothOrders | lang.Strong, "the order"}}
	hasWeakAcquire := slices.ContainsFunc(model.Annotations, func(a models.Annotation) bool { return !a.Writes && a.Order == lang.Acquire })
	switch {
	case access.Order&bothOrders == bothOrders:
		list = append(list, weakening{lang.Acquire, "the acquire"}, weakening{lang.Release, "the release"})
	case !access.Writes && access.Order&lang.Strong != 0 && hasWeakAcquire:
		list = append(list, weakening{lang.Strong, "more than acqpc"})
	}
	return list
}
