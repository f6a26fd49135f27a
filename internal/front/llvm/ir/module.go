// Package ir reads LLVM's text form, as LLVM 16 to 22 print it.
//
// A Rust program comes with the whole of its standard library, of which it runs very little. So
// [Parse] only notes the line on which each thing is defined. A function's body, a variable's value,
// a type or a node of metadata is parsed when it is first asked for.
package ir

import (
	"strconv"
	"strings"

	"fender/internal/base/source"
)

// Limits on a module.
const (
	MaxSize     = 1 << 30 // bytes of text
	MaxDepth    = 256     // of types and constants within one another
	MaxTypeSize = 1 << 40 // bytes
)

// A Module is one file of LLVM's text form. It is not safe for concurrent use.
type Module struct {
	File    *source.File
	Triple  string
	Symbols []*Symbol // in the order of the text

	byName     map[string]*Symbol
	types      map[string]*namedType
	attributes map[string]string // the text of each group, by its number
	nodeStarts map[int]int
	nodes      map[int]*Node
	wideAlign  int64 // of an i128
}

// Parse finds the definitions in a file. An error is a *source.Error.
func Parse(file *source.File) (module *Module, err error) {
	defer catch(&err)
	if len(file.Text) > MaxSize {
		return nil, file.At(0).Errorf("the LLVM text is larger than the limit of %d bytes", MaxSize)
	}
	m := &Module{
		File: file, byName: map[string]*Symbol{}, types: map[string]*namedType{}, attributes: map[string]string{},
		nodeStarts: map[int]int{}, nodes: map[int]*Node{}, wideAlign: 8,
	}
	for at := 0; at < len(file.Text); {
		at = m.index(at)
	}
	return m, nil
}

// Lookup returns the function or variable of a name, or nil.
func (m *Module) Lookup(name string) *Symbol { return m.byName[name] }

// lineAt returns the text from an offset to the end of its line, and the start of the next line.
func (m *Module) lineAt(at int) (line string, next int) {
	line, _, _ = strings.Cut(m.File.Text[at:], "\n")
	return line, min(at+len(line)+1, len(m.File.Text))
}

// index notes what a line defines, and returns where the next definition may start.
func (m *Module) index(at int) int {
	line, next := m.lineAt(at)
	if strings.HasPrefix(line, "!") { // most lines are these, so they skip the scanner
		number, _, _ := strings.Cut(line[1:], " ")
		if id, err := strconv.Atoi(number); err == nil {
			m.nodeStarts[id] = at
		}
		return next
	}
	if trimmed := strings.TrimSpace(line); trimmed == "" || trimmed[0] == ';' {
		return next
	}
	p := m.parserAt(at)
	first := p.take()
	switch {
	case first.kind == localToken:
		p.expect("=")
		p.expect("type")
		m.types[first.text] = &namedType{start: p.token.start}
	case first.kind == globalToken:
		m.add(&Symbol{Name: first.text, start: first.start, end: next})
	case first.is("declare"), first.is("define"):
		return m.indexFunction(p, first, next)
	case first.is("attributes"):
		m.attributes[p.take().text] = line
	case first.is("target"):
		m.noteTarget(p)
	case first.is("source_filename"), first.is("module"), first.is("uselistorder"), first.is("^"):
	case first.kind == metadataToken, strings.HasPrefix(first.text, "$"):
	default:
		p.failAt(first, "expected a definition, not %s", first)
	}
	return next
}

func (m *Module) indexFunction(p *parser, first token, next int) int {
	for p.token.kind != globalToken {
		if p.token.startsLine {
			p.failAt(first, "this function has no name")
		}
		p.take()
	}
	symbol := &Symbol{Name: p.token.text, IsFunction: true, start: first.start, end: next}
	m.add(symbol)
	line, _ := m.lineAt(first.start)
	for closed := first.is("declare") || strings.HasSuffix(strings.TrimSpace(line), "}"); !closed; {
		if symbol.end == len(m.File.Text) {
			p.failAt(first, "this function's body is never closed")
		}
		line, symbol.end = m.lineAt(symbol.end)
		closed = strings.HasPrefix(strings.TrimLeft(line, " \t"), "}")
	}
	return symbol.end
}

func (m *Module) add(symbol *Symbol) {
	if m.byName[symbol.Name] != nil {
		panic(m.File.At(symbol.start).Errorf("@%s is defined twice", source.Printable(symbol.Name)))
	}
	symbol.Module = m
	m.byName[symbol.Name] = symbol
	m.Symbols = append(m.Symbols, symbol)
}

func (m *Module) noteTarget(p *parser) {
	what := p.take()
	p.expect("=")
	value := p.take()
	if what.is("triple") {
		m.Triple = value.text
		return
	}
	for part := range strings.SplitSeq(value.text, "-") {
		switch {
		case part == "E", strings.HasPrefix(part, "p:") && !strings.HasPrefix(part, "p:64:"):
			p.failAt(value, "only little-endian targets with 64-bit pointers are supported")
		case strings.HasPrefix(part, "i128:128"):
			m.wideAlign = 16
		}
	}
}

// catch turns the panic with which a parser gives up into an error.
func catch(err *error) {
	switch failure := recover().(type) {
	case nil:
	case *source.Error:
		*err = failure
	default:
		panic(failure)
	}
}
