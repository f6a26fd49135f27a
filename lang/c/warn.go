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

// A plainAccess is neither atomic nor volatile, so a compiler may move it, merge it or drop it.
type plainAccess struct {
	access   int
	proc     *lang.Proc
	variable int // or None, through a pointer
}

func (l *lowerer) notePlain(p place, access int) {
	if l.dry > 0 || p.t.isVolatile || p.t.isConst || p.isInitializing {
		return
	}
	variable := lang.None
	if p.base.Op == lang.VarAddr {
		if variable = int(p.base.Value); l.program.Vars[variable].PerThread {
			return
		}
	}
	l.plain = append(l.plain, plainAccess{access, l.fn.proc, variable})
}

// warnOfPlainAccesses leaves out main's own code, and variables that only it writes: that is how a
// harness sets up and checks, before its threads start and after they end.
func (l *lowerer) warnOfPlainAccesses() {
	roots := slices.Concat(l.callees(lang.Spawn)...)
	for _, op := range l.program.Operations {
		roots = append(roots, op.Proc)
	}
	concurrent := map[*lang.Proc]bool{}
	for i, reached := range reachable(l.callees(lang.Invoke), roots) {
		concurrent[l.program.Procs[i]] = reached
	}
	written := map[int]bool{}
	for _, p := range l.plain {
		written[p.variable] = written[p.variable] || concurrent[p.proc] && l.program.Accesses[p.access].Writes
	}
	var movable []lang.Access
	for _, p := range l.plain {
		if concurrent[p.proc] && written[p.variable] {
			movable = append(movable, l.program.Accesses[p.access])
		}
	}
	if len(movable) == 0 {
		return
	}
	first := slices.MinFunc(movable, func(a, b lang.Access) int { return a.Pos.Line() - b.Pos.Line() }).Pos
	var lines []int
	elsewhere := ""
	for _, access := range movable {
		if access.Pos.File == first.File {
			lines = append(lines, access.Pos.Line())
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
