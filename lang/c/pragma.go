package c

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"modernc.org/cc/v4"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/preprocess"
	"fender/lang"
)

// The expressions in a pragma are C. Each pragma becomes one line of a file that is read after the
// user's, so that they see every macro and declaration.
const pragmaFile = "(pragmas)"

// A pragma is one "#pragma fender" line.
type pragma struct {
	at   source.Pos
	word string
	text string // what follows the word

	letter       rune
	callee, role string
	args         []string
}

var (
	pragmaWords     = []string{"op", "client", "init", "always", "final"}
	operationSyntax = lazy.Regexp(`^(\pL)\s*=\s*([^\s(]+)\s*\((.*)\)\s*(?:by\s+(\S+))?$`)
)

func (u *unit) notePragmas(tokens []preprocess.Token) {
	for i := range tokens {
		if t := &tokens[i]; t.Kind == preprocess.Pragma && strings.HasPrefix(t.Text+" ", "fender ") {
			u.notePragma(t.Pos(), strings.TrimSpace(strings.TrimPrefix(t.Text, "fender")))
		}
	}
}

func (u *unit) notePragma(at source.Pos, word string) {
	end := strings.IndexFunc(word+" ", func(r rune) bool { return r < 'a' || r > 'z' })
	p := pragma{at: at, word: word[:end], text: strings.TrimSuffix(strings.TrimSpace(word[end:]), ";")}
	switch parts := operationSyntax().FindStringSubmatch(p.text); {
	case !slices.Contains(pragmaWords, p.word):
		fail(at, "expected one of %s after #pragma fender%s", strings.Join(pragmaWords, ", "), source.Suggest(p.word, pragmaWords))
	case p.word == "op" && parts == nil:
		fail(at, "an operation is written like this: #pragma fender op p = push(&stack, fresh)")
	case p.word == "op":
		p.letter, _ = utf8.DecodeRuneInString(parts[1])
		p.callee, p.args, p.role = parts[2], splitArguments(parts[3]), parts[4]
	case p.text == "":
		fail(at, "#pragma fender %s needs something after it", p.word)
	}
	if p.word != "client" && strings.ContainsAny(blankLiterals(p.text), ";{}") {
		fail(at, "#pragma fender %s takes one expression", p.word)
	}
	if !slices.ContainsFunc(u.pragmas, func(q pragma) bool { return q.at == p.at && q.text == p.text }) {
		u.pragmas = append(u.pragmas, p)
	}
}

func splitArguments(list string) (args []string) {
	depth, start := 0, 0
	for i, c := range blankLiterals(list) + "," {
		switch {
		case c == '(' || c == '[':
			depth++
		case c == ')' || c == ']':
			depth--
		case c == ',' && (depth == 0 || i == len(list)) && !isBlank(list):
			args, start = append(args, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return args
}

func (u *unit) pragmaOnLine(line int) source.Pos {
	if line < 1 || line > len(u.pragmas) {
		return u.main.At(len(strings.TrimRight(u.main.Text, "\n")))
	}
	return u.pragmas[line-1].at
}

// position is where a token is written. One of a pragma's function is at the pragma.
func (u *unit) position(t *preprocess.Token) source.Pos {
	at := t.Pos()
	if at.File.Name == pragmaFile {
		return u.pragmaOnLine(at.Line())
	}
	return at
}

// atPragma moves an error in a pragma's function to the pragma.
func (u *unit) atPragma(err error) error {
	if located, ok := errors.AsType[*source.Error](err); ok && located.Pos.File != nil && located.Pos.File.Name == pragmaFile {
		located.Pos = u.pragmaOnLine(located.Pos.Line())
	}
	return err
}

func pragmaFunction(index int) string { return fmt.Sprintf("__fender_pragma%d", index) }

// pragmaCode writes a function for each pragma. That of an operation has a parameter for each
// argument that clients choose. Its statements are the ends of each range, and then the call.
func (u *unit) pragmaCode() string {
	var code strings.Builder
	for i, p := range u.pragmas {
		var params, statements []string
		args := slices.Clone(p.args)
		for j, arg := range args {
			low, high, isRange := strings.Cut(arg, "..")
			if isRange {
				statements = append(statements, low, high)
			}
			if isRange || arg == "fresh" {
				args[j] = fmt.Sprintf("__fender_argument%d", j)
				params = append(params, "long "+args[j])
			}
		}
		switch p.word {
		case "op":
			statements = append(statements, p.callee+"("+strings.Join(args, ", ")+")")
		case "client":
			statements = []string{"0"}
		default:
			statements = []string{p.text}
		}
		fmt.Fprintf(&code, "void %s(%s) { (%s); }\n", pragmaFunction(i), strings.Join(params, ", "), strings.Join(statements, "); ("))
	}
	return code.String()
}

func (l *lowerer) lowerPragmas() {
	for i, p := range l.pragmas {
		s := l.fileScope.names[pragmaFunction(i)]
		var statements []cc.ExpressionNode
		for list := s.body.BlockItemList; list != nil; list = list.BlockItemList {
			statements = append(statements, list.BlockItem.Statement.ExpressionStatement.ExpressionList)
		}
		switch e := statements[0]; p.word {
		case "op":
			l.addOperation(p, s, statements)
		case "init":
			proc := l.write(e, "init", 0, func([]*lang.Expr) { l.setUp(e) })
			l.program.Threads = append(l.program.Threads, lang.Thread{Name: "init", Proc: proc, Phase: lang.Setup})
		case "always":
			l.program.Always = append(l.program.Always, l.property(p, e))
		case "final":
			l.program.Final = append(l.program.Final, l.property(p, e))
		}
	}
	l.joinSetUps()
	for _, p := range l.pragmas {
		if p.word == "client" {
			l.addClient(p)
		}
	}
}

func (l *lowerer) setUp(e cc.ExpressionNode) {
	if l.typeOf(e).kind == functionKind {
		l.failf(e, "#pragma fender init takes a call: write %s()", l.spell(unwrap(e)))
	}
	l.discard(e)
}

// joinSetUps runs several inits one after another, as one thread.
func (l *lowerer) joinSetUps() {
	if threads := l.program.Threads; len(threads) > 1 {
		at := l.fileScope.names[pragmaFunction(0)].at
		threads[0].Proc = l.write(at, "init", 0, func([]*lang.Expr) {
			for _, thread := range threads {
				l.emit(at, lang.Instr{Op: lang.Invoke, Index: thread.Proc})
			}
		})
		l.program.Threads = threads[:1]
	}
}

func (l *lowerer) property(p pragma, e cc.ExpressionNode) lang.Property {
	property := lang.Property{Text: p.text, Pos: p.at}
	needsCode := l.aside(func() {
		l.fn.readsAsTerms = true
		property.Cond = l.test(e)
	})
	property.Cond.Walk(func(e *lang.Expr) {
		needsCode = needsCode || e.Op == lang.ThreadID || e.Op == lang.VarAddr && l.program.Vars[e.Value].PerThread
	})
	if needsCode {
		fail(p.at, "#pragma fender %s can only read shared variables", p.word)
	}
	return property
}

func (l *lowerer) addOperation(p pragma, s *symbol, statements []cc.ExpressionNode) {
	if slices.ContainsFunc(l.program.Operations, func(op lang.Operation) bool { return op.Letter == p.letter }) {
		fail(p.at, "there is already an operation %c", p.letter)
	}
	op := lang.Operation{Letter: p.letter, Pos: p.at, Role: p.role}
	for _, arg := range p.args {
		if arg == "fresh" {
			op.Args = append(op.Args, lang.Arg{Fresh: true})
		} else if strings.Contains(arg, "..") {
			low, high := l.constant(statements[0]), l.constant(statements[1])
			if low > high || uint64(high-low) >= lang.MaxChoices {
				fail(p.at, "the range %s must have from 1 to %d values", arg, lang.MaxChoices)
			}
			op.Args, statements = append(op.Args, lang.Arg{Low: low, High: high}), statements[2:]
		}
	}
	call := statements[0]
	op.Proc = l.write(call, p.callee, len(op.Args), func(params []*lang.Expr) {
		defer l.enterScope()()
		for i, param := range s.t.params {
			l.scope.declare(&symbol{name: param.name, class: enumerator, t: longType, constant: params[i], at: param.at})
		}
		if result := l.value(call); result.t.kind != voidKind {
			if op.HasValue = true; result.t.size() > 8 {
				fail(p.at, "an operation cannot return a struct of more than 8 bytes")
			}
			l.emit(call, lang.Instr{Op: lang.Return, A: l.packed(call, result)})
		}
	})
	end := p.at
	if callee := l.fileScope.names[p.callee]; callee != nil && callee.body != nil {
		end = l.pos(callee.body.Token2)
	}
	op.Return = len(l.program.Accesses)
	l.program.Accesses = append(l.program.Accesses, lang.Access{
		Text: "return of " + p.callee, Pos: end, Reads: true, Before: lang.None, After: lang.None,
	})
	l.program.Operations = append(l.program.Operations, op)
}

func (l *lowerer) addClient(p pragma) {
	client, err := l.program.ParseClient(strings.Trim(p.text, `"`))
	if mistake, ok := errors.AsType[*source.Error](err); ok {
		fail(p.at, "%s", mistake.Message)
	}
	l.program.Clients = append(l.program.Clients, client)
}
