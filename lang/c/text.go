package c

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits that keep the parser, which recurses, within its stack.
const (
	maxNesting = 256
	maxPhrase  = 50_000 // characters between two commas or semicolons
)

// A text is two readings of a file. Both keep every offset.
type text struct {
	forParser string // with plain spaces, and no #line: positions are those of the file itself
	code      string // and with comments and the insides of literals blank
}

var lineDirective = regexp.MustCompile(`(?m)^[ \t]*#[ \t]*(line\b|\d).*$`)

func clean(written string) text {
	forParser, code := []byte(written), []byte(blankLiterals(written))
	blank := func(from, to int) {
		for i := from; i < to; i++ {
			forParser[i], code[i] = ' ', ' '
		}
	}
	for i, r := range string(code) {
		if r >= utf8.RuneSelf && (unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff') || r == '\x1a' {
			blank(i, i+utf8.RuneLen(r))
		}
	}
	for _, match := range lineDirective.FindAllIndex(code, -1) {
		blank(match[0], match[1])
	}
	return text{string(forParser), string(code)}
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

func exceedsLimits(code string) (offset int, problem string) {
	depth, phrase := 0, 0
	for i := range len(code) {
		switch code[i] {
		case ' ', '\t', '\n':
			continue
		case '(', '[', '{':
			depth++
		case ')', ']', '}':
			depth = max(depth-1, 0)
		case ',', ';':
			phrase = 0
		case '#':
			if strings.HasPrefix(code[i:], "#define") {
				phrase = 0
			}
		}
		if depth > maxNesting {
			return i, fmt.Sprintf("brackets nest deeper than the limit of %d", maxNesting)
		}
		if phrase++; phrase > maxPhrase {
			return i, fmt.Sprintf("an expression is longer than the limit of %d characters", maxPhrase)
		}
	}
	return 0, ""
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
