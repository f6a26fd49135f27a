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
	for _, section := range [][]string{m.pairRows(), m.flagRows(), m.repairRows()} {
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
