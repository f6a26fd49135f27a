package translate

import (
	"strings"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/runtime"
	"fender/lang"
)

const mostSystemArguments = 7

// A call is what a stand-in is given.
type call struct {
	*ir.Instr
	words  []*ssa.Value // of all the arguments
	thrown *ssa.Value   // a stand-in that throws sets it
}

// arg returns a word of the arguments, or 0 if a declaration has too few.
func (c *call) arg(index int) *ssa.Value {
	if index < len(c.words) {
		return c.words[index]
	}
	return ssa.Number(0)
}

// A standIn is written in place of a call. It returns the first word of the result, or nil for 0.
type standIn func(t *translator, c *call) *ssa.Value

func (t *translator) call(in *ir.Instr) (results []*ssa.Value) {
	c := &call{Instr: in, thrown: ssa.Number(0)}
	switch {
	case in.Callee.Form == ir.Assembly:
		results = t.assembly(in)
	case in.Callee.Form == ir.Global && strings.HasPrefix(in.Callee.Text, "llvm."):
		results = t.intrinsic(in)
	default:
		c.words = t.operands(in.Args)
		results = t.callFunction(c)
	}
	t.afterCall(in, results, c.thrown)
	return results
}

func (t *translator) callFunction(c *call) []*ssa.Value {
	c.Callee.Type = ir.PointerType
	callee, results := t.scalar(c.Callee), t.zeros(c.Type)
	if callee.Op == ssa.Address && callee.Symbol.IsFunction {
		if write := t.standIn(callee.Symbol); write != nil {
			if result := write(t, c); result != nil && len(results) > 0 {
				results[0] = t.Cut(result, widthOf(t.layout(c.Type)[0].bits))
			}
			return results
		}
		if !Header(callee.Symbol).IsDefined {
			refuse("%s has no body, and is not built in", t.Name(callee.Symbol))
		}
	}
	v := t.Do(ssa.Call, nil, append([]*ssa.Value{callee}, c.words...)...)
	for i := range results {
		results[i] = t.Result(v, i)
	}
	if t.Unwinds {
		c.thrown = t.Result(v, len(results))
	}
	return results
}

// standIn returns what is written in place of a function, or nil.
func (t *translator) standIn(s *ir.Symbol) standIn {
	if write := t.rustStandIn(s); write != nil {
		return write
	}
	if write := t.throwStandIn(s); write != nil {
		return write
	}
	if write := headerStandIn(t.Name(s)); write != nil {
		return write
	}
	if Header(s).IsDefined {
		return nil
	}
	if s.Name == "syscall" && t.isInRustLibrary() {
		return calls("__fender_trusted_syscall", mostSystemArguments)
	}
	if _, isBuiltIn := runtime.Lookup(s.Name); isBuiltIn && s.Name != "__assert_fail" {
		return func(t *translator, c *call) *ssa.Value { return t.library(s.Name, c.words...) }
	}
	if write := systemStandIn(s.Name); write != nil {
		return write
	}
	return cppStandIn(t.Name(s))
}

// isProvided reports whether something that is only declared is there all the same.
func (t *translator) isProvided(s *ir.Symbol) bool {
	if s.IsFunction {
		return t.standIn(s) != nil
	}
	name := t.Name(s)
	return emptyVariables[name] || strings.HasPrefix(name, "typeinfo for ")
}

// library calls a function of the runtime.
func (t *translator) library(name string, args ...*ssa.Value) *ssa.Value {
	f, _ := runtime.Lookup(name)
	if len(args) < f.Params || len(args) > f.Params && !f.Variadic {
		refuse("%s is called with %d arguments, and takes %d", name, len(args), f.Params)
	}
	if name == "exit" {
		for _, step := range t.AtExit {
			t.Do(ssa.Call, nil, &ssa.Value{Op: ssa.Address, Symbol: step.Function})
		}
	}
	return t.Do(ssa.Library, &lang.Instr{Op: lang.Invoke, Index: lang.None, Library: name}, args...)
}
