package implement

import (
	"slices"

	"fender/avoid"
	"fender/internal/base/source"
	"fender/lang"
)

// Repairs in the language's terms give an access or a fence a stronger memory order. Each costs the
// difference between the new order and the written one.

// The effects of a mode, and then those of the mode of a compare-and-swap that fails.
const (
	modeAcquires effects = 1 << iota
	modeReleases
	modeIsSeqCst
	failureShift = iota
)

func modeEffects(mode, failure lang.Mode) effects {
	of := func(mode lang.Mode) (e effects) {
		if mode.Acquires() {
			e |= modeAcquires
		}
		if mode.Releases() {
			e |= modeReleases
		}
		if mode == lang.SeqCst {
			e |= modeIsSeqCst
		}
		return e
	}
	return of(mode) | of(failure)<<failureShift
}

// ModeCost is what the memory orders of a repair in the language's terms cost, from nothing. An
// acquire or a release costs 1, acq_rel 2 and seq_cst 3. A compare-and-swap pays for both of its
// orders, and a fence costs one more than its order.
func ModeCost(repair lang.Repair) int {
	costs := [...]int{lang.Acquiring: 1, lang.Releasing: 1, lang.AcqRel: 2, lang.SeqCst: 3}
	cost := costs[repair.Mode] + costs[repair.Failure]
	if repair.Access == lang.None && cost > 0 {
		cost++
	}
	return cost
}

// written returns the repair that would leave a slot as it is.
func (p *problem) written(at slot) lang.Repair {
	repair := lang.Repair{Site: lang.None, Access: lang.None, Mode: lang.Relaxed}
	switch index := int(at.index); at.place {
	case atSite:
		repair.Site = index
	case atAccess:
		access := p.prog.Accesses[index]
		repair.Access, repair.Mode, repair.Failure = index, access.Mode, access.Failure
	case atFence:
		repair.Fence, repair.Mode = p.fences()[index].Pos, p.fences()[index].Mode
	}
	return repair
}

// appendModeFacts is appendFacts for an atom that has a mode.
func (p *problem) appendModeFacts(facts []fact, atom avoid.Atom) []fact {
	at, asked := slot{place: atAccess, index: atom.A, inModes: true}, modeEffects(lang.Mode(atom.B), lang.Native)
	if asked&modeIsSeqCst != 0 {
		asked = modeIsSeqCst
	}
	switch atom.Form {
	case avoid.FailsWithMode:
		asked <<= failureShift
	case avoid.FencedWithMode:
		at.place, at.index = atSite, int32(p.prog.Sites[atom.A].Leader)
	case avoid.FenceHasMode:
		at.place = atFence
	default:
	}
	written := p.written(at)
	for rest := asked &^ modeEffects(written.Mode, written.Failure); rest != 0; rest &= rest - 1 {
		facts = append(facts, fact{at, rest & -rest})
	}
	return facts
}

func (p *problem) offerModes(at slot, add func(repair lang.Repair, gives effects, weight int)) {
	written, reads, writes := p.written(at), true, true
	if at.place == atAccess {
		access := p.prog.Accesses[at.index]
		if !access.CanChangeMode || !access.Mode.IsAtomic() {
			return
		}
		reads, writes = access.Reads, access.Writes
	}
	failures := []lang.Mode{lang.Native}
	if written.Failure != lang.Native {
		failures = []lang.Mode{lang.Relaxed, lang.Acquiring, lang.SeqCst}
	}
	repair := written
	for repair.Mode = lang.Relaxed; repair.Mode <= lang.SeqCst; repair.Mode++ {
		for _, repair.Failure = range failures {
			isValid := repair.Mode.For(reads, writes) == repair.Mode && suitsFailure(repair.Mode, repair.Failure)
			if isWithin(written, repair) && (isValid || slices.Contains(p.preferred, repair)) {
				gives := modeEffects(repair.Mode, repair.Failure) &^ modeEffects(written.Mode, written.Failure)
				add(repair, gives, ModeCost(repair)-ModeCost(written))
			}
		}
	}
}

// suitsFailure is C11's rule that a compare-and-swap is no stronger when it fails than when it succeeds.
// Later standards dropped it, but older compilers, and some checkers, look only at the order of success.
func suitsFailure(success, failure lang.Mode) bool { return success.Join(failure) == success }

// A writtenFence is a fence of the source.
type writtenFence struct {
	lang.Instr
	proc  int
	depth int // that of the site before it
}

// WrittenFences lists the fences of the source that have a memory order, once each. The atoms of the
// form avoid.FenceHasMode index this list.
func WrittenFences(prog *lang.Program) (fences []lang.Instr) {
	for _, fence := range writtenFences(prog) {
		fences = append(fences, fence.Instr)
	}
	return fences
}

func writtenFences(prog *lang.Program) (fences []writtenFence) {
	seen := map[source.Pos]bool{}
	for i, proc := range prog.Procs {
		depth := 0
		for _, in := range proc.Code {
			if in.Op == lang.Pass {
				depth = prog.Sites[in.Index].Depth
			}
			if in.Op == lang.Fence && in.Mode.IsAtomic() && !in.Fixed && in.Pos.File != nil && !seen[in.Pos] {
				seen[in.Pos] = true
				fences = append(fences, writtenFence{in, i, depth})
			}
		}
	}
	return fences
}
