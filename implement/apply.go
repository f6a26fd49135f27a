package implement

import (
	"cmp"
	"slices"

	"fender/internal/base/source"
	"fender/lang"
)

// Emit returns the program's source with the repairs written in, and all else as it was.
func Emit(prog *lang.Program, repairs []lang.Repair) (*source.File, error) {
	edits, err := prog.Editor.Edits(repairs)
	if err != nil {
		return nil, err
	}
	if merger, ok := prog.Editor.(lang.Merger); ok {
		return merger.Merge(edits)
	}
	return prog.File.Apply(edits), nil
}

// Apply returns a copy of the program with repairs made that are in a processor's terms. Sites and
// accesses keep their numbers. Like the other copies in this file, it is made before WithClient,
// not after.
func Apply(prog *lang.Program, repairs []lang.Repair) *lang.Program {
	fences, orders := map[int][]lang.Instr{}, map[int]lang.Order{}
	var dependencies []lang.Repair
	for _, repair := range repairs {
		if repair.Dependency != 0 {
			dependencies = append(dependencies, repair)
			continue
		}
		if repair.Site == lang.None {
			orders[repair.Access] = repair.Order
			continue
		}
		fences[repair.Site] = append(fences[repair.Site], lang.Instr{
			Op: lang.Fence, Pos: prog.Sites[repair.Site].Pos, Kinds: repair.Kinds,
			Text: cmp.Or(repair.Name, "fence "+repair.Kinds.String()),
		})
	}
	repaired := rewrite(prog, func(in lang.Instr) []lang.Instr {
		if order, ok := orders[in.Access]; ok && hasOrder(in.Op) {
			// One statement may be several instructions, such as an exclusive pair.
			in.Order = in.Order&^prog.Accesses[in.Access].Order | order&sidesOf(in.Op)
		}
		if in.Op == lang.Pass {
			return append([]lang.Instr{in}, fences[in.Index]...)
		}
		return []lang.Instr{in}
	})
	for access, order := range orders {
		repaired.Accesses[access].Order = order
	}
	for _, repair := range dependencies {
		addDependency(repaired, repair)
	}
	return repaired
}

// WithOrder returns a copy of the program in which one access has a weaker order. The fences that a
// mapping has put beside it go too.
func WithOrder(prog *lang.Program, access int, order lang.Order) *lang.Program {
	bare := rewrite(prog, func(in lang.Instr) []lang.Instr {
		if in.Implied && in.Access == access {
			return nil
		}
		return []lang.Instr{in}
	})
	return Apply(bare, []lang.Repair{{Site: lang.None, Access: access, Order: order}})
}

// WithoutFence returns a copy of the program without the fence that is written at pos.
func WithoutFence(prog *lang.Program, pos source.Pos) *lang.Program {
	return rewrite(prog, func(in lang.Instr) []lang.Instr {
		if in.Op == lang.Fence && in.Pos == pos {
			return nil
		}
		return []lang.Instr{in}
	})
}

// Reopen returns a copy of the program in which each fence of the source has become an empty site,
// numbered after the others, so that a formula can speak of it. It also returns those fences, in the
// order of their sites. A fence that is a part of an access, or that orders control, stays.
func Reopen(prog *lang.Program) (reopened *lang.Program, fences []lang.Instr) {
	isFixed := map[source.Pos]bool{}
	kinds := map[source.Pos]lang.Kinds{}
	widened := *prog
	widened.Sites = slices.Clone(prog.Sites)
	for _, proc := range prog.Procs {
		for _, in := range proc.Code {
			if in.Op != lang.Fence {
				continue
			}
			known, seen := kinds[in.Pos]
			if in.Text == "" || in.Pos.File == nil || in.Kinds&lang.Control != 0 || seen && known != in.Kinds {
				isFixed[in.Pos] = true
			}
			kinds[in.Pos] = in.Kinds
			if !seen {
				fences = append(fences, in)
			}
		}
	}
	fences = slices.DeleteFunc(fences, func(in lang.Instr) bool { return isFixed[in.Pos] })
	siteAt := map[source.Pos]int{}
	for _, in := range fences {
		siteAt[in.Pos] = len(widened.Sites)
		widened.Sites = append(widened.Sites, lang.Site{Pos: in.Pos})
	}
	return rewrite(&widened, func(in lang.Instr) []lang.Instr {
		if site, ok := siteAt[in.Pos]; ok && in.Op == lang.Fence {
			in = lang.Instr{Op: lang.Pass, Pos: in.Pos, Index: site}
		}
		return []lang.Instr{in}
	}), fences
}

func hasOrder(op lang.Op) bool { return op.IsAccess() && op < lang.Spawn }

// sidesOf gives the parts of an order that mean something on an instruction.
func sidesOf(op lang.Op) lang.Order {
	switch op {
	case lang.Load, lang.Await:
		return ^lang.Release
	case lang.Store, lang.Free:
		return ^lang.Acquire
	}
	return ^lang.Order(0)
}

// rewrite copies the program, with a list of instructions in place of each one.
func rewrite(prog *lang.Program, replace func(lang.Instr) []lang.Instr) *lang.Program {
	copied := *prog
	copied.Accesses, copied.Sites, copied.Procs = slices.Clone(prog.Accesses), slices.Clone(prog.Sites), slices.Clone(prog.Procs)
	for i, proc := range prog.Procs {
		copied.Procs[i] = new(*proc)
		copied.Procs[i].Expand(replace)
	}
	copied.Finish()
	return &copied
}
