package ir

import "strconv"

// A NodeID names a node of metadata. It is the node's number plus one, so that 0 is no node.
type NodeID int

// A Node is a piece of debug information, such as !DILocation(line: 3, scope: !7), or a list of
// nodes. The methods of a nil Node give zero values, so missing information needs no checks.
type Node struct {
	Kind   string // "DILocation"; empty for a list
	module *Module
	fields []field
}

type field struct {
	name, text string
	node       NodeID
}

// Node parses a node. It is nil if there is none, or it is malformed: only names depend on it.
func (m *Module) Node(id NodeID) *Node {
	node, known := m.nodes[int(id)]
	if start, exists := m.nodeStarts[int(id)-1]; exists && !known {
		node, _ = m.parseNode(start)
		m.nodes[int(id)] = node
	}
	return node
}

func (m *Module) parseNode(start int) (_ *Node, err error) {
	defer catch(&err)
	p := m.parserAt(start)
	p.take()
	p.expect("=")
	p.accept("distinct")
	node := &Node{Kind: p.take().text, module: m}
	closing := ")"
	if p.take().is("{") {
		closing = "}"
	}
	p.list(closing, func() {
		var f field
		if node.Kind != "" {
			f.name = p.take().text
			p.expect(":")
		}
		f.text = p.token.text
		if p.token.kind == metadataToken {
			f.node = p.nodeReference()
		}
		for !p.token.is(",") && !p.token.is(closing) {
			p.skip()
		}
		node.fields = append(node.fields, f)
	})
	return node, nil
}

// nodeReference reads !12. It passes over a node that is written in place, and gives 0.
func (p *parser) nodeReference() NodeID {
	t := p.take()
	if number, err := strconv.ParseInt(t.text, 10, 32); err == nil {
		return NodeID(number + 1)
	}
	if p.token.is("(") || p.token.is("{") {
		p.skip()
	}
	return 0
}

func (n *Node) field(name string) field {
	if n != nil {
		for _, f := range n.fields {
			if f.name == name {
				return f
			}
		}
	}
	return field{}
}

// Is reports whether the node is of a kind.
func (n *Node) Is(kind string) bool { return n != nil && n.Kind == kind }

// Text returns a field that is a string, or its first word.
func (n *Node) Text(name string) string { return n.field(name).text }

// Int returns a field that is a number.
func (n *Node) Int(name string) int64 {
	value, _ := strconv.ParseInt(n.field(name).text, 10, 64)
	return value
}

// Child returns a field that is a node.
func (n *Node) Child(name string) *Node {
	if id := n.field(name).node; id != 0 {
		return n.module.Node(id)
	}
	return nil
}

// Items returns the members of a list. Those that are no nodes are nil.
func (n *Node) Items() []*Node {
	if n == nil {
		return nil
	}
	items := make([]*Node, len(n.fields))
	for i, f := range n.fields {
		items[i] = n.module.Node(f.node)
	}
	return items
}
