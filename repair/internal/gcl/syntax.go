package gcl

// A node is an expression as it was written.
type node struct {
	Span
	op      string // the kind of its token; "[" for an element, "(" for parentheses
	args    []*node
	binders []binder // of a quantifier
}

// A binder runs a name over a family's numbers, or over a range.
type binder struct {
	name      token
	low, high *node // high is nil if low names a family
}

type constDecl struct {
	name  token
	value *node
}

type varDecl struct {
	name token
	size *node // nil for a scalar
	typ  typeDecl
}

// A typeDecl with no range and no members is bool.
type typeDecl struct {
	low, high *node
	members   []*node
}

type processDecl struct {
	name          token
	index         *binder
	reads, writes []*node
	actions       []*actionDecl
	close         token
}

type actionDecl struct {
	Span
	name    token
	binders []binder
	guard   *node
	targets []*node
	values  [][]*node // the choices for each target
}

type propertyDecl struct {
	keyword token
	name    string
	body    *node
}

type fileDecl struct {
	consts              []constDecl
	vars                []varDecl
	processes           []*processDecl
	faults              []*actionDecl
	legitimate, initial []*node
	properties          []propertyDecl
	tolerances          []token
}
