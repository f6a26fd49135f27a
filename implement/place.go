// Package implement turns a formula into repairs: fences, and stronger orders on accesses.
//
// In go a program, a model and a formula over fence sites and annotations, from any engine. Out
// come the placements that satisfy it, cheapest first, none with a repair that could be dropped or
// weakened. The formula is monotone, so this is a weighted set cover, which package cover solves.
// [Refine] does the same for a formula too large to write down, asking for clauses as it needs them.
// A [Placer] serves a caller that finds the clauses itself, one candidate after another.
// [Local] gives the simpler rule of Kuperstein, Vechev and Yahav (FMCAD 2010). [Emit] writes the
// repairs into the source, and [Apply] makes them in a flat program.
//
// This package is a part of the implementation: the stable API is package fender.
package implement

import (
	"context"
	"fmt"
	"slices"

	"fender/avoid"
	"fender/internal/cover"
	"fender/lang"
	"fender/models"
)

// A Result lists placements, cheapest first. Ties go to fewer repairs, then shallower loops, lower
// weight, fewer kinds and earlier sites. A true formula has one placement, with no repairs.
type Result struct {
	Placements []Placement
	Truncated  bool // there may be more
	// Solver is Exact, or ALNS if that had the last word. Then there is one placement, which may
	// not be the cheapest.
	Solver     Solver
	LowerBound int // no placement costs less
}

// IsCheapest reports whether the first placement is proved to cost least.
func (r Result) IsCheapest() bool { return r.Placements[0].Cost == r.LowerBound }

// A Placement is a set of repairs that satisfies the formula.
type Placement struct {
	Cost    int
	Repairs []Repair // in source order, and then the accesses that share an order with one of those
}

// Changes returns the repairs as an Editor and Apply take them.
func (p Placement) Changes() []lang.Repair {
	changes := make([]lang.Repair, len(p.Repairs))
	for i, repair := range p.Repairs {
		changes[i] = repair.Repair
	}
	return changes
}

// A Repair is one change of a placement.
type Repair struct {
	lang.Repair
	Cost int
	// EqualSites are the other sites where this fence would meet the same clauses at the same cost,
	// in source order. They need not be next to each other.
	EqualSites []int
	// Clause is the index of a clause of the formula that fails without this repair.
	Clause int
}

// An UnmetError says that no repair that the model and the source allow can meet a clause.
type UnmetError struct {
	Clause int // an index into the formula
	Model  string
}

func (e *UnmetError) Error() string {
	return fmt.Sprintf("no fence or annotation of %s can be written where it would stop one of the failures", e.Model)
}

// Place finds the cheapest placements for a formula that has no Ordered atoms. Its errors are an
// *UnmetError, and that of the context.
func Place(ctx context.Context, prog *lang.Program, model *models.Model, formula avoid.Formula, options Options) (Result, error) {
	placer := NewPlacer(prog, model, options)
	if err := placer.Add(formula); err != nil {
		return Result{}, err
	}
	return placer.List(ctx)
}

func (p *problem) solve(ctx context.Context, solver *cover.Solver, start []lang.Repair, request cover.Options) (Result, error) {
	p.build()
	for _, repair := range start {
		repair.Paired = false
		if column, ok := p.columnOf[repair]; ok {
			request.Start = append(request.Start, column)
		}
	}
	found, err := solver.Solve(ctx, p.Problem, request)
	if err != nil {
		return Result{}, err
	}
	result := Result{Truncated: found.Truncated, Solver: ALNS, LowerBound: int(found.LowerBound)}
	if found.Proved {
		result.Solver = Exact
	}
	for _, columns := range found.Covers {
		result.Placements = append(result.Placements, p.placement(columns))
	}
	result.Placements = p.withoutIntrusive(result.Placements)
	return result, nil
}

func (p *problem) placement(columns []int32) Placement {
	coverers := make([]int, len(p.Clauses))
	clauses := make([][]int32, len(columns))
	for i, column := range columns {
		for _, fact := range p.Columns[column].Gives {
			clauses[i] = append(clauses[i], p.clausesOf[fact]...)
		}
		slices.Sort(clauses[i])
		clauses[i] = slices.Compact(clauses[i])
		for _, clause := range clauses[i] {
			coverers[clause]++
		}
	}
	var placement Placement
	paired := p.pairedAccesses(columns)
	for i, column := range columns {
		repair := p.repairs[column]
		repair.EqualSites, repair.Paired = slices.Clone(repair.EqualSites), paired[repair.Access]
		own := slices.IndexFunc(clauses[i], func(clause int32) bool { return coverers[clause] == 1 })
		// A placement that has only been patched may have a repair which others have made needless.
		repair.Clause = p.origins[clauses[i][max(own, 0)]]
		placement.Cost += repair.Cost
		// Columns are in source order, so two repairs at one slot are next to each other.
		if n := len(placement.Repairs); n > 0 && mustMerge(placement.Repairs[n-1].Repair, repair.Repair) {
			p.merge(&placement.Repairs[n-1], repair)
			continue
		}
		placement.Repairs = append(placement.Repairs, repair)
	}
	placement.Repairs = p.withSharers(placement.Repairs)
	return placement
}

// mustMerge reports whether two repairs change one thing. A site may have two fences of a processor.
func mustMerge(a, b lang.Repair) bool {
	return isSamePlace(a, b) && (a.Site == lang.None || a.Mode != lang.Native)
}

func isSamePlace(a, b lang.Repair) bool {
	return a.Site == b.Site && a.Access == b.Access && a.Fence == b.Fence && a.Dependency == b.Dependency && a.Source == b.Source
}

func (p *problem) merge(both *Repair, other Repair) {
	both.Cost += other.Cost
	if both.Mode != lang.Native {
		if other.Kinds != 0 && both.Kinds&^other.Kinds == 0 {
			both.Name = other.Name
		}
		both.Kinds |= other.Kinds
		both.Mode, both.Failure = both.Mode.Join(other.Mode), both.Failure.Join(other.Failure)
		return
	}
	both.Order |= other.Order
	both.Name = p.annotationName(both.Repair)
}

// pairedAccesses finds the accesses whose strength, and no weaker fact of the cover, meets a clause.
func (p *problem) pairedAccesses(columns []int32) map[int]bool {
	var strong []int32
	metWeakly := make([]bool, len(p.Clauses))
	for _, column := range columns {
		for _, given := range p.Columns[column].Gives {
			if f := p.facts[given]; f.place == atAccess && !f.inModes && f.effect&(acquiresStrongly|releasesStrongly) != 0 {
				strong = append(strong, given)
				continue
			}
			for _, clause := range p.clausesOf[given] {
				metWeakly[clause] = true
			}
		}
	}
	paired := map[int]bool{}
	for _, given := range strong {
		if slices.ContainsFunc(p.clausesOf[given], func(clause int32) bool { return !metWeakly[clause] }) {
			paired[int(p.facts[given].index)] = true
		}
	}
	return paired
}
