package views

import (
	"encoding/binary"
	"slices"
)

// encode appends a settled state to a key. Equal states give equal bytes.
func encode(key []byte, s *state) []byte {
	key = appendNumber(append(key, byte(len(s.threads)), byte(s.numbered)), uint64(len(s.nodes)))
	for i := range s.threads {
		t := &s.threads[i]
		if t.at == nil {
			key = append(key, 0)
			continue
		}
		key = append(appendNumber(appendNumber(key, uint64(t.at.ID)+1), uint64(t.start)), t.class)
		if s.ordersEach > 0 {
			key = appendNumber(key, uint64(t.run))
		}
	}
	for i := range s.nodes {
		n := &s.nodes[i]
		key = append(key, byte(n.kind)<<1|byte(truth(n.prev != none)), byte(n.thread), n.number, byte(n.flags))
		if n.kind != entry {
			key = append(key, byte(n.use))
		}
		key = appendNumber(appendNumber(appendNumber(key, uint64(n.cell)), uint64(n.value)), n.reservers)
	}
	words := s.wordsPerSet()
	key = appendSets(appendSets(key, s.views, words), s.orders, words)
	last := 0
	for id := range s.values {
		// A history says what its newest write is.
		if c := &s.values[id]; c.isWritten && c.entries == 0 {
			key, last = appendNumber(appendNumber(key, uint64(id-last)), uint64(c.value)), id
		}
	}
	return key
}

func (s *state) wordsPerSet() int { return (s.numbered<<s.shift + 63) / 64 }

func appendNumber(key []byte, n uint64) []byte {
	if n < 0x80 {
		return append(key, byte(n))
	}
	return binary.AppendUvarint(key, n)
}

func appendSets(key []byte, sets []set, words int) []byte {
	for i := range sets {
		if words == 1 {
			key = appendNumber(key, sets[i].a)
			continue
		}
		all := sets[i].words()
		for _, word := range all[:words] {
			key = appendNumber(key, word)
		}
	}
	return key
}

// A decoder holds the rest of a key.
type decoder []byte

func (d *decoder) byte() byte {
	b := (*d)[0]
	*d = (*d)[1:]
	return b
}

func (d *decoder) number() uint64 {
	if (*d)[0] < 0x80 {
		return uint64(d.byte())
	}
	n, size := binary.Uvarint(*d)
	*d = (*d)[size:]
	return n
}

func (d *decoder) sets(sets []set, n, words int) []set {
	sets = slices.Grow(sets[:0], n)[:n]
	for i := range sets {
		var all [4]uint64
		for w := range words {
			all[w] = d.number()
		}
		sets[i] = set{all[0], all[1], all[2], all[3]}
	}
	return sets
}

func (m *machine) decode(key []byte, s *state) {
	d := decoder(key)
	threads := int(d.byte())
	s.numbered = int(d.byte())
	nodes := int(d.number())
	s.layout, s.threads, s.nodes, s.values, s.nodeViews = &m.layout, s.threads[:0], s.nodes[:0], s.values[:0], 0
	for i := range threads {
		t := thread{first: int32(s.nodeViews), class: uint8(i), name: uint8(i)}
		s.nodeViews += s.threadViews
		if id := d.number(); id != 0 {
			t.at, t.start, t.class = m.program.At(uint32(id-1)), uint32(d.number()), d.byte()
			if s.ordersEach > 0 {
				t.run = int64(d.number())
			}
			s.nodeViews += t.at.Slots
		}
		s.threads = append(s.threads, t)
	}
	s.rows = 0
	for i := range index(nodes) {
		n := m.decodeNode(&d, s, i)
		if n.kind.hasSets() {
			n.row, s.rows = index(s.rows), s.rows+1
		}
		s.nodes = append(s.nodes, n)
	}
	words := s.wordsPerSet()
	s.views = d.sets(s.views, s.nodeViews+s.rows*s.viewsEach, words)
	s.orders = d.sets(s.orders, threads*s.threadOrders+s.rows*s.ordersEach, words)
	for id := int32(0); len(d) > 0; {
		id += int32(d.number())
		*s.content(m.memory.at(id)) = content{value: int64(d.number()), isWritten: true}
	}
}

func (m *machine) decodeNode(d *decoder, s *state, i index) node {
	head := d.byte()
	n := node{kind: nodeKind(head >> 1), prev: none, thread: int8(d.byte()), number: d.byte(), flags: flags(d.byte())}
	if n.kind != entry {
		n.use = use(d.byte())
	}
	n.cell, n.value, n.reservers = int32(d.number()), int64(d.number()), d.number()
	if n.kind != entry {
		return n
	}
	if head&1 != 0 {
		n.prev = i - 1
	}
	c := m.memory.at(n.cell)
	if n.flags&isUnset == 0 {
		s.setLatest(c, n.value)
	}
	s.content(c).entries = i + 1
	return n
}
