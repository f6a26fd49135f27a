package views

import (
	"slices"

	"fender/internal/views/local"
)

// A passFinder follows a load along the steps that have been worked out, to see whether a store can pass it.
type passFinder struct {
	*machine
	outcomes map[*local.State][]local.Outcome
	isClosed map[pendingLoad]bool // no store can pass it from there on
}

// A pendingLoad is a thread's state, and those of its slots that have the load.
type pendingLoad struct {
	at    *local.State
	slots local.Mask
}

// passedNumber is the number of a load that a store is known to pass, or else 0.
func (m *machine) passedNumber(at *local.State) int64 {
	if len(m.passedLoads) == 0 {
		return 0
	}
	return m.passedLoads[at.Point.Site]
}

// notePassedLoads numbers the loads of written cells that the workers' steps show to be passed. It reports
// whether any is new.
func (m *machine) notePassedLoads(workers []*worker) (isNew bool) {
	var sites []local.Site
	for _, at := range m.findPassedLoads(workers) {
		if m.passedNumber(at) == 0 && slices.ContainsFunc(m.memory.cover(extent{at.Addr, at.Instr.Place.Size}), m.isWritten) {
			sites = append(sites, at.Point.Site)
		}
	}
	slices.Sort(sites)
	for _, site := range slices.Compact(sites) {
		m.passedLoads[site] = int64(len(m.passedLoads) + 1)
	}
	return len(sites) > 0
}

// isWritten reports whether any instruction is assumed to write a cell.
func (m *machine) isWritten(c *cell) bool {
	return m.config.Plain || slices.ContainsFunc(slices.Concat(c.own, c.family.usages), func(u usage) bool { return u.use&anyWrite != 0 })
}

// findPassedLoads returns the states at whose load a later store to a contended cell need not wait.
func (m *machine) findPassedLoads(workers []*worker) (loads []*local.State) {
	f := passFinder{m, map[*local.State][]local.Outcome{}, map[pendingLoad]bool{}}
	for _, w := range workers {
		for step, outcomes := range w.interpreter.Steps() {
			f.outcomes[step.From] = append(f.outcomes[step.From], outcomes...)
		}
	}
	for at, outcomes := range f.outcomes {
		if (at.Kind == local.Load || at.Kind == local.Update) && slices.ContainsFunc(outcomes, func(o local.Outcome) bool {
			return f.isPassed(at, follow(at, &o, local.ReadView|local.PickView|local.WriteView))
		}) {
			loads = append(loads, at)
		}
	}
	return loads
}

// follow returns where a load is after a step, given the slots and the views of the step that have it.
func follow(from *local.State, o *local.Outcome, has local.Mask) pendingLoad {
	if mayNotWrite(from.Instr) {
		has &^= local.WriteView
	}
	next := pendingLoad{at: o.Next}
	for i, mask := range o.Slots {
		if mask&has != 0 {
			next.slots |= 1 << i
		}
	}
	return next
}

func (f *passFinder) isPassed(load *local.State, start pendingLoad) bool {
	queue, seen := []pendingLoad{start}, map[pendingLoad]bool{start: true}
	isOfOneCell := false // a store would have passed, but for being to the cell of this load
	for i := 0; i < len(queue); i++ {
		at, has := queue[i].at, queue[i].slots
		if has&(1<<local.StoreFloor) != 0 || f.isClosed[queue[i]] {
			continue
		}
		if at.Kind != local.Store && at.ReadAfter&has != 0 {
			has |= local.ReadView | local.PickView
		}
		if at.WriteAfter&has != 0 {
			has |= local.WriteView
		}
		for _, o := range f.outcomes[at] {
			if o.Writes && has&local.WriteView == 0 && f.isLoud(at) {
				if at.Addr != load.Addr {
					return true
				}
				isOfOneCell = true
			}
			if next := follow(at, &o, has); !seen[next] {
				queue, seen[next] = append(queue, next), true
			}
		}
	}
	if !isOfOneCell {
		for _, p := range queue {
			f.isClosed[p] = true
		}
	}
	return false
}

func (f *passFinder) isLoud(at *local.State) bool {
	return slices.ContainsFunc(f.memory.cover(extent{at.Addr, at.Instr.Place.Size}), f.isContended)
}
