package preprocess

import "slices"

// A use is a macro with its arguments.
type use struct {
	*Preprocessor
	macro          *Macro
	name, last     Token
	written        []Token // all the arguments
	args, expanded [][]Token
	lacksVariable  bool // not even a comma stands for the variable arguments
}

// bracketed reads up to the bracket that closes one that has been read.
func (p *Preprocessor) bracketed(name Token) []Token {
	tokens, _ := p.upToBracket(name)
	return tokens
}

func (p *Preprocessor) upToBracket(name Token) (tokens []Token, bracket Token) {
	tokens = p.borrow()
	for depth := 0; ; {
		t := p.next()
		switch {
		case t.Kind == endOfInput:
			fail(name.Pos(), "the arguments of %s are not closed", name.Text)
		case t.Kind == Name && !t.painted && len(p.pending) > 0:
			m := p.Macros[t.Text]
			t.painted = m != nil && m.isActive
		case t.Kind != Punctuation:
		case t.Text == "(":
			depth++
		case t.Text == ")" && depth == 0:
			p.spend(&name, len(tokens))
			return tokens, t
		case t.Text == ")":
			depth--
		}
		tokens = append(tokens, t)
	}
}

func (u *use) readArguments() {
	m := u.macro
	u.written, u.last = u.upToBracket(u.name)
	tokens := u.written
	u.args = make([][]Token, 0, len(m.params))
	start, depth := 0, 0
	for i := range tokens {
		switch text := tokens[i].Text; {
		case text == "(":
			depth++
		case text == ")":
			depth--
		case text == "," && depth == 0 && (!m.isVariadic || len(u.args) < len(m.params)-1):
			u.args, start = append(u.args, tokens[start:i]), i+1
		}
	}
	if len(tokens) > 0 || len(m.params) > 0 {
		u.args = append(u.args, tokens[start:])
	}
	if m.isVariadic && len(u.args) == len(m.params)-1 {
		u.args, u.lacksVariable = append(u.args, nil), true
	}
	if len(u.args) != len(m.params) {
		fail(u.name.Pos(), "the macro %s takes %d arguments, and is given %d", m.Name, len(m.params), len(u.args))
	}
	u.lacksVariable = u.lacksVariable || len(tokens) == 0
	u.expanded = make([][]Token, len(u.args))
}

func (u *use) substitute(body []Token) []Token {
	result := u.borrow()
	for i := 0; i < len(body); {
		pastes := body[i].Text == "##" && len(result) > 0 && i+1 < len(body)
		if pastes {
			i++
		}
		first := body[i]
		operand, length := u.operand(body[i:], pastes)
		i += length
		last := len(result) - 1
		switch {
		case pastes && result[last].Text == "," && u.macro.isVariadic && first.Text == u.macro.params[len(u.args)-1]:
			if u.lacksVariable { // GNU's way to drop the comma
				result = result[:last]
			}
			result = append(result, operand...)
		case pastes:
			result[last] = u.paste(result[last], operand[0])
			result = append(result, operand[1:]...)
		default:
			result = append(result, operand...)
			result[last+1].spaced = first.spaced
			u.markArgument(result[last+1:], body[i-length:])
		}
		if len(operand) > 1 {
			u.spend(&u.name, len(operand))
			checkExpansion(&u.name, result)
		}
	}
	return result
}

// operand returns what the start of a body stands for, which is never nothing, and how many tokens that takes.
func (u *use) operand(body []Token, isPasted bool) (tokens []Token, length int) {
	t := body[0]
	index := slices.Index(u.macro.params, t.Text)
	switch {
	case !u.macro.takesArguments:
		return body[:1], 1
	case t.Text == "#":
		if len(body) == 1 || body[1].Text != "__VA_OPT__" && !slices.Contains(u.macro.params, body[1].Text) {
			fail(t.Spelled, "expected a parameter of %s after #", u.macro.Name)
		}
		tokens, length = u.operand(body[1:], true)
		return []Token{stringOf(tokens, t.Spelled)}, length + 1
	case t.Text == "__VA_OPT__" && u.macro.isVariadic:
		length = optionLength(body)
		if len(u.expandedArgument(len(u.args)-1)) > 0 {
			u.descend(&t)
			tokens = u.substitute(body[2 : length-1])
			u.nesting--
		}
	case index < 0:
		return body[:1], 1
	case isPasted || len(body) > 1 && body[1].Text == "##":
		tokens, length = u.args[index], 1
	default:
		tokens, length = u.expandedArgument(index), 1
	}
	if len(tokens) == 0 {
		tokens = []Token{{Kind: placeholder}}
	}
	return tokens, length
}

func (u *use) expandedArgument(index int) []Token {
	if u.expanded[index] == nil {
		u.expanded[index] = u.expandAll(u.args[index])
	}
	return u.expanded[index]
}

// optionLength measures the __VA_OPT__(...) that body starts with.
func optionLength(body []Token) int {
	for i, depth := 1, 0; i < len(body) && body[1].Text == "("; i++ {
		switch body[i].Text {
		case "(":
			depth++
		case ")":
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
	fail(body[0].Spelled, "expected brackets after __VA_OPT__")
	return 0
}

func (u *use) paste(left, right Token) Token {
	switch {
	case right.Kind == placeholder:
		return left
	case left.Kind == placeholder:
		right.spaced = left.spaced
		return right
	}
	text := left.Text + right.Text
	u.spend(&u.name, len(text)/8)
	kind, length := measure(text)
	if length < len(text) {
		fail(u.name.Pos(), "in the macro %s, ## makes %s, which is no token", u.macro.Name, text)
	}
	return Token{Kind: kind, Text: text, Spelled: left.Spelled, trail: &Trail{Body: left.Trail().Body}, spaced: left.spaced}
}
