package llvm

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/lang"
)

// constructors lists what runs before main.
func (l *lowerer) constructors() []translate.Step {
	return l.byPriority("llvm.global_ctors", ".init_array")
}

// destructors lists what runs after main, or at a call of exit.
func (l *lowerer) destructors() (steps []translate.Step) {
	registers := func(module *ir.Module) bool {
		s := module.Lookup("__cxa_atexit")
		return s != nil && !translate.Header(s).IsDefined
	}
	if atExit := l.linked.Lookup("__fender_at_exit"); atExit != nil && slices.ContainsFunc(l.linked.Modules, registers) {
		steps = append(steps, translate.Step{Function: atExit})
	}
	listed := l.byPriority("llvm.global_dtors", ".fini_array")
	slices.Reverse(listed)
	return append(steps, listed...)
}

// byPriority gathers the functions in each module's list of a name, and those that the program puts in
// a section itself, as Rust's ctor crate does.
func (l *lowerer) byPriority(listName, section string) (steps []translate.Step) {
	const pointerSize, entrySize = 8, 24 // an entry is a priority, a function and a pointer
	priorities := map[*ir.Symbol]int64{}
	add := func(function *ssa.Value, priority int64) {
		if function != nil {
			steps = append(steps, translate.Step{Function: function.Symbol})
			priorities[function.Symbol] = priority
		}
	}
	for _, module := range l.linked.Modules {
		for _, s := range module.Symbols {
			priority, isInSection := priorityIn(section, s)
			for at := int64(0); isInSection && at < min(l.linked.Image(s).Size, lang.MaxVarSize); at += pointerSize {
				add(l.linked.Image(s).Addresses[at], priority)
			}
		}
		list := module.Lookup(listName)
		if list == nil || list.IsFunction {
			continue
		}
		image := l.linked.Image(list)
		for at := int64(0); at < image.Size && image.Refusal == ""; at += entrySize {
			if priority := image.Read(at, 4); priority != nil {
				add(image.Addresses[at+pointerSize], priority.Int)
			}
		}
	}
	slices.SortStableFunc(steps, func(a, b translate.Step) int { return cmp.Compare(priorities[a.Function], priorities[b.Function]) })
	return steps
}

// priorityIn reports whether a variable is in a section, whose name may end with a priority. The
// constructor of Rust's own library is left out: it only notes the command line.
func priorityIn(section string, s *ir.Symbol) (priority int64, ok bool) {
	const latest = 65535
	if s.IsFunction || !s.Mentions(section) || strings.Contains(s.Name, "ARGV_INIT_ARRAY") {
		return 0, false
	}
	suffix, ok := strings.CutPrefix(translate.Header(s).Section, section)
	priority, err := strconv.ParseInt(strings.TrimPrefix(suffix, "."), 10, 64)
	if err != nil {
		priority = latest
	}
	return priority, ok
}
