package local

import (
	"fender/lang"
	"fender/rlx"
)

// An Interpreter works out steps, and remembers them. Each goroutine needs its own.
type Interpreter struct {
	*Program
	// Discoveries collects what the steps so far have shown, for the caller to take.
	Discoveries []Discovery

	passed   []Passing
	passedIn []int // by instruction: the last step that listed it
	serial   int   // of the step being worked out

	steps   map[Step][]Outcome
	thread  thread
	args    []value
	key     []byte
	scratch []byte
}

// A Passing is an instruction that is no op, but belongs to the account of a run.
type Passing struct {
	Instr *lang.Instr
	Value int64 // the address that an Alloc gives, or what a call returns
	Call  int   // the client's call that it is a part of, or None
}

// A Step is a state, and what its op finds: the value that it reads, the id of the thread that it
// starts, or the block that it reuses, which is 0 for a new one.
type Step struct {
	From  *State
	Found Word
	// Overlooks lets the thread go on past an assertion or a division that fails, as a processor does
	// while the operand is still to be loaded. The state then has a Latent fault.
	Overlooks bool
}

// NewInterpreter makes an interpreter.
func (p *Program) NewInterpreter() *Interpreter {
	it := &Interpreter{Program: p, steps: map[Step][]Outcome{}, passedIn: make([]int, len(p.code.Instrs)), serial: 1}
	it.thread.it = it
	return it
}

// Steps returns all that the interpreter has worked out.
func (it *Interpreter) Steps() map[Step][]Outcome { return it.steps }

// Start returns the first state of a thread, and its slots. They are made of slot LoadFloor, which
// stands for all that came before the thread.
func (it *Interpreter) Start(id int, spec lang.Thread) *Outcome {
	t := &it.thread
	*t = thread{it: it, id: id, frames: t.frames[:0], regs: t.regs[:0]}
	if id >= len(it.source.Threads) && !it.config.SharesAll && !it.assumed.identified[spec.Proc] {
		t.id = anonymous
	}
	if !it.isLanguage {
		t.slots, t.constrained = 1, make([]Mask, len(it.config.Ordered))
		t.raiseFloors(1 << LoadFloor)
	}
	args := make([]value, len(spec.Args))
	for i, arg := range spec.Args {
		args[i].n = arg
	}
	t.push(spec.Proc, args)
	return new(t.goOn(Outcome{}))
}

// Fail returns the state of a thread whose op has failed. With NoFault, it has run into a race.
func (it *Interpreter) Fail(s *State, fault rlx.FaultKind) Outcome {
	t := it.load(s)
	t.fail(fault)
	return t.goOn(Outcome{})
}

// Outcomes lists what can come of a step. There is none if the thread must wait.
func (it *Interpreter) Outcomes(step Step) []Outcome {
	outcomes, ok := it.steps[step]
	if !ok {
		for i, n := 0, 1; i < n; i++ {
			var outcome Outcome
			if outcome, n = it.take(step, i); n > 0 {
				outcomes = append(outcomes, outcome)
			}
		}
		it.steps[step] = outcomes
	}
	return outcomes
}

// take works out one of the outcomes of a step, and says how many there are.
func (it *Interpreter) take(step Step, index int) (outcome Outcome, count int) {
	t, in := it.load(step.From), step.From.Instr
	t.status, t.intervenes, t.overlooks, count = running, false, step.Overlooks, 1
	switch step.From.Kind {
	case Load, Store, Update:
		outcome, count = t.takeAccess(in, step.Found, index)
	case Choose:
		low, high := t.eval(in.A).n, t.eval(in.B).n
		outcome.Written.Low, count = low+int64(index), int(high-low+1)
		t.set(in.Dst, value{n: outcome.Written.Low})
	case Alloc:
		t.takeAlloc(in, step.Found.Low)
		if t.status == running {
			outcome.Written.Low = t.it.passed[0].Value
		}
	case Free:
		a := t.freeOperands(in)
		t.didAccess(&a, dependency{}, WriteView)
	case Spawn:
		outcome.Child = t.child(in)
		t.fence(lang.AllKinds)
		t.set(in.Dst, value{n: step.Found.Low})
	case End:
		t.fence(lang.AllKinds)
		t.joinable = true
	case Join:
		t.synchronise()
		t.set(in.Dst, value{n: 1})
	case Reach:
		t.status = atLabel
		return t.goOn(outcome), count
	case Return:
		outcome.Written.Low = t.eval(in.A).n
	}
	if count == 0 {
		return Outcome{}, 0
	}
	if t.status == running {
		t.top().pc++
	}
	return t.goOn(outcome), count
}

// synchronise keeps all later accesses behind the step's read.
func (t *thread) synchronise() {
	if !t.it.isLanguage {
		t.raiseFloors(ReadView)
	}
}

func (t *thread) takeAccess(in *lang.Instr, old Word, index int) (outcome Outcome, count int) {
	a := t.operandsOf(in)
	old.Low = in.Width.Cut(old.Low)
	ways := t.waysOf(&a, old)
	word, writes, ok := a.written(old, ways[index])
	if !ok {
		return outcome, 0
	}
	if writes {
		outcome.Writes, outcome.Written = true, Word{truncate(word.Low, in.Place.Size), word.High}
		t.publish(word.Low)
		t.publish(word.High)
	}
	read, write := dependency{ReadView, ReadView | PickView}, WriteView
	if t.it.isLanguage || in.Op == lang.Store {
		read = dependency{}
	}
	if t.it.isLanguage {
		write = 0
	}
	t.finish(&a, old, ways[index], writes, read, write)
	return outcome, len(ways)
}

func (t *thread) takeAlloc(in *lang.Instr, reused int64) {
	if reused == 0 {
		t.allocShared(in, t.eval(in.A))
		return
	}
	t.synchronise()
	t.allocated(in, value{n: reused})
}

func (t *thread) child(in *lang.Instr) lang.Thread {
	proc := t.callee(in)
	child := lang.Thread{Name: t.it.source.Procs[proc].Name, Proc: proc, Phase: lang.Concurrent}
	for _, arg := range in.Args {
		child.Args = append(child.Args, t.eval(arg).n)
	}
	return child
}

// goOn runs the thread to its next op, and completes the outcome of the step that it has taken.
func (t *thread) goOn(outcome Outcome) Outcome {
	t.run()
	if t.status == halted {
		t.shed()
	}
	t.reclaim()
	outcome.Slots = t.renumber()
	c := codec{bytes: t.it.key[:0]}
	t.walk(&c)
	t.it.key = c.bytes
	outcome.Next = t.it.intern(t, c.bytes)
	outcome.Passed, t.it.passed = t.it.passed, nil
	outcome.IsBusy, t.changes = t.changes > 0, 0
	t.it.serial++
	return outcome
}

// load unpacks a state into the interpreter's scratch thread.
func (it *Interpreter) load(s *State) *thread {
	t := &it.thread
	it.key = append(it.key[:0], s.key...)
	t.walk(&codec{bytes: it.key, isReader: true})
	t.fixed, t.overlooks = [FixedSlots]Mask{}, false
	t.resetSlots(t.slots)
	return t
}

// CallOf returns the client's call that a state is in, or None.
func (it *Interpreter) CallOf(s *State) int { return it.load(s).call - 1 }

// pass lists the current instruction in the outcome. A loop lists each of its own only once.
func (t *thread) pass(n int64) {
	in, id := t.current()
	if it := t.it; it.passedIn[id] != it.serial || in.Op == lang.Alloc && len(it.passed) < maxPassings {
		it.passed, it.passedIn[id] = append(it.passed, Passing{in, n, t.call - 1}), it.serial
	}
}

const maxPassings = 1 << 12
