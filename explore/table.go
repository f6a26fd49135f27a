package explore

import (
	"math/bits"
	"sync"

	"fender/internal/base/pages"
)

// A shard is one part of the set of states seen: an open-addressed table of tagged keys, with no
// pointers. A tag is never 0, so an empty slot is. Shards grow one at a time, which keeps the peak
// of memory close to what is stored. A worker locks one for a whole batch of keys.
type shard struct {
	sync.Mutex
	slots           []uint64
	words           int // in a slot
	capacity, count int
	_               [64]byte // so that two shards' locks share no cache line
}

// A batch is keys that wait to be looked up in one shard, each after its hash.
type batch []uint64

const batchKeys = 64

func (s *shard) home(hash uint64) int {
	slot, _ := bits.Mul64(hash, uint64(s.capacity))
	return int(slot)
}

// reserve makes room for so many more keys of so many words. It fails if the system has no memory.
func (s *shard) reserve(more, words int, tagMask uint64) bool {
	// A small table is kept sparse, and soon fills a huge page. A large one is kept full, since memory is what runs out.
	const smallest, large = 64, 1 << 18
	capacity := s.capacity
	for capacity < large && 3*(s.count+more) > 2*capacity {
		capacity = max(4*capacity, smallest)
	}
	for 5*(s.count+more) > 4*capacity {
		capacity += capacity / 2
	}
	if capacity == s.capacity && words <= s.words {
		return true
	}
	old, oldWords := s.slots, s.words
	words = max(words, oldWords)
	slots := pages.Get(capacity * words)
	if slots == nil {
		return false
	}
	s.slots, s.words, s.capacity = slots, words, capacity
	// A slot's number rises with the hash, so this writes almost in sequence.
	for at := 0; at < len(old); at += oldWords {
		if old[at] == 0 {
			continue
		}
		to := s.home(hashOf(old[at]&^tagMask, old[at+1:at+oldWords])) * words
		for slots[to] != 0 {
			to += words
			if to == len(slots) {
				to = 0
			}
		}
		for i := range oldWords {
			slots[to+i] = old[at+i]
		}
	}
	pages.Release(old)
	return true
}

// warm reads the home slot of each key. The reads do not wait for each other, so their cache misses
// overlap, which is Go's nearest thing to a prefetch. The sum only keeps them from being dropped.
func (s *shard) warm(b batch, words int) (sum uint64) {
	for at := 0; at < len(b); at += 1 + words {
		sum += s.slots[s.home(b[at])*s.words]
	}
	return sum
}

// find returns the first word of the slot that holds a key. If none does, it stores the key with
// no tag, and the caller must give it one.
func (s *shard) find(hash uint64, k key, tagMask uint64) *uint64 {
	slots, words, first := s.slots, s.words, k[0]
	for at := s.home(hash) * words; ; {
		switch word := slots[at]; {
		case word == 0:
			for i, w := range k {
				slots[at+i] = w
			}
			s.count++
			return &slots[at]
		case word&^tagMask == first && (words == 1 || equalPadded(slots[at+1:at+words], k[1:])):
			return &slots[at]
		}
		at += words
		if at == len(slots) {
			at = 0
		}
	}
}

// findWord is find for the usual table, whose keys are one word long.
func (s *shard) findWord(hash, k, tagMask uint64) *uint64 {
	for slots, at := s.slots, s.home(hash); ; at++ {
		if at == len(slots) {
			at = 0
		}
		if word := slots[at]; word == 0 {
			slots[at] = k
			s.count++
			return &slots[at]
		} else if word&^tagMask == k {
			return &slots[at]
		}
	}
}

func equalPadded(long, short []uint64) bool {
	for i, word := range long {
		if i < len(short) {
			word ^= short[i]
		}
		if word != 0 {
			return false
		}
	}
	return true
}
