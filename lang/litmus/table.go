package litmus

import (
	"slices"
	"strconv"

	"fender/lang"
)

// A row is a line of the table of code.
type row struct {
	// bounds[i] is where the cell of thread i starts, just after the separator before it. The last
	// is just after the semicolon.
	bounds []int
}

// code reads the table, lowering each cell as it comes to it.
func (p *parser) code() {
	p.threadNames()
	for _, set := range p.presets {
		p.threadAt(set.at, set.thread).preset(set)
	}
	for rows := 0; !p.atConditions(); rows++ {
		if rows == maxRows {
			p.fail(p.token, "the test has more than the limit of %d rows", maxRows)
		}
		p.row()
	}
	for _, t := range p.threads {
		t.finish()
	}
}

func (p *parser) threadNames() {
	for more := true; more; more = p.accept("|") {
		p.threadName()
	}
	p.expect(";")
}

// threadName reads the name of the next thread, and adds that thread.
func (p *parser) threadName() *thread {
	index := len(p.threads)
	name := "P" + strconv.Itoa(index)
	if index == lang.MaxThreads {
		p.fail(p.token, "the test has more than the limit of %d threads", lang.MaxThreads)
	}
	proc := &lang.Proc{Name: name, Pos: p.file.At(p.token.start), Code: make([]lang.Instr, 0, 8)}
	if p.expect(name); p.is(":") {
		p.fail(p.token, "attributes of a thread are not supported")
	}
	p.threads = append(p.threads, newThread(p, index, proc))
	p.program.Procs = append(p.program.Procs, proc)
	p.program.Threads = append(p.program.Threads, lang.Thread{Name: name, Proc: index, Phase: lang.Concurrent})
	return p.threads[index]
}

func (p *parser) threadAt(at token, index int) *thread {
	if index >= len(p.threads) {
		p.fail(at, "there is no thread P%d", index)
	}
	return p.threads[index]
}

var conditionWords = []string{"exists", "forall", "~", "locations", "filter", "final", "<<"}

func (p *parser) atConditions() bool {
	return p.token.kind == end || slices.ContainsFunc(conditionWords, p.is) && !p.followedBy(":")
}

func (p *parser) atEndOfCell() bool { return p.is("|") || p.is(";") }

func (p *parser) row() {
	r := &row{bounds: make([]int, 1, len(p.threads)+1)}
	r.bounds[0] = p.token.start
	if first := p.file.At(p.token.start); first.Before() == first.Indent() {
		r.bounds[0] -= len(first.Before())
	}
	for i, t := range p.threads {
		t.cell(r)
		separator := "|"
		if i == len(p.threads)-1 {
			separator = ";"
		}
		if p.atEndOfCell() && !p.is(separator) {
			p.fail(p.token, "this row must have one cell for each thread, %d in all", len(p.threads))
		}
		r.bounds = append(r.bounds, p.token.end())
		p.expect(separator)
	}
}
