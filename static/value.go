package static

import (
	"cmp"
	"slices"

	"fender/lang"
)

// A progression is the integers first + k*step, for any k. With a step of 0 it is one integer.
// It tells the fields of an array of structs apart, whatever the index.
type progression struct{ first, step int64 }

var anyNumber = progression{step: 1}

// tame bounds the numbers that progressions compute with, so that they do not overflow.
const tame = 1 << 30

func (p progression) exact() bool { return p.step == 0 }
func (p progression) wild() bool  { return p.first <= -tame || p.first >= tame || p.step >= tame }

func stepping(first, step int64) progression {
	if step != 0 {
		first = (first%step + step) % step
	}
	return progression{first, step}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func (p progression) join(q progression) progression {
	switch {
	case p == q:
		return p
	case p.wild() || q.wild():
		return anyNumber
	}
	return stepping(p.first, gcd(gcd(p.step, q.step), p.first-q.first))
}

func (p progression) apply(op lang.Operator, q progression) progression {
	switch {
	case p.exact() && q.exact():
		return progression{first: op.Apply(p.first, q.first)}
	case p.wild() || q.wild():
		return anyNumber
	case op == lang.Add || op == lang.Sub:
		return stepping(op.Apply(p.first, q.first), gcd(p.step, q.step))
	case op == lang.Mul:
		return stepping(p.first*q.first, gcd(gcd(p.first*q.step, q.first*p.step), p.step*q.step))
	}
	return anyNumber
}

// A span is the part of an object that an access may touch: size units, from any of the offsets.
type span struct {
	offset progression
	size   int64
}

func (s span) overlaps(t span) bool {
	if s.offset.wild() || t.offset.wild() {
		return true
	}
	gap, step := t.offset.first-s.offset.first, gcd(s.offset.step, t.offset.step)
	if step == 0 {
		return gap < s.size && -gap < t.size
	}
	gap = stepping(gap, step).first
	return gap < s.size || step-gap < t.size
}

// A pointer leads into an object.
type pointer struct {
	object int32
	offset progression
}

// pointers are sorted by object, with one entry for each. They are shared, and never changed.
type pointers []pointer

func byObject(a, b pointer) int { return cmp.Compare(a.object, b.object) }

func (a pointers) covers(b pointers) bool {
	if len(a) < len(b) {
		return false
	}
	if len(b) == 0 || &a[0] == &b[0] {
		return true
	}
	i := 0
	for _, p := range b {
		for i < len(a) && a[i].object < p.object {
			i++
		}
		if i == len(a) || a[i].object != p.object || a[i].offset.join(p.offset) != a[i].offset {
			return false
		}
	}
	return true
}

func (a pointers) join(b pointers) pointers {
	switch {
	case a.covers(b):
		return a
	case b.covers(a):
		return b
	}
	joined := make(pointers, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		switch order := byObject(a[0], b[0]); {
		case order < 0:
			joined, a = append(joined, a[0]), a[1:]
		case order > 0:
			joined, b = append(joined, b[0]), b[1:]
		default:
			joined = append(joined, pointer{a[0].object, a[0].offset.join(b[0].offset)})
			a, b = a[1:], b[1:]
		}
	}
	return append(append(joined, a...), b...)
}

func (a pointers) moved(op lang.Operator, by progression) pointers {
	if by == (progression{}) {
		return a
	}
	a = slices.Clone(a)
	for i := range a {
		a[i].offset = a[i].offset.apply(op, by)
	}
	return a
}

// A value is all that a register or an expression may be. The zero value is nothing at all.
type value struct {
	exists bool
	number progression
	to     pointers
}

func exactly(n int64) value      { return value{exists: true, number: progression{first: n}} }
func unknown(to pointers) value  { return value{exists: true, number: anyNumber, to: to} }
func addressOf(object int) value { return unknown(pointers{{object: int32(object)}}) }

// include widens v to hold w, and reports whether that changed it.
func (v *value) include(w value) bool {
	switch {
	case !w.exists:
		return false
	case !v.exists:
		*v = w
		return true
	}
	number := v.number.join(w.number)
	if number == v.number && v.to.covers(w.to) {
		return false
	}
	v.number, v.to = number, v.to.join(w.to)
	return true
}

// apply follows a pointer through any arithmetic, since programs tag, mask and xor them.
func (v value) apply(op lang.Operator, w value) value {
	if !v.exists || !w.exists {
		return value{}
	}
	result := value{exists: true, number: v.number.apply(op, w.number)}
	switch op {
	case lang.Second:
		return w
	case lang.Eq, lang.Ne, lang.Lt, lang.Le, lang.Gt, lang.Ge, lang.ULt, lang.ULe, lang.LogicalAnd, lang.LogicalOr:
	case lang.Add:
		result.to = v.to.moved(op, w.number).join(w.to.moved(op, v.number))
	case lang.Sub:
		result.to = v.to.moved(op, w.number).join(w.to.moved(lang.Add, anyNumber))
	default:
		result.to = v.to.join(w.to).moved(lang.Add, anyNumber)
	}
	return result
}
