package implement

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/internal/cover"
	"fender/lang"
	"fender/models"
)

// A Placer places repairs for a formula that grows. It does not solve again a part of the formula
// that has not changed.
type Placer struct {
	problem *problem
	solver  cover.Solver
}

// NewPlacer starts with the formula that is true. Atoms that have a lang.Mode get repairs in the
// language's terms, at the language's costs, whatever the model.
func NewPlacer(prog *lang.Program, model *models.Model, options Options) *Placer {
	return &Placer{newProblem(prog, model, options), cover.Solver{Seed: options.Seed}}
}

// Prefer makes ties go to placements that are nowhere stronger than the given repairs.
func (p *Placer) Prefer(repairs []lang.Repair) { p.problem.preferred = repairs }

// Add conjoins a formula. Its error is an *UnmetError, which counts the clauses of all calls.
func (p *Placer) Add(formula avoid.Formula) error { return p.problem.add(formula) }

// Best returns one cheapest placement.
func (p *Placer) Best(ctx context.Context) (Result, error) {
	return p.solve(ctx, cover.OnlyBest, nil)
}

// List returns as many placements as the options ask for.
func (p *Placer) List(ctx context.Context) (Result, error) {
	return p.solve(ctx, p.problem.options.Limit, p.problem.options.Improved)
}

func (p *Placer) solve(ctx context.Context, limit int, improved func(cost int)) (Result, error) {
	request := cover.Options{Limit: limit}
	request.Prove, request.Improve = p.problem.options.times(ctx)
	if improved != nil {
		request.Improved = func(price int64) { improved(int(price)) }
	}
	return p.problem.solve(ctx, &p.solver, p.problem.options.Start, request)
}

// IsOpen reports whether an atom is false of the program, and some repairs would make it true.
func (p *Placer) IsOpen(atom avoid.Atom) bool {
	needs := p.problem.needs(nil, atom)
	return len(needs) > 0 && !slices.Contains(needs, unattainable)
}

// Meets reports whether an atom is true once the repairs are made.
func (p *Placer) Meets(repairs []lang.Repair, atom avoid.Atom) bool {
	for _, need := range p.problem.needs(nil, atom) {
		gives := func(repair lang.Repair) bool { return p.problem.gives(repair, p.problem.facts[need]) }
		if need == unattainable || !slices.ContainsFunc(repairs, gives) {
			return false
		}
	}
	return true
}

func (p *problem) gives(repair lang.Repair, f fact) bool {
	switch {
	case f.place == atSite && (repair.Site == lang.None || p.prog.Sites[repair.Site].Leader != int(f.index)),
		f.place == atAccess && repair.Access != int(f.index),
		f.place == atFence && repair.Fence != p.fences()[f.index].Pos:
		return false
	case f.inModes:
		return modeEffects(repair.Mode, repair.Failure)&f.effect != 0
	case f.place == atAccess:
		return effectsOf(repair.Order)&f.effect != 0
	}
	return effects(repair.Kinds)&f.effect != 0
}

// surprise is 1 for a repair that is stronger than the preferred one at its place, and otherwise 0.
func (p *problem) surprise(repair lang.Repair) uint8 {
	if p.preferred == nil || slices.ContainsFunc(p.preferred, func(r lang.Repair) bool { return isWithin(repair, r) }) {
		return 0
	}
	return 1
}

func isWithin(weak, strong lang.Repair) bool {
	return isSamePlace(weak, strong) && weak.Kinds&^strong.Kinds == 0 && weak.Order&^strong.Order == 0 &&
		modeEffects(weak.Mode, weak.Failure)&^modeEffects(strong.Mode, strong.Failure) == 0
}
