package trace

import (
	"fmt"
	"slices"

	"fender/internal/job/answer"
	"fender/internal/space"
	"fender/lang"
	"fender/rlx"
)

// A Teller follows a run of the buffer machine, from the initial state of a space with no reductions.
type Teller struct {
	story
	cursor      *space.Cursor
	interpreter *rlx.Interpreter
	performed   map[int][]bool // by thread: which of its accesses, in program order, have left the buffer
}

// Tell describes a run that ends in a violation.
func Tell(states *space.Space, run []space.Move, judges Judges) *answer.Trace {
	t := NewTeller(states)
	for _, move := range run {
		t.Follow(move)
	}
	return t.Conclude(judges)
}

// NewTeller returns a teller at the initial state.
func NewTeller(states *space.Space) *Teller {
	t := &Teller{
		story: newStory(states.Machine), cursor: states.NewCursor(),
		interpreter: states.Machine.NewInterpreter(), performed: map[int][]bool{},
	}
	t.interpreter.OnAlloc = t.namer.Allocated
	for id, thread := range t.program.Threads {
		t.addThread(id, thread)
	}
	return t
}

func (t *Teller) addThread(id int, thread lang.Thread) {
	t.trace.Threads = append(t.trace.Threads, thread.Name)
	t.interpreter.Start(id, thread) // for the objects that it allocates at once
}

// Follow takes a move, and describes it.
func (t *Teller) Follow(move space.Move) answer.Step {
	state, made := t.cursor.Threads()[move.Thread].State, move.Step()
	detail := t.interpreter.DescribeStep(state, made)
	input := t.cursor.Input(move)
	result := t.interpreter.Take(state, made, input)
	step := t.newStep(move.Thread, made.Instr, detail.Call)
	step.Effect = t.effect(made, detail, input, result)
	for _, passed := range detail.Overtaken {
		step.Overtakes = append(step.Overtakes, Statement(t.program, passed.Instr))
	}
	if result.Child != nil {
		child, id := *result.Child, len(t.trace.Threads)
		child.Name = fmt.Sprintf("%s#%d", child.Name, id)
		t.addThread(id, child)
		step.Effect = "starts " + child.Name
	}
	t.cursor.Follow(move)
	t.add(step, deed{
		instr: made.Instr, rank: t.takeRank(move.Thread, len(detail.Overtaken)), addr: made.Addr,
		reads:  made.Effect == rlx.Read || made.Effect == rlx.Update,
		writes: made.Effect == rlx.Write || made.Effect == rlx.Update && result.Writes,
		source: lang.None, coherence: len(t.deeds),
	})
	return step
}

// takeRank returns the place in program order of the access that has so many pending before it.
func (t *Teller) takeRank(thread, overtaken int) int {
	performed := t.performed[thread]
	for rank := 0; ; rank++ {
		if rank == len(performed) {
			performed = append(performed, false)
		}
		if performed[rank] {
			continue
		}
		if overtaken == 0 {
			performed[rank] = true
			t.performed[thread] = performed
			return rank
		}
		overtaken--
	}
}

// findSources gives each read the write that it took: its thread's last one, if that was still
// pending, and otherwise the last to reach memory.
func (t *Teller) findSources() {
	for i := range t.deeds {
		read, own := &t.deeds[i], lang.None
		for j, write := range t.deeds {
			if !read.reads || !write.writes || write.addr != read.addr {
				continue
			}
			if j < i {
				read.source = j
			}
			if j > i && t.trace.Steps[j].Thread == t.trace.Steps[i].Thread && write.rank < read.rank {
				own = j
			}
		}
		if own != lang.None {
			read.source = own
		}
	}
}

func (t *Teller) effect(made *rlx.Step, detail rlx.StepDetail, input rlx.Input, result rlx.Result) string {
	cell, read, written := t.namer.Cell(made.Addr), t.namer.Value(result.Read), t.namer.Value(result.Written)
	effect, isLibrary := t.libraryEffect(made.Instr, made.Addr)
	switch {
	case input.Freed:
		effect = cell + " has been freed"
	case input.Uninitialised && !made.Forwarded && made.Effect != rlx.Write:
		effect = cell + " has no value"
	case isLibrary:
		return effect
	case made.Effect == rlx.Read && made.Forwarded:
		effect = cell + " is " + read + ", from its own pending store"
	case made.Effect == rlx.Read:
		effect = cell + " is " + read
	case made.Effect == rlx.Write:
		effect = cell + " := " + written
	case made.Effect == rlx.Update && result.Writes:
		effect = cell + " was " + read + ", := " + written
	case made.Effect == rlx.Update:
		effect = cell + " is " + read + ", so it fails"
	case made.Effect == rlx.Release:
		effect = "frees " + t.object(made.Addr)
	case made.Instr.Op == lang.Choose:
		effect = fmt.Sprint("picks ", detail.Chosen)
	case made.Instr.Op == lang.Mark && detail.Leaves:
		effect = "leaves"
	case made.Instr.Op == lang.Mark:
		effect = "arrives"
	}
	if detail.Guessed {
		effect += ", ahead of a branch"
	}
	return effect
}

// Conclude returns the trace so far, with what is wrong with the state that it has reached.
func (t *Teller) Conclude(judges Judges) *answer.Trace {
	v := t.cursor.Judge()
	if v.Kind == space.Hangs {
		detail := t.interpreter.Describe(t.cursor.Threads()[v.Thread].State)
		v.Fault.Instr = detail.Next
		if len(detail.Buffer) > 0 {
			v.Fault.Instr = detail.Buffer[0].Instr
		}
	}
	return t.conclude(v, t.cursor.End(), judges)
}

func (t *Teller) hasEnded() bool {
	return !slices.ContainsFunc(t.cursor.Threads(), func(thread space.Thread) bool { return !thread.Ended })
}
