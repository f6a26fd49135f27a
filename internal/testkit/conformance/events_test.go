package conformance

import "slices"

// A set has a bit for each event.
type set uint32

func (s set) has(i int) bool { return s>>i&1 != 0 }

// An event is an access that a thread makes. Its sets are of earlier events of that thread.
type event struct {
	instr
	reads, writes bool
	read          int // the value
	partner       int // of a write that is atomic with a read, that read; otherwise noReg

	addr, data dependency
	tested     set // by a compare-and-swap, before it writes
	ctrl       set
	synced     set            // what an ISB before it has waited for
	fenced     map[string]set // by barrier: the events before one that precedes this event
	picked     set            // all that it depends on in any way, through registers and memory
}

// A dependency is the accesses that a value was computed from. Any includes those that only chose it.
type dependency struct{ firm, any set }

func (d dependency) with(other dependency) dependency {
	return dependency{d.firm | other.firm, d.any | other.any}
}

type register struct {
	value int
	dependency
}

// A walk is a run of one thread, in which each read returns whatever it likes.
type walk struct {
	events []event
	regs   [maxInstrs]register

	ctrl, addresses, synced set
	fenced                  map[string]set
	reserved                int
}

// walks lists the runs of one thread of the test.
func (t test) walks(thread int) (walks []walk) {
	code := t.threads[thread]
	var run func(p walk, pc int)
	run = func(p walk, pc int) {
		if pc >= len(code) {
			walks = append(walks, p)
			return
		}
		in := code[pc]
		tested := p.reg(in.testReg)
		switch in.op {
		case barrier:
			run(p.withFence(in.fence), pc+1)
		case branch:
			p.ctrl |= tested.any
			if tested.value == in.compared {
				pc += in.skips
			}
			run(p, pc+1)
		case choice:
			p.regs[pc] = p.reg(in.otherReg)
			if tested.value == in.compared {
				p.regs[pc] = p.reg(in.dataReg)
			}
			p.regs[pc].any |= tested.any
			run(p, pc+1)
		default:
			for _, next := range t.access(p, in, pc) {
				run(next, pc+1)
			}
		}
	}
	run(walk{reserved: noReg}, 0)
	return walks
}

func (p walk) reg(r int) register {
	if r == noReg {
		return register{}
	}
	return p.regs[r]
}

func (p walk) withFence(name string) walk {
	fenced := map[string]set{name: 1<<len(p.events) - 1}
	for other, before := range p.fenced {
		fenced[other] |= before
	}
	p.fenced = fenced
	if name == "ISB" {
		p.synced |= p.ctrl | p.addresses
	}
	return p
}

// add appends an event, and returns the dependency of a register that takes its result.
func (p *walk) add(e event) dependency {
	e.addr, e.ctrl, e.synced, e.fenced = p.reg(e.addrReg).dependency, p.ctrl, p.synced, p.fenced
	if e.writes {
		e.data = p.reg(e.dataReg).dependency
	}
	e.picked = e.addr.any | e.data.any | e.tested
	if source := localSource(p.events, len(p.events), e.loc); source != noReg && !e.writes {
		e.picked |= p.events[source].picked
	}
	self := set(1) << len(p.events)
	p.events = append(slices.Clip(p.events), e)
	p.addresses |= e.addr.any
	return dependency{self, self | e.picked}
}

// localSource returns the last write to a location among the first n events, or noReg.
func localSource(events []event, n, loc int) int {
	for n--; n >= 0 && (!events[n].writes || events[n].loc != loc); n-- {
	}
	return n
}

// access lists the ways in which an instruction can touch memory.
func (t test) access(before walk, in instr, pc int) (walks []walk) {
	write := event{instr: in, writes: true, partner: noReg}
	switch in.op {
	case store:
		before.add(write)
		return []walk{before}
	case storeExclusive:
		write.partner, before.reserved = before.reserved, noReg
		failed := before
		failed.regs[pc] = register{value: 1}
		if write.partner == noReg || before.events[write.partner].loc != in.loc {
			return []walk{failed}
		}
		if status := before.add(write); !t.arm {
			before.regs[pc].dependency = status
		}
		return []walk{failed, before}
	}
	for _, value := range t.values(in.loc) {
		p, read := before, event{instr: in, reads: true, read: value, writes: in.op == swap && !t.arm, partner: noReg}
		write.partner = len(p.events)
		result := p.add(read)
		p.regs[pc] = register{value, result}
		switch expected := p.reg(in.testReg); {
		case in.op == loadExclusive:
			p.reserved = write.partner
		case in.op == swap && t.arm:
			p.add(write)
		case in.op == cas && value == in.compared:
			write.tested = expected.any | result.any
			p.add(write)
			// The register may as well keep what it held, which is then only chosen by the read.
			kept := p
			kept.regs[pc].dependency = expected.with(dependency{any: result.any})
			walks = append(walks, kept)
		}
		walks = append(walks, p)
	}
	return walks
}

// values lists what a location can hold.
func (t test) values(loc int) []int {
	values := []int{0}
	for _, in := range slices.Concat(t.threads...) {
		if in.loc == loc && in.op < barrier && in.op != plainLoad && in.op != loadExclusive {
			values = append(values, in.value)
		}
	}
	return values
}
