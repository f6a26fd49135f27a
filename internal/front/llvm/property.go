package llvm

import (
	"slices"

	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

func (l *lowerer) addProperties() {
	for _, p := range l.pragmas {
		if p.Word != "always" && p.Word != "final" {
			continue
		}
		reader := &termReader{lowerer: l, p: p, terms: map[*ssa.Value]*lang.Expr{}}
		property := lang.Property{Text: p.Text, Pos: p.At, Cond: reader.block(nil, l.linked.Function(l.generated(p, "")).Blocks[0])}
		if p.Word == "always" {
			l.program.Always = append(l.program.Always, property)
		} else {
			l.program.Final = append(l.program.Final, property)
		}
	}
}

// A termReader makes one expression of a function that only reads, by following each of its paths.
type termReader struct {
	*lowerer
	p      numbered
	terms  map[*ssa.Value]*lang.Expr
	blocks int
}

func (r *termReader) failUnless(isTerm bool) {
	if !isTerm {
		fail(r.p.At, "fender %s can only read shared variables, with no loops", r.p.Word)
	}
}

func (r *termReader) block(from, b *ssa.Block) *lang.Expr {
	const mostBlocks = 1000
	r.blocks++
	r.failUnless(r.blocks <= mostBlocks)
	for _, phi := range b.Phis {
		r.terms[phi] = r.term(phi.Args[slices.Index(b.Preds, from)])
	}
	for _, v := range b.Values {
		if v.Op != ssa.Marker && v.Op != ssa.Check {
			r.terms[v] = r.compute(v)
		}
	}
	switch {
	case b.Returns:
		return r.term(b.Results[0])
	case len(b.Succs) == 0: // it panics
		return lang.Const(0)
	case len(b.Succs) == 1:
		return r.block(b, b.Succs[0])
	}
	return &lang.Expr{Op: lang.Select, A: r.term(b.Condition), B: r.block(b, b.Succs[0]), C: r.block(b, b.Succs[1])}
}

func (r *termReader) term(v *ssa.Value) *lang.Expr {
	switch v.Op {
	case ssa.Const:
		return lang.Const(v.Int)
	case ssa.Address:
		r.failUnless(v.Symbol.IsFunction || !r.program.Vars[r.variable(v.Symbol, r.p.At)].PerThread)
		return r.address(v, r.p.At)
	}
	return r.terms[v]
}

func (r *termReader) compute(v *ssa.Value) *lang.Expr {
	switch v.Op {
	case ssa.Binary:
		return lang.Binary(v.Operator, r.term(v.Args[0]), r.term(v.Args[1]))
	case ssa.Offset:
		return lang.Binary(lang.Add, r.term(v.Args[0]), r.term(v.Args[1]))
	case ssa.Select:
		return &lang.Expr{Op: lang.Select, A: r.term(v.Args[0]), B: r.term(v.Args[1]), C: r.term(v.Args[2])}
	}
	r.failUnless(v.Op == ssa.Load && v.Instr.High == nil)
	cell := &lang.Expr{Op: lang.Memory, A: r.term(v.Args[0]), Value: v.Instr.Place.Size}
	if width := v.Instr.Width; width.Bits != 0 {
		return lang.Binary(width.Extension(), cell, lang.Const(int64(width.Bits)))
	}
	return cell
}
