package execution

import (
	"slices"

	"fender/lang"
	"fender/models"
)

// A Strength is what a repair adds to one event. A language model reads Mode, which on a Site is
// that of a new fence. A processor's model reads the rest.
type Strength struct {
	Mode          lang.Mode
	Order         lang.Order
	Before, After lang.Kinds // fences on each side of the event
}

// A Judge says whether an execution could still happen if some of its events were stronger. It is
// made to be asked many times.
//
// Each axiom forbids some cycles of program order, reads-from, coherence and from-reads. So the
// judge looks only at the tangled events, which lie on such a cycle. An interleaving has none.
type Judge struct {
	*relations
	model *models.Model
	// isWellFormed is the verdict of the axioms that no strength bears on.
	isWellFormed bool
	tangled      []int
	node         []int // for each event, its index in tangled, or None
	graph        graph

	// These are for a language model.
	happens  *happens
	rivals   [][]rival // by cell
	byThread [][]int
}

// NewJudge prepares for questions about the execution under one model.
func (x *Execution) NewJudge(model *models.Model) *Judge {
	r := x.relations()
	g := r.interleavingGraph()
	if x.Clash != nil && model.Language == "" {
		g.add(x.Clash[1], x.Clash[0])
	}
	return newJudge(r, model, g.onCycles())
}

func newJudge(r *relations, model *models.Model, isTangled []bool) *Judge {
	j := &Judge{relations: r, model: model, node: slices.Repeat([]int{lang.None}, len(r.Events))}
	for i := range r.Events {
		// The read of an update may have to stand for its write.
		if e := &r.Events[i]; isTangled[i] || e.Kind == Read && e.Partner != lang.None && isTangled[e.Partner] {
			j.node[i] = len(j.tangled)
			j.tangled = append(j.tangled, i)
		}
	}
	if model.Language == "" {
		j.isWellFormed = r.updatesAreAtomic() && r.threadsAreCoherent(model.CoherentLoads)
		return j
	}
	j.isWellFormed = r.updatesAreAtomic() && r.threadsAreCoherent(true) && r.runsForward()
	j.happens, j.rivals, j.byThread = newHappens(r, model), j.rivalsOf(), make([][]int, r.threads)
	for i := range r.Events {
		j.byThread[r.Events[i].Thread] = append(j.byThread[r.Events[i].Thread], i)
	}
	return j
}

// IsConsistent reports whether the model allows the execution.
func (x *Execution) IsConsistent(model *models.Model) bool {
	whole := *x
	whole.Clash = nil
	return whole.NewJudge(model).Allows(nil, nil)
}

// Matters reports whether a strength on the event could change what Allows says.
func (j *Judge) Matters(event int) bool {
	return j.node[event] != lang.None || j.happens != nil && j.Clash != nil
}

// Allows reports whether the execution is consistent, and its Clash still unordered, with a strength
// added to each event. Under a processor's model, each pair in kept must take effect in order too.
// Either may be nil.
func (j *Judge) Allows(added []Strength, kept [][2]int) bool {
	if !j.isWellFormed {
		return false
	}
	if j.happens == nil {
		j.buildOrderedBefore(added)
		for _, pair := range kept {
			j.edge(eventLayer, j.whole(pair[0]), eventLayer, j.whole(pair[1]))
		}
		return j.graph.isAcyclic()
	}
	j.happens.compute(added)
	if j.Clash != nil && j.happens.before(j.Clash[0], j.Clash[1]) {
		return false
	}
	return j.isCoherent() && j.seqCstIsAcyclic()
}

// edge joins two events in a graph that has layers: several nodes for each tangled event.
func (j *Judge) edge(fromLayer, from, toLayer, to int) {
	if from != lang.None && to != lang.None && j.node[from] != lang.None && j.node[to] != lang.None {
		j.graph.add(fromLayer*len(j.tangled)+j.node[from], toLayer*len(j.tangled)+j.node[to])
	}
}
