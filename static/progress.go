package static

import (
	"fender/avoid"
	"fender/lang"
)

// This file follows one instruction of a path: what it orders, and whether it ends an open delay.

// run returns the progress after the node of a visit.
func (p *pathFinder) run(at int32) progress {
	v, source := p.visits[at], p.events[p.source].accessKind
	in, f, now := p.instr(v.node), p.frameOf[v.node], v.progress
	switch in.Op {
	case lang.Pass:
		if kinds := p.fences[in.Index]; kinds != 0 {
			// A repair counts only for the pairs that it stands between, as the clauses say.
			now.hold |= fenceHold(source, kinds, now.hold, p.model) &^ allWait
		}
	case lang.Fence:
		now.hold |= fenceHold(source, in.Kinds, now.hold, p.model)
	case lang.Spawn:
		now.hold = ^hold(0)
	case lang.Branch, lang.Assume:
		if p.taints.depends(now.taint, f, in.A) {
			if now.hold |= guarded | waiting(storesWait); !p.model.Speculates {
				now.hold |= waiting(loadsWait)
			}
		}
	case lang.Assign:
		now.taint = p.taints.assign(now.taint, f, in.Dst, p.taints.depends(now.taint, f, in.A))
	case lang.Choose, lang.Alloc:
		now.taint = p.taints.assign(now.taint, f, in.Dst, false)
	default:
		if in.Op.IsAccess() {
			return p.runAccess(at, in, f)
		}
	}
	return now
}

func (p *pathFinder) runAccess(at int32, in *lang.Instr, f *frame) progress {
	n, now := p.visits[at].node, p.visits[at].progress
	depends := func(a, b *lang.Expr) bool {
		return p.taints.depends(now.taint, f, a) || p.taints.depends(now.taint, f, b)
	}
	byAddress, byData := depends(in.Place.Base, in.Place.Offset), depends(in.A, in.B)
	loadsLate := false
	for _, kind := range kindsOf(in, p.model) {
		// The write of an update follows its read, and takes the operands.
		waits := byAddress || byData && (!kind.half || kind.writes && in.Op == lang.Fetch) || loadsLate || now.hold.waitsFor(kind)
		if !kind.writes && now.hold&unpredicted == 0 {
			waits = now.hold.waitsFor(kind)
		}
		for e := p.firstEvent[n]; e < p.firstEvent[n+1]; e++ {
			if p.events[e].accessKind == kind {
				now.hold |= p.judge(at, e, now.hold, waits)
			}
		}
		// The write of a compare-and-swap may not happen, and a return holds nothing up.
		if waits && (kind.reads || in.Op != lang.Cas) && in.Op != lang.Respond {
			now.hold |= keptBehind(in, kind, p.model)
		}
		loadsLate = loadsLate || waits && kind.reads
	}
	if byAddress {
		if now.hold |= waiting(storesWait); p.model.Speculates && !p.model.StaticOnly {
			now.hold |= guarded
		}
	}
	if loadsLate && in.Op == lang.Cas && p.model.Speculates {
		now.hold &^= unpredicted
	}
	now.taint = p.taints.assign(now.taint, f, in.Dst, loadsLate)
	return now
}

// judge adds a clause if the source and an event are a delay that the path leaves open. It returns
// the hold that a fence for that clause would give, so that the search adds none that it implies.
func (p *pathFinder) judge(at, then int32, now hold, waits bool) hold {
	a, b := p.events[p.source], p.events[then]
	first, second := &p.classes[a.class], &p.classes[b.class]
	if p.coherent(first, second) || first.owner != second.owner && first.owner != many && second.owner != many {
		return 0
	}
	if now&sameAddress != 0 && samePlace(p.instr(a.node), p.instr(b.node)) && (a.writes || b.writes || p.model.CoherentLoads) {
		return 0
	}
	needs := p.cycles.need(a.class, b.class)
	if needs == nothing || needs == inOrder && waits || now&holdFor(sideOf(b.accessKind), needs) != 0 || annotated(a.accessKind, b.accessKind) >= needs {
		return 0
	}
	clause, met := p.annotationsFor(a, b, needs)
	if met {
		return 0
	}
	dependencies, met := p.dependenciesFor(a, b, now, needs)
	if met {
		return 0
	}
	clause = p.appendFences(append(clause, dependencies...), at, b.accessKind, needs)
	if found := (delay{p.source, then}); len(clause) > 0 {
		p.formula, p.delays = append(p.formula, avoid.NewClause(clause...)), append(p.delays, found)
		for ; at != lang.None; at = p.visits[at].parent {
			p.crowd[p.visits[at].node]++
		}
		return holdUpTo(sideOf(b.accessKind), needs)
	} else if !p.isStuck[found] {
		p.isStuck[found], p.stuck = true, append(p.stuck, found)
	}
	return 0
}

// appendFences adds the fences that would do on the path to a visit.
func (p *pathFinder) appendFences(clause avoid.Clause, at int32, later accessKind, needs need) avoid.Clause {
	kinds := fencesFor(p.events[p.source].accessKind, later)
	if needs == full {
		kinds = lang.StoreLoad
	}
	for ; at != lang.None; at = p.visits[at].parent {
		v := &p.visits[at]
		in := p.instr(v.node)
		if in.Op != lang.Pass || p.program.Sites[in.Index].Leader != in.Index {
			continue
		}
		here := kinds
		if needs == inOrder && later.reads && v.hold&guarded != 0 {
			here |= lang.Control
		}
		for ; here != 0; here &= here - 1 {
			clause = append(clause, avoid.Atom{Form: avoid.Fenced, Kind: here & -here, A: int32(in.Index)})
		}
	}
	return clause
}
