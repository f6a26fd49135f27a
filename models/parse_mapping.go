package models

import (
	"slices"

	"gopkg.in/yaml.v3"

	"fender/lang"
)

// orderNames spells the orders of a mapping's rows. One that ends in pc is not Strong.
var orderNames = []struct {
	name  string
	order lang.Order
	of    []operation
}{
	{"none", 0, []operation{load, store, update}},
	{"acq", lang.Acquire | lang.Strong, []operation{load, update}},
	{"acqpc", lang.Acquire, []operation{load, update}},
	{"rel", lang.Release | lang.Strong, []operation{store, update}},
	{"relpc", lang.Release, []operation{store, update}},
	{"acq_rel", lang.Acquire | lang.Release | lang.Strong, []operation{update}},
	{"acq_relpc", lang.Acquire | lang.Release, []operation{update}},
}

func rowName(op operation, mode lang.Mode) string { return mode.String() + " " + operationNames[op] }

// mapping reads the rows that a file gives, and takes the others from inherited.
func (r *reader) mapping(n *yaml.Node, inherited Mapping) *Mapping {
	table := &inherited
	var keys []string
	for op := range operations {
		for _, mode := range modesOf[op] {
			keys = append(keys, rowName(op, mode))
		}
	}
	fields := r.fields(n, "acquire load: {order: acq}", append(keys, "pairs", "weak-cas-fails", "sync-is-barrier")...)
	for op := range operations {
		for _, mode := range modesOf[op] {
			switch row := fields[rowName(op, mode)]; {
			case row == nil:
			case op == fence:
				table.rows[op][mode].Before = r.kinds(row, lang.AllKinds|lang.Control)
			default:
				table.rows[op][mode] = r.translation(row, op)
			}
		}
	}
	if list := fields["pairs"]; list != nil {
		table.pairs = r.pairs(list)
	}
	if flag := fields["weak-cas-fails"]; flag != nil {
		table.WeakFails = r.flag(flag)
	}
	if flag := fields["sync-is-barrier"]; flag != nil {
		table.SyncIsBarrier = r.flag(flag)
	}
	return table
}

func (r *reader) translation(n *yaml.Node, op operation) (t Translation) {
	fields := r.fields(n, "{before: all, order: acq, after: none}", "before", "order", "after")
	if kinds := fields["before"]; kinds != nil {
		t.Before = r.kinds(kinds, lang.AllKinds|lang.Control)
	}
	if kinds := fields["after"]; kinds != nil {
		t.After = r.kinds(kinds, lang.AllKinds|lang.Control)
	}
	if order := fields["order"]; order != nil {
		var names []string
		orders := map[string]lang.Order{}
		for _, known := range orderNames {
			if slices.Contains(known.of, op) {
				names = append(names, known.name)
				orders[known.name] = known.order
			}
		}
		t.Order = orders[r.keyword(order, operationNames[op]+" order", names...)]
	}
	return t
}

func (r *reader) pairs(n *yaml.Node) (names []string) {
	items := []*yaml.Node{n}
	if list := resolve(n); list.Kind == yaml.SequenceNode {
		items = list.Content
	}
	for _, item := range items {
		name := r.keyword(item, "update", append([]string{"none"}, pairNames...)...)
		if name == "" {
			break
		}
		if name != "none" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
