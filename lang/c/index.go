package c

import (
	"reflect"
	"slices"
	"strconv"

	"modernc.org/cc/v4"
)

// index records the tokens that each node of a declaration spans.
func (t *tokens) index(n *cc.ExternalDeclaration) {
	if def := n.FunctionDefinition; def != nil && def.CompoundStatement.BlockItemList != nil {
		// The parser starts each body with a declaration of __func__, which is nowhere in the text.
		def.CompoundStatement.BlockItemList = def.CompoundStatement.BlockItemList.BlockItemList
	}
	first := len(t.labels)
	t.walk(reflect.ValueOf(n))
	slices.SortFunc(t.labels[first:], func(a, b labelled) int { return a.token - b.token })
}

var tokenType = reflect.TypeFor[cc.Token]()

// walk uses reflection because the library has no visitor. Exported fields are a node's children.
func (t *tokens) walk(v reflect.Value) (s span, any bool) {
	switch {
	case v.Kind() == reflect.Struct && v.Type() == tokenType:
		tok := v.Addr().Interface().(*cc.Token)
		if tok.Ch <= 0 || len(tok.Src()) == 0 {
			return s, false
		}
		return t.spanOf(*tok), true
	case v.Kind() == reflect.Interface && !v.IsNil():
		return t.walk(v.Elem())
	case v.Kind() != reflect.Pointer || v.IsNil() || v.Elem().Kind() != reflect.Struct:
		return s, false
	}
	node, _ := v.Interface().(cc.Node)
	if statement, ok := node.(*cc.Statement); ok {
		t.relink(statement)
	}
	for i, fields := 0, v.Elem(); i < fields.NumField(); i++ {
		if !fields.Field(i).CanInterface() {
			continue
		}
		if inner, ok := t.walk(fields.Field(i)); ok && any {
			s = span{min(s.first, inner.first), max(s.last, inner.last)}
		} else if ok {
			s, any = inner, true
		}
	}
	if node != nil && any {
		t.spans[node] = s
	}
	if statement, ok := node.(*cc.LabeledStatement); ok {
		t.labels = append(t.labels, labelled{s.first, statement})
	}
	return s, any
}

// spanOf includes what is hidden in front of the token, and the strings that are joined to it.
func (t *tokens) spanOf(tok cc.Token) span {
	at := tok.Position()
	feed, _ := strconv.Atoi(at.Filename)
	i := t.feeds[feed].tokenAt(at.Offset)
	s := span{i, i}
	for s.first > 0 && t.list[s.first-1].isHidden && !t.list[i].isHidden {
		s.first--
	}
	for t.list[i].isString() && s.last+1 < len(t.list) && t.list[s.last+1].isString() {
		s.last++
	}
	return s
}

// relink undoes flattenChains.
func (t *tokens) relink(n *cc.Statement) {
	block := n.CompoundStatement
	if block == nil || t.list[t.spanOf(block.Token).last].text != "if" {
		return
	}
	for list := block.BlockItemList; list.BlockItemList != nil; list = list.BlockItemList {
		link, next := list.BlockItem.Statement.SelectionStatement, list.BlockItemList.BlockItem.Statement
		link.Case, link.Token4, link.Statement2 = cc.SelectionStatementIfElse, next.SelectionStatement.Token, next
	}
	*n = *block.BlockItemList.BlockItem.Statement
}
