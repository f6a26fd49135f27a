package static

import (
	"context"
	"slices"

	"fender/avoid"
	"fender/lang"
)

// A delay is two events of one thread that are on a critical cycle, and may perform out of order.
type delay struct{ first, then int32 }

// A pathFinder looks for the paths across delays that some repairs leave open. Each gives a clause:
// one of the things that could be put on that path must be.
type pathFinder struct {
	*eventGraph
	cycles         cycleFinder
	flow, backward edgeList
	mayStart       []bool       // by event: it is on a cycle, and may be overtaken
	gains          []lang.Order // by access: what a repair could add
	hasUnobserved  bool         // some event is the read of an update whose result is discarded
	mayDepend      bool         // the editor can write false dependencies

	delays  []delay // by clause, over all calls of unmet
	stuck   []delay // those with a path where nothing can be written
	isStuck map[delay]bool

	// These hold for one call of unmet.
	fences  []lang.Kinds // by site
	orders  []lang.Order // by access
	open    []lang.Kinds // by node: the pairs that might end in an event ahead, with no fence on the way
	crowd   []int32      // by node: how many clauses lead through it
	crowded int32        // how many of them end the search there
	formula avoid.Formula

	dependencies map[avoid.Atom]bool // that the repairs of that call make

	// These hold for the search from one event.
	source          int32
	toLoad, toStore lang.Kinds // the pairs that it starts
	visits          []pathVisit
	lastVisit       []int32 // by node
	taints          taintTable
}

// A pathVisit is one way from the source to just before a node.
type pathVisit struct {
	node node
	progress
	parent  int32
	earlier int32 // visit of the same node
}

type progress struct {
	hold  hold
	taint taint
}

func newPathFinder(coarse *coarseCycles, cycles cycleFinder) *pathFinder {
	g := coarse.eventGraph
	p := &pathFinder{
		eventGraph: g, cycles: cycles, flow: coarse.flowWithin(g.successors), gains: gainableOrders(g.program, g.model),
		isStuck: map[delay]bool{}, dependencies: map[avoid.Atom]bool{},
		fences: make([]lang.Kinds, len(g.program.Sites)), orders: make([]lang.Order, len(g.program.Accesses)),
		open: make([]lang.Kinds, g.nodes()), crowd: make([]int32, g.nodes()),
		lastVisit: slices.Repeat([]int32{lang.None}, int(g.nodes())),
	}
	_, p.mayDepend = g.program.Editor.(lang.Depender)
	p.backward = p.flow.reversed()
	for _, e := range g.events {
		onCycle := coarse.component[coarse.wayIn(e.class)] == coarse.component[e.node]
		p.hasUnobserved = p.hasUnobserved || e.isUnobserved()
		in := g.instr(e.node)
		endsLocal := in.Op == lang.Free && in.Automatic // a cycle into that can take the chain of causal.go instead
		p.mayStart = append(p.mayStart, onCycle && in.Op != lang.Begin && !endsLocal && g.frameOf[e.node].proc != g.observer)
	}
	return p
}

// unmet returns clauses that the repairs do not meet, and none only if they cut every delay that
// can be cut.
func (p *pathFinder) unmet(ctx context.Context, repairs []lang.Repair) (avoid.Formula, error) {
	clear(p.fences)
	clear(p.orders)
	clear(p.crowd)
	clear(p.dependencies)
	for _, repair := range repairs {
		switch {
		case repair.Dependency != 0:
			p.dependencies[dependencyOf(repair)] = true
		case repair.Site == lang.None:
			p.orders[repair.Access] |= repair.Order
		default:
			p.fences[repair.Site] |= repair.Kinds
		}
	}
	p.findOpen()
	// Few clauses in a large program mean that the rest wait behind a few nodes, such as the return of
	// a procedure with many callers. Letting them through saves a round for each.
	const few = 2000
	p.crowded = 12
	if _, isCoarse := p.cycles.(*coarseCycles); isCoarse && len(repairs) > 0 && len(p.formula) < few {
		p.crowded = few
	}
	p.formula = nil
	// Going backwards finds the short clauses first, which make the long ones needless.
	for e := len(p.events) - 1; e >= 0; e-- {
		if e%256 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if p.mayStart[e] {
			p.searchFrom(int32(e))
		}
	}
	return p.formula, nil
}

// findOpen works backwards from all events at once, so that a search with nothing to find ends early.
func (p *pathFinder) findOpen() {
	clear(p.open)
	var stack []node
	for _, e := range p.events {
		p.open[e.node] |= pairsOf(accessKind{reads: true, writes: true}, e.accessKind) & p.model.Relaxes
		stack = append(stack, e.node)
	}
	for len(stack) > 0 {
		n := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, before := range p.backward.of(n) {
			if more := p.open[n] &^ p.open[before] &^ p.closes(before); more != 0 {
				p.open[before], stack = p.open[before]|more, append(stack, before)
			}
		}
	}
}

// closes returns the pairs that are harmless across a node, whatever they need.
func (p *pathFinder) closes(n node) (kinds lang.Kinds) {
	switch in := p.instr(n); in.Op {
	case lang.Fence:
		kinds = in.Kinds
	case lang.Pass:
		kinds = p.fences[in.Index]
	}
	switch {
	case p.model.StaticOnly && kinds&lang.StoreLoad != 0:
		return lang.AllKinds
	case p.model.StaticOnly:
		return 0
	case p.hasUnobserved && kinds&lang.StoreLoad == 0:
		return kinds & lang.StoreStore // the read of an unobserved update passes the others
	}
	return kinds
}

func (p *pathFinder) searchFrom(source int32) {
	for _, v := range p.visits {
		p.lastVisit[v.node] = lang.None
	}
	p.source, p.visits, p.taints = source, p.visits[:0], p.taints[:0]
	e := p.events[source]
	p.toLoad, p.toStore = pairsOf(e.accessKind, aLoad), pairsOf(e.accessKind, aStore)
	in := p.instr(e.node)
	start := progress{hold: keptBehind(in, e.accessKind, p.model)}
	if in.Place.Base != nil && !names(in.Place, in.Dst) {
		start.hold |= sameAddress
	}
	if p.mayDepend {
		start.hold |= latest
	}
	if e.reads {
		start.taint = p.taints.assign(0, p.frameOf[e.node], in.Dst, true)
	}
	if in.Op != lang.Cas || !p.model.Speculates {
		start.hold |= unpredicted
	}
	if !p.model.StaticOnly || p.classes[e.class].onlyReceives {
		start.hold |= holdUpTo(allWait, full) &^ holdUpTo(allWait, inOrder)
	}
	p.leave(e.node, start, lang.None)
	for at := int32(0); int(at) < len(p.visits); at++ {
		n, now := p.visits[at].node, p.run(at)
		if now.hold&sameAddress != 0 && p.mayMove(n, in.Place) {
			now.hold &^= sameAddress
		}
		if n == e.node {
			now.hold &^= latest
		}
		p.leave(n, now, at)
	}
}

// mayMove reports whether the registers of a place may spell another address after a node.
func (p *pathFinder) mayMove(n node, place lang.Place) bool {
	in := p.instr(n)
	return in.Op == lang.Invoke || in.Op == lang.Return || names(place, in.Dst) && !p.addsZero(n)
}

// leave queues the nodes after n, unless no delay can end there.
func (p *pathFinder) leave(n node, now progress, parent int32) {
	var wanted lang.Kinds
	if now.hold&loadsHeld != loadsHeld {
		wanted |= p.toLoad
	}
	if now.hold&storesHeld != storesHeld {
		wanted |= p.toStore
	}
	for _, next := range p.flow.of(n) {
		// A crowded node has given clauses already, so there will be another round.
		if p.open[next]&wanted == 0 || p.crowd[next] >= p.crowded {
			continue
		}
		then := now
		if now.taint != 0 && (p.instr(n).Op == lang.Invoke || p.instr(n).Op == lang.Return) {
			then.taint = p.taints.across(now.taint, p.graph, n, next)
		}
		p.queue(next, then, parent)
	}
}

// queue adds a visit, unless an earlier one holds no more. Taint is dropped where it varies much.
func (p *pathFinder) queue(n node, now progress, parent int32) {
	const mostVisits = 8
	count := 0
	for at := p.lastVisit[n]; at != lang.None; at = p.visits[at].earlier {
		if v := &p.visits[at]; v.hold&^now.hold == 0 && v.taint&^now.taint == 0 {
			return
		}
		count++
	}
	if count >= mostVisits && now.taint != 0 {
		p.queue(n, progress{hold: now.hold}, parent)
		return
	}
	p.visits = append(p.visits, pathVisit{n, now, parent, p.lastVisit[n]})
	p.lastVisit[n] = int32(len(p.visits) - 1)
}
