package execution

import "fender/lang"

// This file has the axioms of RC11 that depend on happens-before, from Lahav, Vafeiadis, Kang, Hur
// and Dreyer, "Repairing sequential consistency in C/C++11" (PLDI 2017). The comments use the names
// of herd7's rc11.cat: sb is program order, hb happens-before, mo coherence order, rb from-reads,
// and eco any chain of reads-from, mo and rb.

// A rival is the accesses of one cell by one thread, in program order.
type rival []use

// rivalsOf groups the tangled accesses of each cell by thread.
func (j *Judge) rivalsOf() [][]rival {
	rivals := make([][]rival, len(j.Cells))
	for c, uses := range j.users {
		numbers := map[int]int{}
		for _, u := range uses {
			if j.node[u.event] == lang.None {
				continue
			}
			thread := j.Events[u.event].Thread
			if _, ok := numbers[thread]; !ok {
				numbers[thread] = len(rivals[c])
				rivals[c] = append(rivals[c], nil)
			}
			rivals[c][numbers[thread]] = append(rivals[c][numbers[thread]], u)
		}
	}
	return rivals
}

// nearest yields each access with, for each thread, the last access of the same cell that happens
// before it.
func (j *Judge) nearest(yield func(first, then use) bool) {
	for _, rivals := range j.rivals {
		for _, earlier := range rivals {
			for _, later := range rivals {
				passed := 0
				for _, then := range later {
					for passed < len(earlier) && j.happens.before(earlier[passed].event, then.event) {
						passed++
					}
					if passed > 0 && !yield(earlier[passed-1], then) {
						return
					}
				}
			}
		}
	}
}

// isCoherent is the axiom that hb;eco is irreflexive.
func (j *Judge) isCoherent() bool {
	for first, then := range j.nearest {
		if then.stamp < first.stamp {
			return false
		}
	}
	return true
}

// The axiom of seq_cst is that psc is acyclic, where

//	scb  = sb | (sb\loc);hb;(sb\loc) | hb&loc | mo | rb
//	pscb = ([SC] | [F&SC];hb?); scb; ([SC] | hb?;[F&SC])
//	pscf = [F&SC]; (hb | hb;eco;hb); [F&SC]

// Written out, psc has an edge for most pairs of events. So the graph here has a copy of the events
// for each place in those expressions, and a path between two nodes of the first layer is an edge of psc.
// The plain hb of pscf needs no layer: each of its edges is in pscb, or in hb;eco;hb.
const (
	seqCstLayer = iota
	afterFence  // [F&SC];hb?
	scbStart
	alongSb   // sb
	alongHb   // the hb between two sb\loc
	alongCell // hb&loc
	alongMo   // mo | rb
	alongEco  // the writes of an eco that ends with reads-from
	scbEnd
	beforeFence // hb?;[F&SC]
	seqCstLayers
)

func (j *Judge) seqCstIsAcyclic() bool {
	count := 0
	for _, i := range j.tangled {
		if j.happens.modes[i] == lang.SeqCst {
			count++
		}
	}
	if count < 2 {
		return true
	}
	j.graph.reset(len(j.tangled) * seqCstLayers)
	for _, i := range j.tangled {
		j.addLayerChanges(i)
		j.addHappensSteps(i)
		j.addCoherenceSteps(i)
	}
	for first, then := range j.nearest {
		j.edge(alongCell, first.event, alongCell, then.event)
		j.edge(alongCell, first.event, scbEnd, then.event)
	}
	return j.graph.isAcyclic()
}

func (j *Judge) addLayerChanges(i int) {
	h := j.happens
	if !j.counts(i) {
		return
	}
	if h.modes[i] == lang.SeqCst {
		j.edge(seqCstLayer, i, scbStart, i)
		j.edge(scbEnd, i, seqCstLayer, i)
		if h.isFence(i) {
			j.edge(seqCstLayer, i, afterFence, i)
			j.edge(beforeFence, i, seqCstLayer, i)
		}
	}
	j.edge(afterFence, i, scbStart, i)
	j.edge(scbEnd, i, beforeFence, i)
	j.edge(scbStart, i, alongSb, j.next[i])
	j.edge(alongSb, i, scbEnd, i)
	j.edge(scbStart, i, alongCell, i)
	j.edge(scbStart, i, alongHb, j.elsewhere(i, j.next))
	j.edge(alongHb, j.elsewhere(i, j.prev), scbEnd, i)
}

// counts reports whether the axioms know of an event. They know nothing of choices, labels and so on.
func (j *Judge) counts(i int) bool {
	return j.Events[i].IsAccess() || j.Events[i].links() || j.happens.isFence(i)
}

// elsewhere returns the nearest event of the thread, in one direction, that is not at the location of i.
func (j *Judge) elsewhere(i int, direction []int) int {
	from := &j.Events[i]
	for i = direction[i]; i != lang.None && j.node[i] != lang.None; i = direction[i] {
		if e := &j.Events[i]; j.counts(i) && (!e.IsAccess() || !from.IsAccess() || e.Addr != from.Addr) {
			return i
		}
	}
	return lang.None
}

// addHappensSteps adds the edges to an event from those that happen just before it.
func (j *Judge) addHappensSteps(i int) {
	step := func(from int) {
		for _, layer := range [...]int{afterFence, alongHb, beforeFence} {
			j.edge(layer, from, layer, i)
		}
	}
	prev, h := j.prev[i], j.happens
	step(prev)
	j.edge(alongSb, prev, alongSb, i)
	for thread, count := range h.clocks.at(i) {
		if thread != j.Events[i].Thread && count > 0 && (prev == lang.None || count > h.clocks.at(prev)[thread]) {
			step(j.byThread[thread][count-1])
		}
	}
}

func (j *Judge) addCoherenceSteps(i int) {
	e := &j.Events[i]
	for k := range e.Cells {
		next := j.overwriter(i, k)
		j.edge(scbStart, i, alongMo, next)
		j.edge(afterFence, i, alongEco, next)
		if e.Kind == Read {
			j.edge(alongEco, e.Sources[k], beforeFence, i)
			continue
		}
		j.edge(alongMo, i, alongMo, next)
		j.edge(alongEco, i, alongEco, next)
	}
	if e.writes() {
		j.edge(alongMo, i, scbEnd, i)
		j.edge(afterFence, i, alongEco, i)
	}
}
