package execution

import "fender/lang"

// A processor's model allows an execution if its ordered-before graph has no cycle, as in Pulte and
// others, "Simplifying ARM concurrency" (POPL 2018). An edge says that one access takes effect before
// another: because of the model's table, a fence, an order, a dependency, or a cell that they share.
//
// A fence orders many pairs. To keep the graph linear in size, each thread has chains of extra nodes,
// and a fence is one edge from a chain of earlier accesses to a chain of later ones.
const (
	eventLayer     = iota
	readsUpTo      // follows the thread's reads, up to and with this event
	writesUpTo     // and its writes
	releasesUpTo   // and its strong releases
	readsFrom      // comes before the thread's reads, from this event on
	writesFrom     // and before its writes
	orderingLayers // how many there are
)

const (
	strongAcquire = lang.Acquire | lang.Strong
	strongRelease = lang.Release | lang.Strong
	bothOrders    = lang.Acquire | lang.Release
)

func (j *Judge) buildOrderedBefore(added []Strength) {
	j.graph.reset(len(j.tangled) * orderingLayers)
	for _, i := range j.tangled {
		var strength Strength
		if added != nil {
			strength = added[i]
		}
		e, prev := &j.Events[i], j.prev[i]
		for layer := readsUpTo; layer < orderingLayers; layer++ {
			j.edge(layer, prev, layer, i)
		}
		for _, earlier := range e.After {
			j.edge(eventLayer, j.whole(earlier), eventLayer, j.whole(i))
		}
		switch {
		case e.Kind == Fence:
			strength.Before |= e.Instr.Kinds
		case e.IsAccess():
			j.addAccess(i, strength.Order)
		case e.links():
			j.addLink(i)
		}
		j.addFence(prev, i, strength.Before|lang.AllKinds&^j.model.Relaxes)
		j.addFence(i, j.next[i], strength.After)
	}
	if j.Clash != nil {
		j.edge(eventLayer, j.whole(j.Clash[1]), eventLayer, j.whole(j.Clash[0]))
	}
}

// isOneStep reports whether an event is a part of an update that the model does not split. Such an
// update counts as a read and as a write, even if it fails.
func (j *Judge) isOneStep(e *Event) bool {
	return e.IsAccess() && (e.Instr.Op == lang.Cas || e.Instr.Op == lang.Fetch) && !j.model.Splits(e.Instr)
}

// whole returns the event that stands for i in the graph: for an update of one step, its read.
func (j *Judge) whole(i int) int {
	if i != lang.None && j.Events[i].Kind == Write && j.isOneStep(&j.Events[i]) {
		return j.Events[i].Partner
	}
	return i
}

func (j *Judge) addFence(last, first int, kinds lang.Kinds) {
	for k, layers := range [...][2]int{{readsUpTo, readsFrom}, {readsUpTo, writesFrom}, {writesUpTo, readsFrom}, {writesUpTo, writesFrom}} {
		if kinds&(lang.LoadLoad<<k) != 0 {
			j.edge(layers[0], last, layers[1], first)
		}
	}
}

func (j *Judge) addAcquire(i int) {
	j.edge(eventLayer, j.whole(i), readsFrom, j.next[i])
	j.edge(eventLayer, j.whole(i), writesFrom, j.next[i])
}

func (j *Judge) addRelease(i int) {
	j.edge(readsUpTo, j.prev[i], eventLayer, j.whole(i))
	j.edge(writesUpTo, j.prev[i], eventLayer, j.whole(i))
}

func (j *Judge) addLink(i int) {
	j.edge(eventLayer, j.cause[i], eventLayer, i)
	// It joins the chains so that order passes through a thread with no access, such as one that
	// joins a thread and starts another.
	if kind := j.Events[i].Kind; kind == Spawn || kind == End {
		j.addRelease(i)
		j.edge(writesFrom, i, eventLayer, i)
	} else {
		j.addAcquire(i)
	}
}

func (j *Judge) addAccess(i int, added lang.Order) {
	e := &j.Events[i]
	order := e.Instr.Order | added
	j.addCellOrder(i, order)
	if j.whole(i) != i {
		return
	}
	isOneStep := j.isOneStep(e)
	reads, writes := e.Kind == Read, e.writes() || isOneStep
	// ARM lets no load barrier or acquire wait for the read of an update whose result is discarded.
	isObserved := order&lang.Unobserved == 0 || isOneStep
	if reads {
		j.edge(readsFrom, i, eventLayer, i)
		j.edge(eventLayer, i, eventLayer, j.whole(e.Partner))
	}
	if reads && isObserved {
		j.edge(eventLayer, i, readsUpTo, i)
		if order&lang.Acquire != 0 {
			j.addAcquire(i)
		}
		if order&strongAcquire == strongAcquire {
			j.edge(releasesUpTo, j.prev[i], eventLayer, i)
		}
	}
	if writes {
		j.edge(writesFrom, i, eventLayer, i)
		j.edge(eventLayer, i, writesUpTo, i)
		if order&lang.Release != 0 {
			j.addRelease(i)
		}
		if order&strongRelease == strongRelease {
			j.edge(eventLayer, i, releasesUpTo, i)
		}
		if order&bothOrders == bothOrders && isObserved && j.model.SplitsUpdates && !e.Instr.AsPair {
			j.addAcquire(i)
		}
	}
}

// addCellOrder adds reads-from, coherence and from-reads.
func (j *Judge) addCellOrder(i int, order lang.Order) {
	e := &j.Events[i]
	// An access that is late for the Free of its object is late for the writes of other threads too.
	isLate := j.Clash != nil && j.whole(j.Clash[0]) == j.whole(i)
	for k := range e.Cells {
		if next := j.overwriter(i, k); next != lang.None && (!isLate || j.Events[next].Thread == e.Thread) {
			j.edge(eventLayer, j.whole(i), eventLayer, j.whole(next))
		}
	}
	for _, source := range e.Sources {
		if source != Initial {
			j.edge(eventLayer, j.awaited(source, e, order), eventLayer, i)
		}
	}
	if e.Partner == lang.None && j.isOneStep(e) {
		j.addFailedUpdate(i)
	}
}

// addFailedUpdate keeps an update of one step in its place among its thread's accesses of the cell,
// as coherence would if it had written.
func (j *Judge) addFailedUpdate(i int) {
	for _, cell := range j.Events[i].Cells {
		for _, other := range j.users[cell] {
			if j.Events[other.event].Thread == j.Events[i].Thread {
				j.edge(eventLayer, j.whole(min(i, other.event)), eventLayer, j.whole(max(i, other.event)))
			}
		}
	}
}

// awaited returns the event that a read must follow because of the write that it reads, or None if
// the write is its own thread's and can be forwarded.
func (j *Judge) awaited(source int, read *Event, order lang.Order) int {
	write := &j.Events[source]
	switch isUpdate := write.Partner != lang.None; {
	case write.Thread != read.Thread, !j.model.Forwards, write.Kind == Free, j.isOneStep(read):
		return j.whole(source)
	case isUpdate && (j.isOneStep(write) || !j.model.SplitsUpdates):
		return j.whole(source)
	case isUpdate && order&(lang.Acquire|lang.Unobserved) == lang.Acquire:
		return write.Partner
	}
	return lang.None
}
