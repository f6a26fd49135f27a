package mapping

import (
	"fmt"

	"fender/internal/base/source"
	"fender/lang"
	"fender/models"
)

// Repaired returns the program for a model, with repairs made as an editor would write them. Each
// must have a Mode. The program may be one that Apply has returned for the same model.
func Repaired(program *lang.Program, model *models.Model, repairs []lang.Repair) *lang.Program {
	p := clone(program)
	sites, fences, changed := map[int]lang.Mode{}, map[source.Pos]lang.Mode{}, map[int]bool{}
	for _, repair := range repairs {
		switch {
		case repair.Fence.File != nil:
			fences[repair.Fence] = repair.Mode
		case repair.Site != lang.None:
			sites[repair.Site] = sites[repair.Site].Join(repair.Mode)
		default:
			a := &p.Accesses[repair.Access]
			a.Mode, a.Failure = repair.Modes(*a)
			if p.NamesModes && model.Language == "" {
				nameInstruction(a)
			}
			changed[repair.Access] = true
		}
	}
	for _, proc := range p.Procs {
		proc.Expand(func(in lang.Instr) []lang.Instr {
			switch {
			case in.Op == lang.Pass && sites[in.Index] != lang.Native:
				return []lang.Instr{{Op: lang.Fence, Pos: in.Pos, Mode: sites[in.Index]}, in}
			case in.Op == lang.Fence && !in.Implied && fences[in.Pos] != lang.Native:
				in.Mode = fences[in.Pos]
			case in.Op.IsAccess() && changed[in.Access]:
				a := p.Accesses[in.Access]
				in.Mode, in.Failure = a.Mode, a.Failure
				if a.Mode == lang.Native {
					in.Order = a.Order
				}
				if in.Op == lang.Load && in.Failure != lang.Native && model.Language != "" {
					in.Mode, in.Failure = in.Failure, lang.Native // the failure of a weak compare-and-swap
				}
			}
			return []lang.Instr{in}
		})
	}
	return Apply(p, model)
}

// nameInstruction reads an access's modes as a processor reads their suffix in .rlx, where most name
// an instruction.
func nameInstruction(a *lang.Access) {
	isDefault := a.Failure == lang.Native || a.Failure == a.Mode.For(true, false)
	if a.Mode == lang.SeqCst || !isDefault {
		return
	}
	a.Order = a.Mode.Order(a.Reads, a.Writes)
	if a.Order != 0 {
		a.Order |= lang.Strong
	}
	a.Mode, a.Failure = lang.Native, lang.Native
}

// InModes restates a repair that is in a processor's terms, as the weakest one in the language's
// that does as much. Accesses are those of the program.
func InModes(repair lang.Repair, accesses []lang.Access, model *models.Model) (lang.Repair, error) {
	switch {
	case repair.Mode != lang.Native:
		return repair, nil
	case repair.Site != lang.None && repair.Kinds == 0:
		return repair, fmt.Errorf("the fence at site %d orders nothing", repair.Site)
	case repair.Site != lang.None:
		repair.Mode = repair.Kinds.Mode()
		return repair, nil
	case repair.Access < 0 || repair.Access >= len(accesses):
		return repair, fmt.Errorf("there is no access %d", repair.Access)
	}
	a, table := accesses[repair.Access], model.Mapping()
	for mode := lang.Relaxed; mode <= lang.SeqCst; mode++ {
		keeps := mode.For(a.Reads, a.Writes) == mode && mode.Join(a.Mode.For(a.Reads, a.Writes)) == mode
		gives := repair.Order&^lang.Strong&^table.Access(a.Reads, a.Writes, mode).Order == 0
		// Only seq_cst promises that an acquire stays behind a release.
		if keeps && gives && (!repair.Paired || mode == lang.SeqCst) {
			repair.Mode = mode
			if a.Failure != lang.Native {
				repair.Failure = a.Failure.Join(mode.For(true, false))
			}
			return repair, nil
		}
	}
	return repair, fmt.Errorf("access %d cannot carry the order %s", repair.Access, repair.Order)
}

// Fences lists the language's fences, and what each orders under a model, for a lang.FenceLister.
func Fences(model *models.Model) (forms []lang.FenceForm) {
	for mode := lang.Acquiring; mode <= lang.SeqCst; mode++ {
		forms = append(forms, lang.FenceForm{Name: mode.String(), Promises: mode.Kinds(), Orders: model.Mapping().Fence(mode)})
	}
	return forms
}
