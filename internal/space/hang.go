package space

import (
	"hash/crc32"

	"fender/internal/base/limit"
	"fender/rlx"
)

// This file finds hangs. A hang is a state where no thread can change memory any more, and some thread can never end.
// With memory fixed, a thread reads the same values in any order, so it is enough to run each alone
// and in program order. No search for cycles among global states is needed.

// An outlook is what a thread can come to while memory stays as it is.
type outlook uint8

const (
	quiet outlook = 1 << iota // it cannot change memory
	stuck                     // and it cannot end
)

const (
	shortRun   = 256
	longestRun = 2 * MaxValues
)

// hungThread returns a thread that can never end, if the state is a hang.
func (c *Cursor) hungThread() (thread int, hangs bool) {
	for i, g := range c.threads {
		if g == nil || g.ended {
			continue
		}
		f := c.outlookOf(g)
		if f&quiet == 0 {
			return 0, false
		}
		if f&stuck != 0 && !hangs {
			thread, hangs = i, true
		}
	}
	return thread, hangs
}

func (c *Cursor) outlookOf(g *group) outlook {
	f, ok := g.outlook.get(c.state)
	if !ok {
		c.fieldsRead.clear()
		for _, l := range g.members {
			f |= c.runAlone(l)
		}
		g.outlook.put(c.state, c.fieldsRead.members, f)
	}
	return f
}

// runAlone returns the outlook of a local. It may say 0 of one that is quiet, but never of all the
// locals that the thread goes round in the end, so some later state shows the hang.
func (c *Cursor) runAlone(start *local) outlook {
	result, skips := quiet|stuck, false
	c.seen.clear()
	c.seen.add(start.id)
	c.queue = append(c.queue[:0], start)
	for i := 0; i < len(c.queue); i++ {
		l := c.queue[i]
		// Following a long loop from each of its turns would take quadratic time. Leave it to
		// the turn of least rank, unless the search may skip that one.
		skips = skips || l.stable != nil || l.private != nil
		if l.dropped || l.fault.Kind != rlx.NoFault || i > shortRun && !skips && rank(l) < rank(start) {
			return 0
		}
		if i > longestRun {
			c.fail(limit.Errorf("a thread takes more than %d steps without changing memory", longestRun))
			return 0
		}
		if l.ended {
			result = quiet
		}
		for j := range l.steps {
			if s := &l.steps[j]; s.Next && !c.followQuietly(s) {
				return 0
			}
		}
	}
	return result
}

// followQuietly queues the local after a step, unless the step changes memory or drops the run.
func (c *Cursor) followQuietly(s *step) bool {
	if s.Effect == rlx.Spawn {
		return false
	}
	o := c.noted(s)
	if o.next == nil {
		return o.blocked
	}
	if o.writes {
		c.fieldsRead.add(s.cell.field)
		if c.state.at(s.cell.field) != o.value {
			return false
		}
	}
	if c.seen.add(o.next.id) {
		c.queue = append(c.queue, o.next)
	}
	return true
}

func rank(l *local) uint32 { return crc32.ChecksumIEEE([]byte(l.state)) }
