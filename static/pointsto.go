package static

import (
	"context"
	"maps"
	"slices"

	"fender/lang"
)

// A pointsTo says what each register may hold. It is Andersen's analysis, sensitive to fields and
// frames. It ignores the order of instructions, so it is sound however accesses are reordered
// (Alglave et al., "Soundness of data flow analyses for weak memory models", as musketeer cites it).
type pointsTo struct {
	*graph
	*pointerSets
	objects []object // the variables, then the procedures, then the heap
	heap    map[node]int
	states  []*frameState // by frame

	pending []*frame
	memory
}

type frameState struct {
	regs    []value
	result  value
	pending bool
}

func findPointsTo(ctx context.Context, g *graph) (*pointsTo, error) {
	program := g.program
	p := &pointsTo{graph: g, pointerSets: newPointerSets(), heap: map[node]int{}, memory: newMemory()}
	p.objects = make([]object, len(program.Vars)+len(program.Procs))
	for i := range program.Vars {
		p.objects[i].variable = &program.Vars[i]
		for _, offset := range slices.Sorted(maps.Keys(program.Vars[i].Init)) {
			p.store(p.number(pointer{int32(i), progression{first: offset}}), p.eval(nil, program.Vars[i].Init[offset]).to)
		}
	}
	for _, f := range p.frames {
		args := make([]value, len(f.root.Args))
		for i, arg := range f.root.Args {
			args[i] = exactly(arg)
		}
		p.pass(f, args)
	}
	for len(p.pending) > 0 && ctx.Err() == nil {
		f := p.pending[0]
		p.pending, p.states[f.index].pending = p.pending[1:], false
		for n := f.at(0); n < f.end(); n++ {
			p.run(f, n)
		}
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	p.findEscapes()
	return p, nil
}

func (p *pointsTo) revisit(f *frame) {
	if state := p.states[f.index]; !state.pending {
		state.pending = true
		p.pending = append(p.pending, f)
	}
}

// pass gives a frame its arguments.
func (p *pointsTo) pass(f *frame, args []value) {
	if f.index == len(p.states) {
		p.states = append(p.states, &frameState{regs: make([]value, len(f.proc.Regs))})
		for i := f.proc.Params; i < len(f.proc.Regs); i++ {
			if isLive(f.proc, 0, lang.RegAt(i)) {
				p.set(f, lang.RegAt(i), exactly(0))
			}
		}
		p.revisit(f)
	}
	for i := range f.proc.Params {
		arg := exactly(0)
		if i < len(args) {
			arg = args[i]
		}
		p.set(f, lang.RegAt(i), arg)
	}
}

func isLive(proc *lang.Proc, pc int, r lang.Reg) bool {
	return proc.Live(pc)[r.Index()/64]&(1<<(r.Index()%64)) != 0
}

func (p *pointsTo) set(f *frame, r lang.Reg, v value) {
	if r != 0 && p.include(&p.states[f.index].regs[r.Index()], v) {
		p.revisit(f)
	}
}

func (p *pointsTo) run(f *frame, n node) {
	switch in := p.instr(n); in.Op {
	case lang.Assign:
		p.set(f, in.Dst, p.eval(f, in.A))
	case lang.Alloc:
		if _, known := p.heap[n]; !known {
			p.heap[n] = len(p.objects)
			p.objects = append(p.objects, object{maker: n})
		}
		p.set(f, in.Dst, p.addressOf(p.heap[n]))
	case lang.Invoke, lang.Spawn:
		p.call(f, n, in)
	case lang.Return:
		if p.include(&p.states[f.index].result, p.eval(f, in.A)) {
			for _, call := range f.callers {
				p.revisit(p.frameOf[call])
			}
		}
	case lang.Store:
		p.store(p.address(n), p.eval(f, in.A).to)
		p.set(f, in.Dst, unknown(0))
	case lang.Load, lang.Await:
		p.set(f, in.Dst, p.load(f, p.address(n)))
	case lang.Cas:
		address := p.address(n)
		p.store(address, p.eval(f, in.B).to)
		if in.ReturnsFlag {
			address = 0
		}
		p.set(f, in.Dst, p.load(f, address))
	case lang.Fetch:
		address := p.address(n)
		old := p.load(f, address)
		p.store(address, p.apply(old, in.Combine, p.eval(f, in.A)).to)
		p.set(f, in.Dst, old)
	default:
		p.set(f, in.Dst, unknown(0))
	}
}

func (p *pointsTo) call(f *frame, n node, in *lang.Instr) {
	procs := []int{in.Index}
	if in.Index == lang.None {
		procs = nil
		for _, to := range p.members[p.eval(f, in.A).to] {
			if proc := int(to.object) - len(p.program.Vars); proc >= 0 && proc < len(p.program.Procs) {
				procs = append(procs, proc)
			}
		}
	}
	if in.Op == lang.Spawn || in.Index == lang.None {
		p.set(f, in.Dst, unknown(0))
	}
	args := make([]value, len(in.Args))
	for i, arg := range in.Args {
		args[i] = p.eval(f, arg)
	}
	for _, proc := range procs {
		callee := p.enter(n, proc)
		p.pass(callee, args)
		if in.Op == lang.Invoke {
			p.set(f, in.Dst, p.states[callee.index].result)
		}
	}
}

func (p *pointsTo) eval(f *frame, e *lang.Expr) value {
	if e == nil {
		return exactly(0)
	}
	switch e.Op {
	case lang.Constant:
		return exactly(e.Value)
	case lang.Register:
		return p.states[f.index].regs[lang.Reg(e.Value).Index()]
	case lang.VarAddr:
		return p.addressOf(int(e.Value))
	case lang.ProcAddr:
		return p.addressOf(len(p.program.Vars) + int(e.Value))
	case lang.ThreadID, lang.ThreadReg, lang.AtLabel, lang.Memory:
		return unknown(0)
	case lang.Select, lang.Pick:
		either := p.eval(f, e.B)
		p.include(&either, p.eval(f, e.C))
		return either
	case lang.Xor, lang.Sub:
		if e.A.Op == lang.Register && sameExpr(e.A, e.B) { // a false dependency
			return exactly(0)
		}
	case lang.Mul:
		if e.Value == lang.ScalesIndex {
			index := p.eval(f, e.A)
			index.to = 0
			return p.apply(index, e.Op, p.eval(f, e.B))
		}
	}
	return p.apply(p.eval(f, e.A), e.Op, p.eval(f, e.B))
}

// address returns where the access at n may start.
func (p *pointsTo) address(n node) pointers {
	f, place := p.frameOf[n], p.instr(n).Place
	offset := p.eval(f, place.Offset)
	if !offset.exists {
		return 0
	}
	// The cell lies in the object of the base. A litmus test may swap base and offset, though.
	return p.apply(p.eval(f, place.Base), lang.Add, offset).to
}
