package static

import (
	"context"
	"math/bits"
	"slices"

	"fender/lang"
)

// criticalCycles finds the cycles that pass through each thread once. That is NP-hard in the number
// of threads (Krishnamurthy and Yelick, 1996), so it has a budget. It lists no cycles: one search
// from each class finds all the classes that there is a way back to.
type criticalCycles struct {
	*coarseCycles
	flow  edgeList
	walk  *tree
	work  int      // what is left of the budget, in steps
	needs [][]need // by the second class, and then the first

	linked, follow []bitset // by class: the links out of it, and the classes that can end its segment
	reading        bitset
}

// criticalBudget is well under a second's work. It counts steps, so that answers repeat.
const criticalBudget = 60_000_000

// findCriticalCycles is not ok if the program is too large for the budget.
func findCriticalCycles(ctx context.Context, coarse *coarseCycles, budget int) (c *criticalCycles, ok bool) {
	classes := len(coarse.classes)
	c = &criticalCycles{coarseCycles: coarse, work: budget - classes*classes}
	if c.work < 0 {
		return nil, false
	}
	c.flow, c.walk = c.flowWithin(c.later), newTree(c.nodes())
	c.linked, c.follow, c.reading = make([]bitset, classes), make([]bitset, classes), newBitset(classes)
	for k := range c.classes {
		if c.classes[k].reads {
			c.reading.add(int32(k))
		}
	}
	for k := range int32(classes) {
		c.linked[k], c.follow[k] = c.findLinks(k), c.findFollowers(k)
		// A program that is far too large shows that early.
		if spent := budget - classes*classes - c.work; c.work < 0 || spent > budget/8+4*budget/classes*int(k) {
			return nil, false
		}
	}
	for k := range int32(classes) {
		needs := make([]need, classes)
		c.search(k, func(s *cycleSearch, at int32) bool {
			arrival := s.visits[at]
			needs[arrival.class] = max(needs[arrival.class], arrival.need(c.model.StaticOnly))
			return c.work < 0
		})
		if c.needs = append(c.needs, needs); c.work < 0 || ctx.Err() != nil {
			return nil, false
		}
	}
	return c, true
}

func (c *criticalCycles) findLinks(k int32) bitset {
	linked := newBitset(len(c.classes))
	for other := range c.conflicting(&c.classes[k]) {
		if c.work--; c.links(&c.classes[k], &c.classes[other]) {
			linked.add(other)
		}
	}
	return linked
}

// segmentsFrom yields the events that can end a segment which starts in class k. With each comes a
// node that c.walk leads back from, to the start.
func (c *criticalCycles) segmentsFrom(k int32, yield func(last int32, from node) (stop bool)) {
	start := &c.classes[k]
	// Power tells cycles apart by their links, so those that could be shorter must not count. Where
	// accesses overlap in part, or addresses vary, there is no knowing which those are.
	minimal := c.model.StaticOnly && start.fixed != lang.None && len(c.overlaps[start.fixed]) == 1
	visit := func(from, to node) bool {
		c.work -= 2
		for e := c.firstEvent[to]; e < c.firstEvent[to+1]; e++ {
			if (!minimal || !c.coherent(start, &c.classes[c.events[e].class])) && yield(e, from) {
				return true
			}
		}
		return false
	}
	roots := make([]node, len(start.events))
	for i, e := range start.events {
		roots[i] = c.events[e].node
	}
	c.walk.reset()
	c.walk.grow(c.flow, roots, visit)
	for _, root := range roots {
		if visit(root, root) {
			return
		}
	}
}

func (c *criticalCycles) findFollowers(k int32) bitset {
	follow := newBitset(len(c.classes))
	c.segmentsFrom(k, func(last int32, _ node) bool {
		follow.add(c.events[last].class)
		return false
	})
	return follow
}

func (c *criticalCycles) need(first, then int32) need {
	return min(c.needs[then][first], c.coarseCycles.need(first, then))
}

func (c *criticalCycles) wayBack(first, then int32) (segments []segment) {
	wanted := c.need(first, then)
	c.search(then, func(s *cycleSearch, at int32) bool {
		if arrival := s.visits[at]; arrival.class != first || arrival.need(c.model.StaticOnly) < wanted {
			return false
		}
		for at = s.visits[at].parent; at > 0; {
			last := s.visits[at]
			if !last.leaving { // a store that only passes a value on
				e := c.classes[last.class].events[0]
				segments, at = append(segments, segment{e, e}), last.parent
				continue
			}
			entry := s.visits[last.parent]
			segments, at = append(segments, c.segmentBetween(entry.class, last.class)), entry.parent
		}
		return true
	})
	return reversed(segments)
}

func (c *criticalCycles) segmentBetween(first, then int32) (found segment) {
	if first == then {
		e := c.classes[first].events[0]
		return segment{e, e}
	}
	done := false
	c.segmentsFrom(first, func(last int32, from node) bool {
		if !done && c.events[last].class == then {
			path := c.walk.pathBack(from)
			root := path[len(path)-1]
			own := slices.IndexFunc(c.eventsAt(root), func(e event) bool { return e.class == first })
			found, done = segment{c.firstEvent[root] + int32(own), last}, true
		}
		return done
	})
	return found
}

// A shape sums up the links of a cycle other than those where a load reads a store. It decides
// which fences the cycle needs on Power and ARMv7 (Alglave, Maranget and Tautschnig, "Herding cats").
type shape uint8

const (
	onlyReadFrom  shape = iota // load buffering
	onlyCoherence              // stores that overwrite stores: 2+2W
	oneStaleRead               // one load that misses a store: message passing, WRC
	heavy                      // such a load, and any other: store buffering, IRIW
	shapes
)

// after returns the shape with one more link, which ends in a store.
func (s shape) after(fromLoad bool) shape {
	switch {
	case s == onlyReadFrom && fromLoad:
		return oneStaleRead
	case s <= onlyCoherence && !fromLoad:
		return onlyCoherence
	}
	return heavy
}

// A stage is all that matters of the way to a class.
type stage struct {
	used    uint64 // threads
	shape   shape
	leaving bool // the class ends a segment; otherwise it starts one
	leads   bool // it starts the first segment after a link that is not a plain read-from
}

func (s stage) need(staticOnly bool) need {
	switch {
	case !staticOnly || !s.leads:
		return inOrder
	case s.shape == heavy:
		return full
	}
	return cumulative
}

type cycleVisit struct {
	stage
	class, parent int32
}

// A cycleSearch goes breadth first from one class, through the other threads.
type cycleSearch struct {
	*criticalCycles
	visits []cycleVisit
	seen   map[stage]bitset
	// usedBy lists, by class and stage, the sets of threads that the search has gone on with.
	usedBy [][]uint64
}

// search calls arrive for each way into a class, until it says to stop.
func (c *criticalCycles) search(from int32, arrive func(s *cycleSearch, at int32) (stop bool)) {
	own := c.classes[from].owner.bit()
	s := &cycleSearch{criticalCycles: c, seen: map[stage]bitset{}, usedBy: make([][]uint64, 2*len(c.classes))}
	if c.model.StaticOnly {
		s.usedBy = make([][]uint64, int(shapes)*len(s.usedBy))
	}
	s.visits = []cycleVisit{{stage: stage{used: own, leaving: true}, class: from}}
	for at := int32(0); int(at) < len(s.visits); at++ {
		v := s.visits[at]
		k := &c.classes[v.class]
		if c.work -= 8; !v.leaving {
			if arrive(s, at) {
				return
			}
			if v.used&k.owner.bit() != 0 {
				continue
			}
			v.used |= k.owner.bit()
		}
		if s.admit(&v, own) {
			s.expand(v, at)
		}
	}
}

// admit reports whether a visit can lead anywhere new. Once a class has been reached through many
// different sets of threads, it forgets which, and so keeps the search polynomial.
func (s *cycleSearch) admit(v *cycleVisit, own uint64) bool {
	const mostSets = 24
	index := 2 * (int(v.shape)*len(s.classes) + int(v.class))
	if v.leaving {
		index++
	}
	sets := s.usedBy[index]
	if slices.ContainsFunc(sets, func(used uint64) bool { return used&^v.used == 0 }) {
		return false
	}
	if len(sets) == mostSets {
		v.used = own
	}
	s.usedBy[index] = append(sets, v.used)
	return true
}

func (s *cycleSearch) expand(v cycleVisit, at int32) {
	k, next := &s.classes[v.class], stage{used: v.used, shape: v.shape}
	switch {
	case !v.leaving:
		if s.model.StaticOnly && k.writes {
			s.reach(stage{used: v.used, shape: v.shape, leads: true}, at, s.linked[v.class], s.reading, 0)
		}
		next.leaving = true
		s.reach(next, at, s.follow[v.class], nil, 0)
	case !s.model.StaticOnly:
		s.reach(next, at, s.linked[v.class], nil, 0)
	default:
		s.reach(next, at, s.linked[v.class], s.reading, 0)
		next.shape, next.leads = v.shape.after(k.reads), true
		s.reach(next, at, s.linked[v.class], s.reading, ^uint64(0))
	}
}

// reach visits the new ones among some classes. If there is a filter, they must be in it, or with
// invert set, not in it.
func (s *cycleSearch) reach(at stage, parent int32, classes, filter bitset, invert uint64) {
	seen := s.seen[at]
	if seen == nil {
		seen = newBitset(len(s.classes))
		s.seen[at] = seen
	}
	s.work -= len(classes)
	for i, word := range classes {
		if word &^= seen[i]; filter != nil {
			word &= filter[i] ^ invert
		}
		for seen[i] |= word; word != 0; word &= word - 1 {
			s.visits = append(s.visits, cycleVisit{at, int32(64*i + bits.TrailingZeros64(word)), parent})
		}
	}
}

type bitset []uint64

func newBitset(size int) bitset { return make(bitset, (size+63)/64) }
func (b bitset) add(i int32)    { b[i/64] |= 1 << (i % 64) }
