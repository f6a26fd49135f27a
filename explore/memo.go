package explore

import (
	"math/bits"

	"fender/internal/space"
)

// A memo lets a worker expand a key of one word without unpacking it. It remembers, for each
// thread's part of a key (see space.Part), which bits each move flips. It works nothing out itself:
// what it lacks, it learns from the cursor. So it changes no result, and a worker drops it if it
// keeps missing, as it does where memory has nearly as many values as there are states.
type memo struct {
	*worker
	threads    []threadMemo
	memoryMask uint64
	placed     int // how many positions the masks cover
	statusBits int
	moves      []knownMove
	harmless   wordMap[struct{}] // the statuses of states that are no violation

	key     uint64 // being expanded
	isThere bool   // the cursor is at that state
	learner func(space.Move, []space.Change)
	learnt  *knownMove

	expanded int
	missed   int // in this trial
}

type threadMemo struct {
	mask      uint64 // of its field
	parts     wordMap[knownPart]
	reactions wordMap[uint64] // by its field and the memory that another thread has made: the bits that flip
	part      knownPart       // of the key being expanded
}

type knownPart struct {
	reads         uint64
	first, count  uint32 // its moves
	status        uint32
	held          bool
	isEntangled   bool
	active, asked bool
}

type knownMove struct {
	flips   uint64 // of its thread and of memory
	changed uint64 // the space.FieldBit of each cell that it changes
	label   space.Label
	fate    moveFate
}

type moveFate uint8

const (
	untried moveFate = iota
	leadsNowhere
	leadsOn
)

const (
	memoAfter    = 1 << 10 // states; a smaller search does not repay the learning
	memoTrial    = 1 << 14 // states; in each run of so many but the first, most must be hits
	maxMemoMoves = 1 << 19
)

func newMemo(w *worker, threads int) *memo {
	m := &memo{worker: w, threads: make([]threadMemo, threads), statusBits: 63 / threads}
	m.learner = m.learn
	return m
}

// isWorthKeeping reports whether the memo has saved more than it has cost.
func (m *memo) isWorthKeeping() bool {
	allowed := memoTrial * 9 / 20
	if m.expanded <= memoTrial {
		allowed = memoTrial * 3 / 4
	}
	return len(m.parent) == 1 && len(m.moves) < maxMemoMoves && m.missed < allowed
}

// fitMasks brings the masks up to date. Positions never move, so all that is known stays true.
func (m *memo) fitMasks() {
	for ; m.placed < min(len(m.packer.places), 64); m.placed++ {
		switch at := m.packer.places[m.placed]; {
		case at.mask == 0:
		case int(at.field) < len(m.threads):
			m.threads[at.field].mask |= 1 << m.placed
		default:
			m.memoryMask |= 1 << m.placed
		}
	}
}

// goThere puts the cursor at the state that is being expanded.
func (m *memo) goThere() *space.Cursor {
	if !m.isThere {
		m.isThere = true
		m.missed++
		m.moveToParent()
	}
	return m.cursor
}

// expand is that of the worker, for its parent key. It reports false if it has to leave that to the cursor.
func (m *memo) expand(isNew bool) bool {
	m.key, m.isThere = m.parent[0], false
	if m.expanded%memoTrial == 0 {
		m.missed = 0
	}
	m.expanded++
	m.fitMasks()
	held := false
	for i := range m.threads {
		t := &m.threads[i]
		if known := t.parts.get(m.partKey(t)); known != nil {
			t.part = *known
		} else {
			m.learnPart(i)
		}
		if t.part.isEntangled {
			m.missed++
			return false
		}
		held = held || t.part.held
	}
	if isNew {
		if !m.isHarmless() {
			return false
		}
		m.stats.Held = m.stats.Held || held
	}
	var marks space.Ruling
	for i := range m.threads {
		marks |= m.expandThread(i)
	}
	m.deferParent(marks &^ space.Skip)
	return true
}

func (m *memo) partKey(t *threadMemo) uint64 { return m.key & (t.mask | m.memoryMask) }

func (m *memo) learnPart(thread int) {
	t, cursor := &m.threads[thread], m.goThere()
	part := cursor.Part(thread)
	t.part = knownPart{
		reads: part.Reads, first: uint32(len(m.moves)), count: uint32(cursor.Options(thread)), status: part.Status,
		held: part.Held, isEntangled: part.IsEntangled || bits.Len32(part.Status) > m.statusBits,
	}
	for i := range cursor.Options(thread) {
		m.moves = append(m.moves, knownMove{label: cursor.Option(thread, i).Label()})
	}
	t.parts.put(m.partKey(t), t.part)
}

// isHarmless reports whether the state is no violation.
func (m *memo) isHarmless() bool {
	var statuses uint64
	for i := range m.threads {
		statuses = statuses<<m.statusBits | uint64(m.threads[i].part.status)
	}
	if m.harmless.get(statuses<<1) != nil && m.someThreadIsActive() {
		return true
	}
	if m.goThere().Judge().Kind != space.NoViolation {
		return false
	}
	m.harmless.put(statuses<<1, struct{}{})
	return true
}

func (m *memo) someThreadIsActive() bool {
	for i := range m.threads {
		t := &m.threads[i]
		if !t.part.asked {
			t.part.active, t.part.asked = m.goThere().IsActive(i), true
			t.parts.put(m.partKey(t), t.part)
		}
		if t.part.active {
			return true
		}
	}
	return false
}

// expandThread visits the successors by one thread's moves, and returns the marks of those that the gate bars.
func (m *memo) expandThread(thread int) (marks space.Ruling) {
	part := &m.threads[thread].part
	moves := m.moves[part.first : part.first+part.count]
	for i := range moves {
		move := &moves[i]
		if ruling := m.cursor.Gate.Rule(move.label); ruling != space.Take {
			marks |= ruling
			continue
		}
		if move.fate == leadsNowhere {
			continue
		}
		if successor, ok := m.successor(thread, move); ok {
			m.stats.Edges++
			if successor != m.key {
				m.enqueueWord(successor)
			}
			continue
		}
		move.fate, m.learnt = leadsNowhere, move
		cursor := m.goThere()
		cursor.Visit(cursor.Option(thread, i), m.learner)
	}
	return marks
}

// successor returns where a move leads, if all of that is known.
func (m *memo) successor(mover int, move *knownMove) (key uint64, ok bool) {
	if move.fate != leadsOn || len(m.parent) > 1 {
		return 0, false
	}
	key = m.key ^ move.flips
	for i := range m.threads {
		if t := &m.threads[i]; t.part.reads&move.changed != 0 && i != mover {
			flips := t.reactions.get(key & (t.mask | m.memoryMask))
			if flips == nil {
				return 0, false
			}
			key ^= *flips
		}
	}
	return key, true
}

// learn visits a successor that the cursor has worked out, and remembers how it differs.
func (m *memo) learn(move space.Move, changes []space.Change) {
	m.visit(move, changes)
	m.fitMasks()
	known := m.learnt
	known.fate = untried
	if len(m.parent) > 1 || m.cursor.MayStartPhase(move) {
		return
	}
	flips, _ := m.packer.flipWord(0, changes) // visit has given each bit a position
	known.fate, known.flips = leadsOn, flips&(m.threads[move.Thread].mask|m.memoryMask)
	for _, change := range changes {
		if int(change.Field) >= len(m.threads) {
			known.changed |= space.FieldBit(change.Field)
		}
	}
	for i := range m.threads {
		if t := &m.threads[i]; t.part.reads&known.changed != 0 && i != move.Thread {
			t.reactions.put((m.key^known.flips)&(t.mask|m.memoryMask), flips&t.mask)
		}
	}
}
