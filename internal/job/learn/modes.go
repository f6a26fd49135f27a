package learn

import (
	"fender/avoid"
	"fender/internal/execution"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// modeTerms are the language's memory orders, which mean something under every model.
type modeTerms struct {
	targets  []Target
	programs []*lang.Program
	matches  []match
	tables   []*models.Mapping // nil for a language model
}

// withModes returns the targets' programs. In .rlx, an annotation or a fence of a processor gets the
// memory order that it has under a language model.
func withModes(targets []Target) (programs []*lang.Program) {
	for _, t := range targets {
		if t.Program.NamesModes {
			t.Program = mapping.Apply(t.Program, &models.Model{Name: "c11", Language: "c11"})
		}
		programs = append(programs, t.Program)
	}
	return programs
}

func newModeTerms(targets []Target, programs []*lang.Program) *modeTerms {
	t := &modeTerms{targets, programs, matchAll(programs), make([]*models.Mapping, len(targets))}
	for i, target := range targets {
		if target.Model.Language == "" {
			t.tables[i] = target.Model.Mapping()
		}
	}
	return t
}

func (t *modeTerms) reference() (*lang.Program, *models.Model) {
	return t.programs[0], t.targets[0].Model
}

func (t *modeTerms) asWritten(repairs []lang.Repair) []lang.Repair { return repairs }

func (t *modeTerms) repaired(target int, repairs []lang.Repair) *lang.Program {
	return mapping.Repaired(t.programs[target], t.targets[target].Model, t.matches[target].translate(repairs))
}

func (t *modeTerms) atoms(target int, e *execution.Event) (atoms []avoid.Atom) {
	add := func(form avoid.Form, index int, reads, writes bool) {
		for _, mode := range [...]lang.Mode{lang.Acquiring, lang.Releasing, lang.SeqCst} {
			if index != lang.None && mode.For(reads, writes) == mode {
				atoms = append(atoms, avoid.Atom{Form: form, A: int32(index), B: int32(mode)})
			}
		}
	}
	m := t.matches[target]
	switch {
	case e.Kind == execution.Site:
		if site := m.sites[e.Instr.Index]; site != lang.None && t.programs[0].Sites[site].Leader == site {
			add(avoid.FencedWithMode, site, true, true)
		}
	case e.Kind == execution.Fence && !e.Instr.Implied:
		add(avoid.FenceHasMode, m.fenceAt(e.Instr.Pos), true, true)
	case e.IsAccess() && e.Instr.Access != lang.None:
		access, index := t.programs[target].Accesses[e.Instr.Access], m.accesses[e.Instr.Access]
		// A processor runs the same instructions whether a compare-and-swap succeeds or fails.
		isCompiled := t.tables[target] != nil
		fails := access.Failure != lang.Native && e.Kind == execution.Read && e.Partner == lang.None
		if !fails || isCompiled {
			add(avoid.HasMode, index, access.Reads, access.Writes)
		}
		if fails || isCompiled && access.Failure != lang.Native {
			add(avoid.FailsWithMode, index, true, false)
		}
	}
	return atoms
}

func (t *modeTerms) strengthen(target int, e *execution.Event, atom avoid.Atom, s *execution.Strength) {
	s.Mode = s.Mode.Join(lang.Mode(atom.B))
	table := t.tables[target]
	if table == nil {
		return
	}
	mode := s.Mode.Join(e.Instr.Mode).Join(e.Instr.Failure)
	if !e.IsAccess() {
		s.Before |= table.Fence(mode)
		return
	}
	access := &t.programs[target].Accesses[e.Instr.Access]
	compiled := table.Access(access.Reads, access.Writes, mode)
	s.Order |= compiled.Order
	if e.Kind == execution.Read || e.Partner == lang.None {
		s.Before |= compiled.Before
	}
	if e.Kind != execution.Read || e.Partner == lang.None {
		s.After |= compiled.After
	}
}
