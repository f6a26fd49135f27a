package lang

import "slices"

// Finish derives what the engines need from what a front end wrote: live registers, loop depths
// and runs of equal sites.
func (p *Program) Finish() {
	kept := p.keptRegs()
	for i, proc := range p.Procs {
		proc.findLive(kept[i])
	}
	p.findLeaders()
	p.findDepths()
}

// Successors appends the instructions that can follow the one at pc in the same call.
func (p *Proc) Successors(to []int, pc int) []int {
	switch in := &p.Code[pc]; in.Op {
	case Return, Exit:
		return to
	case Jump:
		return append(to, in.Index)
	case Branch:
		return append(to, pc+1, in.Index)
	}
	return append(to, pc+1)
}

// Live returns, as a bit set over Reg.Index, the registers that may be read at or after pc
// before they are written.
func (p *Proc) Live(pc int) []uint64 { return p.live[pc] }

type regSet []uint64

func (s regSet) add(r Reg)    { s[r.Index()/64] |= 1 << (r.Index() % 64) }
func (s regSet) remove(r Reg) { s[r.Index()/64] &^= 1 << (r.Index() % 64) }

// keptRegs lists, for each procedure, the registers that are read after its thread has ended.
func (p *Program) keptRegs() [][]Reg {
	kept := make([][]Reg, len(p.Procs))
	keep := func(e *Expr) {
		if e.Op == ThreadReg {
			proc := p.Threads[e.Thread].Proc
			kept[proc] = append(kept[proc], Reg(e.Value))
		}
	}
	for _, property := range p.Final {
		property.Cond.Walk(keep)
	}
	for _, observable := range p.Outcome {
		observable.Value.Walk(keep)
	}
	p.Filter.Walk(keep)
	return kept
}

func (p *Proc) findLive(kept []Reg) {
	words := (len(p.Regs) + 63) / 64
	all := make(regSet, words*len(p.Code))
	p.live = make([]regSet, len(p.Code))
	for pc := range p.live {
		p.live[pc] = all[pc*words : (pc+1)*words]
	}
	var next []int
	predecessors := make([][]int, len(p.Code))
	work, waiting := make([]int, len(p.Code)), make([]bool, len(p.Code))
	for pc := range p.Code {
		work[pc], waiting[pc] = pc, true
		next = p.Successors(next[:0], pc)
		for _, successor := range next {
			predecessors[successor] = append(predecessors[successor], pc)
		}
	}
	now := make(regSet, words)
	for len(work) > 0 {
		pc := work[len(work)-1]
		work, waiting[pc] = work[:len(work)-1], false
		next = p.Successors(next[:0], pc)
		if p.liveBefore(now, pc, next, kept); slices.Equal(now, p.live[pc]) {
			continue
		}
		copy(p.live[pc], now)
		for _, before := range predecessors[pc] {
			if !waiting[before] {
				work, waiting[before] = append(work, before), true
			}
		}
	}
}

// liveBefore sets live to what the instruction at pc needs, given what its successors need so far.
func (p *Proc) liveBefore(live regSet, pc int, successors []int, kept []Reg) {
	clear(live)
	for _, successor := range successors {
		for w, bits := range p.live[successor] {
			live[w] |= bits
		}
	}
	if len(successors) == 0 {
		for _, r := range kept {
			live.add(r)
		}
	}
	in := &p.Code[pc]
	if in.Dst != 0 {
		live.remove(in.Dst)
	}
	if in.Succeeded != 0 {
		live.remove(in.Succeeded)
	}
	if in.High != nil && in.High.Dst != 0 {
		live.remove(in.High.Dst)
	}
	in.Walk(func(e *Expr) {
		if e.Op == Register {
			live.add(Reg(e.Value))
		}
	})
}

// findLeaders groups the sites that one straight stretch of local code passes.
func (p *Program) findLeaders() {
	passes := make([]int, len(p.Sites))
	for _, proc := range p.Procs {
		for _, in := range proc.Code {
			if in.Op == Pass {
				passes[in.Index]++
			}
		}
	}
	for i := range p.Sites {
		p.Sites[i].Leader = i
	}
	for _, proc := range p.Procs {
		isTarget := make([]bool, len(proc.Code))
		for _, in := range proc.Code {
			if in.Op == Jump || in.Op == Branch {
				isTarget[in.Index] = true
			}
		}
		leader := None
		for pc, in := range proc.Code {
			if isTarget[pc] {
				leader = None
			}
			switch in.Op {
			case Pass:
				// A site that is passed in several places is equal to no other.
				if passes[in.Index] == 1 {
					// One in another file, as in a library's macro, is another repair to the user.
					if leader == None || p.Sites[leader].Pos.File != p.Sites[in.Index].Pos.File {
						leader = in.Index
					}
					p.Sites[in.Index].Leader = leader
				}
			case Assign, Choose, Alloc, Assert, Assume, Fence:
			default:
				leader = None
			}
		}
	}
}

// findDepths counts the loops around each site, those around its callers included. A loop is the
// code between a backward jump and its target, so that one made with goto counts too.
func (p *Program) findDepths() {
	depths := make([][]int, len(p.Procs))
	for i, proc := range p.Procs {
		depths[i] = proc.loopDepths()
	}
	const deepest = 8 // recursion would otherwise deepen without end
	outer := make([]int, len(p.Procs))
	for changed := true; changed; {
		changed = false
		for i, proc := range p.Procs {
			for pc, in := range proc.Code {
				depth := min(outer[i]+depths[i][pc], deepest)
				switch {
				case in.Op == Pass:
					p.Sites[in.Index].Depth = max(p.Sites[in.Index].Depth, depth)
				case in.Op == Invoke && in.Index != None && outer[in.Index] < depth:
					outer[in.Index], changed = depth, true
				}
			}
		}
	}
}

func (p *Proc) loopDepths() []int {
	lastJumpTo := map[int]int{}
	for pc, in := range p.Code {
		if (in.Op == Jump || in.Op == Branch) && in.Index <= pc {
			lastJumpTo[in.Index] = pc
		}
	}
	depths := make([]int, len(p.Code)+1)
	for head, last := range lastJumpTo {
		depths[head]++
		depths[last+1]--
	}
	for pc := range p.Code {
		depths[pc+1] += depths[pc]
	}
	return depths
}
