package ir

import (
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/source"
)

// A Symbol is a function or a variable of a module.
type Symbol struct {
	Module     *Module
	Name       string
	IsFunction bool

	start, end int
	header     *Header
}

// A Header is what the first line of a symbol says.
type Header struct {
	IsDefined bool
	IsPrivate bool // other modules cannot name it
	IsWeak    bool // another definition replaces it; if it is only declared, it may be missing
	Type      *Type
	Debug     NodeID

	// Of a function, whose Type is that of its result:
	Params     []Value
	IsVariadic bool
	NoReturn   bool

	// Of a variable:
	Init       Value
	IsAlias    bool // it is another name for Init
	IsConstant bool
	PerThread  bool
	Align      int64
	Section    string

	bodyStart int
}

// A Block is a label and its instructions. The last of them, and no other, leaves it.
type Block struct {
	Name   string
	Instrs []*Instr
}

// Pos is where the symbol is in the module's text.
func (s *Symbol) Pos() source.Pos { return s.Module.File.At(s.start) }

// Mentions reports whether some text occurs in the symbol's definition. It parses nothing.
func (s *Symbol) Mentions(text string) bool {
	return strings.Contains(s.Module.File.Text[s.start:s.end], text)
}

// Header parses the symbol's first line.
func (s *Symbol) Header() (header *Header, err error) {
	defer catch(&err)
	if s.header == nil {
		p := s.Module.parserAt(s.start)
		if s.IsFunction {
			s.header = p.functionHeader()
		} else {
			s.header = p.variableHeader()
		}
	}
	return s.header, nil
}

var weakLinkages = wordSet("weak weak_odr linkonce linkonce_odr extern_weak common available_externally")

// prefix reads the words in front of a symbol's type.
func (p *parser) prefix(h *Header) {
	for !p.token.startsType() {
		word := p.token.text
		h.IsPrivate = h.IsPrivate || word == "private" || word == "internal" || word == "appending"
		h.IsWeak = h.IsWeak || weakLinkages[word]
		h.IsDefined = h.IsDefined && word != "external" && word != "extern_weak" && word != "declare"
		h.IsAlias = h.IsAlias || word == "alias"
		h.IsConstant = h.IsConstant || word == "constant"
		h.PerThread = h.PerThread || word == "thread_local"
		p.skip()
	}
	h.Type = p.parseType()
}

func (p *parser) variableHeader() *Header {
	h := &Header{IsDefined: true}
	p.take()
	p.expect("=")
	p.prefix(h)
	switch {
	case h.IsAlias:
		if p.token.is("(") {
			p.skip()
		}
		p.expect(",")
		if p.token.startsType() {
			p.parseType()
		}
		h.Init = p.value(PointerType)
	case h.IsDefined:
		h.Init = p.value(h.Type)
	}
	p.suffix(h)
	return h
}

func (p *parser) functionHeader() *Header {
	h := &Header{IsDefined: true}
	p.prefix(h)
	p.take()
	p.expect("(")
	unnamed := 0
	p.list(")", func() {
		if p.accept("...") {
			h.IsVariadic = true
			return
		}
		t := p.parseType()
		param := p.attributes()
		param.Form, param.Type, param.Text = Local, t, strconv.Itoa(unnamed)
		if p.token.kind == localToken {
			param.Text = p.take().text
		}
		if param.Text == strconv.Itoa(unnamed) {
			unnamed++
		}
		h.Params = append(h.Params, param)
	})
	p.suffix(h)
	h.bodyStart = p.token.start
	return h
}

// suffix reads the rest of a symbol's first line, up to a body.
func (p *parser) suffix(h *Header) {
	for !p.token.startsLine && !p.token.is("{") {
		switch t := p.take(); {
		case t.kind == metadataToken && t.text == "dbg":
			h.Debug = p.nodeReference()
		case t.kind == groupToken:
			h.NoReturn = h.NoReturn || slices.Contains(strings.Fields(p.module.attributes[t.text]), "noreturn")
		case t.is("noreturn"):
			h.NoReturn = true
		case t.is("align"):
			h.Align = p.count()
		case t.is("section"):
			h.Section = p.take().text
		}
	}
}

// Body parses the blocks of a function that is defined. The first is its entry.
func (s *Symbol) Body() (blocks []*Block, err error) {
	h, err := s.Header()
	if err != nil {
		return nil, err
	}
	defer catch(&err)
	p := s.Module.parserAt(h.bodyStart)
	p.expect("{")
	for len(blocks) == 0 || !p.token.is("}") {
		blocks = append(blocks, p.block())
	}
	if blocks[0].Name == "" { // it takes the first number that no parameter has
		unnamed := 0
		for _, param := range h.Params {
			if param.Text == strconv.Itoa(unnamed) {
				unnamed++
			}
		}
		blocks[0].Name = strconv.Itoa(unnamed)
	}
	return blocks, nil
}

var terminators = wordSet("ret br switch invoke resume unreachable indirectbr callbr catchswitch catchret cleanupret")

func (p *parser) block() *Block {
	b := &Block{}
	if strings.HasPrefix(p.text[p.offset:], ":") {
		b.Name = p.take().text
		p.take()
	}
	for {
		in := p.instruction()
		b.Instrs = append(b.Instrs, in)
		if terminators[in.Op] {
			return b
		}
	}
}
