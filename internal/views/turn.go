package views

import (
	"slices"

	"fender/internal/views/local"
)

// Any order of the steps that keeps each read after its write builds the same execution. So a load
// loses nothing by coming later, since it can still read the older write, and a store loses nothing by
// coming sooner. It is enough, then, to switch threads only before a load that follows a store.
//
// A turn is what one thread does between two such points. It is lazy at first: it loads, and makes
// quiet stores, which are those to cells that are not contended. Once it has made a loud store it is
// eager: it goes on while its ops are independent, which means that no other thread could yet offer
// them anything new to read. Only the states between turns are stored.
//
// A lap of a waiting loop lies within one turn. It comes back to where it began with no more than
// larger views, so it is dropped.
type turn struct {
	thread   int
	others   uint64     // the other live threads
	rivals   []*outlook // of those
	visits   []visit
	path     []int  // the visits that led here
	parks    bool   // see hang.go
	ops      int    // taken so far, in all ways
	joinedAt int    // the count of ops at the last join on the way here
	spent    *state // is not needed once its op has been taken

	stride     // to the latest successor
	successors int
	needs      uint64 // the threads that could yet give it another way to go
	getsOn     bool   // it has a successor that reads only the last writes
	mayWait    bool   // the thread could wait for ever, if memory stays as it is
	rewrites   bool   // or could for ever store what is there
}

// A visit is a state within a turn.
type visit struct {
	*state
	course
	at     *local.State // of the thread
	digest uint64       // of the last writes, or 0 until it is needed
}

// A course sums up the way from the start of a turn.
type course struct {
	isEager bool
	loud    int // stores, and other ops that the rest of the program can see
	effects int // those but for updates that change nothing, and quiet stores and marks
	stale   int // reads of a write that is not the last, and failures for no reason
}

const longestTurn = 300

func (w *worker) begin(s *state, t int) {
	w.used, w.turns = 0, w.turns+1
	w.turn = turn{thread: t, joinedAt: nobody, rivals: w.turn.rivals[:0], visits: w.turn.visits[:0], path: w.turn.path[:0]}
	w.turn.from = s.threads[t].at.ID
	w.findRivals(s)
}

func (w *worker) findRivals(s *state) {
	w.turn.rivals, w.turn.others = w.turn.rivals[:0], 0
	for other := range s.threads {
		if other != w.turn.thread && s.threads[other].isLive() {
			w.turn.others |= 1 << other
			w.turn.rivals = append(w.turn.rivals, w.outlookOf(&s.threads[other]))
		}
	}
}

func (w *worker) mover(s *state) *thread { return &s.threads[w.turn.thread] }

// isOver reports whether a random run has made its choice.
func (w *worker) isOver() bool { return w.dice != nil && w.turn.successors > 0 }

// isIndependent reports whether the op has all the options now that it could ever have.
func (w *worker) isIndependent(s *state) bool {
	return w.needsOfOp(s, w.turn.thread)&w.turn.others == 0 && (w.mover(s).at.Kind != local.Join || w.canJoin(s, w.mover(s).at))
}

// goOn takes the rest of a turn, in every way.
func (w *worker) goOn(s *state, c course) {
	turn, at := &w.turn, w.mover(s).at
	isFirst := turn.ops == 0
	switch {
	case at.Kind == local.Void, at.Kind == local.Dropped && c.loud == 0:
		return
	case turn.parks && c.loud > 0:
		return
	case turn.parks && w.isStuck(s, turn.thread):
		turn.parks = false
		w.emit(s, c)
		turn.parks = true
		return
	case w.closesIdleLap(at, c):
		return
	case at.Kind.IsFinal(), !isFirst && (w.takesOneStep || c.isEager && !w.isIndependent(s)):
		w.emit(s, c)
		return
	case w.repeats(s, c):
		return
	case turn.ops >= longestTurn, !isFirst && s.numbered > w.room:
		w.emit(s, c)
		return
	}
	turn.ops++
	if !c.isEager && turn.needs&turn.others != turn.others {
		turn.needs |= w.needsOfOp(s, turn.thread)
	}
	if isAgain := w.meet(at); !isFirst && !isAgain && w.hasOneWay(s) {
		turn.spent = s
		w.takeOp(s, c)
		turn.spent = nil
		return
	}
	turn.path, turn.visits = append(turn.path, len(turn.visits)), append(turn.visits, visit{state: s, course: c, at: at})
	w.takeOp(s, c)
	turn.path = turn.path[:len(turn.path)-1]
}

// hasOneWay reports whether the thread's op has one successor at most. Most have, and those are taken in
// place. They leave no visit, so a loop of nothing else is noticed on its second lap.
func (w *worker) hasOneWay(s *state) bool {
	switch t := w.mover(s); t.at.Kind {
	case local.Load, local.Store:
		return !slices.ContainsFunc(w.targetOf(t).cells, w.isContended)
	case local.Fence, local.Free:
		return true
	}
	return false
}

// meet notes that the turn has come to a thread state, and reports whether it has done so before.
func (w *worker) meet(at *local.State) (isAgain bool) {
	isAgain = w.hasMet(at)
	*slot(&w.metIn, int(at.ID)) = w.turns
	return isAgain
}

func (w *worker) hasMet(at *local.State) bool {
	return int(at.ID) < len(w.metIn) && w.metIn[at.ID] == w.turns
}

// emit ends a turn.
func (w *worker) emit(s *state, c course) {
	if w.turn.parks {
		return
	}
	w.settled.copyFrom(s)
	if w.settle(&w.settled) {
		w.turn.successors++
		w.turn.getsOn = w.turn.getsOn || c.stale == 0 && w.mover(s).at.Kind != local.Dropped
		w.edges++
		w.noteStride(s)
		w.visit(&w.settled)
	}
}

// lapTo returns the latest visit on the path that had the thread in the same state, or nil.
func (w *worker) lapTo(at *local.State) *visit {
	if !w.hasMet(at) {
		return nil
	}
	for _, i := range slices.Backward(w.turn.path) {
		if v := &w.turn.visits[i]; v.at == at {
			return v
		}
	}
	return nil
}

// closesIdleLap reports whether getting to a thread state would add nothing to an earlier visit.
func (w *worker) closesIdleLap(at *local.State, c course) bool {
	if at.Slots > local.FixedSlots || at.Reserved != 0 { // those may shrink
		return false
	}
	start := w.lapTo(at)
	if start == nil || start.effects != c.effects {
		return false
	}
	w.endLap(start, c)
	return true
}

func (w *worker) endLap(start *visit, c course) {
	if start.stale == c.stale {
		w.wait(start.state, start.course)
	}
}

// wait notes that the thread may get no further. What it has done so far must not be lost.
func (w *worker) wait(s *state, c course) {
	w.turn.mayWait = true
	if c.isEager && c.effects+c.loud > 0 {
		w.emit(s, c)
	}
}

// repeats reports whether the turn need not go on from a state, as it has been somewhere as good.
func (w *worker) repeats(s *state, c course) bool {
	at := w.mover(s).at
	if !w.hasMet(at) {
		return false
	}
	start := w.lapTo(at)
	if start != nil && start.loud != c.loud {
		w.emit(s, c)
		return true
	}
	digest := s.digest()
	for i := range slices.Backward(w.turn.visits) {
		v := &w.turn.visits[i]
		if v.at != at || v.loud != c.loud {
			continue
		}
		if v.digest == 0 {
			v.digest = v.state.digest()
		}
		if v.digest == digest && v.allowsAllOf(s) {
			if slices.Contains(w.turn.path, i) {
				w.endLap(v, c)
			}
			return true
		}
	}
	return false
}

// digest sums up the last writes, to tell most states apart quickly.
func (s *state) digest() uint64 {
	var sum uint64
	for id, c := range s.values {
		sum += uint64(c.value) * uint64(2*id+1)
	}
	return sum<<1 | 1
}

// allowsAllOf reports whether s differs from a later state of the same turn only by having smaller views.
func (s *state) allowsAllOf(later *state) bool {
	if len(later.nodes) < len(s.nodes) || later.numbered != s.numbered || len(later.threads) != len(s.threads) ||
		!allWithin(s.orders, later.orders) || !allWithin(s.views, later.views) || !slices.Equal(s.nodes, later.nodes[:len(s.nodes)]) {
		return false
	}
	for _, n := range later.nodes[len(s.nodes):] {
		if n.kind != entry || n.prev != none || n.reservers != 0 || n.flags&^isUnset != 0 {
			return false
		}
	}
	for i := range max(len(s.values), len(later.values)) {
		if a, b := contentAt(s.values, i), contentAt(later.values, i); a.value != b.value || a.isWritten != b.isWritten {
			return false
		}
	}
	return slices.Equal(s.threads, later.threads)
}

func contentAt(values []content, i int) content {
	if i < len(values) {
		return values[i]
	}
	return content{}
}

// attempts holds the accesses of all turns from one state to cells that are not contended. A quiet store
// shows nothing to other threads until its turn ends, if it ever does. That is right only if none of them
// could touch the cell meanwhile.
type attempts struct {
	byCell  []attempt
	touched []int32
}

type attempt struct{ accessors, writers uint64 }

func (a *attempts) clear() {
	for _, id := range a.touched {
		a.byCell[id] = attempt{}
	}
	a.touched = a.touched[:0]
}

func (w *worker) noteAttempt(s *state, c *cell, isQuietStore bool) {
	a, me := slot(&w.attempts.byCell, int(c.id)), uint64(1)<<w.turn.thread
	if a.accessors == 0 {
		w.attempts.touched = append(w.attempts.touched, c.id)
	}
	a.accessors |= me
	if isQuietStore {
		a.writers |= me
		if w.turn.needs&w.turn.others != w.turn.others {
			w.turn.needs |= w.usersOf(s, c, anyRead|anyWrite)
		}
	}
	if a.writers != 0 && a.accessors&(a.accessors-1) != 0 {
		w.contend(c, byLocks)
	}
}
