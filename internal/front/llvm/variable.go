package llvm

import (
	"fmt"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/llvm/debug"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/lang"
)

// address lowers the address of a function or a variable. At is the place that needs it.
func (l *lowerer) address(v *ssa.Value, at source.Pos) *lang.Expr {
	base := &lang.Expr{Op: lang.ProcAddr}
	if v.Symbol.IsFunction {
		base.Value = int64(l.procedure(v.Symbol, at, false))
	} else {
		base = lang.AddrOf(l.variable(v.Symbol, at))
	}
	if v.Int == 0 {
		return base
	}
	return lang.Binary(lang.Add, base, lang.Const(v.Int))
}

func (l *lowerer) variable(s *ir.Symbol, at source.Pos) int {
	index, isKnown := l.vars[s]
	if isKnown {
		return index
	}
	header, image := translate.Header(s), l.linked.Image(s)
	described := s.Module.Node(header.Debug).Child("var")
	v := lang.Var{Name: l.variableName(s, described), Pos: at, PerThread: header.PerThread, Shape: l.Shape(described.Child("type"))}
	if l.File(described) != nil && described.Int("line") > 0 {
		v.Pos = l.declared(described)
	}
	isDescribed := v.Shape != nil && v.Shape.Size == image.Size
	if !isDescribed || image.Refusal != "" {
		v.Shape = &lang.Shape{Size: min(max(image.Size, 1), lang.MaxVarSize)}
	}
	index = l.addVar(v)
	l.vars[s] = index
	if (l.File(described) != nil || l.isText && l.isUsersText(s.Pos())) && !header.IsConstant && !header.PerThread {
		l.observe(v.Name, index, v.Shape, 0)
	}
	if image.Refusal == "" {
		l.waiting = append(l.waiting, func() { l.initialise(index, image, header.Align, isDescribed) })
	}
	return index
}

// observe makes the cells of one of the user's variables a part of each outcome.
func (l *lowerer) observe(name string, index int, shape *lang.Shape, offset int64) {
	const mostCells = 1024
	for _, field := range shape.Fields {
		l.observe(name+"."+field.Name, index, field.Shape, offset+field.Offset)
	}
	for i := int64(0); shape.Elem != nil && i < shape.Size/shape.Elem.Size && len(l.program.Outcome) < mostCells; i++ {
		l.observe(fmt.Sprintf("%s[%d]", name, i), index, shape.Elem, offset+i*shape.Elem.Size)
	}
	if shape.Fields != nil || shape.Elem != nil || shape.Size > 8 {
		return
	}
	value := &lang.Expr{Op: lang.Memory, A: lang.AddrOf(index), B: lang.Const(offset), Value: shape.Size}
	if shape.Size == 4 {
		value = lang.Binary(lang.SignExtend, value, lang.Const(32))
	}
	l.program.Outcome = append(l.program.Outcome, lang.Observable{Name: "[" + name + "]", Value: value})
}

func (l *lowerer) addVar(v lang.Var) int {
	if len(l.program.Vars) == lang.MaxVars {
		fail(v.Pos, "there are more than the limit of %d variables", lang.MaxVars)
	}
	l.program.Vars = append(l.program.Vars, v)
	return len(l.program.Vars) - 1
}

func (l *lowerer) variableName(s *ir.Symbol, described *ir.Node) string {
	own := described.Text("name")
	// Rust's thread_local! puts its value in closures, within a scope that has the user's name for it.
	for scope, depth := described, 0; depth < ir.MaxDepth && (strings.HasPrefix(own, "__RUST_STD") || strings.HasPrefix(own, "{")); depth++ {
		scope = scope.Child("scope")
		own = scope.Text("name")
	}
	switch {
	case translate.Header(s).IsConstant && l.File(described) == nil && !l.isText:
		return "(constant)"
	case own != "" && own != "_vtable$":
		return source.Printable(own)
	}
	return l.linked.Name(s)
}

// initialise cuts a variable's first value into cells of the sizes that it is likely to be read in.
func (l *lowerer) initialise(index int, image *translate.Image, align int64, isDescribed bool) {
	v := l.program.Vars[index]
	values, sizes := map[int64]*lang.Expr{}, map[int64]int64{}
	for offset, size := int64(0), int64(0); offset < image.Size; offset += size {
		size = min(max(align, 1), 8)
		if isDescribed {
			size = min(max(debug.CellAt(v.Shape, offset), 1), 8)
		}
		if image.Addresses[offset] != nil {
			size = 8
		}
		value := image.Read(offset, size)
		if value == nil {
			size, value = 1, image.Read(offset, 1)
		}
		switch {
		case value == nil, value.Is(0):
			continue
		case value.Op == ssa.Address:
			values[offset] = l.address(value, v.Pos)
		default:
			values[offset] = lang.Const(value.Int)
		}
		sizes[offset] = size
	}
	l.program.Vars[index].Init, l.program.Vars[index].InitSizes = values, sizes
}

// resultCell is where a call's result of some number, other than 0, is handed back.
func (l *lowerer) resultCell(number int64, at source.Pos) lang.Place {
	if l.results == lang.None {
		l.results = l.addVar(lang.Var{Name: "(results)", Pos: at, PerThread: true, Shape: &lang.Shape{Elem: &lang.Shape{Size: 8}}})
	}
	shape := l.program.Vars[l.results].Shape
	shape.Size = max(shape.Size, 8*number)
	return lang.Place{Base: lang.AddrOf(l.results), Offset: lang.Const(8 * (number - 1)), Size: 8}
}
