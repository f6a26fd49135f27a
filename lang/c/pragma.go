package c

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
	"fender/internal/front/pragma"
	"fender/internal/front/preprocess"
	"fender/lang"
)

// The expressions in a pragma are C. Each pragma becomes one line of a file that is read after the
// user's, so that they see every macro and declaration.
const pragmaFile = "(pragmas)"

func (u *unit) notePragmas(tokens []preprocess.Token) {
	for i := range tokens {
		if t := &tokens[i]; t.Kind == preprocess.Pragma && strings.HasPrefix(t.Text+" ", "fender ") {
			u.notePragma(t.Pos(), strings.TrimPrefix(t.Text, "fender"))
		}
	}
}

func (u *unit) notePragma(at source.Pos, line string) {
	p, err := pragma.Parse(at, line)
	failOn(err)
	if p.Word != "client" && strings.ContainsAny(blankLiterals(p.Text), ";{}") {
		fail(at, "#pragma fender %s takes one expression", p.Word)
	}
	if !slices.ContainsFunc(u.pragmas, func(q pragma.Pragma) bool { return q.At == p.At && q.Text == p.Text }) {
		u.pragmas = append(u.pragmas, p)
	}
}

func (u *unit) pragmaOnLine(line int) source.Pos {
	if line < 1 || line > len(u.pragmas) {
		return u.main.At(len(strings.TrimRight(u.main.Text, "\n")))
	}
	return u.pragmas[line-1].At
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
		switch p.Word {
		case "op":
			for _, arg := range p.Args {
				if low, high, isRange := arg.Range(); isRange {
					statements = append(statements, low, high)
				}
			}
			call, names := p.Call("")
			for _, name := range names {
				params = append(params, "long "+name)
			}
			statements = append(statements, call)
		case "client":
			statements = []string{"0"}
		default:
			statements = []string{p.Text}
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
		switch e := statements[0]; p.Word {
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
	failOn(pragma.AddClients(l.program, l.pragmas))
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

func (l *lowerer) property(p pragma.Pragma, e cc.ExpressionNode) lang.Property {
	property := lang.Property{Text: p.Text, Pos: p.At}
	needsCode := l.aside(func() {
		l.fn.readsAsTerms = true
		property.Cond = l.test(e)
	})
	property.Cond.Walk(func(e *lang.Expr) {
		needsCode = needsCode || e.Op == lang.ThreadID || e.Op == lang.VarAddr && l.program.Vars[e.Value].PerThread
	})
	if needsCode {
		fail(p.At, "#pragma fender %s can only read shared variables", p.Word)
	}
	return property
}

func (l *lowerer) addOperation(p pragma.Pragma, s *symbol, statements []cc.ExpressionNode) {
	op, err := p.NewOperation(l.program, func(int) (low, high int64) {
		ends := statements[:2]
		statements = statements[2:]
		return l.constant(ends[0]), l.constant(ends[1])
	})
	failOn(err)
	call := statements[0]
	op.Proc = l.write(call, p.Callee, len(op.Args), func(params []*lang.Expr) {
		defer l.enterScope()()
		for i, param := range s.t.params {
			l.scope.declare(&symbol{name: param.name, class: enumerator, t: longType, constant: params[i], at: param.at})
		}
		if result := l.value(call); result.t.kind != voidKind {
			if op.HasValue = true; result.t.size() > 8 {
				fail(p.At, "an operation cannot return a struct of more than 8 bytes")
			}
			l.emit(call, lang.Instr{Op: lang.Return, A: l.packed(call, result)})
		}
	})
	end := p.At
	if callee := l.fileScope.names[p.Callee]; callee != nil && callee.body != nil {
		end = l.pos(callee.body.Token2)
	}
	pragma.AddOperation(l.program, op, p.Callee, end)
}

func failOn(err error) {
	if err != nil {
		panic(refusal{err})
	}
}
