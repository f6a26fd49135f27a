package trace

import (
	"fmt"
	"slices"
	"strings"

	"fender/internal/execution"
	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
)

// Under a language's model nothing is reordered. A run fails because no release and acquire order
// two steps, so that they race, or the second reads a stale value:
//
//	data = 42                   while (!load(&flag, relaxed)) ;
//	store(&flag, 1, relaxed)    use(data)
//
// These functions mark such steps, and the store and the load that would have ordered them.

// mostExplained is how many stale reads get a sentence on the missing order. The last are nearest to the failure.
const mostExplained = 2

// explainOrders adds notes to the steps, and returns sentences for the end of the trace.
func (r *reader) explainOrders() (why []string) {
	stale := r.noteStaleReads()
	if clash := r.Execution.Clash; clash != nil {
		first, then := clash[0], clash[1]
		if r.Violation.Kind == space.Races {
			r.note(first, "races with "+r.name(then))
			r.note(then, "races with "+r.name(first))
		}
		sentence, isLinked := r.explainPair(first, then)
		switch {
		case isLinked:
			return []string{sentence}
		case r.Violation.Kind == space.Races && stale == nil:
			return []string{sentence, "Make each access of " + r.racyCell() + " atomic, or guard them with a lock."}
		}
		why = []string{sentence}
	}
	for _, pair := range stale[max(0, len(stale)-mostExplained):] {
		sentence, isLinked := r.explainPair(pair[0], pair[1])
		if !isLinked {
			sentence = fmt.Sprintf("No release or acquire in this run would make %s see %s. seq_cst may.", r.name(pair[1]), r.name(pair[0]))
		}
		why = append(why, sentence)
	}
	return why
}

// noteStaleReads returns each stale read, after the write that it missed.
func (r *reader) noteStaleReads() (stale [][2]int) {
	for _, event := range r.told {
		e := &r.events[event]
		if len(e.Sources) == 0 || r.isInLibrary(event) {
			continue
		}
		missed := r.Execution.Missed(event, r.order)
		if missed == lang.None {
			continue
		}
		read := "the initial value"
		if source := e.Sources[0]; source != execution.Initial {
			read = r.quote(source)
		}
		r.note(event, "stale: reads "+read)
		r.note(event, "does not see "+r.quote(missed))
		r.trace.StaleReads++
		stale = append(stale, [2]int{missed, event})
	}
	return stale
}

func (r *reader) note(event int, text string) {
	if step, ok := r.stepOf[event]; ok && !slices.Contains(r.trace.Steps[step].Notes, text) {
		r.trace.Steps[step].Notes = append(r.trace.Steps[step].Notes, text)
	}
}

// quote names a write by its step and its statement: "step 3, `data = 42`".
func (r *reader) quote(event int) string {
	return r.name(event) + ", `" + Statement(r.program, r.events[event].Instr).Text + "`"
}

// name gives an event's step, or its line if the step is not shown.
func (r *reader) name(event int) string {
	if step := r.stepOrNone(event); step >= r.trace.SetupSteps() {
		return fmt.Sprint("step ", step+1)
	}
	return Statement(r.program, r.events[event].Instr).Where()
}

// explainPair says why nothing orders one event before another. They are linked if a chain of writes
// and reads leads from the first to the second, and only lacks some orders.
func (r *reader) explainPair(first, then int) (sentence string, isLinked bool) {
	links := r.Execution.MissingOrders(first, then)
	opening := fmt.Sprintf("Nothing orders %s before %s: ", r.name(first), r.name(then))
	if len(links) == 0 {
		return opening + "no atomic access leads from one to the other.", false
	}
	var parts []string
	for _, link := range links {
		var lacks []string
		if link.LacksRelease {
			r.note(link.Write, "an order is missing: this is no release")
			lacks = append(lacks, "the write is no release")
		}
		if link.LacksAcquire {
			r.note(link.Read, "an order is missing: this is no acquire")
			lacks = append(lacks, "the read is no acquire")
		}
		cell := r.namer.Cell(r.events[link.Read].Addr)
		parts = append(parts, fmt.Sprintf("%s reads %s from %s, but %s", r.name(link.Read), cell, r.name(link.Write), answer.List(lacks, "and")))
	}
	return opening + strings.Join(parts, "; ") + ".", true
}

func (r *reader) racyCell() string {
	access := &r.events[r.Execution.Clash[0]]
	if access.Kind == execution.Free {
		access = &r.events[r.Execution.Clash[1]]
	}
	return r.namer.Cell(access.Addr)
}

// raceText says who does what to which cell.
func (r *reader) raceText() string {
	verbs := map[execution.Kind]string{execution.Read: "reads", execution.Write: "writes", execution.Free: "frees"}
	var parts []string
	for _, event := range r.Execution.Clash {
		e := &r.events[event]
		parts = append(parts, fmt.Sprintf("%s %s it (%s)", r.trace.Threads[e.Thread], verbs[e.Kind], Statement(r.program, e.Instr).Where()))
	}
	return "there is a data race on " + r.racyCell() + ": " + answer.List(parts, "and")
}
