package execution

import (
	"slices"

	"fender/lang"
)

// Prefix returns the part of the execution that some events depend on, by program order, reads-from,
// starts and joins. That is an execution too, which reaches those events. It has the Clash if it has
// both of its events.
func (x *Execution) Prefix(last ...int) *Execution {
	r, isKept := x.relations(), make([]bool, len(x.Events))
	for work := slices.Clone(last); len(work) > 0; {
		i := work[len(work)-1]
		work = work[:len(work)-1]
		if i == lang.None || isKept[i] {
			continue
		}
		isKept[i] = true
		work = append(append(work, r.prev[i], r.cause[i]), x.Events[i].Sources...)
		if x.Events[i].Kind == Read {
			work = append(work, x.Events[i].Partner)
		}
	}

	prefix := &Execution{Program: x.Program, Threads: x.Threads, Cells: slices.Clone(x.Cells)}
	numbers := map[int]int{lang.None: lang.None}
	for i, e := range x.Events {
		if isKept[i] {
			numbers[i] = len(prefix.Events)
			prefix.Events = append(prefix.Events, e)
		}
	}
	renumber := func(events ...int) (kept []int) {
		for _, i := range events {
			if n, ok := numbers[i]; ok {
				kept = append(kept, n)
			}
		}
		return kept
	}
	for i := range prefix.Events {
		e := &prefix.Events[i]
		e.Sources, e.After = renumber(e.Sources...), renumber(e.After...)
		e.Partner = renumber(e.Partner, lang.None)[0]
	}
	for c := range prefix.Cells {
		prefix.Cells[c].Writes = renumber(x.Cells[c].Writes...)
	}
	if clash := renumber(x.Clash...); len(clash) == 2 {
		prefix.Clash = clash
	}
	return prefix
}
