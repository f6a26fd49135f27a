package c

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// A text is a file as the editor looks at it.
type text struct {
	code      string // with plain spaces, and with comments and the insides of literals blank; every offset stays
	includeAt int    // where a new #include goes
}

func clean(written string) text {
	code := []byte(blankLiterals(written))
	for i, r := range string(code) {
		if r >= utf8.RuneSelf && (unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff') || r == '\x1a' {
			copy(code[i:], strings.Repeat(" ", utf8.RuneLen(r)))
		}
	}
	return text{string(code), includeOffset(string(code), written)}
}

// blankLiterals puts spaces in place of comments, and of what is between quotes. Line ends stay.
func blankLiterals(written string) string {
	code := []byte(written)
	for i := 0; i < len(written); {
		from, to, next := i, i, i+1
		switch rest := written[i:]; {
		case strings.HasPrefix(rest, "/*"):
			to = len(written)
			if n := strings.Index(rest[2:], "*/"); n >= 0 {
				to = i + n + 4
			}
			next = to
		case strings.HasPrefix(rest, "//"):
			for to < len(written) && (written[to] != '\n' || written[to-1] == '\\') {
				to++
			}
			next = to
		case rest[0] == '"' || rest[0] == '\'':
			for from, to = i+1, i+1; to < len(written) && written[to] != rest[0] && written[to] != '\n'; to++ {
				if written[to] == '\\' && to+1 < len(written) {
					to++
				}
			}
			next = to + 1
		}
		for j := from; j < to; j++ {
			if code[j] != '\n' {
				code[j] = ' '
			}
		}
		i = next
	}
	return string(code)
}

func isWordByte(b byte) bool {
	return b == '_' || b == '$' || b >= utf8.RuneSelf || b >= '0' && b <= '9' || b|0x20 >= 'a' && b|0x20 <= 'z'
}

func isBlank(text string) bool { return strings.TrimSpace(text) == "" }

// restOfLine returns what follows an offset on its line.
func restOfLine(text string, offset int) string {
	rest, _, _ := strings.Cut(text[offset:], "\n")
	return rest
}
