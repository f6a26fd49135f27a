package llvm

import (
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ssa"
	"fender/internal/front/llvm/translate"
	"fender/lang"
)

// addThreads adds main. If there are clients, which run in its place, what comes before it is a
// thread of its own.
func (l *lowerer) addThreads() {
	l.linked.AtExit = l.destructors()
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
	argc := ssa.Number(1)
	steps := slices.Concat(before, []translate.Step{{Function: main, Args: []*ssa.Value{argc}}}, l.linked.AtExit)
	l.addThread(lang.Thread{Name: "main", Phase: lang.Concurrent, Alone: true}, l.home(main, l.main.At(0)), steps)
}

func (l *lowerer) addThread(thread lang.Thread, at source.Pos, steps []translate.Step) {
	thread.Proc = l.addProc(thread.Name, at, func() *ssa.Func { return l.linked.Sequence(0, steps...) })
	l.program.Threads = append(l.program.Threads, thread)
}
