package models

import (
	"cmp"
	"path/filepath"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"fender/internal/base/source"
	"fender/lang"
)

// formatVersions are the versions of the file format that Parse reads.
var formatVersions = []string{"1", "2"}

// tableKeys are the keys that describe a processor.
var tableKeys = []string{
	"target", "relaxes", "forwards", "coherent-loads", "speculates", "splits-updates", "pairs-cas", "static-only",
	"fences", "annotations", "costs", "mapping",
}

// Parse reads a model's file. The format is in docs/models.md.
func Parse(file *source.File) (*Model, error) { return parse(&reader{file: file}) }

func parse(r *reader) (*Model, error) {
	var model *Model
	if root := r.document(); root != nil {
		model = r.model(root)
	}
	if err := r.errs.Err(); err != nil {
		return nil, err
	}
	return model, nil
}

func (r *reader) model(root *yaml.Node) *Model {
	fields := r.fields(root, "relaxes: [store-load]", append([]string{"version", "name", "description", "base", "language"}, tableKeys...)...)
	version := ""
	if n := fields["version"]; n != nil {
		version = r.text(n)
		if !slices.Contains(formatVersions, version) {
			r.errs = nil // another version may have other keys
			r.fail(n, "this is version %q of the format, and fender reads versions %s", n.Value, strings.Join(formatVersions, " and "))
			return nil
		}
	}
	m := r.base(fields["base"])
	m.Name = strings.TrimSuffix(filepath.Base(r.file.Name), filepath.Ext(r.file.Name))
	if n := fields["name"]; n != nil {
		m.Name = cmp.Or(phrase(r.text(n)), m.Name)
	}
	if n := fields["description"]; n != nil {
		m.Description = strings.Join(strings.Fields(r.text(n)), " ")
	}
	m.Name, m.Description = source.Printable(m.Name), source.Printable(m.Description)
	if n := fields["language"]; n != nil {
		m = &Model{Name: m.Name, Description: m.Description, Language: r.keyword(n, "language", "c11", "rc11"), Relaxes: lang.AllKinds}
	}
	if m.Language != "" {
		for _, key := range tableKeys {
			if n := fields[key]; n != nil {
				r.fail(n, "`%s` describes a processor, and this is a model of the language", key)
			}
		}
		return m
	}
	r.table(m, fields)
	r.chooseMapping(m, fields, version)
	if len(r.errs) == 0 {
		r.checkConsistent(m, root, fields)
	}
	return m
}

// table reads the keys that say what a processor does, and what repairs it offers.
func (r *reader) table(m *Model, fields map[string]*yaml.Node) {
	if n := fields["target"]; n != nil {
		inherited := m.Target
		m.Target = r.keyword(n, "target", "x86", "armv8", "riscv", "power", "armv7")
		if m.Target != inherited {
			m.mapping = nil
		}
	}
	if n := fields["relaxes"]; n != nil {
		m.Relaxes = r.kinds(n, lang.AllKinds)
	}
	for _, flag := range m.flags() {
		if n := fields[flag.key]; n != nil {
			*flag.value = r.flag(n)
		}
	}
	if n := fields["fences"]; n != nil {
		m.Fences = r.fences(n)
	}
	if n := fields["annotations"]; n != nil {
		m.Annotations = r.annotations(n)
	}
	if n := fields["costs"]; n != nil && len(r.errs) == 0 {
		r.changeCosts(m, n)
	}
}

// chooseMapping starts from the base's mapping, or else the target's, and reads what the file changes.
func (r *reader) chooseMapping(m *Model, fields map[string]*yaml.Node, version string) {
	switch {
	case r.isBuiltIn && m.mapping == nil:
		m.mapping = untargeted()
	case version == "1" && fields["base"] != nil && isVersion1Model(r.text(fields["base"])):
		m.mapping = nil
	case version == "2" && m.mapping == nil:
		m.mapping = targetMapping(m.Target)
	}
	if n := fields["mapping"]; n != nil {
		m.mapping = r.mapping(n, *m.Mapping())
	}
}

// isVersion1Model reports whether a built-in model is one that a file of version 1 could name.
func isVersion1Model(name string) bool { return !strings.Contains(name, ".") }

// base returns the model that the file starts from.
func (r *reader) base(n *yaml.Node) *Model {
	if n == nil {
		return &Model{}
	}
	names := lookUp(r.text(n))
	if names == nil {
		r.fail(n, "%s", unknownModel(n.Value))
		return &Model{}
	}
	m := loadBuiltIn(names)
	m.Aliases, m.Description = nil, "based on "+m.Name
	return m
}

// A flag is a yes-or-no row of the table.
type flag struct {
	key, meaning string
	value        *bool
}

func (m *Model) flags() []flag {
	return []flag{
		{"forwards", "a load may read its own thread's pending store", &m.Forwards},
		{"coherent-loads", "loads of one address stay in order", &m.CoherentLoads},
		{"speculates", "a load may run ahead of a branch or an unknown address", &m.Speculates},
		{"splits-updates", "an atomic update's read and write are ordered apart", &m.SplitsUpdates},
		{"pairs-cas", "a compare-and-swap is an exclusive load, then an exclusive store", &m.PairsCas},
		{"static-only", "only the static engine can use this model", &m.StaticOnly},
	}
}

// kinds reads a list of kinds, or a single one.
func (r *reader) kinds(n *yaml.Node, allowed lang.Kinds) lang.Kinds {
	items := []*yaml.Node{n}
	switch list := resolve(n); {
	case isNull(list):
		r.fail(n, "expected a list such as [store-load], or `all`, or `none`")
		return 0
	case list.Kind == yaml.SequenceNode:
		items = list.Content
	}
	var kinds lang.Kinds
	for _, item := range items {
		name := r.keyword(item, "kind", append(allowed.Names(), "all", "none")...)
		kind, _ := lang.ParseKind(name)
		switch name {
		case "":
			return kinds
		case "all":
			kind = lang.AllKinds
		}
		kinds |= kind
	}
	return kinds
}

func (r *reader) fences(n *yaml.Node) (fences []Fence) {
	for _, e := range r.entries(n, "mfence: {orders: all, cost: 3}") {
		fields := r.fields(e.value, "{orders: all, cost: 3}", "orders", "cost")
		fence := Fence{Name: r.instruction(e.key)}
		if fields["orders"] != nil {
			fence.Kinds = r.kinds(fields["orders"], lang.AllKinds|lang.Control)
		}
		if fence.Kinds == 0 && len(r.errs) == 0 {
			r.fail(e.key, "%q orders nothing: give it `orders`", fence.Name)
		}
		fence.Cost = new(Model).FenceCost(fence.Kinds)
		if fields["cost"] != nil {
			fence.Cost = r.cost(fields["cost"])
		}
		fences = append(fences, fence)
	}
	return fences
}

func (r *reader) annotations(n *yaml.Node) (annotations []Annotation) {
	orders := map[string]lang.Order{
		"acq": lang.Acquire | lang.Strong, "acqpc": lang.Acquire,
		"rel": lang.Release | lang.Strong, "acq_rel": lang.Acquire | lang.Release | lang.Strong,
	}
	ordersOf := map[string][]string{"load": {"acq", "acqpc"}, "store": {"rel"}, "update": {"acq", "rel", "acq_rel"}}
	for _, e := range r.entries(n, "ldar: {access: load, order: acq, cost: 1}") {
		fields := r.fields(e.value, "{access: load, order: acq, cost: 1}", "access", "order", "cost")
		a := Annotation{Name: r.instruction(e.key), Cost: 1}
		if fields["access"] == nil || fields["order"] == nil {
			if len(r.errs) == 0 {
				r.fail(e.key, "%q needs both `access` and `order`", a.Name)
			}
			continue
		}
		if access := r.keyword(fields["access"], "access", "load", "store", "update"); access != "" {
			a.Reads, a.Writes = access != "store", access != "load"
			a.Order = orders[r.keyword(fields["order"], access+" order", ordersOf[access]...)]
		}
		if fields["cost"] != nil {
			a.Cost = r.cost(fields["cost"])
		}
		annotations = append(annotations, a)
	}
	return annotations
}

// instruction reads the name of a repair. It may be written into a user's source, as code or in a
// comment or a string, so it has no character that could end one.
func (r *reader) instruction(n *yaml.Node) string {
	const longest = 40
	name := phrase(n.Value)
	if name == "" || len(name) > longest || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789 .,_-") != "" {
		r.fail(n, "an instruction's name has 1 to %d letters, digits, spaces and `.,_-`", longest)
	}
	return name
}

// changeCosts reprices instructions by name; or kinds, in a model that lists no fences.
func (r *reader) changeCosts(m *Model, n *yaml.Node) {
	var names []string
	setters := map[string]func(int){}
	offer := func(name string, set func(int)) { names, setters[name] = append(names, name), set }
	if len(m.Fences) == 0 {
		m.kindCosts = map[lang.Kinds]int{}
		for _, kind := range lang.AllKinds.Each() {
			offer(kind.String(), func(cost int) { m.kindCosts[kind] = cost })
		}
	}
	for i, fence := range m.Fences {
		offer(fence.Name, func(cost int) { m.Fences[i].Cost = cost })
	}
	for i, annotation := range m.Annotations {
		offer(annotation.Name, func(cost int) { m.Annotations[i].Cost = cost })
	}
	for _, e := range r.entries(n, names[0]+": 5") {
		if name := r.keyword(e.key, "repair", names...); name != "" {
			setters[name](r.cost(e.value))
		}
	}
}

// checkConsistent refuses a table that no machine fits, or whose fences cannot restore order.
func (r *reader) checkConsistent(m *Model, root *yaml.Node, fields map[string]*yaml.Node) {
	// The fault may lie in a key that is inherited, so point at the first that the file has.
	at := func(keys ...string) *yaml.Node {
		if i := slices.IndexFunc(keys, func(key string) bool { return fields[key] != nil }); i >= 0 {
			return fields[keys[i]]
		}
		return root
	}
	switch {
	case fields["relaxes"] == nil && fields["base"] == nil:
		r.fail(root, "a model needs `relaxes`, or a `base` to start from")
	case m.Forwards && m.Relaxes&lang.StoreLoad == 0:
		r.fail(at("forwards", "relaxes"), "`forwards` needs store-load in `relaxes`: a load that waits for stores has none to read")
	case m.Speculates && (!m.CoherentLoads || !m.Forwards):
		r.fail(at("speculates", "coherent-loads", "forwards"), "`speculates` needs `coherent-loads` and `forwards`")
	case m.Speculates && m.Relaxes&lang.LoadLoad == 0:
		r.fail(at("speculates", "relaxes"), "`speculates` needs load-load in `relaxes`")
	}
	unordered := m.Relaxes
	for _, fence := range m.Fences {
		unordered &^= fence.Kinds
	}
	if len(m.Fences) > 0 && unordered != 0 {
		r.fail(at("fences", "relaxes"), "no fence orders %s, which the model relaxes", unordered)
	}
}
