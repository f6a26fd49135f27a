package explore

import (
	"sync/atomic"

	"fender/internal/base/limit"
	"fender/internal/space"
)

// A worker expands states, and keeps the successors that are new.
type worker struct {
	search  *search
	cursor  *space.Cursor
	packer  packer
	tagger  tagger
	tagMask uint64
	task    *task // that the cursor's gate is set for

	parent, child key
	batches       []batch // by shard
	visitor       func(space.Move, []space.Change)
	memo          *memo // or nil
	expanded      int
	recorder      *recorder // or nil
	warmth        uint64

	fresh, deferred listWriter
	spare           [][]uint64
	stats           Stats
	violation       space.Violation
	_               [cacheLines]byte
}

// cacheLines is how far apart two cores must write, so as not to take memory from each other.
const cacheLines = 128

// apart makes a small slice that lies far enough from any other.
func apart[T any](n int) []T { return make([]T, n+2*cacheLines/8)[cacheLines/8:][:n] }

func newWorker(s *search) *worker {
	w := &worker{
		search: s, cursor: s.space.NewCursor(), packer: newPacker(&s.layout, s.tagBits), tagger: tagger{tags: s.tags},
		tagMask: 1<<s.tagBits - 1, batches: apart[batch](len(s.shards)), parent: apart[uint64](0), child: apart[uint64](0),
	}
	w.visitor, w.fresh.spare, w.deferred.spare = w.visit, &w.spare, &w.spare
	w.cursor.StopWith(s.ctx)
	w.fitKeys()
	return w
}

// work takes chunks from a list until none is left.
func (w *worker) work(states list, taken *atomic.Int64, t *task) {
	if w.task != t {
		w.task = t
		w.cursor.Gate.Reset(t.rule)
	}
	w.packer.catchUp()
	w.fitKeys()
	for i := taken.Add(1) - 1; i < int64(len(states)) && !limit.Reached(w.search.ctx); i = taken.Add(1) - 1 {
		c := states[i]
		for at := 0; at < len(c.keys); at += c.words {
			if t.only == 0 || c.keys[at]&uint64(t.only) != 0 {
				w.expand(c.keys[at:at+c.words], t.only == 0)
			}
		}
		if t.only == 0 {
			w.spare = append(w.spare, c.keys)
		}
	}
	w.flushAll()
}

func (w *worker) expand(k key, isNew bool) {
	for i := range w.parent {
		w.parent[i] = 0
		if i < len(k) {
			w.parent[i] = k[i]
		}
	}
	w.parent[0] &^= w.tagMask
	w.chooseMemo()
	if w.memo != nil {
		if done := w.memo.expand(isNew); done {
			return
		}
	}
	w.moveToParent()
	var violation space.Violation
	if isNew {
		violation = w.cursor.Judge()
	}
	if w.recorder != nil {
		w.recorder.arrive(w.cursor.State(), violation)
	}
	if violation.Kind != space.NoViolation {
		w.violation = lesser(w.violation, violation)
		return
	}
	w.stats.Held = w.stats.Held || isNew && w.cursor.Held()
	w.deferParent(w.cursor.Expand(w.visitor))
}

// chooseMemo gives the worker a memo once it has enough to do, and takes away one that does not pay.
func (w *worker) chooseMemo() {
	w.expanded++
	if w.expanded == w.search.memoAfter && w.recorder == nil {
		if threads := w.search.space.SeparateThreads(); threads > 0 {
			w.memo = newMemo(w, threads)
		}
	}
	if w.memo != nil && !w.memo.isWorthKeeping() {
		w.memo = nil
	}
}

func (w *worker) moveToParent() {
	state := w.cursor.Blank(w.packer.fields)
	w.packer.unpack(w.parent, state)
	w.cursor.MoveTo(state)
}

// deferParent keeps the parent for later, if some of its steps have been marked.
func (w *worker) deferParent(marks space.Ruling) {
	if marks != 0 {
		w.parent[0] |= uint64(marks)
		w.deferred.add(w.parent)
	}
}

func (w *worker) visit(_ space.Move, changes []space.Change) {
	w.stats.Edges++
	if len(changes) == 0 { // a turn of a waiting loop
		return
	}
	if len(w.parent) == 1 {
		if k, ok := w.packer.flipWord(w.parent[0], changes); ok {
			w.enqueueWord(k)
			return
		}
	}
	w.enqueue(changes)
}

// enqueueWord puts a key of one word in its batch.
func (w *worker) enqueueWord(k uint64) {
	hash := hashOf(k, nil)
	i := int(hash) & (len(w.batches) - 1)
	b := &w.batches[i]
	if *b = append(*b, hash, k); len(*b) >= 2*batchKeys {
		w.offer(i)
	}
}

// enqueue puts a successor of the parent in its batch.
func (w *worker) enqueue(changes []space.Change) {
	for {
		for i, word := range w.parent { //nolint:staticcheck // a key is too short for a call of memmove to pay
			w.child[i] = word
		}
		if w.packer.flip(w.child, changes) {
			break
		}
		w.packer.makeRoom(changes)
		w.fitKeys()
	}
	hash := hashOf(w.child[0], w.child[1:])
	i := int(hash) & (len(w.batches) - 1)
	b := append(w.batches[i], hash)
	for _, word := range w.child {
		b = append(b, word)
	}
	w.batches[i] = b
	if len(b) >= batchKeys*(1+len(w.child)) {
		w.offer(i)
	}
}

// fitKeys lengthens the worker's keys if the layout has outgrown them.
func (w *worker) fitKeys() {
	for len(w.parent) < w.packer.words() {
		w.flushAll() // a batch holds keys of one length
		w.parent = append(w.parent, 0)
		w.child = append(w.child, 0)
	}
}

func (w *worker) flushAll() {
	for i, b := range w.batches {
		if len(b) > 0 {
			w.search.shards[i].Lock()
			w.flush(i)
		}
	}
}

// offer flushes a full batch, unless its shard is busy. That may be growing, which takes long.
func (w *worker) offer(i int) {
	const longestBatch = 1 << 18
	if s := &w.search.shards[i]; !s.TryLock() {
		if len(w.batches[i]) < longestBatch {
			return
		}
		s.Lock()
	}
	w.flush(i)
}

// flush looks up a batch, and adds to the frontier the states that need expanding. It unlocks the shard.
func (w *worker) flush(i int) {
	s, b, words := &w.search.shards[i], w.batches[i], len(w.child)
	w.batches[i] = b[:0]
	defer s.Unlock()
	if !s.reserve(len(b)/(1+words), words, w.tagMask) {
		w.search.outOfMemory.Store(true)
		return
	}
	before := s.count
	w.warmth += s.warm(b, words)
	if s.words == 1 {
		w.addWords(s, b)
	} else {
		w.addKeys(s, b, words)
	}
	w.stats.States += int64(s.count - before)
}

func (w *worker) addKeys(s *shard, b batch, words int) {
	for at := 0; at < len(b); at += 1 + words {
		k := b[at+1 : at+1+words]
		slot := s.find(b[at], k, w.tagMask)
		old := tag(*slot & w.tagMask)
		if updated := w.tagger.visit(old); updated != old {
			*slot ^= uint64(old ^ updated)
			w.fresh.add(k)
		}
	}
}

// addWords is addKeys for the usual table, whose keys are one word long. It gathers the fresh keys at the
// start of the batch.
func (w *worker) addWords(s *shard, b batch) {
	fresh, tagMask := b[:0], w.tagMask
	settled := tag(1 << tagBits) // the latest tag that has needed no change
	for ; len(b) >= 2; b = b[2:] {
		k := b[1]
		slot := s.findWord(b[0], k, tagMask)
		old := tag(*slot & tagMask)
		if old == settled {
			continue
		}
		if settled = w.tagger.visit(old); settled != old {
			*slot, fresh = k|uint64(settled), append(fresh, k)
		}
	}
	w.fresh.addWords(fresh)
}
