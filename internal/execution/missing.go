package execution

import (
	"slices"

	"fender/lang"
)

// A Link is an atomic write and an atomic read of it, or of an update that follows it, which do not
// synchronise.
type Link struct {
	Write, Read                int
	LacksRelease, LacksAcquire bool
}

// A route is a way from the first event to some point. Routes share their beginnings.
type route struct {
	lacking int    // orders, in all
	broken  []Link // the links that are behind it
	open    Link   // the link that it is on
}

// routes are the best ways to one event, or nil, by how far the current link has come.
type routes struct {
	held     *route // the first event would happen before this one
	released *route // a release fence of the thread has passed that on
	carried  *route // this write carries it, or this read has read it
	pending  *route // the thread has read it, and an acquire fence would gain it
}

// MissingOrders says where order is lacking between events a and b under a language model. Of the
// chains of reads and writes that lead from a to b, it takes the one that lacks the fewest orders,
// and returns its broken links. It returns nil if there is no chain.
func (x *Execution) MissingOrders(a, b int) []Link {
	r, best := x.relations(), make([]routes, len(x.Events))
	for i := a; i <= b; i++ {
		e, now := &x.Events[i], &best[i]
		if prev := r.prev[i]; prev != lang.None {
			*now = best[prev]
			now.carried = nil
		}
		if i == a {
			now.held = new(route)
		}
		switch {
		case r.cause[i] != lang.None:
			now.held = better(now.held, best[r.cause[i]].held)
		case !e.Mode.IsAtomic():
		case e.Kind == Fence:
			now.passFence(e.Mode)
		case e.Kind == Write:
			now.carried = better(now.released.leave(i, true), now.held.leave(i, e.Mode.Releases()))
			if e.Partner != lang.None {
				now.carried = better(best[e.Partner].carried, now.carried)
			}
		case e.Kind == Read:
			for _, source := range e.Sources {
				if source != Initial {
					now.carried = better(now.carried, best[source].carried)
				}
			}
			now.pending = better(now.pending, now.carried.arrive(i, true))
			now.held = better(now.held, now.carried.arrive(i, e.Mode.Acquires()))
		}
	}
	if best[b].held == nil {
		return nil
	}
	return best[b].held.broken
}

func (now *routes) passFence(mode lang.Mode) {
	if mode.Acquires() {
		now.held = better(now.held, now.pending)
	}
	if mode.Releases() {
		now.released = now.held
	}
}

func better(a, b *route) *route {
	if a == nil || b != nil && b.lacking < a.lacking {
		return b
	}
	return a
}

// leave starts a link at a write.
func (r *route) leave(write int, releases bool) *route {
	if r == nil {
		return nil
	}
	left := &route{r.lacking, r.broken, Link{Write: write, LacksRelease: !releases}}
	if !releases {
		left.lacking++
	}
	return left
}

// arrive ends the link at a read.
func (r *route) arrive(read int, acquires bool) *route {
	if r == nil {
		return nil
	}
	link, arrived := r.open, &route{lacking: r.lacking, broken: r.broken}
	link.Read, link.LacksAcquire = read, !acquires
	if !acquires {
		arrived.lacking++
	}
	if link.LacksRelease || link.LacksAcquire {
		arrived.broken = append(slices.Clip(r.broken), link)
	}
	return arrived
}
