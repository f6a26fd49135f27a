package learn

import (
	"slices"

	"fender/avoid"
	"fender/implement"
	"fender/internal/execution"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// The terms of a search say what its atoms and repairs mean under each target.
type terms interface {
	// reference returns the program and the model that the repairs are placed for.
	reference() (*lang.Program, *models.Model)
	// asWritten takes from the repairs what the source would not promise.
	asWritten(repairs []lang.Repair) []lang.Repair
	repaired(target int, repairs []lang.Repair) *lang.Program
	// atoms lists those that would make an event stronger, and strengthen says how.
	atoms(target int, e *execution.Event) []avoid.Atom
	strengthen(target int, e *execution.Event, atom avoid.Atom, s *execution.Strength)
}

// InModes reports whether Infer gives repairs for these targets in the language's terms.
func InModes(targets []Target) bool {
	return (len(targets) > 1 || targets[0].Model.Language != "") && !isNative(targets)
}

func termsFor(targets []Target) terms {
	if InModes(targets) {
		return newModeTerms(targets, withModes(targets))
	}
	return newProcessorTerms(targets, mapEach(targets))
}

// isNative reports whether there is no language to speak of: the models are those of processors, and
// so are the program's instructions.
func isNative(targets []Target) bool {
	return !slices.ContainsFunc(targets, func(t Target) bool {
		hasMode := func(a lang.Access) bool { return a.Mode.IsAtomic() || a.Mode != lang.Native && !t.Program.NamesModes }
		return t.Model.Language != "" || slices.ContainsFunc(t.Program.Accesses, hasMode)
	})
}

func mapEach(targets []Target) (programs []*lang.Program) {
	for _, t := range targets {
		programs = append(programs, mapping.Apply(t.Program, t.Model))
	}
	return programs
}

// processorTerms are fences of some kinds, and acquires and releases, at the model's own costs.
type processorTerms struct {
	model    *models.Model
	programs []*lang.Program // mapped, and numbered alike
}

func newProcessorTerms(targets []Target, programs []*lang.Program) *processorTerms {
	common := *targets[0].Model
	for _, t := range targets[1:] {
		common.Relaxes |= t.Model.Relaxes
		if !slices.Equal(common.Annotations, t.Model.Annotations) {
			common.Annotations = nil
		}
		if !slices.Equal(common.Fences, t.Model.Fences) && t.Program.NamesModes { // .rlx can name any kinds
			common.Fences = nil
		}
	}
	return &processorTerms{&common, programs}
}

func (t *processorTerms) reference() (*lang.Program, *models.Model) { return t.programs[0], t.model }

// asWritten takes the strength from an annotation that is not Paired: C's acquire may pass a release.
func (t *processorTerms) asWritten(repairs []lang.Repair) []lang.Repair {
	repairs = slices.Clone(repairs)
	for i, repair := range repairs {
		if repair.Access == lang.None || repair.Paired {
			continue
		}
		if access := t.programs[0].Accesses[repair.Access]; access.Mode != lang.Native {
			repairs[i].Order = repair.Order&^lang.Strong | access.Order
		}
	}
	return repairs
}

func (t *processorTerms) repaired(target int, repairs []lang.Repair) *lang.Program {
	return implement.Apply(t.programs[target], repairs)
}

func (t *processorTerms) atoms(_ int, e *execution.Event) (atoms []avoid.Atom) {
	if e.Kind == execution.Site && t.programs[0].Sites[e.Instr.Index].Leader == e.Instr.Index {
		for _, kind := range t.model.Relaxes.Each() {
			atoms = append(atoms, avoid.Atom{Form: avoid.Fenced, A: int32(e.Instr.Index), Kind: kind})
		}
	}
	if !e.IsAccess() || e.Instr.Access == lang.None {
		return atoms
	}
	access, op := int32(e.Instr.Access), e.Instr.Op
	if op != lang.Store && op != lang.Free {
		atoms = append(atoms, avoid.Atom{Form: avoid.Acquires, A: access}, avoid.Atom{Form: avoid.AcquiresStrongly, A: access})
	}
	if op != lang.Load && op != lang.Await {
		atoms = append(atoms, avoid.Atom{Form: avoid.Releases, A: access}, avoid.Atom{Form: avoid.ReleasesStrongly, A: access})
	}
	return atoms
}

func (t *processorTerms) strengthen(_ int, _ *execution.Event, atom avoid.Atom, s *execution.Strength) {
	s.Before |= atom.Kind
	switch atom.Form {
	case avoid.Acquires:
		s.Order |= lang.Acquire
	case avoid.Releases:
		s.Order |= lang.Release
	case avoid.AcquiresStrongly:
		s.Order |= lang.Acquire | lang.Strong
	case avoid.ReleasesStrongly:
		s.Order |= lang.Release | lang.Strong
	default:
	}
}
