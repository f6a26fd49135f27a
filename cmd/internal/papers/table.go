package main

import (
	"errors"
	"fmt"
	"strings"

	"fender/spec"
)

// A table collects Markdown rows, and what went wrong in making them.
type table struct {
	rows    []string
	cells   []string
	differs bool
	err     error
}

func (t *table) add(cells ...string) { t.cells = append(t.cells, cells...) }

func (t *table) compare(ours, published int, err error) {
	t.err = errors.Join(t.err, err)
	switch published {
	case unstated:
		t.add(fmt.Sprintf("%d / –", ours))
	case ours:
		t.add(fmt.Sprintf("%d / %d", ours, published))
	default:
		t.add(fmt.Sprintf("**%d / %d**", ours, published))
		t.differs = true
	}
}

// endRow insists on a reason just where there is a difference.
func (t *table) endRow(why string) {
	switch {
	case t.differs != (why != ""):
		t.err = errors.Join(t.err, fmt.Errorf("the row %q does not go with the reason %q", t.cells, why))
	case t.differs && !strings.Contains(layout, "### "+why+"\n"):
		t.err = errors.Join(t.err, fmt.Errorf("the page has no section %q", why))
	case t.differs:
		t.add(fmt.Sprintf("[%s](#%s)", why, strings.ReplaceAll(strings.ToLower(why), " ", "-")))
	}
	t.rows = append(t.rows, "| "+strings.Join(t.cells, " | ")+" |")
	t.cells, t.differs = nil, false
}

func (t *table) text() (string, error) { return strings.Join(t.rows, "\n"), t.err }

func code(text string) string { return "`" + strings.ReplaceAll(text, "|", `\|`) + "`" }

func fenderTotals() (string, error) {
	var t table
	for _, row := range totals {
		t.add(row.name, code(row.file))
		for i, model := range fenderModels {
			r := newRun(row.file, model)
			constraints, _, err := r.constraints()
			t.compare(constraints, row.constraints[i], err)
			fences, err := r.fences()
			t.compare(fences, row.fences[i], err)
		}
		t.endRow("")
	}
	return t.text()
}

func fenderClients() (string, error) {
	var t table
	for _, row := range perClient {
		r := row.run
		setting := strings.Join(r.clients, " ")
		if r.define != "" {
			setting += " -D " + r.define
		} else if r.buffer != 0 {
			setting = fmt.Sprintf("--buffer %d", r.buffer)
		}
		t.add(row.name, code(setting))
		for i, model := range fenderModels {
			r.model = model
			constraints, states, err := r.constraints()
			if i == 0 {
				t.add(fmt.Sprintf("%d / %d", states, row.states))
			}
			t.compare(constraints, row.constraints[i], err)
		}
		t.endRow(row.why)
	}
	return t.text()
}

func dfenceTable() (string, error) {
	var t table
	for _, row := range dfence {
		t.add(row.name, code(row.run.file))
		for column, published := range row.fences {
			r := row.run
			r.model = []string{"tso", "pso"}[column%2]
			if !row.idempotent {
				r.spec = []spec.Kind{spec.Safety, spec.SC, spec.Linearizable}[column/2]
			} else if column >= 2 {
				t.add("")
				continue
			}
			fences, err := r.fences()
			t.compare(fences, published, err)
		}
		t.endRow(row.why)
	}
	return t.text()
}
