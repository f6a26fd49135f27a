package llvm

import (
	"fmt"
	"slices"
	"sort"

	"fender/internal/base/source"
	"fender/internal/front/llvm/edit"
	"fender/internal/front/llvm/ir"
	"fender/lang"
)

// A site lies in front of a statement. Unoptimised code follows the source, so it is passed just before
// the first instruction whose location is in the statement.

type gapKey struct {
	file   *source.File
	offset int
}

// A step is an instruction with a location in its function's own file.
type step struct {
	offset int // in the source
	block  *ir.Block
	index  int // in the block
	rank   int // an instruction ranks after all those that must run before it
}

// Sites implements translate.Host.
func (l *lowerer) Sites(function *ir.Symbol, blocks []*ir.Block) map[*ir.Instr][]int {
	if !l.isUsers(function) {
		return nil
	}
	if l.isText {
		return l.textSites(function, blocks)
	}
	flow := newFlow(blocks)
	home := l.home(function, source.Pos{})
	steps := l.stepsOf(function, flow, home.File)
	if len(steps) == 0 {
		return nil
	}
	sites := map[*ir.Instr][]int{}
	from := func(offset int) int {
		return sort.Search(len(steps), func(i int) bool { return steps[i].offset >= offset })
	}
	for _, s := range l.editor.Statements(home.File) {
		inside := steps[from(s.From):from(s.To)]
		if len(inside) == 0 {
			continue
		}
		// The statement that holds a closure has all of the closure's instructions, and is none of its own.
		if line := home.File.At(s.From).Line(); line < home.Line() || line == home.Line() && len(inside) == len(steps) {
			continue
		}
		for _, in := range flow.entrances(inside, s.IsBrace) {
			sites[in] = append(sites[in], l.gap(s))
		}
	}
	return sites
}

// stepsOf lists a function's steps by their offset.
func (l *lowerer) stepsOf(function *ir.Symbol, flow flow, file *source.File) (steps []step) {
	for _, b := range flow.order {
		for i, in := range b.Instrs {
			location := function.Module.Node(in.Debug)
			for depth := 0; location.Child("inlinedAt") != nil && depth < ir.MaxDepth; depth++ {
				location = location.Child("inlinedAt")
			}
			if at := l.located(location); at.File == file && in.Op != "phi" && in.Op != "alloca" {
				steps = append(steps, step{at.Offset, b, i, len(steps)})
			}
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return a.offset - b.offset })
	return steps
}

// A flow is the graph of a function's blocks, without the paths of exceptions.
type flow struct {
	order []*ir.Block // reverse postorder
	rank  map[*ir.Block]int
	preds map[*ir.Block][]*ir.Block
}

func newFlow(blocks []*ir.Block) flow {
	f := flow{rank: map[*ir.Block]int{}, preds: map[*ir.Block][]*ir.Block{}}
	byName := map[string]*ir.Block{}
	for _, b := range blocks {
		byName[b.Name] = b
	}
	var visit func(b *ir.Block)
	visit = func(b *ir.Block) {
		f.rank[b] = 0
		last := b.Instrs[len(b.Instrs)-1]
		for i, name := range last.Labels {
			if next := byName[name]; next != nil && (last.Op != "invoke" || i == 0) {
				f.preds[next] = append(f.preds[next], b)
				if _, isSeen := f.rank[next]; !isSeen {
					visit(next)
				}
			}
		}
		f.order = append(f.order, b)
	}
	visit(blocks[0])
	slices.Reverse(f.order)
	for i, b := range f.order {
		f.rank[b] = i
	}
	return f
}

// entrances returns the instructions just before which a statement is entered, given its steps.
func (f flow) entrances(inside []step, isBrace bool) (entrances []*ir.Instr) {
	first := slices.MinFunc(inside, func(a, b step) int { return a.rank - b.rank })
	isInside := func(b *ir.Block) bool { return slices.ContainsFunc(inside, func(s step) bool { return s.block == b }) }
	repeats := slices.ContainsFunc(f.preds[first.block], func(b *ir.Block) bool { return f.rank[b] >= f.rank[first.block] && isInside(b) })
	startsBlock := !slices.ContainsFunc(first.block.Instrs[:first.index], func(in *ir.Instr) bool { return in.Debug != 0 })
	if isBrace || !repeats || !startsBlock {
		return []*ir.Instr{first.block.Instrs[first.index]}
	}
	// The statement is a loop, which comes back to its first instruction.
	for _, b := range f.preds[first.block] {
		if last := b.Instrs[len(b.Instrs)-1]; f.rank[b] < f.rank[first.block] {
			if last.Op != "br" || len(last.Labels) != 1 {
				return nil
			}
			entrances = append(entrances, last)
		}
	}
	return entrances
}

// textSites puts a site in front of each access and call of LLVM's text.
func (l *lowerer) textSites(function *ir.Symbol, blocks []*ir.Block) map[*ir.Instr][]int {
	sites := map[*ir.Instr][]int{}
	for _, b := range blocks {
		for _, in := range b.Instrs {
			if slices.Contains([]string{"load", "store", "cmpxchg", "atomicrmw", "ret"}, in.Op) {
				sites[in] = []int{l.gap(edit.Statement{File: function.Module.File, From: in.Offset})}
			}
		}
	}
	return sites
}

// gap numbers a statement. It becomes a site of the program only if code that passes it is kept.
func (l *lowerer) gap(s edit.Statement) int {
	key := gapKey{s.File, s.From}
	index, isKnown := l.gapAt[key]
	if !isKnown {
		index = len(l.gaps)
		l.gaps, l.gapAt[key] = append(l.gaps, s), index
	}
	return index
}

func (l *lowerer) site(gap int) int {
	index, isKnown := l.siteOf[gap]
	if isKnown {
		return index
	}
	s := l.gaps[gap]
	site := lang.Site{Pos: s.File.At(s.From), At: "at the end of the block"}
	if !s.IsBrace {
		site.At = fmt.Sprintf("before line %d", site.Pos.Line())
	}
	l.siteOf[gap] = len(l.program.Sites)
	l.program.Sites, l.editor.Sites = append(l.program.Sites, site), append(l.editor.Sites, s)
	return l.siteOf[gap]
}
