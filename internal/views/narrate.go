package views

import (
	"fmt"
	"math/bits"
	"slices"

	"fender/internal/execution"
	"fender/internal/space"
	"fender/internal/views/local"
	"fender/lang"
	"fender/rlx"
)

// A narrator turns the steps of a trail into an execution.
type narrator struct {
	*worker
	execution.Execution
	threads  map[int]*narrated
	cells    map[*cell]int
	promised [][]place                      // by promise: the reads that wait for its write
	handed   map[int][local.Handovers][]int // by write: local.Order.Handover, as events
	freed    map[int64]int                  // by object: its Free
	started  []*step                        // the starts that wait for their Spawn
	culprit  int                            // the thread whose clash is the violation
}

// A narrated is a thread. Its slots hold events, where the machine's hold views.
type narrated struct {
	slots [][]int
	last  int // its End, or None
}

// A place is one of an event's cells.
type place struct{ event, cell int }

// In a list of writes, a promise stands as a number below Initial.
func promiseNumber(promise int) int { return execution.Initial - 1 - promise }

func (w *worker) narrate(steps []*step, violation space.Violation) *execution.Execution {
	n := &narrator{
		worker: w, Execution: execution.Execution{Program: w.source}, culprit: violation.Thread,
		threads: map[int]*narrated{}, cells: map[*cell]int{}, handed: map[int][local.Handovers][]int{}, freed: map[int64]int{},
	}
	for _, spec := range w.source.Threads {
		n.Threads = append(n.Threads, spec.Name)
	}
	for _, s := range steps {
		switch {
		case s.From != nil:
			n.tell(s)
		case s.thread < len(w.source.Threads):
			n.startInPhase(s)
		default:
			n.started = append(n.started, s)
		}
	}
	if violation.Kind == space.Faults && !slices.ContainsFunc(n.Events, func(e execution.Event) bool { return e.Kind == execution.Fault }) {
		n.add(execution.Fault, violation.Thread, violation.Fault.Instr, lang.None) // it was latent
	}
	return &n.Execution
}

func (n *narrator) add(kind execution.Kind, thread int, in *lang.Instr, call int) *execution.Event {
	e := execution.Event{Kind: kind, Thread: thread, Instr: in, Call: call, Partner: lang.None}
	if in != nil {
		e.Mode = in.Mode
	}
	n.Events = append(n.Events, e)
	return &n.Events[len(n.Events)-1]
}

func (n *narrator) lastEvent() int { return len(n.Events) - 1 }

// startInPhase starts one of the program's own threads, which joins all those of earlier phases.
func (n *narrator) startInPhase(s *step) {
	n.add(execution.Start, s.thread, nil, lang.None)
	for t, spec := range n.source.Threads {
		if spec.Phase < n.source.Threads[s.thread].Phase {
			if n.threads[t].last == lang.None {
				n.add(execution.End, t, nil, lang.None)
				n.threads[t].last = n.lastEvent()
			}
			n.add(execution.Join, s.thread, nil, lang.None).Partner = n.threads[t].last
		}
	}
	n.begin(s)
}

func (n *narrator) begin(s *step) {
	n.threads[s.thread] = &narrated{slots: [][]int{nil}, last: lang.None}
	n.goOn(s, [3][]int{})
}

// events returns the events that a mask names. Own holds those of the step's read, pick and write.
func (n *narrator) events(thread int, mask local.Mask, own [3][]int) (events []int) {
	if n.isLanguage {
		return nil
	}
	for rest := uint64(mask); rest != 0; rest &= rest - 1 {
		if i := bits.TrailingZeros64(rest); local.Mask(1)<<i >= local.ReadView {
			events = append(events, own[i-bits.TrailingZeros64(uint64(local.ReadView))]...)
		} else {
			events = append(events, n.threads[thread].slots[i]...)
		}
	}
	return n.latestOf(events)
}

// latestOf drops the events that another of the list is known to come after.
func (n *narrator) latestOf(events []int) []int {
	implied := map[int]bool{}
	for _, e := range events {
		for _, before := range n.Events[e].After {
			implied[before] = true
		}
	}
	slices.Sort(events)
	return slices.DeleteFunc(slices.Compact(events), func(e int) bool { return implied[e] })
}

// goOn tells what a thread passes after an op.
func (n *narrator) goOn(s *step, own [3][]int) {
	if s.outcome == nil {
		return
	}
	var slots [][]int
	for _, mask := range s.outcome.Slots {
		slots = append(slots, n.events(s.thread, mask, own))
	}
	n.threads[s.thread].slots = slots
	kinds := map[lang.Op]execution.Kind{
		lang.Pass: execution.Site, lang.Fence: execution.Fence, lang.Alloc: execution.Alloc, lang.Begin: execution.Begin, lang.Respond: execution.Return,
	}
	for _, p := range s.outcome.Passed {
		if kind, ok := kinds[p.Instr.Op]; ok {
			if e := n.add(kind, s.thread, p.Instr, p.Call); kind == execution.Alloc {
				e.Addr, e.Size = p.Value, local.SizeOf(p.Value)
			} else {
				e.Value = p.Value
			}
		}
	}
	if next := s.outcome.Next; next.Kind == local.Failed && next.Fault != rlx.NoFault {
		n.add(execution.Fault, s.thread, next.Instr, n.interpreter.CallOf(next))
	}
}

func (n *narrator) tell(s *step) {
	at, call := s.From, n.interpreter.CallOf(s.From)
	simple := map[local.Kind]execution.Kind{
		local.Fence: execution.Fence, local.Choose: execution.Choice, local.Reach: execution.Label, local.Leave: execution.Unmark,
		local.Begin: execution.Begin, local.Return: execution.Return, local.End: execution.End,
	}
	var own [3][]int
	switch kind, isSimple := simple[at.Kind]; {
	case isSimple:
		if n.add(kind, s.thread, at.Instr, call).Value = s.outcome.Written.Low; kind == execution.End {
			n.threads[s.thread].last = n.lastEvent()
		}
	case at.Kind == local.Spawn:
		child := n.started[0]
		n.started = n.started[1:]
		n.Threads = append(n.Threads, fmt.Sprintf("%s#%d", s.outcome.Child.Name, child.thread))
		n.add(execution.Spawn, s.thread, at.Instr, call).Partner = n.lastEvent() + 1
		n.add(execution.Start, child.thread, nil, lang.None)
		n.begin(child)
	case at.Kind == local.Join:
		n.add(execution.Join, s.thread, at.Instr, call).Partner = n.threads[int(at.Addr)].last
	case at.Kind == local.Alloc && s.Found.Low != 0:
		n.add(execution.Join, s.thread, at.Instr, call).Partner = n.freed[s.Found.Low]
	case at.Kind == local.Free:
		own[2] = n.tellFree(s, call)
	case isAccess(at.Kind):
		own = n.tellAccess(s, call)
	}
	if s.clash != nil && s.thread == n.culprit {
		n.noteClash(s)
	}
	n.goOn(s, own)
}
