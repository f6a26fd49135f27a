package engine

import (
	"slices"

	"fender/implement"
	"fender/internal/base/source"
	"fender/internal/job/answer"
	"fender/internal/job/trace"
	"fender/lang"
	"fender/models"
)

// unneeded takes the source's own fences and annotations out of the repaired program, one after
// another, and leaves out each that it stays safe without.
func (x *exhaustive) unneeded(repairs []lang.Repair, safe Survey) (unneeded []answer.Statement) {
	original := x.Subject.Program
	program := implement.Apply(original, repairs)
	// This is advice, so it must not cost much more than the answer did.
	e := capped(x.Effort(x.Jobs), 50_000+8*safe.States)
	try := func(without *lang.Program, statement answer.Statement) bool {
		s, err := x.cover.Try(x.Task, without, e)
		stillSafe := err == nil && len(s.Findings) == 0 && (safe.Held || !s.Held)
		if stillSafe {
			program = without
			unneeded = append(unneeded, statement)
		}
		return stillSafe
	}
	var tried []source.Pos
	for _, proc := range original.Procs {
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Op == lang.Fence && in.Text != "" && !slices.Contains(tried, in.Pos) {
				tried = append(tried, in.Pos)
				try(implement.WithoutFence(program, in.Pos), trace.Statement(original, in))
			}
		}
	}
	for i, access := range original.Accesses {
		if access.Order&access.CanCarry&bothOrders == 0 || program.Accesses[i].Order != access.Order {
			continue
		}
		for _, less := range weakenings(access, x.Subject.Model) {
			if try(implement.WithOrder(program, i, access.Order&^less.without), trace.At(original, access.Pos, less.what+" on "+access.Text)) {
				break
			}
		}
	}
	slices.SortStableFunc(unneeded, func(a, b answer.Statement) int { return a.Line - b.Line })
	return unneeded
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
