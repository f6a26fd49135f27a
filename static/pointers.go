package static

import (
	"cmp"
	"encoding/binary"

	"fender/lang"
)

// A pointer leads into an object.
type pointer struct {
	object int32
	offset progression
}

// pointers is the number of a set of pointers. The empty set is 0.
type pointers int32

// pointerSets keeps each set once, and remembers what came of it. In a real program most registers
// that hold many pointers hold the same ones.
type pointerSets struct {
	members [][]pointer // each sorted by object, with one entry for each
	numbers map[string]pointers
	joins   map[[2]pointers]pointers
	moves   map[move]pointers

	scratch []pointer
	key     []byte
}

type move struct {
	set pointers
	op  lang.Operator
	by  progression
}

func newPointerSets() *pointerSets {
	return &pointerSets{
		members: [][]pointer{nil}, numbers: map[string]pointers{"": 0},
		joins: map[[2]pointers]pointers{}, moves: map[move]pointers{},
	}
}

func (s *pointerSets) number(members ...pointer) pointers {
	s.key = s.key[:0]
	for _, p := range members {
		s.key = binary.AppendVarint(binary.AppendVarint(binary.AppendVarint(s.key, int64(p.object)), p.offset.first), p.offset.step)
	}
	n, known := s.numbers[string(s.key)]
	if !known {
		n = pointers(len(s.members))
		s.numbers[string(s.key)], s.members = n, append(s.members, append([]pointer(nil), members...))
	}
	return n
}

func (s *pointerSets) join(x, y pointers) pointers {
	if x, y = min(x, y), max(x, y); x == 0 || x == y {
		return y
	}
	if joined, known := s.joins[[2]pointers{x, y}]; known {
		return joined
	}
	a, b, joined := s.members[x], s.members[y], s.scratch[:0]
	for len(a) > 0 && len(b) > 0 {
		switch order := cmp.Compare(a[0].object, b[0].object); {
		case order < 0:
			joined, a = append(joined, a[0]), a[1:]
		case order > 0:
			joined, b = append(joined, b[0]), b[1:]
		default:
			joined = append(joined, pointer{a[0].object, a[0].offset.join(b[0].offset)})
			a, b = a[1:], b[1:]
		}
	}
	s.scratch = append(append(joined, a...), b...)
	n := s.number(s.scratch...)
	s.joins[[2]pointers{x, y}] = n
	return n
}

func (s *pointerSets) moved(set pointers, op lang.Operator, by progression) pointers {
	if set == 0 || by == (progression{}) {
		return set
	}
	n, known := s.moves[move{set, op, by}]
	if !known {
		s.scratch = s.scratch[:0]
		for _, p := range s.members[set] {
			s.scratch = append(s.scratch, pointer{p.object, p.offset.apply(op, by)})
		}
		n = s.number(s.scratch...)
		s.moves[move{set, op, by}] = n
	}
	return n
}
