package models

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"

	"fender/lang"
)

// Table shows the model to people: what may overtake what, and the repairs with their costs.
func (m *Model) Table() string {
	var out strings.Builder
	out.WriteString(m.Name)
	if len(m.Aliases) > 0 {
		fmt.Fprintf(&out, " (also %s)", strings.Join(m.Aliases, ", "))
	}
	if m.Description != "" {
		out.WriteString(": " + m.Description)
	}
	out.WriteString("\n")
	sections := [][]string{m.pairRows(), m.flagRows(), m.repairRows(), m.mappingRows()}
	if m.Language != "" {
		sections = [][]string{m.languageRows(), modeCostRows}
	}
	for _, section := range sections {
		if len(section) > 0 {
			// Writes to a strings.Builder do not fail.
			columns := tabwriter.NewWriter(&out, 0, 0, 3, ' ', 0)
			_, _ = fmt.Fprintf(columns, "\n  %s\n", strings.Join(section, "\n  "))
			_ = columns.Flush()
		}
	}
	return out.String()
}

// Overview shows models to people, one to a row.
func Overview(all []*Model) string {
	var out strings.Builder
	columns := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(columns, "model\t%s\trules\n", strings.Join(lang.AllKinds.Names(), "\t"))
	for _, m := range all {
		cells := []string{m.Name}
		for _, kind := range lang.AllKinds.Each() {
			if m.Relaxes&kind != 0 {
				cells = append(cells, "relaxed")
			} else {
				cells = append(cells, "-")
			}
		}
		var rules []string
		if m.Language != "" {
			rules = append(rules, "memory orders, data races")
		}
		for _, flag := range m.flags() {
			if *flag.value {
				rules = append(rules, flag.key)
			}
		}
		fmt.Fprintf(columns, "%s\t%s\n", strings.Join(cells, "\t"), cmp.Or(strings.Join(rules, ", "), "-"))
	}
	_ = columns.Flush()
	return out.String()
}

func (m *Model) pairRows() []string {
	cell := func(kind lang.Kinds) string {
		if m.Relaxes&kind != 0 {
			return "may overtake"
		}
		return "waits"
	}
	return []string{
		"\tlater load\tlater store",
		"earlier load\t" + cell(lang.LoadLoad) + "\t" + cell(lang.LoadStore),
		"earlier store\t" + cell(lang.StoreLoad) + "\t" + cell(lang.StoreStore),
	}
}

func (m *Model) flagRows() (rows []string) {
	for _, flag := range m.flags() {
		if *flag.value {
			rows = append(rows, flag.key+"\t"+flag.meaning)
		}
	}
	return rows
}

func (m *Model) repairRows() []string {
	if m.Relaxes == 0 {
		return nil
	}
	rows := []string{"repair\tcost\tgives"}
	add := func(name string, cost int, gives any) {
		rows = append(rows, fmt.Sprintf("%s\t%d\t%s", name, cost, gives))
	}
	for _, fence := range m.Fences {
		add(fence.Name, fence.Cost, fence.Kinds)
	}
	if len(m.Fences) == 0 {
		for _, kind := range m.Relaxes.Each() {
			add("fence", m.FenceCost(kind), kind)
		}
	}
	for _, a := range m.Annotations {
		add(a.Name, a.Cost, a.Access()+"."+a.Order.String())
	}
	if len(m.Fences) == 0 && len(m.Relaxes.Each()) > 1 {
		rows = append(rows, "A fence of several kinds costs as much as its dearest.")
	}
	return rows
}

func (m *Model) mappingRows() []string {
	if m.Relaxes == 0 {
		return nil
	}
	table, rows := m.Mapping(), []string{"in C\tbecomes"}
	for op := range operations {
		for _, mode := range modesOf[op] {
			rows = append(rows, rowName(op, mode)+"\t"+table.rows[op][mode].text(op))
		}
	}
	if len(table.pairs) > 0 {
		rows = append(rows, "These updates may be an exclusive load and store: "+strings.Join(table.pairs, ", ")+".")
	}
	if table.SyncIsBarrier {
		rows = append(rows, "A __sync builtin is a full barrier, as GCC's manual says.")
	}
	if table.WeakFails {
		rows = append(rows, "A weak compare-and-swap may fail for no reason.")
	}
	return rows
}

// text writes a row as statements of .rlx would.
func (t Translation) text(op operation) string {
	var parts []string
	addFence := func(kinds lang.Kinds) {
		if kinds == lang.AllKinds {
			parts = append(parts, "fence")
		} else if kinds != 0 {
			parts = append(parts, "fence "+kinds.String())
		}
	}
	addFence(t.Before)
	for _, known := range orderNames {
		if op != fence && known.order == t.Order {
			parts = append(parts, strings.TrimSuffix(operationNames[op]+"."+known.name, ".none"))
		}
	}
	addFence(t.After)
	return cmp.Or(strings.Join(parts, "; "), "nothing")
}

func (m *Model) languageRows() []string {
	sequence := "Only updates carry on what a release store passes to an acquire."
	if m.Language == "rc11" {
		sequence = "Updates, and its own thread's later stores to the cell, carry on what a release store passes to an acquire."
	}
	return []string{
		"An access is ordered only by its memory order and by fences. Dependencies order nothing.",
		"Two accesses race if one writes, one is not atomic, and neither happens before the other.",
		sequence,
		"No store overtakes an earlier load, though ARM allows that (load buffering).",
	}
}

var modeCostRows = []string{"order\tcost\tas a fence", "acquire\t1\t2", "release\t1\t2", "acq_rel\t2\t3", "seq_cst\t3\t4"}
