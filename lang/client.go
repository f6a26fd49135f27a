package lang

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"fender/internal/base/source"
)

// ParseClient reads a client such as "e|d" or "pp(tp|ss)t".
//
//	client  = threads | { use } "(" threads ")" { use }
//	threads = use { use } { "|" use { use } }
//	use     = letter [ number { "," number } ]     a number for each argument that has a range
func (p *Program) ParseClient(text string) (Client, error) {
	client, err := p.parseClient(source.New("client", text).At(0), text)
	if err != nil {
		return Client{}, err
	}
	return client, nil
}

func (p *Program) operationNamed(letter rune) int {
	return slices.IndexFunc(p.Operations, func(op Operation) bool { return op.Letter == letter })
}

type clientParser struct {
	scanner
	program *Program
	origin  source.Pos
	calls   int
	fresh   int64
	err     *source.Error
}

func (p *Program) parseClient(origin source.Pos, text string) (client Client, err *source.Error) {
	c := &clientParser{scanner: scanner{text: text}, program: p, origin: origin}
	if catch[giveUp](func() { client = c.client() }) {
		return Client{}, c.err
	}
	return client, nil
}

func (c *clientParser) failf(at int, format string, args ...any) {
	c.err = c.origin.File.At(c.origin.Offset+at).Errorf(format, args...)
	panic(giveUp{})
}

// peek skips spaces, and gives 0 at the end.
func (c *clientParser) peek() rune {
	if c.skipWhile(isBlank); c.offset == len(c.text) {
		return 0
	}
	r, _ := utf8.DecodeRuneInString(c.text[c.offset:])
	return r
}

func (c *clientParser) accept(symbol rune) bool {
	found := c.peek() == symbol
	if found {
		c.offset++
	}
	return found
}

func (c *clientParser) client() Client {
	if len(c.program.Operations) == 0 {
		c.failf(0, "a client calls operations, and the program declares no op")
	}
	client := Client{Text: norm.NFC.String(strings.Join(strings.FieldsFunc(c.text, isBlank), ""))}
	if strings.Contains(c.text, "(") {
		client.Setup = c.uses()
		open := c.offset
		if !c.accept('(') {
			c.unexpected()
		}
		if client.Threads = c.threads(); c.peek() == 0 {
			c.failf(open, `this "(" is never closed`)
		} else if !c.accept(')') {
			c.unexpected()
		}
		client.Teardown = c.uses()
	} else {
		client.Threads = c.threads()
	}
	if c.offset < len(c.text) {
		c.unexpected()
	}
	return client
}

func (c *clientParser) unexpected() {
	switch r := c.peek(); r {
	case '(':
		c.failf(c.offset, "a client has only one pair of brackets")
	case ')':
		c.failf(c.offset, `this ")" closes no "("`)
	case '|':
		c.failf(c.offset, `"|" must be inside the brackets: what is outside them runs alone`)
	default:
		c.failf(c.offset, "unexpected %q in a client: it is written like ab(cd|ef)g", r)
	}
}

func (c *clientParser) threads() (threads [][]Use) {
	for more := true; more; more = c.accept('|') {
		uses := c.uses()
		if len(uses) == 0 {
			if r := c.peek(); r != 0 && r != '|' && r != ')' {
				c.unexpected()
			}
			c.failf(c.offset, "each thread of a client needs an operation: %s", c.letters())
		}
		threads = append(threads, uses)
	}
	return threads
}

func (c *clientParser) letters() string {
	var letters []string
	for _, op := range c.program.Operations {
		letters = append(letters, string(op.Letter)+" is "+c.program.Procs[op.Proc].Name)
	}
	return strings.Join(letters, ", ")
}

func (c *clientParser) uses() (uses []Use) {
	for unicode.IsLetter(c.peek()) {
		at := c.offset
		_, size := utf8.DecodeRuneInString(c.text[at:])
		c.offset += size
		c.skipWhile(unicode.IsMark)
		name := norm.NFC.String(c.text[at:c.offset])
		letter, size := utf8.DecodeRuneInString(name)
		index := c.program.operationNamed(letter)
		if index == None || size != len(name) {
			c.failf(at, "unknown operation %s (%s)", shorten(name), c.letters())
		}
		if c.calls++; c.calls > MaxCalls {
			c.failf(at, "the client has more than the limit of %d operations", MaxCalls)
		}
		uses = append(uses, Use{Operation: index, Args: c.arguments(c.program.Operations[index], at)})
	}
	return uses
}

func (c *clientParser) arguments(op Operation, at int) (args []int64) {
	picks := c.numbers()
	var ranges, given int
	var example []string
	for _, arg := range op.Args {
		if !arg.Fresh {
			given++
		}
		if arg.Low < arg.High {
			ranges++
			example = append(example, strconv.FormatInt(arg.Low, 10))
		}
	}
	// A range of one value needs no number, but may have one: -D can shrink a range to that.
	pickAll := len(picks) == given
	if !pickAll && len(picks) != ranges {
		if ranges == 0 {
			c.failf(at, "%c takes no number, since none of its arguments is a range", op.Letter)
		}
		c.failf(at, "%c needs %s, as in %[1]c%[3]s", op.Letter, plural(ranges, "number"), strings.Join(example, ","))
	}
	for _, arg := range op.Args {
		value := arg.Low
		if arg.Fresh {
			c.fresh++
			value = c.fresh
		} else if pickAll || arg.Low < arg.High {
			if value, picks = picks[0], picks[1:]; value < arg.Low || value > arg.High {
				c.failf(at, "%c takes a value from %d to %d, not %d", op.Letter, arg.Low, arg.High, value)
			}
		}
		args = append(args, value)
	}
	return args
}

func (c *clientParser) numbers() (numbers []int64) {
	for more := isDigit(c.peek()) || isMinus(c.peek()); more; more = c.accept(',') {
		first := c.peek()
		at, sign := c.offset, ""
		if isMinus(first) {
			sign = "-"
			c.offset += utf8.RuneLen(first)
		}
		n, err := strconv.ParseInt(sign+c.skipWhile(isDigit), 10, 64)
		if err != nil {
			c.failf(at, "expected a 64-bit integer")
		}
		numbers = append(numbers, n)
	}
	return numbers
}
