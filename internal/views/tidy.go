package views

import (
	"slices"

	"fender/internal/views/local"
)

// Many sets can mean the same, since a view need not repeat what another implies. These pick one of them.

// trimEntry drops from an entry's sets what all that could come to use them have anyway.
func (w *worker) trimEntry(s *state, n index, isOldest bool, uses use, forLoads, forStores set) {
	views := s.viewsOf(n)
	if !w.isContended(w.memory.at(s.nodes[n].cell)) { // whoever reads it has it already
		views[entryView] = views[entryView].without(s.bit(n))
	}
	if w.isLanguage {
		views[entryClock] = views[entryClock].without(forLoads)
		if uses&reads == 0 && s.ordersEach > 0 && !w.isLife(w.memory.at(s.nodes[n].cell)) {
			clear(s.ordersOf(n)[:ordersPerClock])
		}
		return
	}
	views[readersView] = views[readersView].without(forStores).without(views[entryView])
	if isOldest {
		views[entryView] = views[entryView].without(forLoads.and(forStores).without(s.bit(n)))
	}
}

// dropIdleNodes drops the nodes that tell nothing, and have nothing to pass on.
func (w *worker) dropIdleNodes(s *state) {
	f := &w.forgetter
	targets := f.targets.or(f.targets.shadow().and(s.secondBits()))
	kept := f.kept[:0]
	for i, n := range f.kept {
		node := &s.nodes[n]
		if !node.kind.hasSets() {
			kept = append(kept, n)
			continue
		}
		if node.kind == entry && !w.isLanguage {
			w.trimHandover(s, n)
		}
		hasOrders := slices.ContainsFunc(s.ordersOf(n), targets.meets)
		isNeeded := true
		switch node.kind {
		case orderMark:
			isNeeded = hasOrders
		case entry:
			hasNext := i+1 < len(f.kept) && s.nodes[f.kept[i+1]].prev == n
			isNeeded = hasNext || node.prev != none || node.flags&isCut != 0 || node.reservers != 0 || hasOrders ||
				slices.ContainsFunc(s.viewsOf(n), f.telling.meets)
			if node.prev == none && s.ordersEach > 0 && !s.ordersOf(n)[reachesWrite].meets(targets) {
				node.flags &^= isSeqCst
			}
		}
		if isNeeded {
			kept = append(kept, n)
		}
	}
	f.kept = kept
}

// trimHandover forgets who made a write, once that thread gains nothing by taking its value early.
func (w *worker) trimHandover(s *state, n index) {
	node, views := &s.nodes[n], s.viewsOf(n)
	if node.thread == nobody {
		return
	}
	c := w.memory.at(node.cell)
	for _, t := range w.forgetter.readers {
		if t.thread == int(node.thread) && w.ahead(t.outlook, c)&anyRead != 0 &&
			!views[entryView].or(s.bit(n)).and(w.forgetter.telling).within(t.loadFloor) && !t.loads.meets(s.upTo(s.newest(c)).without(s.upTo(n))) {
			for k := handover; k < len(views); k++ {
				views[k] = views[k].without(t.loadFloor.and(t.storeFloor))
			}
			return
		}
	}
	node.thread = nobody
	clear(views[handover:])
}

// tidyThreads gives the threads' views one form, among those that mean the same.
func (w *worker) tidyThreads(s *state) {
	for t := range s.threads {
		switch thread := &s.threads[t]; {
		case thread.at == nil || thread.isLive():
		case w.isLanguage && thread.at.Joinable:
			clear(s.viewsOfThread(t)[current+1:])
			clear(s.ordersOfThread(t)[min(ordersPerClock, s.threadOrders):])
			thread.run = 0
		case thread.at.Joinable:
			clear(s.ordersOfThread(t))
		default:
			clear(s.viewsOfThread(t))
			clear(s.ordersOfThread(t))
			thread.run = 0
		}
	}
	for _, t := range w.forgetter.readers {
		if w.isLanguage {
			w.tidyClocks(s, t.thread)
			continue
		}
		views, coherence := s.viewsOfThread(t.thread), s.ordersOfThread(t.thread)
		implied := t.loadFloor.and(t.storeFloor)
		for i := local.Reads; i < len(views); i++ {
			views[i] = views[i].without(implied)
		}
		coherence[seen] = coherence[seen].and(t.touches).without(implied)
		coherence[written] = coherence[written].and(t.touches).without(t.loadFloor)
		if w.coherenceForLoads() == seen {
			coherence[written] = set{}
		}
	}
}

func (w *worker) tidyClocks(s *state, t int) {
	views := s.viewsOfThread(t)
	views[acquired] = views[acquired].without(views[current])
	if s.threadOrders == 0 {
		return
	}
	orders, targets := s.ordersOfThread(t), w.forgetter.targets
	targets.add(targets.shadow().and(s.secondBits()))
	for i := range ordersPerClock {
		pending := &orders[acquired*ordersPerClock+i]
		*pending = pending.without(orders[i])
	}
	apart := orders[reachesApart].and(targets)
	if orders[ownAccesses].and(targets).within(apart) && apart.within(orders[beforeRun].or(orders[ownAccesses])) {
		s.threads[t].run = 0 // the next access has the same order, whatever its address
	}
	if s.threads[t].run == 0 {
		orders[beforeRun] = set{}
	}
}
