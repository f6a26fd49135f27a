package c

import (
	"math"
	"strconv"
	"strings"
	"unicode/utf8"

	"modernc.org/cc/v4"

	"fender/lang"
)

func (l *lowerer) integerLiteral(n *cc.PrimaryExpression) value {
	text := strings.ToLower(n.Token.SrcStr())
	digits := strings.TrimRight(text, "ul")
	magnitude, err := strconv.ParseUint(digits, 0, 64)
	if err != nil {
		l.failf(n, "%s is not an integer of at most 64 bits", l.spell(n))
	}
	suffix := text[len(digits):]
	unsigned, longs, decimal := strings.Contains(suffix, "u"), strings.Count(suffix, "l"), digits[0] != '0'
	var t *ctype
	switch isUnsigned := unsigned || magnitude > math.MaxInt64; {
	case longs == 0 && !unsigned && magnitude <= math.MaxInt32:
		t = intType
	case longs == 0 && (unsigned || !decimal) && magnitude <= math.MaxUint32:
		t = uintType
	case longs > 1 && isUnsigned:
		t = ulongLongType
	case longs > 1:
		t = longLongType
	case isUnsigned:
		t = ulongType
	default:
		t = longType
	}
	return number(t, int64(magnitude))
}

func (l *lowerer) characterLiteral(n *cc.PrimaryExpression) value {
	text := l.unquote(n.Token)
	var code int64
	for _, b := range text {
		code = code<<8 | int64(b)
	}
	if len(text) == 1 {
		code = l.charType().width().Cut(code)
	}
	return number(intType, code)
}

// unquote returns the bytes of a string or a character constant.
func (l *lowerer) unquote(n cc.Token) (text []byte) {
	quoted := strings.TrimPrefix(n.SrcStr(), "u8")
	if len(quoted) < 2 || quoted[0] != quoted[len(quoted)-1] {
		l.refusef(n, "this kind of literal is not supported")
	}
	rest := quoted[1 : len(quoted)-1]
	digits := func(most, base int) (code int64) {
		for ; most > 0 && rest != ""; most, rest = most-1, rest[1:] {
			digit, err := strconv.ParseInt(rest[:1], base, 8)
			if err != nil {
				break
			}
			code = code*int64(base) + digit
		}
		return code
	}
	for {
		plain, escape, _ := strings.Cut(rest, `\`)
		if text = append(text, plain...); escape == "" {
			return text
		}
		rest = escape[1:]
		switch c, named := escape[0], strings.IndexByte("abefnrtv", escape[0]); {
		case named >= 0:
			text = append(text, "\a\b\x1b\f\n\r\t\v"[named])
		case c >= '0' && c <= '7':
			rest = escape
			text = append(text, byte(digits(3, 8)))
		case c == 'x':
			text = append(text, byte(digits(len(rest), 16)))
		case c == 'u':
			text = utf8.AppendRune(text, rune(digits(4, 16)))
		case c == 'U':
			text = utf8.AppendRune(text, rune(digits(8, 16)))
		case c != '\n':
			text = append(text, c)
		}
	}
}

// stringAt returns the array that holds a string. Equal strings share one.
func (l *lowerer) stringAt(at cc.Node, text []byte) place {
	char, name := l.charType(), strconv.Quote(string(text))
	t := arrayOf(char, int64(len(text))+1)
	_, exists := l.hiddenVars[name]
	p := l.hidden(at, name, t, false)
	if !exists && l.dry == 0 {
		var pieces []piece
		for i, b := range text {
			pieces = append(pieces, piece{cell{offset: int64(i), size: 1}, lang.Const(char.width().Cut(int64(b)))})
		}
		l.setInitial(l.hiddenVars[name], pieces)
	}
	p.t = t
	return p
}
