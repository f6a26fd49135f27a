package c

import (
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

func (l *lowerer) addCaveat(text string) {
	if l.dry == 0 {
		l.program.AddCaveat(text)
	}
}

// A compiler may move, merge or drop an access that is neither atomic nor volatile. That does no harm
// to data that a lock or an acquire guards, so the warning is of the plain accesses that look as if
// they synchronise.

// objectNames tells accesses apart by what they touch: a member of a struct, whichever instance it
// is in; or a variable; or, with no name, whatever a pointer points to.
type objectNames struct {
	of        map[[2]*lang.Expr]string // by a Place's base and offset
	isPointed map[string]bool          // its address is taken
	isPrivate map[int]bool             // by access: it gives a first value
}

func newObjectNames() objectNames {
	return objectNames{map[[2]*lang.Expr]string{}, map[string]bool{}, map[int]bool{}}
}

// An object is what some accesses touch. What has no name is told apart by the procedure that touches it.
type object struct {
	name string
	proc int
	size int64
}

// uses is a set of what threads do to an object.
type uses uint8

const (
	isWritten uses = 1 << iota
	isWrittenAtomically
	isAwaitedAtomically
	isUnguarded // a plain access is in a thread that orders nothing by atomics
)

// A sharedAccess is one that a started thread or an operation can make.
type sharedAccess struct {
	*lang.Instr
	object
	uses
	isAwaited bool // it is read in a loop that does nothing but wait
}

// threadCode finds the procedures of threads, and of those threads that order nothing by atomics. It leaves
// out main's own code: that is how a harness sets up and checks, before its threads start and after they end.
func (l *lowerer) threadCode() (inThread, inUnorderedThread []bool) {
	roots, callees := slices.Concat(l.callees(lang.Spawn)...), l.callees(lang.Invoke)
	for _, op := range l.program.Operations {
		roots = append(roots, op.Proc)
	}
	hasAtomics, orders := make([]bool, len(callees)), make([]bool, len(callees))
	for i, proc := range l.program.Procs {
		for pc := range proc.Code {
			if in := &proc.Code[pc]; in.Duty != lang.Ends && in.Duty != lang.Bookkeeping {
				hasAtomics[i] = hasAtomics[i] || touchesCell(in) && in.Mode != lang.Plain
				orders[i] = orders[i] || in.Op == lang.Fence || touchesCell(in) && (in.Mode > lang.Relaxed || in.Mode == lang.Native)
			}
		}
	}
	slices.Sort(roots)
	unordered := slices.DeleteFunc(slices.Compact(slices.Clone(roots)), func(root int) bool {
		var reachesAtomics, reachesOrder bool
		for i, isReached := range reachable(callees, []int{root}) {
			reachesAtomics, reachesOrder = reachesAtomics || isReached && hasAtomics[i], reachesOrder || isReached && orders[i]
		}
		return reachesAtomics && reachesOrder
	})
	return reachable(callees, roots), reachable(callees, unordered)
}

func touchesCell(in *lang.Instr) bool { return in.Op >= lang.Load && in.Op < lang.Free }

func (l *lowerer) sharedAccesses() (all []sharedAccess) {
	inThread, inUnorderedThread := l.threadCode()
	for i, proc := range l.program.Procs {
		waits := awaited(proc.Code)
		for pc := range proc.Code {
			in := &proc.Code[pc]
			name, isKnown := l.objects.of[[2]*lang.Expr{in.Place.Base, in.Place.Offset}]
			if !inThread[i] || !touchesCell(in) || !isKnown || l.objects.isPrivate[in.Access] {
				continue
			}
			a := sharedAccess{Instr: in, object: object{name: name, size: in.Place.Size}, isAwaited: waits[pc]}
			if name == "" {
				a.proc = i
			}
			writes, isPlain := in.Op != lang.Load && in.Op != lang.Await, in.Mode == lang.Plain
			for use, holds := range map[uses]bool{
				isWritten: writes, isWrittenAtomically: writes && !isPlain,
				isAwaitedAtomically: a.isAwaited && !isPlain, isUnguarded: isPlain && inUnorderedThread[i],
			} {
				if holds {
					a.uses |= use
				}
			}
			all = append(all, a)
		}
	}
	return all
}

// awaited marks the reads that a waiting loop branches on. Such a loop has no plain store, no call
// and no lock, and counts nothing: it sets each of its registers before it reads it.
func awaited(code []lang.Instr) []bool {
	waits := make([]bool, len(code))
	for end := range code {
		start := code[end].Index
		if code[end].Op != lang.Jump && code[end].Op != lang.Branch || start > end {
			continue
		}
		readFirst, set, isWaiting := map[lang.Reg]bool{}, map[lang.Reg]bool{}, true
		for pc := start; pc < end && isWaiting; pc++ {
			in := &code[pc]
			in.Walk(func(e *lang.Expr) {
				if e.Op == lang.Register && !set[lang.Reg(e.Value)] {
					readFirst[lang.Reg(e.Value)] = true
				}
			})
			set[in.Dst] = true
			isWaiting = !readFirst[in.Dst] && (in.Op != lang.Store || in.Mode != lang.Plain) && !in.Blocks && in.Op != lang.Invoke
		}
		tested := map[lang.Reg]bool{}
		for pc := end; pc >= start && isWaiting; pc-- {
			in := &code[pc]
			waits[pc] = waits[pc] || touchesCell(in) && tested[in.Dst]
			if in.Op == lang.Branch || in.Op == lang.Assign && tested[in.Dst] {
				in.A.Walk(func(e *lang.Expr) { tested[lang.Reg(e.Value)] = tested[lang.Reg(e.Value)] || e.Op == lang.Register })
			}
		}
	}
	return waits
}

func (l *lowerer) warnOfPlainAccesses() {
	all := l.sharedAccesses()
	byObject, byPointers := map[object]uses{}, map[int64]uses{} // the second by size
	for _, a := range all {
		byObject[a.object] |= a.uses
		if a.name == "" || l.objects.isPointed[a.name] {
			byPointers[a.size] |= a.uses & isWritten
		}
	}
	var movable []source.Pos
	for _, a := range all {
		u := byObject[a.object]
		if a.name == "" || l.objects.isPointed[a.name] {
			u |= byPointers[a.size]
		}
		isSuspect := u&isUnguarded != 0 || a.Op == lang.Load && (u&isWrittenAtomically != 0 || a.isAwaited) ||
			a.Op == lang.Store && u&isAwaitedAtomically != 0 && a.Place.Base.Op == lang.VarAddr
		if a.Mode == lang.Plain && u&isWritten != 0 && isSuspect && !a.Pos.File.System {
			movable = append(movable, a.Pos)
		}
	}
	l.warnOfLines(movable)
}

func (l *lowerer) warnOfLines(movable []source.Pos) {
	if len(movable) == 0 {
		return
	}
	first := slices.MinFunc(movable, func(a, b source.Pos) int { return a.Line() - b.Line() })
	var lines []int
	elsewhere := ""
	for _, at := range movable {
		if at.File == first.File {
			lines = append(lines, at.Line())
		} else {
			elsewhere = ", and in other files"
		}
	}
	slices.Sort(lines)
	l.warnf(first, "plain accesses to shared memory (%s%s) are checked in source order, but a compiler may move, "+
		"merge or drop them: make those that can race atomic", listLines(slices.Compact(lines)), elsewhere)
}

func listLines(lines []int) string {
	const most = 12
	if len(lines) == 1 {
		return fmt.Sprintf("line %d", lines[0])
	}
	text := "lines " + strings.ReplaceAll(strings.Trim(fmt.Sprint(lines[:min(len(lines), most)]), "[]"), " ", ", ")
	if len(lines) > most {
		text += fmt.Sprintf(" and %d more", len(lines)-most)
	}
	return text
}

func (l *lowerer) warnf(at source.Pos, format string, args ...any) {
	l.program.Warnings = append(l.program.Warnings, at.Errorf(format, args...))
}
