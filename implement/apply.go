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

// Apply returns a copy of the program with the repairs made. Sites and accesses keep their numbers.
// Like the other copies in this file, it is made before WithClient, not after.
func Apply(prog *lang.Program, repairs []lang.Repair) *lang.Program {
	fences, orders := map[int][]lang.Instr{}, map[int]lang.Order{}
	for _, repair := range repairs {
		if repair.Site == lang.None {
			orders[repair.Access] = repair.Order
			continue
		}
		fences[repair.Site] = append(fences[repair.Site], lang.Instr{
			Op: lang.Fence, Pos: prog.Sites[repair.Site].Pos, Kinds: repair.Kinds,
			Text: cmp.Or(repair.Name, "fence "+repair.Kinds.String()),
		})
	}
	repaired := rewrite(prog, func(code []lang.Instr, in lang.Instr) []lang.Instr {
		if order, ok := orders[in.Access]; ok && hasOrder(in.Op) {
			// One statement may be several instructions, such as an exclusive pair.
			in.Order = in.Order&^prog.Accesses[in.Access].Order | order&sidesOf(in.Op)
		}
		if code = append(code, in); in.Op == lang.Pass {
			code = append(code, fences[in.Index]...)
		}
		return code
	})
	for access, order := range orders {
		repaired.Accesses[access].Order = order
	}
	return repaired
}

// WithOrder returns a copy of the program in which one access has another order.
func WithOrder(prog *lang.Program, access int, order lang.Order) *lang.Program {
	return Apply(prog, []lang.Repair{{Site: lang.None, Access: access, Order: order}})
}

// WithoutFence returns a copy of the program without the fence that is written at pos.
func WithoutFence(prog *lang.Program, pos source.Pos) *lang.Program {
	return rewrite(prog, func(code []lang.Instr, in lang.Instr) []lang.Instr {
		if in.Op == lang.Fence && in.Pos == pos {
			return code
		}
		return append(code, in)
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
			if kinds[in.Pos] = in.Kinds; !seen {
				fences = append(fences, in)
			}
		}
	}
	fences = slices.DeleteFunc(fences, func(in lang.Instr) bool { return isFixed[in.Pos] })
	siteAt := map[source.Pos]int{}
	for _, in := range fences {
		siteAt[in.Pos], widened.Sites = len(widened.Sites), append(widened.Sites, lang.Site{Pos: in.Pos})
	}
	return rewrite(&widened, func(code []lang.Instr, in lang.Instr) []lang.Instr {
		if site, ok := siteAt[in.Pos]; ok && in.Op == lang.Fence {
			in = lang.Instr{Op: lang.Pass, Pos: in.Pos, Index: site}
		}
		return append(code, in)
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

// rewrite copies the program, letting emit append what stands in place of each instruction.
func rewrite(prog *lang.Program, emit func(code []lang.Instr, in lang.Instr) []lang.Instr) *lang.Program {
	copied := *prog
	copied.Accesses, copied.Sites = slices.Clone(prog.Accesses), slices.Clone(prog.Sites)
	copied.Procs = make([]*lang.Proc, len(prog.Procs))
	for i, old := range prog.Procs {
		proc := *old
		proc.Code = make([]lang.Instr, 0, len(old.Code))
		moved := make([]int, len(old.Code))
		for pc, in := range old.Code {
			moved[pc] = len(proc.Code)
			proc.Code = emit(proc.Code, in)
		}
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Op == lang.Jump || in.Op == lang.Branch {
				in.Index = moved[in.Index]
			}
		}
		copied.Procs[i] = &proc
	}
	copied.Finish()
	return &copied
}
