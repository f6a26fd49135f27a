package answer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// SweepText lays out sweeps of the same clients under one or more models: one table, and then each
// answer. Unless allRows is set, the table leaves out the clients that made no difference.
func SweepText(sweeps []*Sweep, allRows, colour bool) string {
	p := &page{colour: colour}
	p.sweepTable(sweeps, allRows)
	for _, s := range sweeps {
		p.gap()
		p.WriteString(Text(&s.Result, colour))
		p.forcing(s)
	}
	return p.String()
}

func (r Row) wasSearched() bool { return r.Status != Same && r.Status != NotSearched }

func (r Row) matters() bool { return r.NewClauses > 0 || r.Forces || r.Status == Stopped }

// A column is one measure of a searched client.
type column struct {
	title  string
	legend string
	cell   func(Row) string
}

// columnsFor follows Table II of the FENDER paper for one model, and its Table III for several.
func columnsFor(models int, s *Sweep) []column {
	bound := column{"Bound", "how many accesses one may overtake in the runs that were searched; \"any\" if that held nothing back", func(r Row) string {
		if r.BufferReached || r.Status == Stopped {
			return r.Buffer.String()
		}
		return "any"
	}}
	seconds := column{"Seconds", "", func(r Row) string { return fmt.Sprintf("%.2f", r.Seconds) }}
	states := column{"States", "", func(r Row) string { return digits(r.States) }}
	edges := column{"Edges", "", func(r Row) string { return digits(r.Edges) }}
	added := column{"New", "how many requirements the client adds to those of the clients before it", func(r Row) string { return strconv.Itoa(r.NewClauses) }}
	effect := "make the client safe"
	if s.Sample != nil {
		effect = "prevent the client's bad runs"
	}
	if !s.Alone {
		effect += ", along with those before it"
	}
	constraints := column{"#C", "the fewest constraints (b never overtakes a) that " + effect, func(r Row) string {
		if r.Status != Searched {
			return string(r.Status)
		}
		return spellCount(r.Constraints, "-")
	}}
	runs := column{"Runs", "", func(r Row) string { return digits(r.Runs) }}
	columns := []column{bound, seconds, states, edges, added, constraints}
	switch {
	case s.Sample != nil:
		columns = []column{seconds, runs, added, constraints}
	case models > 1:
		return []column{states, edges, constraints}
	}
	// A language's model has no constraints, but the last column also says what became of a client.
	if s.HasNoBuffers && !slices.ContainsFunc(s.Rows, func(r Row) bool { return r.Status == Stopped || r.Status == Fails }) {
		columns = columns[:len(columns)-1]
	}
	return columns
}

func (p *page) sweepTable(sweeps []*Sweep, allRows bool) {
	columns := columnsFor(len(sweeps), sweeps[0])
	models, titles := []string{""}, []string{"Client"}
	for _, s := range sweeps {
		models = append(append(models, s.Model), make([]string, len(columns)-1)...)
		for _, c := range columns {
			titles = append(titles, c.title)
		}
	}
	grid, notes := [][]string{models, titles}, []string{"", ""}
	for i, first := range sweeps[0].Rows {
		if !allRows && !slices.ContainsFunc(sweeps, func(s *Sweep) bool { return s.Rows[i].matters() }) {
			continue
		}
		cells := []string{first.Client}
		var remarks []string
		for _, s := range sweeps {
			for _, c := range columns {
				cells = append(cells, "-")
				if s.Rows[i].wasSearched() {
					cells[len(cells)-1] = c.cell(s.Rows[i])
				}
			}
			if remark := s.Rows[i].remark(); remark != "" && !slices.Contains(remarks, remark) {
				remarks = append(remarks, remark)
			}
		}
		grid = append(grid, cells)
		notes = append(notes, strings.Join(remarks, "; "))
	}
	shown := len(grid) - 2
	if shown > 0 {
		for i, line := range align(grid) {
			switch {
			case i > 1:
				p.line(plain, "%s  %s", line, notes[i])
			case i == 1 || len(sweeps) > 1:
				p.line(bold, "%s", line)
			}
		}
		p.gap()
	}
	p.tableLegend(sweeps[0], columns, shown)
}

func (r Row) remark() string {
	switch r.Status {
	case Same:
		return "the same as " + r.SameAs
	case NotSearched:
		return string(NotSearched)
	}
	return strings.TrimPrefix(r.Reason, "client "+r.Client+": ")
}

func (p *page) tableLegend(s *Sweep, columns []column, shown int) {
	same := 0
	for _, row := range s.Rows {
		if row.Status == Same {
			same++
		}
	}
	summary := Count(len(s.Rows), "client")
	if same > 0 {
		summary += fmt.Sprintf(", %s of them the same as an earlier one once set up", digits(int64(same)))
	}
	switch {
	case shown == 0:
		summary += ". None was found to need a constraint (--all-rows lists them)"
	case shown < len(s.Rows):
		summary += ". Those that add nothing are left out (--all-rows)"
	}
	p.line(faint, "%s.", summary)
	for _, c := range columns {
		if shown > 0 && c.legend != "" {
			p.line(faint, "  %-6s %s", c.title, c.legend)
		}
	}
}

// align pads cells into columns: the first to the left, and the rest to the right.
func align(grid [][]string) (lines []string) {
	widths := make([]int, len(grid[0]))
	for _, cells := range grid {
		for i, cell := range cells {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	for _, cells := range grid {
		line := fmt.Sprintf("%-*s", widths[0], cells[0])
		for i := 1; i < len(cells); i++ {
			line += fmt.Sprintf("  %*s", widths[i], cells[i])
		}
		lines = append(lines, line)
	}
	return lines
}

// forcing spells the clients as lines to paste into the program.
func (p *page) forcing(s *Sweep) {
	if len(s.Forcing) == 0 {
		return
	}
	p.gap()
	if s.Verdict == Incomplete {
		p.line(bold, "Enough to force what was found so far under %s", s.Model)
	} else {
		p.line(bold, "Enough to force this answer under %s", s.Model)
	}
	for _, client := range s.Forcing {
		p.line(plain, `  client "%s"`, client)
	}
}

func digits(n int64) string {
	spelt, _, _ := strings.Cut(Count(n, ""), " ")
	return spelt
}

func spellCount(n *int, unknown string) string {
	if n == nil {
		return unknown
	}
	return strconv.Itoa(*n)
}
