package views

import "cmp"

// chooseNumbers numbers the nodes that are kept, in their order, and reports whether that leaves room.
// Only those that tell something need a number. If they are too many, as when a thread has filled a
// buffer, those that are in just the same views share one.
func (w *worker) chooseNumbers(s *state) bool {
	f := &w.forgetter
	var alike [setBits]uint8
	if w.giveNumbers(s, &alike) >= w.room/2 {
		w.findAlike(s, &alike)
		w.giveNumbers(s, &alike)
	}
	return f.numbered < w.room && len(f.kept) < maxNodes
}

// giveNumbers returns how many it gives. Alike names, for an old number, another that it is to merge with.
func (w *worker) giveNumbers(s *state, alike *[setBits]uint8) int {
	f := &w.forgetter
	var given [setBits]uint8
	f.numbers, f.numbered = f.numbers[:0], 0
	for _, n := range f.kept {
		var number uint8
		if w.tells(s, n) {
			old := cmp.Or(alike[s.nodes[n].number], s.nodes[n].number)
			if given[old] == 0 {
				f.numbered++
				given[old] = uint8(f.numbered)
			}
			number = given[old]
		}
		f.numbers = append(f.numbers, number)
	}
	return f.numbered
}

const maxNodes = 1 << 14

// tells reports whether it can matter which views have a node.
func (w *worker) tells(s *state, n index) bool {
	node := &s.nodes[n]
	return node.kind != headMark && (node.kind != entry || node.prev != none || node.flags&isCut != 0)
}

// findAlike finds the marks, and the entries of uncontended cells, that are in just the same sets.
func (w *worker) findAlike(s *state, alike *[setBits]uint8) {
	var holders [setBits][]byte // by number
	note := func(sets []set, first int) {
		for i, members := range sets {
			for _, bit := range members.and(w.forgetter.telling).members() {
				holders[bit>>s.shift+1] = appendNumber(holders[bit>>s.shift+1], uint64(first+i))
			}
		}
	}
	note(s.views[:s.nodeViews], 0)
	for _, n := range w.forgetter.kept {
		if s.nodes[n].kind.hasSets() {
			note(s.viewsOf(n), s.nodeViews+int(s.nodes[n].row)*s.viewsEach)
		}
	}
	if !w.isLanguage {
		note(s.orders, len(s.views))
	}
	first := map[string]uint8{}
	for _, n := range w.forgetter.kept {
		node := &s.nodes[n]
		if w.tells(s, n) && (node.kind == accessMark || node.kind == passMark || node.kind == causeMark || node.kind == entry && !w.isContended(w.memory.at(node.cell))) {
			column := string(holders[node.number])
			first[column] = cmp.Or(first[column], node.number)
			alike[node.number] = first[column]
		}
	}
}

// renumber rebuilds the state with only the nodes that are kept, and with their new numbers.
func (w *worker) renumber(s *state) {
	f, old := &w.forgetter, &w.forgetter.old
	old.layout, old.threads, old.nodeViews = s.layout, s.threads, s.nodeViews
	old.nodes, s.nodes = s.nodes, old.nodes[:0]
	old.views, s.views = s.views, append(old.views[:0], s.views[:s.nodeViews]...)
	old.orders, s.orders = s.orders, append(old.orders[:0], s.orders[:len(s.threads)*s.threadOrders]...)
	s.rows, s.numbered = 0, f.numbered
	for _, r := range f.roots {
		if old.nodes[r.node].kind == entry {
			s.values[r.cell.id].entries = 0
		}
	}
	var inViews set
	var holders [setBits]uint8
	for i, n := range f.kept {
		s.nodes = append(s.nodes, old.nodes[n])
		node := &s.nodes[i]
		if node.kind.hasSets() {
			s.views, s.orders = append(s.views, old.viewsOf(n)...), append(s.orders, old.ordersOf(n)...)
			node.row, s.rows = index(s.rows), s.rows+1
		}
		if node.prev != none {
			node.prev = index(i - 1)
		}
		if node.kind == entry {
			s.values[node.cell].entries = index(i + 1)
		}
		if number := f.numbers[i]; number != 0 {
			inViews.add(old.bit(n))
			holders[number] = min(holders[number]+1, 2)
			for b := range uint8(1 << s.shift) {
				f.renumber.to[(node.number-1)<<s.shift+b] = (number-1)<<s.shift + b
			}
		}
		node.number = f.numbers[i]
	}
	for i := range s.nodes {
		node := &s.nodes[i]
		node.flags = node.flags&^isShared | isShared*flags(truth(holders[node.number] > 1))
	}
	inOrders := inViews
	if w.isLanguage {
		inOrders = f.targets.or(f.targets.shadow().and(s.secondBits()))
	}
	f.renumber.applyTo(s.views, inViews)
	f.renumber.applyTo(s.orders, inOrders)
}
