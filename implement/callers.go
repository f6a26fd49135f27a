package implement

import (
	"math"
	"slices"

	"fender/internal/base/source"
	"fender/lang"
)

// A use says how a piece of code is used, as far as the choice between repairs goes.
type use struct {
	// calls counts the chains of calls and macros in the source that lead to it. A repair slows them all.
	calls uint8
	// distaste breaks ties. It is a sum of the constants below.
	distaste uint8
}

const (
	isIntrusive = 1 // a fence there splits a statement, or edits a macro
	nearHarness = 2 // in a file that has some of it
	inHarness   = 2
)

// uses has the use of each procedure, site and access.
type uses struct{ procs, sites, accesses []use }

func (p *problem) useOf(at slot) use {
	if at.place == atDependency {
		return dependencyUse(at)
	}
	if !p.options.Compiled {
		return use{calls: 1}
	}
	switch at.place {
	case atAccess, atDependency:
		return p.uses().accesses[at.index]
	case atFence:
		return p.uses().procs[p.fences()[at.index].proc]
	case atSite:
	}
	return p.uses().sites[at.index]
}

func usesOf(prog *lang.Program, leaders []int) uses {
	once := []use{{calls: 1}}
	procs, harnessFiles := procUses(prog)
	// A library's macro is no part of the harness that uses it.
	useAt := func(proc int, at source.Pos) use {
		if at.File != nil && !slices.Contains(harnessFiles, at.File) {
			return use{calls: procs[proc].calls}
		}
		return procs[proc]
	}
	u := uses{procs, slices.Repeat(once, len(prog.Sites)), slices.Repeat(once, len(prog.Accesses))}
	isPassed := make([]bool, len(prog.Sites))
	for i, proc := range prog.Procs {
		for _, in := range proc.Code {
			switch {
			case in.Op == lang.Pass && isPassed[in.Index] && prog.Sites[in.Index].Intrusive: // by another use of a macro
				u.sites[in.Index].addCalls(u.procs[i])
			case in.Op == lang.Pass:
				u.sites[in.Index], isPassed[in.Index] = useAt(i, prog.Sites[in.Index].Pos), true
			case in.Op.IsAccess() && in.Access != lang.None:
				u.accesses[in.Access] = useAt(i, orderPos(prog, in.Access))
			}
		}
	}
	for i, site := range prog.Sites {
		if site.Intrusive {
			u.sites[i].distaste += isIntrusive
		}
	}
	for access, leader := range leaders {
		if prog.Accesses[access].Pos != prog.Accesses[leader].Pos {
			u.accesses[leader].addCalls(u.accesses[access])
		}
	}
	return u
}

func (u *use) addCalls(other use) { u.calls += min(other.calls, math.MaxUint8-u.calls) }

// procUses also returns the files that hold main or the function of a thread.
func procUses(prog *lang.Program) ([]use, []*source.File) {
	g := callGraph{prog: prog, callers: make([][]int, len(prog.Procs)), calls: make([]int, len(prog.Procs))}
	for i, proc := range prog.Procs {
		for _, in := range proc.Code {
			if in.Op == lang.Invoke && in.Index != lang.None {
				g.callers[in.Index] = append(g.callers[in.Index], i)
			}
			if in.Op == lang.Spawn && in.Index != lang.None {
				g.starters = append(g.starters, in.Index)
			}
		}
	}
	files := []*source.File{prog.File}
	for i, proc := range prog.Procs {
		if g.startsThread(i) {
			files = append(files, proc.Pos.File)
		}
	}
	procs := make([]use, len(prog.Procs))
	for i, proc := range prog.Procs {
		procs[i].calls = uint8(g.countCalls(i))
		if g.isHarness(i) {
			procs[i].distaste += inHarness
		}
		if slices.Contains(files, proc.Pos.File) {
			procs[i].distaste += nearHarness
		}
	}
	return procs, files
}

type callGraph struct {
	prog    *lang.Program
	callers [][]int // for each procedure, one entry for each call of it
	calls   []int   // what countCalls has found, or 0
	// starters are the runtime's procedures that a new thread begins with. Each calls the thread's function.
	starters []int
}

// startsThread reports whether a procedure is main, or the function of a thread.
func (g *callGraph) startsThread(proc int) bool {
	isStarter := func(caller int) bool { return slices.Contains(g.starters, caller) }
	return g.prog.Procs[proc].Name == "main" || slices.ContainsFunc(g.callers[proc], isStarter)
}

// isHarness is also true of a procedure that nothing calls by name, such as a client's operation.
func (g *callGraph) isHarness(proc int) bool {
	return len(g.callers[proc]) == 0 || g.startsThread(proc)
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
