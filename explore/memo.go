package explore

import (
	"math"
	"math/bits"

	"fender/internal/space"
)

// A memo lets a worker expand a key of one word without unpacking it. It remembers, for each
// thread's part of a key (see space.Part), which bits each move flips. It works nothing out itself:
// what it lacks, it learns from the cursor. So it changes no result, and a worker drops it if it
// keeps missing, as it does where memory has nearly as many values as there are states.
type memo struct {
	*worker
	threads      []threadMemo
	memoryMask   uint64
	placed       int // how many positions the masks cover
	statusBits   int // for each thread
	laneBits     int // log2 of the bits for each thread in a set of readers
	moves        []knownMove
	harmless     wordMap[struct{}] // the statuses of states that are no violation
	lastHarmless uint64

	key     uint64 // being expanded
	isThere bool   // the cursor is at that state
	learner func(space.Move, []space.Change)
	learnt  *knownMove

	expanded int
	missed   int // in this trial
}

type threadMemo struct {
	mask      uint64 // of its field
	lane      readers
	partMask  uint64 // of that and memory
	parts     wordMap[knownPart]
	reactions wordMap[uint64] // by its field and the memory that another thread has made: the bits that flip
	part      *knownPart      // of the key being expanded
}

type knownPart struct {
	reads  readers
	status uint64 // in its thread's place
	first  uint32 // of its moves
	count  uint16
	flags  partFlags
}

// A readers is a set of pairs of a thread and a cell. Each thread has a lane of bits, which the cells share.
type readers uint64

type partFlags uint8

const (
	isHeld partFlags = 1 << iota
	isEntangled
	isActive
	isAsked // whether it is active
)

type knownMove struct {
	flips   uint64  // of its thread and of memory
	changed readers // each other thread, with each cell that it changes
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
	m := &memo{worker: w, threads: make([]threadMemo, threads), statusBits: 63 / threads, laneBits: bits.Len(uint(64/threads)) - 1}
	m.learner, m.harmless, m.lastHarmless = m.learn, newWordMap[struct{}](), 1 // no status has that bit
	for i := range m.threads {
		m.threads[i].parts, m.threads[i].reactions = newWordMap[knownPart](), newWordMap[uint64]()
		m.threads[i].lane = (1<<(1<<m.laneBits) - 1) << (i << m.laneBits)
	}
	return m
}

// inLane pairs a thread with the cells that have some space.FieldBits.
func (m *memo) inLane(thread int, fields uint64) (r readers) {
	for ; fields != 0; fields >>= 1 << m.laneBits {
		r |= readers(fields) & m.threads[0].lane
	}
	return r << (thread << m.laneBits)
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
	for i := range m.threads {
		m.threads[i].partMask = m.threads[i].mask | m.memoryMask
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
	if m.placed < len(m.packer.places) {
		m.fitMasks()
	}
	var all knownPart
	key, threads := m.key, m.threads
	for i := range threads {
		t := &threads[i]
		slot := t.parts.find(key & t.partMask)
		if slot.key == 0 {
			slot = m.learnPart(i)
		}
		t.part = &slot.value
		all.reads, all.status, all.flags = all.reads|t.part.reads, all.status|t.part.status, all.flags|t.part.flags
	}
	if all.flags&isEntangled != 0 {
		m.missed++
		return false
	}
	if isNew {
		if (all.status != m.lastHarmless || all.flags&isActive == 0) && !m.isHarmless(all.status, all.flags) {
			return false
		}
		if all.flags&isHeld != 0 {
			m.stats.Held = true
		}
	}
	m.deferParent(m.takeMoves(all.reads) &^ space.Skip)
	return true
}

func (m *memo) learnPart(thread int) *wordSlot[knownPart] {
	t, cursor := &m.threads[thread], m.goThere()
	part, options := cursor.Part(thread), cursor.Options(thread)
	known := knownPart{reads: m.inLane(thread, part.Reads), status: uint64(part.Status) << (1 + thread*m.statusBits), first: uint32(len(m.moves)), count: uint16(options)}
	if part.Held {
		known.flags |= isHeld
	}
	if part.IsEntangled || bits.Len32(part.Status) > m.statusBits || options > math.MaxUint16 {
		known.flags |= isEntangled
	}
	for i := range options {
		m.moves = append(m.moves, knownMove{label: cursor.Option(thread, i).Label()})
	}
	return t.parts.put(m.key&t.partMask, known)
}

// isHarmless reports whether the state is no violation.
func (m *memo) isHarmless(statuses uint64, flags partFlags) bool {
	if m.harmless.find(statuses).key != 0 && (flags&isActive != 0 || m.findsActiveThread()) {
		m.lastHarmless = statuses
		return true
	}
	if m.goThere().Judge().Kind != space.NoViolation {
		return false
	}
	m.harmless.put(statuses, struct{}{})
	return true
}

func (m *memo) findsActiveThread() bool {
	for i := range m.threads {
		if part := m.threads[i].part; part.flags&isAsked == 0 {
			if part.flags |= isAsked; m.goThere().IsActive(i) {
				part.flags |= isActive
				return true
			}
		}
	}
	return false
}

// takeMoves visits the successors, and returns the marks of the moves that the gate bars.
func (m *memo) takeMoves(reads readers) (marks space.Ruling) {
	key, threads, gate := m.key, m.threads, &m.cursor.Gate
	for thread := range threads {
		part := threads[thread].part
		moves := m.moves[part.first:][:part.count]
		for i := range moves {
			move := &moves[i]
			if ruling := gate.Rule(move.label); ruling != space.Take {
				marks |= ruling
				continue
			}
			successor, isKnown := key^move.flips, move.fate == leadsOn && len(m.parent) == 1
			for rest := reads & move.changed; rest != 0; {
				t := &threads[bits.TrailingZeros64(uint64(rest))>>(m.laneBits&63)]
				reaction := t.reactions.find(successor & t.partMask)
				successor, isKnown, rest = successor^reaction.value, isKnown && reaction.key != 0, rest&^t.lane
			}
			switch {
			case isKnown:
				m.stats.Edges++
				if successor != key {
					m.enqueueWord(successor)
				}
			case move.fate != leadsNowhere:
				move.fate, m.learnt = leadsNowhere, move
				cursor := m.goThere()
				cursor.Visit(cursor.Option(thread, i), m.learner)
			}
		}
	}
	return marks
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
	known.fate, known.flips = leadsOn, flips&m.threads[move.Thread].partMask
	var changed uint64
	for _, change := range changes {
		if int(change.Field) >= len(m.threads) {
			changed |= space.FieldBit(change.Field)
		}
	}
	for i := range m.threads {
		if i == move.Thread {
			continue
		}
		known.changed |= m.inLane(i, changed)
		if t := &m.threads[i]; t.part.reads&known.changed != 0 {
			t.reactions.put((m.key^known.flips)&t.partMask, flips&t.mask)
		}
	}
}
