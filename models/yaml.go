package models

import (
	"errors"
	"io"
	"regexp"
	"slices"
	"sort"
	"strconv"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"

	"fender/internal/base/source"
)

// Limits on a model's file. The largest built-in one has 1 KB, and nests two brackets.
const (
	maxSize    = 64 << 10
	maxNesting = 32
	maxCost    = 10_000
)

// A reader takes values out of a YAML tree, and gathers errors with their places. It goes no
// deeper than the format does, so aliases cannot multiply its work.
type reader struct {
	file      *source.File
	errs      source.Errors
	isBuiltIn bool // the file is the source of its target's mapping, and inherits none
}

// An entry is one key of a mapping, with its value.
type entry struct {
	key, value *yaml.Node
}

// document returns the root of the file's one YAML document, or nil after an error.
func (r *reader) document() *yaml.Node {
	if len(r.file.Text) > maxSize {
		r.failAt(r.file.At(0), "a model's file may have at most %d KiB", maxSize>>10)
		return nil
	}
	text := strings.Map(plainRune, r.file.Text)
	open := openBrackets(text)
	if len(open) > maxNesting {
		r.failAt(r.file.AtLine(open[maxNesting][0], open[maxNesting][1]), "brackets nest more than %d deep", maxNesting)
		return nil
	}
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var roots []*yaml.Node
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && len(roots) == 0:
			r.failAt(r.file.At(0), "the file is empty: a model needs at least `relaxes` or `base`")
			return nil
		case errors.Is(err, io.EOF) && len(roots) > 1:
			r.fail(roots[1], "a file holds one model, and a second starts here")
			return nil
		case errors.Is(err, io.EOF):
			return roots[0]
		case err != nil && len(open) > 0:
			r.failAt(r.file.AtLine(open[0][0], open[0][1]), "this bracket is never closed")
			return nil
		case err != nil:
			r.failSyntax(text, err)
			return nil
		case !isNull(document.Content[0]):
			roots = append(roots, document.Content[0])
		}
	}
}

// plainRune undoes what editors and word processors do to typed text. It maps one character to
// one, so columns stay true.
func plainRune(r rune) rune {
	switch {
	case r == '\n':
		return r
	case unicode.IsSpace(r), unicode.IsControl(r), unicode.Is(unicode.Cf, r):
		return ' '
	case unicode.Is(unicode.Pd, r), r == '−':
		return '-'
	case r == '“', r == '”':
		return '"'
	case r == '‘', r == '’':
		return '\''
	case '！' <= r && r <= '～': // full-width ASCII
		return r - '！' + '!'
	}
	return r
}

// openBrackets gives the line and column of each bracket that is left open, stopping once there
// are too many. The YAML library reports these badly. A bracket in a string or a comment is text.
func openBrackets(text string) (open [][2]int) {
	var quote rune    // that has opened a string
	blockIndent := -1 // of the key whose value is a block of text
	for i, line := range strings.Split(text, "\n") {
		indent := len(line) - len(strings.TrimLeft(line, " "))
		if blockIndent >= 0 && (indent > blockIndent || indent == len(line)) {
			continue
		}
		blockIndent = -1
		runes, startsValue := []rune(line), true
		for j := 0; j < len(runes); j++ {
			c, inFlow := runes[j], len(open) > 0
			isLast := j+1 == len(runes) || runes[j+1] == ' '
			switch {
			case quote == '"' && c == '\\', quote == '\'' && c == quote && !isLast && runes[j+1] == quote:
				j++
			case quote != 0:
				if c == quote {
					quote = 0
				}
			case c == ' ':
			case c == '#' && (j == 0 || runes[j-1] == ' '):
				j = len(runes)
			case startsValue && (c == '"' || c == '\''):
				quote = c
			case startsValue && !inFlow && (c == '|' || c == '>'):
				blockIndent = indent
			case (c == '[' || c == '{') && (startsValue || inFlow):
				open = append(open, [2]int{i + 1, j + 1})
				if len(open) > maxNesting {
					return open
				}
			case (c == ']' || c == '}') && inFlow:
				open = open[:len(open)-1]
			default:
				startsValue = c == ',' && inFlow || isLast && (c == ':' || c == '-' && startsValue)
			}
		}
	}
	return open
}

func (r *reader) failSyntax(text string, err error) {
	parts := regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)`).FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(parts[1])
	problem := parts[2]
	if problem == "did not find expected key" { // the library names the start of the table
		line = firstLineWith(problem, text)
		problem = "expected a key, indented like the others of its table"
	}
	start := r.file.AtLine(line, 1)
	if strings.Contains(start.Indent(), "\t") {
		problem += ": use spaces in place of tabs"
	}
	r.failAt(r.file.At(start.Offset+len(start.Indent())), "this is not valid YAML: %s", problem)
}

// firstLineWith finds the line up to which a text must be read for a problem to show.
func firstLineWith(problem, text string) int {
	lines := strings.SplitAfter(text, "\n")
	return sort.Search(len(lines), func(n int) bool {
		err := yaml.Unmarshal([]byte(strings.Join(lines[:n], "")), new(yaml.Node))
		return err != nil && strings.HasSuffix(err.Error(), problem)
	})
}

func (r *reader) fail(at *yaml.Node, format string, args ...any) {
	r.failAt(r.file.AtLine(at.Line, at.Column), format, args...)
}

func (r *reader) failAt(pos source.Pos, format string, args ...any) {
	r.errs = append(r.errs, pos.Errorf(format, args...))
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Tag == "!!null" }

// phrase puts a name in lower case, with single spaces.
func phrase(text string) string { return strings.Join(strings.Fields(strings.ToLower(text)), " ") }

// word is the form in which keys and keywords are compared: "Store_Load" is "store-load".
func word(text string) string {
	return strings.ReplaceAll(phrase(strings.ReplaceAll(text, "_", " ")), " ", "-")
}

// entries lists a mapping in its written order. The example shows the user what was expected.
func (r *reader) entries(n *yaml.Node, example string) []entry {
	const most = 100
	mapping := resolve(n)
	switch {
	case isNull(mapping):
		return nil
	case mapping.Kind != yaml.MappingNode:
		r.fail(n, "expected keys with values, such as `%s`", example)
		return nil
	case len(mapping.Content) > 2*most:
		r.fail(n, "a table may have at most %d entries", most)
		return nil
	}
	var entries []entry
	seen := map[string]bool{}
	for pair := range slices.Chunk(mapping.Content, 2) {
		key := word(r.text(pair[0]))
		if seen[key] {
			r.fail(pair[0], "%q is given twice", pair[0].Value)
		}
		seen[key] = true
		entries = append(entries, entry{resolve(pair[0]), pair[1]})
	}
	return entries
}

// fields returns the values of a mapping whose keys must be among those known.
func (r *reader) fields(n *yaml.Node, example string, known ...string) map[string]*yaml.Node {
	fields := map[string]*yaml.Node{}
	for _, e := range r.entries(n, example) {
		fields[r.keyword(e.key, "key", known...)] = e.value
	}
	return fields
}

func (r *reader) text(n *yaml.Node) string {
	if resolve(n).Kind != yaml.ScalarNode {
		r.fail(n, "expected a single value here")
	}
	return resolve(n).Value
}

// keyword returns the member of known that n spells, or "" after an error.
func (r *reader) keyword(n *yaml.Node, what string, known ...string) string {
	text := r.text(n)
	for _, candidate := range known {
		if word(candidate) == word(text) {
			return candidate
		}
	}
	r.fail(n, "unknown %s %q%s: choose from %s", what, text, source.Suggest(text, known), strings.Join(known, ", "))
	return ""
}

func (r *reader) flag(n *yaml.Node) bool {
	switch word(r.text(n)) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off":
	default:
		r.fail(n, "expected true or false%s", source.Suggest(resolve(n).Value, []string{"true", "false"}))
	}
	return false
}

func (r *reader) cost(n *yaml.Node) int {
	cost, err := strconv.Atoi(strings.TrimSpace(r.text(n)))
	if err != nil || cost < 1 || cost > maxCost {
		r.fail(n, "a cost is a whole number from 1 to %d", maxCost)
	}
	return cost
}
