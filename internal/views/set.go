package views

import "math/bits"

// A set holds bits that stand for the nodes of a state. It is a struct, so that it lives in registers.
type set struct{ a, b, c, d uint64 }

const setBits = 256

func single(bit int) (s set) {
	switch one := uint64(1) << (bit & 63); bit >> 6 {
	case 0:
		s.a = one
	case 1:
		s.b = one
	case 2:
		s.c = one
	default:
		s.d = one
	}
	return s
}

func (s set) or(t set) set      { return set{s.a | t.a, s.b | t.b, s.c | t.c, s.d | t.d} }
func (s set) and(t set) set     { return set{s.a & t.a, s.b & t.b, s.c & t.c, s.d & t.d} }
func (s set) without(t set) set { return set{s.a &^ t.a, s.b &^ t.b, s.c &^ t.c, s.d &^ t.d} }
func (s set) isEmpty() bool     { return s.a|s.b|s.c|s.d == 0 }
func (s set) meets(t set) bool  { return s.a&t.a|s.b&t.b|s.c&t.c|s.d&t.d != 0 }
func (s set) within(t set) bool { return s.a&^t.a|s.b&^t.b|s.c&^t.c|s.d&^t.d == 0 }
func (s *set) add(t set)        { *s = s.or(t) }
func (s set) words() [4]uint64  { return [4]uint64{s.a, s.b, s.c, s.d} }

func (s set) members() (members []int) {
	for i, word := range s.words() {
		for ; word != 0; word &= word - 1 {
			members = append(members, i<<6|bits.TrailingZeros64(word))
		}
	}
	return members
}

func (s set) count() int {
	return bits.OnesCount64(s.a) + bits.OnesCount64(s.b) + bits.OnesCount64(s.c) + bits.OnesCount64(s.d)
}

// shadow moves each bit up by one. With seq_cst fences a node has two bits, and this gives the second.
func (s set) shadow() set { return set{s.a << 1, s.b << 1, s.c << 1, s.d << 1} }

var fullSet = set{^uint64(0), ^uint64(0), ^uint64(0), ^uint64(0)}

// spread adds more to each of the sets that meets via.
func spread(sets []set, via, more set) {
	for i := range sets {
		if sets[i].meets(via) {
			sets[i].add(more)
		}
	}
}

func erase(sets []set, gone set) {
	for i := range sets {
		sets[i] = sets[i].without(gone)
	}
}

// A renumbering says where each bit goes.
type renumbering struct {
	to      [setBits]uint8
	in, out set // the last set that was moved, since many in a row are equal
}

// applyTo moves the bits of some sets that are kept, and drops the rest.
func (r *renumbering) applyTo(sets []set, kept set) {
	r.in, r.out = set{}, set{}
	for i, s := range sets {
		if s = s.and(kept); !s.isEmpty() {
			s = r.apply(s)
		}
		sets[i] = s
	}
}

func (r *renumbering) apply(s set) set {
	if s == r.in {
		return r.out
	}
	var moved [4]uint64
	for i, word := range s.words() {
		for ; word != 0; word &= word - 1 {
			to := r.to[uint8(i<<6|bits.TrailingZeros64(word))]
			moved[to>>6] |= 1 << (to & 63)
		}
	}
	r.in, r.out = s, set{moved[0], moved[1], moved[2], moved[3]}
	return r.out
}

// allWithin reports whether each set is within the one at its place in a list that may be longer.
func allWithin(sets, larger []set) bool {
	if len(larger) < len(sets) {
		return false
	}
	for i := range sets {
		if !sets[i].within(larger[i]) {
			return false
		}
	}
	return true
}
