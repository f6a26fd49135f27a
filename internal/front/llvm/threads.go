package llvm

import (
	"cmp"
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/lang"
)

// addThreads adds main. If there are clients, which run in its place, what comes before it is a
// thread of its own.
func (l *lowerer) addThreads() {
	before := l.constructors()
	for _, p := range l.pragmas {
		if p.Word == "init" {
			before = append(before, translate.Step{Function: l.generated(p, "")})
		}
	}
	main := l.linked.Lookup("main")
	hasMain := main != nil && main.IsFunction && translate.Header(main).IsDefined && !l.addsMain()
	if len(l.program.Operations) > 0 && len(before) > 0 {
		l.addThread(lang.Thread{Name: "init", Phase: lang.Setup}, l.main.At(0), before)
		before = nil
	}
	if !hasMain {
		if len(l.program.Operations) == 0 {
			fail(l.main.At(0), `there is nothing to run: write a main, or name operations with "// fender op"`)
		}
		return
	}
	steps := append(before, translate.Step{Function: main, Args: []*ssa.Value{ssa.Number(1)}}) // argc
	if atExit := l.linked.Lookup("__fender_at_exit"); atExit != nil && l.linked.Modules[0].Lookup("__cxa_atexit") != nil {
		steps = append(steps, translate.Step{Function: atExit})
	}
	l.addThread(lang.Thread{Name: "main", Phase: lang.Concurrent, Alone: true}, l.home(main, l.main.At(0)), steps)
}

func (l *lowerer) addThread(thread lang.Thread, at source.Pos, steps []translate.Step) {
	thread.Proc = l.addProc(thread.Name, at, func() *ssa.Func { return l.linked.Sequence(0, steps...) })
	l.program.Threads = append(l.program.Threads, thread)
}

// constructors lists what runs before main, by priority.
func (l *lowerer) constructors() (steps []translate.Step) {
	const entrySize = 24 // a priority, a function and a pointer
	priorities := map[*ir.Symbol]int64{}
	for _, module := range l.linked.Modules {
		list := module.Lookup("llvm.global_ctors")
		if list == nil || list.IsFunction {
			continue
		}
		image := l.linked.Image(list)
		for at := int64(0); at < image.Size && image.Refusal == ""; at += entrySize {
			if function, priority := image.Addresses[at+8], image.Read(at, 4); function != nil && priority != nil {
				steps = append(steps, translate.Step{Function: function.Symbol})
				priorities[function.Symbol] = priority.Int
			}
		}
	}
	slices.SortStableFunc(steps, func(a, b translate.Step) int { return cmp.Compare(priorities[a.Function], priorities[b.Function]) })
	return steps
}
