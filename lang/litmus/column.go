package litmus

import (
	"fender/internal/front/isa"
	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A column is a thread of assembly, while it is lowered. It is the host of its decoder.
type column struct {
	*thread
	decoder *isa.Decoder
	editor  *editor

	// The instruction that is being lowered, and the site in front of it.
	mnemonic scan.Token
	site     int
}

func newColumn(t *thread, editor *editor) *column {
	c := &column{thread: t, editor: editor}
	c.decoder = isa.NewDecoder(t.set, &t.Scanner, t.Writer, c)
	return c
}

// cell lowers any labels, and then at most one instruction.
func (c *column) cell(r *row) {
	at := gap{row: r, column: c, start: c.Token.Start}
	for c.Token.Kind == scan.Word && c.FollowedBy(":") {
		name := c.Take()
		c.Next()
		if c.decoder.FallsInto(name) {
			c.addSite(at, name)
		}
		c.decoder.Label(name)
		at.labels = c.File.Text[at.start:c.Previous.End()]
	}
	if c.atEndOfCell() {
		return
	}
	c.mnemonic = c.Token
	c.site = c.addSite(at, c.Token)
	first := len(c.program.Accesses)
	text := c.decoder.Instruction()
	for i := first; i < len(c.program.Accesses); i++ {
		c.program.Accesses[i].Text = text
	}
}

func (c *column) addSite(at gap, before scan.Token) int {
	c.editor.gaps = append(c.editor.gaps, at)
	return c.pass(before)
}

// Symbol implements isa.Host.
func (c *column) Symbol() *lang.Expr { return lang.AddrOf(c.location().index) }

// List implements isa.Host.
func (c *column) List(a isa.Access) int {
	c.editor.accesses = append(c.editor.accesses, writtenAccess{a, c.mnemonic})
	return c.list(lang.Access{Pos: c.Pos, Before: c.site, Reads: a.Reads, Writes: a.Writes, Order: a.Order, CanCarry: a.CanCarry})
}
