package static

import (
	"slices"

	"fender/lang"
)

// A new object is unpublished until a pointer to it is stored, or given to a thread. Until then only
// registers of its maker lead to it. A newness says that a register is sure to be one of those.
type newness struct {
	register
	object int32
}

// unpublished has, for each node, what is sure to be new on every path to it. It follows a call into a
// frame that was copied for it, such as that of xmalloc. Any other callee may publish its arguments.
type unpublished struct {
	*pointsTo
	before  map[node][]newness // each list is shared, and never changed
	reached []bool
	pending []node
}

func findUnpublished(p *pointsTo) *unpublished {
	u := &unpublished{pointsTo: p, before: map[node][]newness{}, reached: make([]bool, p.nodes())}
	for _, f := range p.frames {
		if !isFollowed(f) {
			u.arrive(f.start, nil)
		}
	}
	for len(u.pending) > 0 {
		n := u.pending[len(u.pending)-1]
		u.pending = u.pending[:len(u.pending)-1]
		u.run(n)
	}
	return u
}

func isFollowed(f *frame) bool { return f.parent != nil && len(f.spawners) == 0 }

// isSure reports whether the access at n is sure to touch an unpublished object.
func (u *unpublished) isSure(n node) bool {
	place := u.instr(n).Place
	_, ok := u.objectOf(u.before[n], u.frameOf[n], place.Base)
	return ok
}

// isPossible reports whether the access at n may touch an object that a later access is sure to find unpublished.
func (u *unpublished) isPossible(n node) bool {
	return slices.ContainsFunc(u.before[n], func(known newness) bool { return u.leadsTo(u.address(n), known.object) })
}

func (u *unpublished) leadsTo(set pointers, object int32) bool {
	_, found := slices.BinarySearchFunc(u.members[set], object, func(p pointer, object int32) int { return int(p.object - object) })
	return found
}

// objectOf is ok if an expression is a new pointer, plus or minus a number.
func (u *unpublished) objectOf(known []newness, f *frame, e *lang.Expr) (object int32, ok bool) {
	switch {
	case e == nil || len(known) == 0:
	case e.Op == lang.Register:
		if i := slices.IndexFunc(known, func(k newness) bool { return k.register == register{f, lang.Reg(e.Value)} }); i >= 0 {
			return known[i].object, true
		}
	case (e.Op == lang.Add || e.Op == lang.Sub) && u.eval(f, e.B).to == 0:
		return u.objectOf(known, f, e.A)
	}
	return 0, false
}

func (u *unpublished) arrive(n node, known []newness) {
	if u.reached[n] {
		before := u.before[n]
		known = dropping(before, func(k newness) bool { return !slices.Contains(known, k) })
		if len(known) == len(before) {
			return
		}
	}
	u.reached[n] = true
	u.pending = append(u.pending, n)
	if len(known) == 0 {
		delete(u.before, n)
	} else {
		u.before[n] = known
	}
}

func (u *unpublished) run(n node) {
	in, f, known := u.instr(n), u.frameOf[n], u.before[n]
	switch {
	case in.Op == lang.Invoke && len(u.callees[n]) > 0:
		for _, callee := range u.callees[n] {
			u.call(n, callee)
		}
		return
	case in.Op == lang.Return && isFollowed(f):
		call := f.callers[0]
		outside := dropping(known, func(k newness) bool { return k.frame == f })
		u.arrive(call+1, u.assigning(u.overwriting(outside, call), known, register{u.frameOf[call], u.instr(call).Dst}, f, in.A))
		return
	}
	after := u.overwriting(known, n)
	switch {
	case in.Op == lang.Alloc && in.Dst != 0 && in.Reuses: // and not alloca, whose end is not marked
		if object, runs := u.heap[n]; runs {
			after = append(slices.Clip(after), newness{register{f, in.Dst}, int32(object)})
		}
	case in.Op == lang.Assign:
		after = u.assigning(after, known, register{f, in.Dst}, f, in.A)
	case in.Op.IsAccess(), in.Op == lang.Invoke:
		after = u.publishing(after, n)
	}
	var next [2]node
	for _, to := range u.localSuccessors(next[:0], n) {
		u.arrive(to, after)
	}
}

func (u *unpublished) call(n node, callee *frame) {
	in, known := u.instr(n), u.before[n]
	if !isFollowed(callee) {
		u.arrive(n+1, u.publishing(u.overwriting(known, n), n))
		return
	}
	inside := known
	for i, arg := range in.Args[:min(len(in.Args), callee.proc.Params)] {
		inside = u.assigning(inside, known, register{callee, lang.RegAt(i)}, u.frameOf[n], arg)
	}
	u.arrive(callee.start, inside)
}

// assigning adds a register to a list, if it gets a value that was new before.
func (u *unpublished) assigning(list, before []newness, to register, f *frame, e *lang.Expr) []newness {
	if object, ok := u.objectOf(before, f, e); ok && to.reg != 0 {
		return append(slices.Clip(list), newness{to, object})
	}
	return list
}

// overwriting drops the registers that the instruction at n writes, and those that are dead.
func (u *unpublished) overwriting(known []newness, n node) []newness {
	f, changed := u.frameOf[n], written(u.instr(n))
	return dropping(known, func(k newness) bool {
		return k.frame == f && (slices.Contains(changed[:], k.reg) || n != f.start && !isLive(f.proc, int(n-f.at(0)), k.reg))
	})
}

// publishing drops the objects that an operand of the instruction at n may lead to.
func (u *unpublished) publishing(known []newness, n node) []newness {
	if len(known) == 0 {
		return nil
	}
	in := u.instr(n)
	operands := append([]*lang.Expr{in.A, in.B}, in.Args...)
	if in.High != nil {
		operands = append(operands, in.High.A, in.High.B)
	}
	for _, e := range operands {
		to := u.eval(u.frameOf[n], e).to
		known = dropping(known, func(k newness) bool { return u.leadsTo(to, k.object) })
	}
	return known
}

// dropping is slices.DeleteFunc for a list that is shared.
func dropping[T any](list []T, drop func(T) bool) []T {
	if !slices.ContainsFunc(list, drop) {
		return list
	}
	return slices.DeleteFunc(slices.Clone(list), drop)
}
