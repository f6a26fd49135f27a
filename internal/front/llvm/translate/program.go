// Package translate links LLVM modules, and turns each function into optimised SSA when it is first
// asked for.
//
// An aggregate, a vector or a wide integer becomes a list of words. What has no translation becomes a
// refusal in its place, which matters only if a run gets there.
package translate

import (
	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/lang"
)

// Limits on the work that a program can ask for.
const (
	maxValues = 8_000_000 // in all the functions that are reached
	maxNested = 500       // functions that are being translated at once, for the sake of inlining
)

// A Host tells the translation about the user's source, and about assembly.
type Host interface {
	// IsUsers reports whether a DILocation is in the user's own files.
	IsUsers(location *ir.Node) bool
	// Sites returns the sites that a function passes just before some of its instructions.
	Sites(function *ir.Symbol, blocks []*ir.Block) map[*ir.Instr][]int
	// Shape describes a type of the debug information, or gives nil.
	Shape(debugType *ir.Node) *lang.Shape
	// Stopped returns an error once the work should stop.
	Stopped() error
}

// A Program is modules that are linked together. Its methods give up by a panic with a [Failure].
type Program struct {
	Modules []*ir.Module
	// Unwinds says that exceptions can be caught. Each function then has one more result, which is
	// the exception that it throws, or 0. Otherwise a throw is a violation where it stands.
	Unwinds bool
	// AtExit is what a call of exit runs first.
	AtExit []Step

	host      Host
	functions map[*ir.Symbol]*ssa.Func // nil while it is being translated
	recursive map[*ir.Symbol]bool
	images    map[*ir.Symbol]*Image
	names     map[*ir.Symbol]string
	layouts   map[*ir.Type][]word
	typeIDs   map[*ir.Symbol]int64
	values    int
	nested    int
}

// A Failure is an error in the input, or a limit.
type Failure struct{ Err error }

// Link joins modules. Of two weak definitions the earlier counts, and the last module's count only
// for what no other defines.
func Link(modules []*ir.Module, host Host) *Program {
	return &Program{
		Modules: modules, host: host, functions: map[*ir.Symbol]*ssa.Func{}, images: map[*ir.Symbol]*Image{},
		recursive: map[*ir.Symbol]bool{}, names: map[*ir.Symbol]string{}, layouts: map[*ir.Type][]word{}, typeIDs: map[*ir.Symbol]int64{},
	}
}

func fail(at source.Pos, format string, args ...any) { panic(Failure{at.Errorf(format, args...)}) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(Failure{err})
	}
	return value
}

// Header returns a symbol's header.
func Header(s *ir.Symbol) *ir.Header { return must(s.Header()) }

// Lookup returns the definition that all modules mean by a name, or else a declaration, or nil.
func (p *Program) Lookup(name string) *ir.Symbol {
	var best *ir.Symbol
	for i, module := range p.Modules {
		s := module.Lookup(name)
		if s == nil || Header(s).IsPrivate {
			continue
		}
		isStrong := Header(s).IsDefined && !Header(s).IsWeak && i < len(p.Modules)-1
		switch {
		case best == nil, Header(s).IsDefined && !Header(best).IsDefined, isStrong && Header(best).IsWeak:
			best = s
		case isStrong:
			fail(s.Pos(), "%s is defined twice", p.Name(s))
		}
	}
	return best
}

// resolve returns what a module means by a name, or nil.
func (p *Program) resolve(module *ir.Module, name string) *ir.Symbol {
	s := module.Lookup(name)
	if s == nil || Header(s).IsPrivate {
		return s
	}
	return p.Lookup(name)
}

// Function returns a function's optimised body. For one that is only declared, that is a call of
// whatever stands in for it.
func (p *Program) Function(s *ir.Symbol) *ssa.Func {
	f, isKnown := p.functions[s]
	if isKnown {
		return f
	}
	if err := p.host.Stopped(); err != nil {
		panic(Failure{err})
	}
	p.functions[s] = nil
	p.nested++
	f = newTranslator(p, s).function()
	f.Optimise(p)
	p.nested--
	p.functions[s] = f
	p.values += f.Size()
	if p.values > maxValues {
		fail(s.Pos(), "the program is larger than the limit of %d instructions", maxValues)
	}
	return f
}

// Body implements ssa.Env.
func (p *Program) Body(s *ir.Symbol) *ssa.Func {
	if !s.IsFunction || p.nested == maxNested {
		return nil
	}
	f := p.Function(s)
	if f == nil || p.recursive[s] {
		p.recursive[s] = true
		return nil
	}
	return f
}

// A Step is a call that no function of the program makes.
type Step struct {
	Function *ir.Symbol
	Args     []*ssa.Value
}

// Sequence makes a function that makes some calls in turn, and returns what the last of them does. It
// fails if one of them throws.
func (p *Program) Sequence(params int, steps ...Step) *ssa.Func {
	f := &ssa.Func{Params: params}
	entry := f.NewBlock()
	entry.Returns = true
	b := &ssa.Builder{Values: &entry.Values}
	for _, step := range steps {
		call := b.Do(ssa.Call, nil, append([]*ssa.Value{{Op: ssa.Address, Symbol: step.Function}}, step.Args...)...)
		if p.Unwinds {
			thrown := b.Result(call, int(min(Header(step.Function).Type.Size, 1)))
			b.Do(ssa.Check, &lang.Instr{Op: lang.Assert, Text: "every exception is caught"}, b.With(lang.Eq, thrown, 0))
		}
		entry.Results = []*ssa.Value{call}
	}
	f.Optimise(p)
	return f
}
