package litmus

import (
	"slices"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A row is a line of the table of code.
type row struct {
	// bounds[i] is where the cell of thread i starts, just after the separator before it. The last
	// is just after the semicolon.
	bounds []int
}

// table reads the code, lowering each cell as it comes to it.
func (p *parser) table() {
	editor := &editor{program: p.program, set: p.set, hash: p.hash}
	p.program.Editor = editor
	var columns []*column
	for more := true; more; more = p.Accept("|") {
		columns = append(columns, newColumn(p.threadName(), editor))
	}
	p.Expect(";")
	for _, set := range p.presets {
		for _, t := range p.owners(set) {
			t.preset(set)
		}
	}
	for rows := 0; !p.atConditions(); rows++ {
		if rows == maxRows {
			p.Fail(p.Token, "the test has more than the limit of %d rows", maxRows)
		}
		p.row(columns)
	}
	for _, c := range columns {
		c.decoder.Link()
		c.Emit(lang.Instr{Op: lang.Return})
	}
}

var conditionWords = []string{"exists", "forall", "~", "locations", "filter", "final", "<<"}

func (p *parser) atConditions() bool {
	return p.Token.Kind == scan.End || slices.ContainsFunc(conditionWords, p.Is) && !p.FollowedBy(":")
}

func (p *parser) atEndOfCell() bool { return p.Is("|") || p.Is(";") }

func (p *parser) row(columns []*column) {
	r := &row{bounds: make([]int, 1, len(p.threads)+1)}
	r.bounds[0] = p.Token.Start
	if first := p.File.At(p.Token.Start); first.Before() == first.Indent() {
		r.bounds[0] -= len(first.Before())
	}
	for i, c := range columns {
		c.cell(r)
		separator := "|"
		if i == len(p.threads)-1 {
			separator = ";"
		}
		if p.atEndOfCell() && !p.Is(separator) {
			p.Fail(p.Token, "this row must have one cell for each thread, %d in all", len(p.threads))
		}
		r.bounds = append(r.bounds, p.Token.End())
		p.Expect(separator)
	}
}
