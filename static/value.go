package static

import "fender/lang"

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

// A value is all that a register or an expression may be. The zero value is nothing at all.
type value struct {
	exists bool
	number progression
	to     pointers
}

func exactly(n int64) value     { return value{exists: true, number: progression{first: n}} }
func unknown(to pointers) value { return value{exists: true, number: anyNumber, to: to} }

func (s *pointerSets) addressOf(object int) value {
	return unknown(s.number(pointer{object: int32(object)}))
}

// include widens v to hold w, and reports whether that changed it.
func (s *pointerSets) include(v *value, w value) bool {
	switch {
	case !w.exists:
		return false
	case !v.exists:
		*v = w
		return true
	}
	before := *v
	v.number, v.to = v.number.join(w.number), s.join(v.to, w.to)
	return *v != before
}

// apply follows a pointer through any arithmetic, since programs tag, mask and xor them.
func (s *pointerSets) apply(v value, op lang.Operator, w value) value {
	if !v.exists || !w.exists {
		return value{}
	}
	result := value{exists: true, number: v.number.apply(op, w.number)}
	switch op {
	case lang.Second:
		return w
	case lang.Eq, lang.Ne, lang.Lt, lang.Le, lang.Gt, lang.Ge, lang.ULt, lang.ULe, lang.LogicalAnd, lang.LogicalOr:
	case lang.Add:
		result.to = s.join(s.moved(v.to, op, w.number), s.moved(w.to, op, v.number))
	case lang.Sub:
		result.to = s.join(s.moved(v.to, op, w.number), s.moved(w.to, lang.Add, anyNumber))
	default:
		result.to = s.moved(s.join(v.to, w.to), lang.Add, anyNumber)
	}
	return result
}
