package learn

import (
	"slices"

	"fender/implement"
	"fender/internal/base/limit"
	"fender/lang"
)

// Ties and runners-up may take as many states as the cheapest placement did, and so many more.
const spareStates = 2_000

// listOthers adds the next best placements. The formula is not the whole one, so each must be checked.
func (l *learner) listOthers(most int) error {
	if len(l.Placements[0].Repairs) == 0 {
		return nil
	}
	if most != 0 {
		l.budget = 2*l.states + spareStates
	}
	l.Truncated = true
	l.Placements[0] = l.withOwnRuns(l.Placements[0])
	for clauses := 0; clauses < len(l.Formula) && l.Solver == implement.Exact; {
		clauses = len(l.Formula)
		listed, err := l.placer.List(l.ctx)
		if err == nil {
			listed, err = l.confirm(listed)
		}
		if len(listed.Placements) > 0 {
			l.Result.Result = listed
		}
		if limit.Is(err) || limit.Reached(l.ctx) { // which only cuts the list short
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

func (l *learner) canAfford(checks int) bool {
	return l.budget == 0 || l.states+int64(checks)*l.lastPass <= l.budget
}

// confirm cuts the list before the first placement that fails, or that is too dear to check.
func (l *learner) confirm(listed implement.Result) (implement.Result, error) {
	for i, placement := range listed.Placements {
		variants := l.variantsOf(placement)
		unknown := 0
		for _, variant := range variants {
			if !l.passed[keyOf(variant)] {
				unknown++
			}
		}
		if len(variants) > mostVariants || !l.canAfford(unknown) {
			listed.Placements[i], listed.Truncated = l.withOwnRuns(placement), listed.Truncated || len(variants) > 1
			variants = variants[:1]
		}
		for k, variant := range variants {
			passes, err := false, error(nil)
			if l.passed[keyOf(variant)] || l.canAfford(1) {
				passes, err = l.try(variant)
			}
			if !passes {
				listed.Placements[i] = l.withOwnRuns(placement)
				listed.Placements, listed.Truncated = listed.Placements[:i+min(k, 1)], true
				return listed, err
			}
		}
	}
	return listed, nil
}

const mostVariants = 64

// variantsOf lists the placement, and then each way to move its fences to the sites of other runs that
// the formula so far takes for equal. It stops soon after mostVariants.
func (l *learner) variantsOf(placement implement.Placement) [][]lang.Repair {
	program, _ := l.terms.reference()
	variants := [][]lang.Repair{placement.Changes()}
	for i, repair := range placement.Repairs {
		unmoved := variants
		for _, site := range repair.EqualSites {
			if program.Sites[site].Leader != site || len(variants) > mostVariants {
				continue
			}
			for _, variant := range unmoved {
				moved := slices.Clone(variant)
				moved[i].Site = site
				variants = append(variants, moved)
			}
		}
	}
	return variants
}

// withOwnRuns keeps only the equal sites that need no check: those in the run of each fence.
func (l *learner) withOwnRuns(placement implement.Placement) implement.Placement {
	program, _ := l.terms.reference()
	placement.Repairs = slices.Clone(placement.Repairs)
	for i := range placement.Repairs {
		repair := &placement.Repairs[i]
		repair.EqualSites = slices.DeleteFunc(slices.Clone(repair.EqualSites), func(site int) bool {
			return program.Sites[site].Leader != repair.Site
		})
	}
	return placement
}
