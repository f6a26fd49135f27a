package rlx

import (
	"encoding/binary"
	"slices"

	"fender/avoid"
	"fender/lang"
)

// prevent returns the atoms, any one of which would stop entry i from performing now, with its
// value from the given entry or None.
func (t *thread) prevent(i, source int) avoid.Clause {
	if t.it.Atoms == NoAtoms {
		return nil
	}
	// Values and addresses do not matter here, so a few shapes of buffer serve many states.
	it := t.it
	refused := source != lang.None && t.refusesAcquire(source)
	it.shape = it.shape[:0]
	if refused {
		it.shape = append(it.shape, 1)
	}
	for j := range i + 1 {
		e := &t.buffer[j]
		it.shape = binary.LittleEndian.AppendUint64(append(it.shape, byte(e.role), byte(e.half)), uint64(e.instr)<<32|uint64(e.gap.sites))
	}
	clause, ok := it.prevents[string(it.shape)]
	if !ok {
		it.atoms = t.appendPreventers(it.atoms[:0], i, refused)
		slices.SortFunc(it.atoms, avoid.Atom.Compare)
		clause = slices.Clone(slices.Compact(it.atoms))
		it.prevents[string(it.shape)] = clause
	}
	return clause
}

func (t *thread) appendPreventers(clause avoid.Clause, i int, refusesAcquire bool) avoid.Clause {
	e := &t.buffer[i]
	kind := t.kind(e)
	var kinds lang.Kinds // of the fences that would do, here and nearer to e
	for j := range i {
		earlier := &t.buffer[j]
		if t.it.Atoms == PairAtoms {
			if earlier.role == pending {
				clause = append(clause, avoid.Atom{Form: avoid.Ordered, A: int32(earlier.in.Access), B: int32(e.in.Access)})
			}
			continue
		}
		if earlier.role == pending {
			kinds |= t.fencesFor(earlier, kind)
			clause = t.appendAnnotations(clause, earlier, e)
		}
		for _, site := range t.it.siteSets.At(t.buffer[j+1].gap.sites) {
			for k := lang.LoadLoad; k <= lang.StoreStore; k <<= 1 {
				if kinds&k != 0 {
					clause = append(clause, avoid.Atom{Form: avoid.Fenced, A: int32(site), Kind: k})
				}
			}
		}
	}
	if t.it.Atoms != PairAtoms && refusesAcquire &&
		t.it.mayGain[e.in.Access]&lang.Acquire != 0 && e.in.Order&lang.Unobserved == 0 {
		clause = append(clause, avoid.Atom{Form: avoid.Acquires, A: int32(e.in.Access)})
	}
	return clause
}

// appendAnnotations adds the stronger orders that would keep later behind earlier.
func (t *thread) appendAnnotations(clause avoid.Clause, earlier, later *entry) avoid.Clause {
	a, b := int32(earlier.in.Access), int32(later.in.Access)
	first, then := t.it.mayGain[a]|earlier.in.Order, t.it.mayGain[b]|later.in.Order
	if first&lang.Acquire != 0 && first&lang.Unobserved == 0 {
		switch {
		case earlier.reads():
			clause = append(clause, avoid.Atom{Form: avoid.Acquires, A: a})
		case earlier.half == writeHalf && first&lang.Release != 0 && t.it.Model.SplitsUpdates && !earlier.in.AsPair:
			clause = append(clause, avoid.Atom{Form: avoid.FullyOrders, A: a})
		}
	}
	if then&lang.Release != 0 && later.writes() {
		clause = append(clause, avoid.Atom{Form: avoid.Releases, A: b})
	}
	if first&strongRelease == strongRelease && earlier.writes() &&
		then&(strongAcquire|lang.Unobserved) == strongAcquire && later.reads() {
		clause = append(clause, avoid.Atom{Form: avoid.ReleaseAcquire, A: a, B: b})
	}
	return clause
}
