package runtime

import (
	"maps"
	"slices"

	"fender/lang"
)

// A valueFlow groups the registers and variables that pass values to one another, or are compared,
// and gives each group the constants that it meets. It only suggests values to try, so it may be rough.
type valueFlow struct {
	leaders   map[holder]holder
	compared  map[holder][]int64 // the constants on the other side of a comparison
	given     map[holder][]int64 // the constants that it is set to
	isMatched map[holder]bool    // it is compared with something that is no constant
}

// A holder is a register of a procedure, with 0 for its result; or, with inMemory for the procedure,
// a variable, with None for all that is reached through a pointer.
type holder struct{ proc, index int }

const inMemory = lang.None

func findValueFlow(program *lang.Program) *valueFlow {
	f := &valueFlow{map[holder]holder{}, map[holder][]int64{}, map[holder][]int64{}, map[holder]bool{}}
	for i, v := range program.Vars {
		for _, initial := range v.Init {
			f.assign(holder{inMemory, i}, inMemory, initial)
		}
	}
	for index, proc := range program.Procs {
		for pc := range proc.Code {
			f.instr(index, &proc.Code[pc])
		}
	}
	return f
}

func (f *valueFlow) instr(proc int, in *lang.Instr) {
	in.Walk(func(e *lang.Expr) {
		if e.Op >= lang.Eq && e.Op <= lang.ULe {
			f.compare(proc, e.A, e.B)
			f.compare(proc, e.B, e.A)
		}
	})
	dst := holder{proc, int(in.Dst)}
	switch {
	case in.Op == lang.Assign:
		f.assign(dst, proc, in.A)
	case in.Op == lang.Return:
		f.assign(holder{proc, 0}, proc, in.A)
	case in.Op == lang.Invoke:
		callee, args := in.Index, in.Args
		if start := slices.IndexFunc(args, func(e *lang.Expr) bool { return e.Op == lang.ProcAddr }); in.Library != "" && start >= 0 {
			callee, args = int(args[start].Value), args[start+1:] // a thread, and its argument
		} else if callee != lang.None && in.Dst != 0 {
			f.unite(dst, holder{callee, 0})
		}
		for i, arg := range args {
			if callee != lang.None {
				f.assign(holder{callee, int(lang.RegAt(i))}, proc, arg)
			}
		}
	case in.Op >= lang.Load && in.Op <= lang.Await:
		memory := holder{inMemory, lang.None}
		if in.Place.Base.Op == lang.VarAddr {
			memory.index = int(in.Place.Base.Value)
		}
		f.assign(memory, proc, in.A)
		f.assign(memory, proc, in.B)
		if in.Dst != 0 {
			f.unite(dst, memory)
		}
	}
}

// holdersIn lists the registers that a value is computed from. A comparison gives only 0 or 1.
func holdersIn(proc int, e *lang.Expr) []holder {
	switch {
	case e == nil, e.Op >= lang.Eq && e.Op <= lang.ULe:
		return nil
	case e.Op == lang.Register:
		return []holder{{proc, int(e.Value)}}
	}
	return slices.Concat(holdersIn(proc, e.A), holdersIn(proc, e.B), holdersIn(proc, e.C))
}

func (f *valueFlow) assign(to holder, proc int, e *lang.Expr) {
	if e != nil && e.Op == lang.Constant {
		f.given[to] = append(f.given[to], e.Value)
	}
	for _, from := range holdersIn(proc, e) {
		f.unite(to, from)
	}
}

func (f *valueFlow) compare(proc int, side, other *lang.Expr) {
	for _, h := range holdersIn(proc, side) {
		if other.Op == lang.Constant {
			f.compared[h] = append(f.compared[h], solve(side, other.Value))
		}
		for _, match := range holdersIn(proc, other) {
			f.unite(h, match)
			f.isMatched[h] = true
		}
	}
}

// solve undoes the arithmetic with constants at the top of an expression that is to equal n.
func solve(e *lang.Expr, n int64) int64 {
	if e.A == nil || e.B == nil {
		return n
	}
	inner, constant := e.A, e.B
	if inner.Op == lang.Constant && (e.Op == lang.Add || e.Op == lang.Mul || e.Op == lang.Xor) {
		inner, constant = constant, inner
	}
	inverses := map[lang.Operator]lang.Operator{
		lang.Add: lang.Sub, lang.Sub: lang.Add, lang.Mul: lang.Div, lang.Div: lang.Mul, lang.UDiv: lang.Mul,
		lang.Xor: lang.Xor, lang.Shl: lang.Shr, lang.Shr: lang.Shl, lang.UShr: lang.Shl,
	}
	if inverse, ok := inverses[e.Op]; ok && constant.Op == lang.Constant {
		n = inverse.Apply(n, constant.Value)
	}
	return solve(inner, n)
}

func (f *valueFlow) leader(h holder) holder {
	for {
		next, ok := f.leaders[h]
		if !ok {
			return h
		}
		if further, ok := f.leaders[next]; ok {
			f.leaders[h] = further
		}
		h = next
	}
}

func (f *valueFlow) unite(a, b holder) {
	a, b = f.leader(a), f.leader(b)
	if a != b {
		f.leaders[a] = b
	}
}

// marksOf lists in order the values that the program singles out for a register, and their neighbours.
func (f *valueFlow) marksOf(proc int, r lang.Reg) (marks []int64) {
	group := f.leader(holder{proc, int(r)})
	isInGroup := func(h holder) bool { return f.leader(h) == group }
	add := func(constants map[holder][]int64) {
		for h, list := range constants {
			for _, n := range list {
				if isInGroup(h) {
					marks = append(marks, n-1, n, n+1)
				}
			}
		}
	}
	add(f.compared)
	if slices.ContainsFunc(slices.Collect(maps.Keys(f.isMatched)), isInGroup) {
		add(f.given)
	}
	slices.Sort(marks)
	return slices.Compact(marks)
}
