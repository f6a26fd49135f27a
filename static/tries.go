package static

import "fender/lang"

// A trylock holds its lock only behind a branch that a failure would not take. Until then the lockset
// has a stand-in, which guards nothing, and is lost whenever the lock itself would be.

// tried returns the stand-ins for the locks that the access at n may take.
func (f *lockFinder) tried(n node, locks lockset) (standIns lockset) {
	for _, number := range locks {
		standIn := f.locks[number]
		standIn.attempt = &attempt{n, number}
		standIn.reads = append([]register{{f.frameOf[n], f.instr(n).Dst}}, standIn.reads...)
		standIns = append(standIns, int32(len(f.locks)))
		f.locks = append(f.locks, standIn)
	}
	return standIns
}

// An attempt is a trylock, and the lock that it takes if it succeeds.
type attempt struct {
	node node
	lock int32
}

// won adds the locks that must have been taken if the branch at n goes to a node.
func (f *lockFinder) won(n, to node, held lockset) lockset {
	in, frame := f.instr(n), f.frameOf[n]
	if in.Op != lang.Branch || frame.at(in.Index) == n+1 {
		return held
	}
	for _, number := range held {
		a := f.locks[number].attempt
		if a == nil || f.frameOf[a.node] != frame {
			continue
		}
		if cond, ok := f.afterFailure(a.node, in.A, 0); ok && (cond != 0) == (to == n+1) {
			held = held.with(lockset{a.lock})
		}
	}
	return held
}

// afterFailure computes an expression, given that the latest try found its lock taken. The library
// only compares what it found with 0, so 1 stands for all else.
func (f *lockFinder) afterFailure(try node, e *lang.Expr, depth int) (value int64, ok bool) {
	const deepest = 8
	proc := f.frameOf[try].proc
	return e.Eval(func(leaf *lang.Expr) (int64, bool) {
		if leaf.Op != lang.Register || depth == deepest {
			return 0, false
		}
		switch pc := f.speller.writerOf(proc, lang.Reg(leaf.Value)); {
		case pc >= 0 && f.frameOf[try].at(pc) == try:
			return 1, true
		case pc >= 0 && proc.Code[pc].Op == lang.Assign:
			return f.afterFailure(try, proc.Code[pc].A, depth+1)
		}
		return 0, false
	})
}
