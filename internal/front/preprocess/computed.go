package preprocess

import (
	"path/filepath"
	"strconv"
	"strings"
)

// computedMacros are those that the preprocessor works out at each use.
var computedMacros = strings.Fields(`__LINE__ __FILE__ __FILE_NAME__ __BASE_FILE__ __COUNTER__ __INCLUDE_LEVEL__ _Pragma
	__has_include __has_include_next __has_builtin __has_attribute __has_c_attribute __has_declspec_attribute
	__has_feature __has_extension __has_warning __is_identifier`)

func (p *Preprocessor) compute(name Token) Token {
	switch in := p.input(); name.Text {
	case "__LINE__":
		return name.number(int64(name.Pos().Line() + in.lineShift))
	case "__FILE__":
		return name.as(String, quote(in.name))
	case "__FILE_NAME__":
		return name.as(String, quote(filepath.Base(in.name)))
	case "__BASE_FILE__":
		return name.as(String, quote(p.files[0].name))
	case "__INCLUDE_LEVEL__":
		return name.number(int64(len(p.files) - 1))
	case "__COUNTER__":
		p.counter++
		return name.number(int64(p.counter - 1))
	}
	if open := p.next(); open.Text != "(" {
		fail(name.Pos(), "expected ( after %s", name.Text)
	}
	words := p.bracketed(name)
	switch name.Text {
	case "_Pragma":
		words = p.expandAll(words)
		if len(words) != 1 || words[0].Kind != String {
			fail(name.Pos(), "_Pragma takes one string")
		}
		return name.as(Pragma, strings.TrimSpace(unquote(words[0].Text)))
	case "__has_include", "__has_include_next":
		return name.truth(p.hasInclude(name, words))
	}
	return name.number(p.config.Has(name.Text, spell(words)))
}

func (p *Preprocessor) hasInclude(name Token, words []Token) bool {
	if len(words) > 0 && words[0].Text != "<" {
		words = p.expandAll(words)
	}
	wanted := Inclusion{Next: name.Text == "__has_include_next", From: p.input().file}
	wanted.Name, wanted.Angled = headerName(words, name.Pos())
	return p.find(wanted) != nil
}

// defined reads the operand of the operator of that name.
func (p *Preprocessor) defined(operator Token) Token {
	words := []Token{p.next()}
	if words[0].Text == "(" {
		words = p.bracketed(operator)
	}
	if len(words) != 1 || words[0].Kind != Name {
		fail(operator.Pos(), "expected the name of a macro after defined")
	}
	return operator.truth(p.isDefined(words[0].Text))
}

// as returns another token for the same place.
func (t Token) as(kind Kind, text string) Token {
	t.Kind, t.Text = kind, text
	if t.Expansion == nil {
		t.Expansion = &Expansion{Macro: &Macro{isComputed: true}, use: t.Spelled}
	}
	return t
}

func (t Token) number(n int64) Token { return t.as(Number, strconv.FormatInt(n, 10)) }

func (t Token) truth(holds bool) Token { return t.number(int64(truth(holds).bits)) }
