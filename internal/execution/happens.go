package execution

import (
	"fender/lang"
	"fender/models"
)

// happens is the happens-before order of a language model: program order, starts and joins, and
// the synchronisation of a release with an acquire that reads from its release sequence.
type happens struct {
	*relations
	// longSequences lets a release sequence go on through later stores of the releasing thread, as
	// it did before C++20.
	longSequences bool
	modes         []lang.Mode // by event

	clocks   clocks // by event: what happens before it, and the event itself
	messages clocks // by write: what a thread gains if it acquires from it
	// These are by thread, and change as the events go by.
	released clocks         // what its last release fence covers
	pending  clocks         // what its next acquire fence will gain
	heads    map[[2]int]int // by thread and cell: its last release write
}

// A clock counts, for each thread, how many of its events come before some point.
type clock []int32

func (c clock) join(other clock) {
	for thread, count := range other {
		c[thread] = max(c[thread], count)
	}
}

type clocks struct {
	counts  []int32
	threads int
}

func newClocks(n, threads int) clocks { return clocks{make([]int32, n*threads), threads} }

func (c clocks) at(i int) clock { return c.counts[i*c.threads : (i+1)*c.threads] }

func newHappens(r *relations, model *models.Model) *happens {
	n := len(r.Events)
	return &happens{
		relations: r, longSequences: model.Language == "rc11", modes: make([]lang.Mode, n),
		clocks: newClocks(n, r.threads), messages: newClocks(n, r.threads),
		released: newClocks(r.threads, r.threads), pending: newClocks(r.threads, r.threads), heads: map[[2]int]int{},
	}
}

// before reports whether event a happens before event b.
func (h *happens) before(a, b int) bool {
	return a != b && h.position[a] <= h.clocks.at(b)[h.Events[a].Thread]
}

// compute sets the clocks, with the events made stronger by added if that is not nil.
func (h *happens) compute(added []Strength) {
	for _, c := range []clocks{h.clocks, h.messages, h.released, h.pending} {
		clear(c.counts)
	}
	clear(h.heads)
	for i := range h.Events {
		e, now := &h.Events[i], h.clocks.at(i)
		h.modes[i] = e.Mode
		if added != nil {
			h.modes[i] = e.Mode.Join(added[i].Mode)
		}
		if h.prev[i] != lang.None {
			copy(now, h.clocks.at(h.prev[i]))
		}
		now[e.Thread] = h.position[i]
		switch {
		case h.cause[i] != lang.None:
			now.join(h.clocks.at(h.cause[i]))
		case !h.modes[i].IsAtomic():
		case e.Kind == Read:
			h.read(i)
		case e.Kind == Write:
			h.write(i)
		case h.isFence(i):
			h.fence(i)
		}
	}
}

// isFence is true of a Site too, if a fence is added there.
func (h *happens) isFence(i int) bool {
	return (h.Events[i].Kind == Fence || h.Events[i].Kind == Site) && h.modes[i] > lang.Relaxed
}

func (h *happens) read(i int) {
	gains := h.pending.at(h.Events[i].Thread)
	if h.modes[i].Acquires() {
		gains = h.clocks.at(i)
	}
	h.joinSources(gains, i)
}

func (h *happens) joinSources(to clock, read int) {
	for _, source := range h.Events[read].Sources {
		if source != Initial {
			to.join(h.messages.at(source))
		}
	}
}

func (h *happens) write(i int) {
	e, message := &h.Events[i], h.messages.at(i)
	copy(message, h.released.at(e.Thread))
	if h.modes[i].Releases() {
		copy(message, h.clocks.at(i))
	}
	if e.Partner != lang.None {
		h.joinSources(message, e.Partner)
	}
	if !h.longSequences {
		return
	}
	for _, cell := range e.Cells {
		key := [2]int{e.Thread, cell}
		if h.modes[i].Releases() {
			h.heads[key] = i
		} else if head, ok := h.heads[key]; ok {
			message.join(h.clocks.at(head))
		}
	}
}

func (h *happens) fence(i int) {
	thread, now := h.Events[i].Thread, h.clocks.at(i)
	if h.modes[i].Acquires() {
		now.join(h.pending.at(thread))
	}
	if h.modes[i].Releases() {
		copy(h.released.at(thread), now)
	}
}
