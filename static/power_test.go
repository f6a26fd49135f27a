package static

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fender/implement"
	"fender/lang"
)

// The machine cannot run Power or ARMv7, so this file checks straight-line programs against the
// axioms of Alglave, Maranget and Tautschnig, "Herding cats" (2014), in their weaker form for ARM.

// A relation has, for each event, the set of those that it leads to.
type relation [12]uint16

func (r relation) has(a, b int) bool { return r[a]>>b&1 != 0 }
func (r *relation) add(a, b int)     { r[a] |= 1 << b }

func union(all ...relation) (u relation) {
	for _, r := range all {
		for a := range r {
			u[a] |= r[a]
		}
	}
	return u
}

func (r relation) and(s relation) relation {
	for a := range r {
		r[a] &= s[a]
	}
	return r
}

func (r relation) then(s relation) (joined relation) {
	for a := range r {
		for b := 0; r[a]>>b != 0; b++ {
			if r.has(a, b) {
				joined[a] |= s[b]
			}
		}
	}
	return joined
}

func (r relation) star() relation {
	for a := range r {
		r.add(a, a)
	}
	for longer := r.then(r); longer != r; longer = r.then(r) {
		r = longer
	}
	return r
}

func (r relation) irreflexive() bool {
	for a := range r {
		if r.has(a, a) {
			return false
		}
	}
	return true
}

func (r relation) acyclic() bool { return r.then(r.star()).irreflexive() }

// A skeleton is what all the executions of a straight-line program share.
type skeleton struct {
	events []skeletonEvent

	po, sameCell, external, readRead, readWrite, writeWrite relation
	address, data, control, controlFence, fence, sync       relation
}

type skeletonEvent struct {
	*lang.Instr
	thread int
}

func (e skeletonEvent) writes() bool { return e.Op == lang.Store }

func skeletonOf(program *lang.Program) *skeleton {
	s := &skeleton{}
	for i, thread := range program.Threads {
		s.addThread(i, program.Procs[thread.Proc].Code)
	}
	for a, first := range s.events {
		for b, then := range s.events {
			for r, holds := range map[*relation]bool{
				&s.po:         a < b && first.thread == then.thread,
				&s.sameCell:   first.Place.Base.Value == then.Place.Base.Value,
				&s.external:   first.thread != then.thread,
				&s.readRead:   !first.writes() && !then.writes(),
				&s.readWrite:  !first.writes() && then.writes(),
				&s.writeWrite: first.writes() && then.writes(),
			} {
				if holds {
					r.add(a, b)
				}
			}
		}
	}
	return s
}

// addThread takes an acquire as a branch and a control fence after the load, and a release as a
// lightweight fence before the store.
func (s *skeleton) addThread(thread int, code []lang.Instr) {
	loadOf := map[lang.Reg]int{}
	loadsIn := func(e *lang.Expr) (loads []int) {
		e.Walk(func(e *lang.Expr) {
			if e.Op == lang.Register {
				loads = append(loads, loadOf[lang.Reg(e.Value)])
			}
		})
		return loads
	}
	var guards, fencedGuards []int
	fencesSince, start := map[int]lang.Kinds{}, len(s.events)
	for pc := range code {
		in, b := &code[pc], len(s.events)
		switch in.Op {
		case lang.Branch:
			guards = append(guards, loadsIn(in.A)...)
		case lang.Fence:
			for a := start; a < b; a++ {
				fencesSince[a] |= in.Kinds
			}
			if in.Kinds&lang.Control != 0 {
				fencedGuards = slices.Clone(guards)
			}
		case lang.Load, lang.Store:
			for r, loads := range map[*relation][]int{
				&s.address: loadsIn(in.Place.Offset), &s.data: loadsIn(in.A), &s.control: guards, &s.controlFence: fencedGuards,
			} {
				for _, a := range loads {
					r.add(a, b)
				}
			}
			for a := start; a < b; a++ {
				first := s.events[a]
				if fencesSince[a]&lang.StoreLoad != 0 || first.Order&strongRelease == strongRelease && in.Order&strongAcquire == strongAcquire {
					s.sync.add(a, b)
				}
				pair := lang.KindsBetween(lang.Access{Reads: !first.writes(), Writes: first.writes()}, lang.Access{Reads: in.Op == lang.Load, Writes: in.Op == lang.Store})
				if s.sync.has(a, b) || fencesSince[a]&pair != 0 || in.Order&lang.Release != 0 {
					s.fence.add(a, b)
				}
			}
			if s.events, loadOf[in.Dst] = append(s.events, skeletonEvent{in, thread}), b; in.Order&lang.Acquire != 0 {
				guards, fencedGuards = append(guards, b), append(fencedGuards, b)
			}
		}
	}
}

// hasWeakRun tries each order of the stores to a cell, and each store for a load to read.
func (s *skeleton) hasWeakRun(next int, rf, co relation) bool {
	if next == len(s.events) {
		return s.isWeakAndAllowed(rf, co)
	}
	if !s.events[next].writes() {
		for w, store := range s.events {
			if with := rf; store.writes() && s.sameCell.has(w, next) {
				if with.add(w, next); s.hasWeakRun(next+1, with, co) {
					return true
				}
			}
		}
		return s.hasWeakRun(next+1, rf, co) // it reads the initial value
	}
	// The new store goes just after one of the others, or first.
	for after := -1; after < next; after++ {
		isPeer := func(w int) bool { return s.events[w].writes() && s.sameCell.has(w, next) }
		if after >= 0 && !isPeer(after) {
			continue
		}
		with := co
		for w := range next {
			if isPeer(w) && after >= 0 && (w == after || co.has(w, after)) {
				with.add(w, next)
			} else if isPeer(w) {
				with.add(next, w)
			}
		}
		if s.hasWeakRun(next+1, rf, with) {
			return true
		}
	}
	return false
}

func (s *skeleton) isWeakAndAllowed(rf, co relation) bool {
	fr := s.readWrite.and(s.sameCell)
	for w := range s.events {
		for r := range s.events {
			if rf.has(w, r) {
				fr[r] = co[w]
			}
		}
	}
	com, poLoc := union(rf, co, fr), s.po.and(s.sameCell)
	if !union(poLoc, com).acyclic() || union(s.po, com).acyclic() {
		return false
	}
	rfe, coe, fre := rf.and(s.external), co.and(s.external), fr.and(s.external)
	ii := union(s.address, s.data, rf.and(s.po), poLoc.and(fre.then(rfe)))
	ci := union(s.controlFence, poLoc.and(coe.then(rfe)))
	cc := union(s.address, s.data, s.control, s.address.then(s.po))
	var ic relation
	for before := [4]relation{}; before != [4]relation{ii, ic, ci, cc}; {
		before = [4]relation{ii, ic, ci, cc}
		ii, ic = union(ii, ci, ic.then(ci), ii.then(ii)), union(ic, ii, cc, ic.then(cc), ii.then(ic))
		ci, cc = union(ci, ci.then(ii), cc.then(ci)), union(cc, ci, ci.then(ic), cc.then(cc))
	}
	hb := union(ii.and(s.readRead), ic.and(s.readWrite), s.fence, rfe)
	base := union(s.fence, rfe.then(s.fence)).then(hb.star())
	prop := union(base.and(s.writeWrite), com.star().then(base.star()).then(s.sync).then(hb.star()))
	return hb.acyclic() && union(co, prop).acyclic() && fre.then(prop).then(hb.star()).irreflexive()
}

func hasWeakRunOnPower(program *lang.Program) bool {
	return skeletonOf(program).hasWeakRun(0, relation{}, relation{})
}

func TestTheAxiomsGiveThePublishedVerdicts(t *testing.T) {
	const lwsync = "; fence load-load, load-store, store-store; "
	for _, c := range []struct {
		name    string
		threads []string
		allowed bool
	}{
		{"MP+lwsync+po", []string{"store x = 1" + lwsync + "store y = 1", readYX}, true},
		{"MP+lwsync+ctrl", []string{"store x = 1" + lwsync + "store y = 1", "load r = y; if r { nop }; load s = x"}, true},
		{"MP+lwsync+ctrlisync", []string{"store x = 1" + lwsync + "store y = 1", "load r = y; if r { nop }; fence control; load s = x"}, false},
		{"WRC+data+lwsync", []string{"store x = 1", "load r = x; store y = r", "load r = y" + lwsync + "load s = x"}, true},
		{"IRIW+lwsyncs", []string{"store x = 1", "store y = 1", "load r = x" + lwsync + "load s = y", "load r = y" + lwsync + "load s = x"}, true},
		{"IRIW+syncs", []string{"store x = 1", "store y = 1", "load r = x; fence; load s = y", "load r = y; fence; load s = x"}, false},
		{"R+lwsync+sync", []string{"store x = 1" + lwsync + "store y = 1", "store y = 2; fence; load r = x"}, true},
		{"2+2W+lwsyncs", []string{"store x = 1" + lwsync + "store y = 1", "store y = 2" + lwsync + "store x = 2"}, false},
	} {
		if got := hasWeakRunOnPower(parse(t, threadsOf(c.threads...))); got != c.allowed {
			t.Errorf("%s: allowed is %v", c.name, got)
		}
	}
}

func TestFencedProgramsHaveNoWeakRunOnPower(t *testing.T) {
	for _, name := range []string{"power", "armv7"} {
		m := model(t, name)
		t.Run(name, rapid.MakeCheck(func(t *rapid.T) {
			program := parse(t, drawTangle(t, false))
			analysis := must(Analyse(t.Context(), program, m, Options{asIfLarge: rapid.IntRange(0, 7).Draw(t, "size") == 7}))(t)
			repairs := must(analysis.Place(t.Context(), cheapest))(t).Placements[0].Changes()
			if hasWeakRunOnPower(implement.Apply(program, repairs)) {
				t.Fatalf("%+v are not enough", repairs)
			}
		}))
	}
}
