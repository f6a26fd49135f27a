package c

import (
	"slices"

	"fender/lang"
)

// Every local starts in registers. A pointer to one is only a note of which it is (value.to), and
// that is enough for *&x, for the expected value of a compare-and-swap, or for pthread_create.
// When the pointer is needed as a number, the local escapes, and the next pass puts it in memory.

// maxRegisterCells is the size of the largest local that can be in registers.
const maxRegisterCells = 64

func (l *lowerer) escape(s *symbol) {
	if l.dry == 0 && !l.known.inMemory[s.at] {
		l.known.inMemory[s.at], l.known.grew = true, true
	}
}

// An indexedLocal is an array in registers whose element is picked by branches.
type indexedLocal struct {
	local  *symbol
	offset *lang.Expr
}

// checkIndexedLocals makes an array escape if its index may come from a load. The branches would
// wait for that load, and so hold back accesses that an address does not.
func (l *lowerer) checkIndexedLocals() {
	if len(l.fn.indexed) == 0 {
		return
	}
	proc := l.fn.proc
	loaded := make([]bool, len(proc.Regs))
	for i := range proc.Params {
		loaded[i] = true
	}
	mayWait := func(e *lang.Expr) (waits bool) {
		e.Walk(func(e *lang.Expr) { waits = waits || e.Op == lang.Register && loaded[lang.Reg(e.Value).Index()] })
		return waits
	}
	for changed := true; changed; {
		changed = false
		for _, in := range proc.Code {
			if in.Dst != 0 && !loaded[in.Dst.Index()] && in.Op != lang.Spawn && (in.Op.IsAccess() || in.Op == lang.Invoke || mayWait(in.A)) {
				loaded[in.Dst.Index()], changed = true, true
				if in.Succeeded != 0 {
					loaded[in.Succeeded.Index()] = true
				}
			}
		}
	}
	for _, use := range l.fn.indexed {
		if mayWait(use.offset) {
			l.escape(use.local)
		}
	}
}

// callees lists, for each procedure, those that it may run by the given kind of instruction.
func (l *lowerer) callees(op lang.Op) [][]int {
	var pointedTo []int
	note := func(e *lang.Expr) {
		if e.Op == lang.ProcAddr && !slices.Contains(pointedTo, int(e.Value)) {
			pointedTo = append(pointedTo, int(e.Value))
		}
	}
	for _, v := range l.program.Vars {
		for _, e := range v.Init {
			e.Walk(note)
		}
	}
	for _, proc := range l.program.Procs {
		for pc := range proc.Code {
			proc.Code[pc].Walk(note)
		}
	}
	callees := make([][]int, len(l.program.Procs))
	for i, proc := range l.program.Procs {
		for _, in := range proc.Code {
			if in.Op == op && in.Index != lang.None {
				callees[i] = append(callees[i], in.Index)
			} else if in.Op == op && in.Library == "" {
				callees[i] = append(callees[i], pointedTo...)
			}
		}
	}
	return callees
}

func reachable(callees [][]int, from []int) []bool {
	seen := make([]bool, len(callees))
	for stack := slices.Clone(from); len(stack) > 0; {
		next := stack[len(stack)-1]
		if stack = stack[:len(stack)-1]; !seen[next] {
			seen[next], stack = true, append(stack, callees[next]...)
		}
	}
	return seen
}

// findRecursion finds the functions that cannot keep their locals in one slot for each thread.
// The slot is worth having: an allocation at each call would keep a loop's states from repeating.
func (l *lowerer) findRecursion() {
	callees := l.callees(lang.Invoke)
	for _, fn := range l.lowered {
		// A local that has just escaped will be in memory in the next pass.
		if name := fn.proc.Name; (fn.hasMemory || l.known.grew && l.isStatic) && !l.known.recursive[name] {
			if i := slices.Index(l.program.Procs, fn.proc); reachable(callees, callees[i])[i] {
				l.known.recursive[name], l.known.grew = true, true
			}
		}
	}
}
