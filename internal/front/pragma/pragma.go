// Package pragma reads the lines that tell fender how to run a library, such as
//
//	#pragma fender op p = push(&stack, fresh) by owner
//
// Their expressions are in the file's own language, so they stay text here. A front end compiles them.
package pragma

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/lang"
)

// Words are those that a pragma can start with.
var Words = []string{"op", "client", "init", "always", "final"}

// A Pragma is one such line.
type Pragma struct {
	At   source.Pos
	Word string
	Text string // what follows the word

	// These are an op's.
	Letter       rune
	Callee, Role string
	Args         []Arg
}

// An Arg is "fresh", a range such as "0..N", or an expression.
type Arg string

// IsFresh reports whether each call gets a new value.
func (a Arg) IsFresh() bool { return a == "fresh" }

// Range gives the ends of a range. Both are included, so Rust's "..=" means the same.
func (a Arg) Range() (low, high string, isRange bool) {
	low, high, isRange = strings.Cut(string(a), "..")
	return low, strings.TrimPrefix(high, "="), isRange && !strings.Contains(withoutLiterals(string(a)), `"`)
}

// Split parts what follows "fender" into its first word and the rest.
func Split(line string) (word, text string) {
	line = strings.TrimSpace(line)
	end := strings.IndexFunc(line+" ", func(r rune) bool { return !unicode.IsLetter(r) })
	return line[:end], strings.TrimRight(strings.TrimSpace(line[end:]), "; \t")
}

// Parse reads what follows "fender".
func Parse(at source.Pos, line string) (Pragma, error) {
	p := Pragma{At: at}
	p.Word, p.Text = Split(line)
	switch {
	case !slices.Contains(Words, p.Word):
		return p, at.Errorf("expected one of %s after fender%s", strings.Join(Words, ", "), source.Suggest(p.Word, Words))
	case p.Word == "op" && !p.parseOperation():
		return p, at.Errorf("an operation is written like this: fender op p = push(&stack, fresh)")
	case p.Text == "":
		return p, at.Errorf("fender %s needs something after it", p.Word)
	}
	return p, nil
}

var (
	operationSyntax = lazy.Regexp(`^(\pL)\s*=\s*(.+\))\s*(?:by\s+(\S+))?$`)
	literalSyntax   = lazy.Regexp(`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)'`)
)

// withoutLiterals turns strings and characters into runs of quotes, so that nothing in them is syntax.
func withoutLiterals(code string) string {
	return literalSyntax().ReplaceAllStringFunc(code, func(literal string) string { return strings.Repeat(`"`, len(literal)) })
}

// parseOperation splits the call at the brackets that end it, since the callee may have brackets too.
func (p *Pragma) parseOperation() bool {
	parts := operationSyntax().FindStringSubmatch(p.Text)
	if parts == nil {
		return false
	}
	p.Letter, _ = utf8.DecodeRuneInString(parts[1])
	p.Role = parts[3]
	call := parts[2]
	code, depth, end := withoutLiterals(call), 0, len(call)-1
	for i := end; i > 0; i-- {
		switch code[i] {
		case ')', ']', '}':
			depth++
		case '(', '[', '{':
			depth--
		}
		if depth == 0 || depth == 1 && code[i] == ',' {
			if arg := strings.TrimSpace(call[i+1 : end]); arg != "" {
				p.Args = slices.Insert(p.Args, 0, Arg(arg))
			}
			end = i
		}
		if depth == 0 {
			p.Callee = strings.TrimSpace(call[:i])
			return true
		}
	}
	return false
}

// Call spells an op's call. Each argument that a client chooses becomes a parameter, followed by cast.
func (p Pragma) Call(cast string) (call string, params []string) {
	var args []string
	for i, arg := range p.Args {
		if _, _, isRange := arg.Range(); !isRange && !arg.IsFresh() {
			args = append(args, string(arg))
			continue
		}
		param := fmt.Sprint("__fender_argument", i)
		params = append(params, param)
		args = append(args, param+cast)
	}
	return p.Callee + "(" + strings.Join(args, ", ") + ")", params
}

// NewOperation starts an op's operation. ends gives the values at the ends of the range that is an argument.
func (p Pragma) NewOperation(program *lang.Program, ends func(arg int) (low, high int64)) (lang.Operation, error) {
	op := lang.Operation{Letter: p.Letter, Pos: p.At, Role: p.Role}
	if slices.ContainsFunc(program.Operations, func(other lang.Operation) bool { return other.Letter == p.Letter }) {
		return op, p.At.Errorf("there is already an operation %c", p.Letter)
	}
	for i, arg := range p.Args {
		if _, _, isRange := arg.Range(); isRange {
			low, high := ends(i)
			if low > high || uint64(high-low) >= lang.MaxChoices {
				return op, p.At.Errorf("the range %s must have from 1 to %d values", arg, lang.MaxChoices)
			}
			op.Args = append(op.Args, lang.Arg{Low: low, High: high})
		} else if arg.IsFresh() {
			op.Args = append(op.Args, lang.Arg{Fresh: true})
		}
	}
	return op, nil
}

// AddOperation adds an operation, and the access that stands for its return at end.
func AddOperation(program *lang.Program, op lang.Operation, name string, end source.Pos) {
	op.Return = len(program.Accesses)
	program.Accesses = append(program.Accesses, lang.Access{
		Text: "return of " + name, Pos: end, Reads: true, Before: lang.None, After: lang.None,
	})
	program.Operations = append(program.Operations, op)
}

// AddClients adds the clients among some pragmas, once the program has its operations.
func AddClients(program *lang.Program, pragmas []Pragma) error {
	for _, p := range pragmas {
		if p.Word != "client" {
			continue
		}
		client, err := program.ParseClient(strings.Trim(p.Text, `"“”`))
		if mistake, isMistake := errors.AsType[*source.Error](err); isMistake {
			return p.At.Errorf("%s", mistake.Message)
		} else if err != nil {
			return err
		}
		program.Clients = append(program.Clients, client)
	}
	return nil
}
