package explore

import (
	"encoding/binary"

	"fender/avoid"
)

// A cost is the OR of the labels along a run: any one of its atoms would stop that run.
type cost struct {
	clause avoid.Clause
	sketch uint64 // a bit for each atom, which settles most comparisons at once
}

func costOf(clause avoid.Clause) cost {
	c := cost{clause: clause}
	for _, atom := range clause {
		c.sketch |= 1 << (mix(pack(atom)+1) % 64)
	}
	return c
}

func pack(atom avoid.Atom) uint64 {
	return uint64(atom.Form)<<60 | uint64(atom.Kind)<<54 | uint64(atom.A)<<27 | uint64(atom.B)
}

func (c *cost) within(other *cost) bool {
	return c.sketch&^other.sketch == 0 && c.clause.Implies(other.clause)
}

// union returns the OR of two costs. It builds the clause in scratch.
func (c *cost) union(other *cost, scratch avoid.Clause) cost {
	merged, a, b := scratch[:0], c.clause, other.clause
	for len(a) > 0 && len(b) > 0 {
		order := a[0].Compare(b[0])
		if order > 0 {
			merged = append(merged, b[0])
			b = b[1:]
			continue
		}
		merged = append(merged, a[0])
		a = a[1:]
		if order == 0 {
			b = b[1:]
		}
	}
	return cost{append(append(merged, a...), b...), c.sketch | other.sketch}
}

// appendName appends bytes that identify the cost.
func (c *cost) appendName(name []byte) []byte {
	for _, atom := range c.clause {
		name = binary.LittleEndian.AppendUint64(name, pack(atom))
	}
	return name
}
