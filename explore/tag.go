package explore

import (
	"sync"
	"sync/atomic"

	"fender/internal/base/intern"
)

// A tag is a state's avoid formula, as a small handle: it lists the passes that have expanded the
// state, newest first. Each pass stands for one clause. The tag of an unseen state is 0.
type tag uint32

const tagBits = 26

// tags holds the lists. States that the same passes have reached share one.
type tags struct {
	mu       sync.Mutex
	cells    intern.List[tagCell] // by tag, less one
	overflow atomic.Bool

	costs []cost // by pass; the last is the current one
}

type tagCell struct {
	pass uint32
	rest tag
}

// covers reports whether a pass in the list has a cost within the current one.
func (t *tags) covers(list tag) bool {
	current := &t.costs[len(t.costs)-1]
	for list != 0 {
		cell := t.cells.At(uint32(list - 1))
		if t.costs[cell.pass].within(current) {
			return true
		}
		list = cell.rest
	}
	return false
}

// extend returns the list with the current pass in front.
func (t *tags) extend(list tag) tag {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.cells.Len() == 1<<tagBits-1 {
		t.overflow.Store(true)
		return max(list, 1)
	}
	return tag(t.cells.Append(tagCell{uint32(len(t.costs) - 1), list}) + 1)
}

// A tagger remembers, for one worker, what the current pass does to each tag.
type tagger struct {
	tags    *tags
	results []taggerResult // by tag
}

type taggerResult struct {
	passes uint32 // how many had begun when this was worked out
	tag    tag
}

// visit returns the tag that a state has once the current pass has reached it. If that is the tag
// that it had, the state need not be expanded.
func (t *tagger) visit(old tag) tag {
	if t.tags == nil {
		return 1
	}
	return t.lookUp(old)
}

func (t *tagger) lookUp(old tag) tag {
	if int(old) >= len(t.results) {
		t.results = append(t.results, make([]taggerResult, int(old)+1-len(t.results))...)
	}
	result := &t.results[old]
	if passes := uint32(len(t.tags.costs)); result.passes != passes {
		*result = taggerResult{passes, old}
		if !t.tags.covers(old) {
			result.tag = t.tags.extend(old)
		}
	}
	return result.tag
}
