package lang

import (
	"unicode"
	"unicode/utf8"
)

func (r *resolver) declareOperation(syntax opSyntax) {
	letter, size := utf8.DecodeRuneInString(syntax.letter.text)
	if size != len(syntax.letter.text) || !unicode.IsLetter(letter) {
		r.errorf(syntax.letter.start, "an operation is named by one letter, so that a client can string them together")
		return
	}
	if other := r.program.operationNamed(letter); other != None {
		r.redeclared(syntax.letter, r.program.Operations[other].Pos.Offset)
	}
	op := Operation{Letter: letter, Pos: r.file.At(syntax.letter.start), Role: syntax.role}
	for _, arg := range syntax.args {
		op.Args = append(op.Args, r.argument(arg))
	}
	if proc := r.callee(syntax.proc, len(op.Args)); proc != nil {
		r.addOperation(op, proc)
	}
}

func (r *resolver) argument(arg argSyntax) Arg {
	if arg.low == nil {
		return Arg{Fresh: true}
	}
	low := r.constant(arg.low)
	if arg.high == nil {
		return Arg{Low: low, High: low}
	}
	high := r.constant(arg.high)
	r.checkRange(arg.low.start, low, high)
	return Arg{Low: low, High: high}
}

func (r *resolver) addOperation(op Operation, proc *body) {
	if proc.returnAccess == None { // the operations of one procedure share it
		proc.returnAccess = r.addAccess(Access{
			Text: "return of " + proc.proc.Name, Pos: r.file.At(proc.syntax.block.end),
			Reads: true, Before: None, After: None,
		})
	}
	op.Proc, op.HasValue, op.Return = proc.index, proc.hasValue, proc.returnAccess
	r.program.Operations = append(r.program.Operations, op)
}

func (r *resolver) declareClient(quoted token) {
	_, quote := utf8.DecodeRuneInString(r.file.Text[quoted.start:])
	client, err := r.program.parseClient(r.file.At(quoted.start+quote), quoted.text)
	if err != nil {
		r.errorf(err.Pos.Offset, "%s", err.Message)
	}
	r.program.Clients = append(r.program.Clients, client)
}
