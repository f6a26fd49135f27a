package implement

import (
	"math"
	"slices"

	"fender/lang"
)

// A use says how a procedure is used, as far as the choice between repairs goes.
type use struct {
	// calls counts the chains of calls in the source that lead to the procedure. A repair slows them all.
	calls uint8
	// distaste breaks ties: 2 for the harness, 1 for what it calls in its own file, 0 for the rest.
	distaste uint8
}

// uses has the use of each procedure, and says which one each site and access is in.
type uses struct {
	procs           []use
	sites, accesses []int
}

func (p *problem) useOf(at slot) use {
	if !p.options.Compiled {
		return use{calls: 1}
	}
	u := p.uses()
	switch at.place {
	case atAccess:
		return u.procs[u.accesses[at.index]]
	case atFence:
		return u.procs[p.fences()[at.index].proc]
	case atSite:
	}
	return u.procs[u.sites[at.index]]
}

func usesOf(prog *lang.Program) uses {
	u := uses{sites: make([]int, len(prog.Sites)), accesses: make([]int, len(prog.Accesses))}
	g := callGraph{prog: prog, callers: make([][]int, len(prog.Procs)), calls: make([]int, len(prog.Procs))}
	for i, proc := range prog.Procs {
		for _, in := range proc.Code {
			switch {
			case in.Op == lang.Pass:
				u.sites[in.Index] = i
			case in.Op == lang.Invoke && in.Index != lang.None:
				g.callers[in.Index] = append(g.callers[in.Index], i)
			case in.Op.IsAccess() && in.Access != lang.None:
				u.accesses[in.Access] = i
			}
		}
	}
	for i, proc := range prog.Procs {
		own := use{calls: uint8(g.countCalls(i))}
		if g.isHarness(i) {
			own.distaste++
		}
		if proc.Pos.File == prog.File {
			own.distaste++
		}
		u.procs = append(u.procs, own)
	}
	return u
}

type callGraph struct {
	prog    *lang.Program
	callers [][]int // for each procedure, one entry for each call of it
	calls   []int   // what countCalls has found, or 0
}

// isHarness is true of main, and of what runs as a thread: nothing in the source calls those by name.
func (g *callGraph) isHarness(proc int) bool {
	return len(g.callers[proc]) == 0 || g.prog.Procs[proc].Name == "main"
}

// countCalls counts all the harness's calls of a function as one, since they stand for one unknown
// user of the library. Otherwise a test that calls it often would drive the repairs out of it. That
// does not hold for a wrapper, which belongs to its callers.
func (g *callGraph) countCalls(proc int) int {
	if g.calls[proc] > 0 {
		return g.calls[proc]
	}
	g.calls[proc] = 1 // for a call of itself
	inner, outer := 0, 0
	for _, caller := range g.callers[proc] {
		if g.isHarness(caller) {
			outer++
		} else if caller != proc {
			inner += g.countCalls(caller)
		}
	}
	if !g.isWrapper(proc) {
		outer = min(outer, 1)
	}
	g.calls[proc] = min(max(1, inner+outer), math.MaxUint8)
	return g.calls[proc]
}

// isWrapper reports whether a procedure is a barrier, or one access with no loop around it.
func (g *callGraph) isWrapper(proc int) bool {
	var accesses []int
	for work, seen := []int{proc}, 0; seen < len(work); seen++ {
		for pc, in := range g.prog.Procs[work[seen]].Code {
			switch {
			case (in.Op == lang.Jump || in.Op == lang.Branch) && in.Index <= pc && !isConstant(in.A):
				return false
			case in.Op == lang.Invoke && in.Index != lang.None && !slices.Contains(work, in.Index):
				work = append(work, in.Index)
			case in.Op.IsAccess() && !slices.Contains(accesses, in.Access):
				accesses = append(accesses, in.Access)
			}
		}
	}
	return len(accesses) <= 1
}

// isConstant is true of the condition of do … while (0), which is no loop.
func isConstant(condition *lang.Expr) bool { return condition != nil && condition.Op == lang.Constant }
