package rlx

import (
	"slices"

	"fender/lang"
	"fender/models"
)

// This is a partial-coherence abstraction, after Kuperstein, Vechev and Yahav, "Partial-coherence
// abstractions for relaxed memory models" (PLDI 2011). It makes the buffers finite with no bound.
//
// The oldest Config.Exact stores stay as they are. So does each statement's latest store to each
// address, so that loads find the latest values and labels name every statement that is overtaken.
// So does the first of equal stores, which is certain to be there. Any other becomes a ghost, which
// stands for any number of copies of itself, none included. A ghost holds nothing back, is in no
// label, and stays when it performs. Of equal ghosts two are kept: no copy stands before the first,
// or after the last. So only the first performs, and both go once something has performed that could
// not have passed the last. That is how fences and store order are kept.
//
// Every run with unbounded buffers has a run here with the same reads, whose labels lie within its own.

// Abstractable reports whether the abstraction covers a model: only stores wait in its buffers.
func Abstractable(model *models.Model) bool {
	return model.Relaxes&(lang.LoadLoad|lang.LoadStore) == 0 && !model.Speculates && !model.SplitsUpdates && !model.PairsCas
}

// stopsIssue reports whether nothing issues after an access until it has performed. Nothing overtakes
// a read in the models that are abstracted, so stopping there loses no run, and keeps the buffer to
// stores whose values are known.
func (t *thread) stopsIssue(in *lang.Instr) bool {
	return in.Blocks || in.Op == lang.Await || in.Op == lang.Mark || in.Op == lang.Spawn ||
		t.it.Exact > 0 && in.Op != lang.Store && in.Op != lang.Free
}

// supersede makes a ghost of the store that the youngest entry repeats: the same statement, to the same address.
func (t *thread) supersede() {
	youngest := len(t.buffer) - 1
	repeat, stores, previous := &t.buffer[youngest], 0, lang.None
	for i := range youngest {
		if e := &t.buffer[i]; e.role == pending {
			stores++
			if stores > t.it.Exact && e.in == repeat.in && e.addr == repeat.addr {
				previous = i
			}
		}
	}
	if previous == lang.None || repeat.addr.n < 0 || repeat.in.Exclusive || !slices.ContainsFunc(t.buffer[:previous], t.buffer[previous].storesAlike) {
		return
	}
	t.buffer[previous].role = ghost
	if copies := t.copiesOf(previous); len(copies) > 2 {
		t.remove(copies[1])
	}
}

func (e *entry) storesAlike(other entry) bool {
	return (other.role == pending || other.role == ghost) && e.instr == other.instr && e.call == other.call && e.addr == other.addr && e.a == other.a
}

// copiesOf lists the ghosts that are equal to entry i, oldest first.
func (t *thread) copiesOf(i int) (copies []int) {
	own := &t.buffer[i]
	for j := range t.buffer {
		if e := &t.buffer[j]; e.role == ghost && own.storesAlike(*e) {
			copies = append(copies, j)
		}
	}
	return copies
}

// layGhosts removes the ghosts that must have drained if entry i performs, and returns its new index.
func (t *thread) layGhosts(i int) int {
	e := t.buffer[i]
	kind, fences := t.kind(&e), e.gap.fences
	var laid []int
	for j := i - 1; j >= 0; j-- {
		earlier := &t.buffer[j]
		// A load that gets this far has met the latest store to its address, and takes that one's value.
		if earlier.role == ghost && (!t.mayPass(earlier, kind, fences) || e.writes() && e.hasAddress() && overlap(earlier, &e)) {
			if copies := t.copiesOf(j); copies[len(copies)-1] == j {
				laid = append(laid, copies...)
			}
		}
		fences |= earlier.gap.fences
	}
	slices.Sort(laid)
	for _, j := range slices.Backward(laid) {
		t.remove(j)
	}
	return i - len(laid)
}
