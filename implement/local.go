package implement

import (
	"slices"

	"fender/avoid"
	"fender/lang"
	"fender/models"
)

// A clause doubles for each atom that takes two fences. Past this size such atoms are left out,
// which only asks for more.
const maxLocalClauses = 64

// Local turns a formula of Ordered atoms into one of Fenced atoms by the paper's rule: a < b holds
// if there is a fence just after a, or just before b.
func Local(prog *lang.Program, model *models.Model, formula avoid.Formula) avoid.Formula {
	split := splitUpdates(prog, model)
	var local avoid.Formula
	for _, clause := range formula {
		clauses := avoid.Formula{nil}
		for _, atom := range clause {
			first, then := prog.Accesses[atom.A], prog.Accesses[atom.B]
			if split[atom.B] != whole { // its write waits for its read
				then.Writes = false
			}
			needs := []lang.Access{first}
			if split[atom.A] != whole {
				needs[0].Reads = false
			}
			if split[atom.A] == mayOnlyRead {
				needs = append(needs, lang.Access{Reads: true, After: first.After})
			}
			if len(clauses)*len(needs) > maxLocalClauses {
				continue
			}
			var longer avoid.Formula
			for _, need := range needs {
				for _, clause := range clauses {
					longer = append(longer, slices.Concat(clause, fencesBeside(prog, model, need, then)))
				}
			}
			clauses = longer
		}
		local = append(local, clauses...)
	}
	return local.Minimal()
}

func fencesBeside(prog *lang.Program, model *models.Model, first, then lang.Access) (atoms avoid.Clause) {
	for _, site := range []int{first.After, then.Before} {
		if site == lang.None {
			continue
		}
		for _, kind := range (lang.KindsBetween(first, then) & model.Relaxes).Each() {
			atoms = append(atoms, avoid.Atom{Form: avoid.Fenced, Kind: kind, A: int32(prog.Sites[site].Leader)})
		}
	}
	return atoms
}

// A splitting says whether an access is a read and then a write, which fences order apart.
type splitting uint8

const (
	whole splitting = iota
	readsThenWrites
	mayOnlyRead // so a fence that waits for its write need not wait for its read
)

func splitUpdates(prog *lang.Program, model *models.Model) []splitting {
	split := make([]splitting, len(prog.Accesses))
	for _, proc := range prog.Procs {
		for pc := range proc.Code {
			switch in := &proc.Code[pc]; {
			case in.Op == lang.Fetch && model.Splits(in):
				split[in.Access] = max(split[in.Access], readsThenWrites)
			case model.Splits(in), in.Op == lang.Load && prog.Accesses[in.Access].Writes:
				split[in.Access] = mayOnlyRead
			}
		}
	}
	return split
}
