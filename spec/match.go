package spec

import (
	"cmp"
	"math"
	"slices"
)

// A matching is one search for an order.
//
// A call that changes nothing, such as a pop of an empty stack, fits in many places, and those of n
// threads multiply. So an eager search takes such a call as soon as it fits, and tries it nowhere
// else. That loses no order if the call, wherever it has its result, changes nothing in any memory
// that the search has seen: every other order then passes through those memories too. If an eager
// search fails, it checks that, and starts again without the calls for which it is false.
type matching struct {
	*Oracle
	history  History
	follows  []uint64 // by call: those that must come before it
	tries    []int    // the calls, in the order that it tries them
	patience int      // it gives up once it has been to so many points
	eager    uint64   // the calls that it takes eagerly

	seen     map[*point]bool
	memories map[uint32]bool
	hastened map[idleTurn]*point // each with a point where it was taken
	order    []int
	longest  []int
	furthest *point
}

// An idleTurn changes only the state of its own thread.
type idleTurn struct {
	call     int
	from, to uint32
}

func (o *Oracle) match(history History) *matching {
	const fewCalls = 12 // have so few orders that being eager does not pay
	tries := make([]int, len(history))
	for call := range tries {
		tries[call] = call
	}
	return o.matchInOrder(history, tries, math.MaxInt, len(history) > fewCalls)
}

func (o *Oracle) matchInOrder(history History, tries []int, patience int, isEager bool) *matching {
	if o.serial == nil {
		o.serial = newSerialRuns(o.ctx, o.run)
	}
	m := &matching{Oracle: o, history: history, follows: o.clientOrder(), tries: tries, patience: patience}
	if isEager {
		m.eager = math.MaxUint64
	}
	for again := true; again; {
		m.seen, m.memories, m.hastened = map[*point]bool{}, map[uint32]bool{}, map[idleTurn]*point{}
		for _, first := range o.serial.first {
			m.extend(first, 0)
		}
		again = !m.isOver() && m.dropRashCalls()
	}
	o.err = cmp.Or(o.err, o.serial.err)
	return m
}

// clientOrder gives each call a bit for those that the client puts before it.
func (o *Oracle) clientOrder() []uint64 {
	calls, threads := o.run.Calls, o.run.Threads
	for call := len(o.order); call < len(calls); call++ {
		var follows uint64
		for earlier := range call {
			if calls[earlier].Thread == calls[call].Thread || threads[calls[earlier].Thread].Phase < threads[calls[call].Thread].Phase {
				follows |= 1 << earlier
			}
		}
		o.order = append(o.order, follows)
	}
	return o.order
}

func (m *matching) isWhole() bool { return m.furthest != nil && len(m.longest) == len(m.history) }

func (m *matching) isOver() bool { return m.isWhole() || m.patience <= 0 }

// isNext reports whether the client lets a call run once those in done have.
func (m *matching) isNext(call int, done uint64) bool {
	return m.follows[call]&^done == 0 && done&(1<<call) == 0
}

func (m *matching) isReady(call int, done uint64) bool {
	return m.isNext(call, done) && m.history[call].Before&^done == 0
}

func (m *matching) fits(call int, t turn) bool {
	return t.result == m.history[call].Result || !m.run.Operations[m.run.Calls[call].Operation].HasValue
}

func (m *matching) extend(at *point, done uint64) {
	if m.seen[at] || m.isOver() {
		return
	}
	m.seen[at], m.memories[at.memory] = true, true
	m.patience--
	if m.furthest == nil || len(m.order) > len(m.longest) {
		m.longest, m.furthest = append(m.longest[:0], m.order...), at
	}
	if m.eager != 0 && m.hasten(at, done) {
		return
	}
	for _, call := range m.tries {
		if m.isReady(call, done) && !m.isOver() {
			for _, t := range m.serial.turns(at, call) {
				if m.fits(call, t) {
					m.take(call, t, done)
				}
			}
		}
	}
}

func (m *matching) take(call int, t turn, done uint64) {
	m.order = append(m.order, call)
	m.extend(t.to, done|1<<call)
	m.order = m.order[:len(m.order)-1]
}

// hasten goes on by a call that changes nothing, if there is one.
func (m *matching) hasten(at *point, done uint64) bool {
	for _, call := range m.tries {
		if m.eager&(1<<call) == 0 || !m.isReady(call, done) {
			continue
		}
		if turns := m.serial.turns(at, call); len(turns) == 1 && turns[0].to.memory == at.memory && m.fits(call, turns[0]) {
			thread := m.run.Calls[call].Thread
			m.hastened[idleTurn{call, m.serial.threadAt(at, thread), m.serial.threadAt(turns[0].to, thread)}] = at
			m.take(call, turns[0], done)
			return true
		}
	}
	return false
}

// dropRashCalls stops being eager with the calls that could have done something else later, and
// reports whether there were any.
func (m *matching) dropRashCalls() bool {
	before := m.eager
	for idle, at := range m.hastened {
		thread := m.run.Calls[idle.call].Thread
		for memory := range m.memories {
			if slices.ContainsFunc(m.serial.turns(m.serial.with(at, thread, idle.from, memory), idle.call), func(t turn) bool {
				return m.fits(idle.call, t) && (t.to.memory != memory || m.serial.threadAt(t.to, thread) != idle.to)
			}) {
				m.eager &^= 1 << idle.call
				break
			}
		}
	}
	return m.eager != before
}
