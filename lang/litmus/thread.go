package litmus

import (
	"fmt"
	"strconv"

	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A thread is what a column of assembly and a function of C have in common.
type thread struct {
	*parser
	*isa.Writer
	index    int
	declared map[lang.Reg]lang.Width

	// What each register may hold: when the thread has ended, and after a jump to each place.
	ending   []contents
	arriving map[int][]contents

	lastAccess int // if no site has come since
}

// threadName reads the name of the next thread, and adds that thread.
func (p *parser) threadName() *thread {
	index := len(p.threads)
	name := "P" + strconv.Itoa(index)
	if index == lang.MaxThreads {
		p.Fail(p.Token, "the test has more than the limit of %d threads", lang.MaxThreads)
	}
	proc := &lang.Proc{Name: name, Pos: p.File.At(p.Token.Start), Code: make([]lang.Instr, 0, 8)}
	p.Expect(name)
	if p.Is(":") {
		p.Fail(p.Token, "attributes of a thread are not supported")
	}
	t := &thread{parser: p, Writer: isa.NewWriter(proc), index: index, declared: map[lang.Reg]lang.Width{}, lastAccess: lang.None}
	p.threads = append(p.threads, t)
	p.program.Procs = append(p.program.Procs, proc)
	p.program.Threads = append(p.program.Threads, lang.Thread{Name: name, Proc: index, Phase: lang.Concurrent})
	return t
}

func (p *parser) threadAt(at scan.Token, index int) *thread {
	if index >= len(p.threads) {
		p.Fail(at, "there is no thread P%d", index)
	}
	return p.threads[index]
}

// owners returns the threads that have a preset's register. It fails if the thread named is missing.
func (p *parser) owners(set preset) []*thread {
	if set.thread == lang.None {
		return p.threads
	}
	return []*thread{p.threadAt(set.at, set.thread)}
}

func (t *thread) preset(set preset) {
	t.Pos = t.File.At(set.at.Start)
	if set.declared.Bits != 0 {
		t.declared[t.Reg(set.register.Name)] = set.declared
	}
	if set.value != nil {
		t.Write(set.register, set.value)
	}
}

// pass lists a site in front of a token, and marks its place in the code.
func (t *thread) pass(before scan.Token) int {
	index, pos := len(t.program.Sites), t.File.At(before.Start)
	where := fmt.Sprintf("in %s, before line %d", t.Proc.Name, pos.Line())
	if t.lastAccess != lang.None {
		access := &t.program.Accesses[t.lastAccess]
		access.After, where = index, "after "+access.Name
		t.lastAccess = lang.None
	}
	t.program.Sites = append(t.program.Sites, lang.Site{Pos: pos, At: where})
	t.Proc.Code = append(t.Proc.Code, lang.Instr{Op: lang.Pass, Index: index, Pos: pos})
	return index
}

// list adds an access that has its position and the site before it, and returns its index.
func (t *thread) list(access lang.Access) int {
	access.Name, access.After = t.Proc.Name+":"+strconv.Itoa(access.Pos.Line()), lang.None
	t.lastAccess = len(t.program.Accesses)
	t.program.Accesses = append(t.program.Accesses, access)
	return t.lastAccess
}
