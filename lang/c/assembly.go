package c

import (
	"slices"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/front/isa"
	"fender/lang"
)

// An asmStatement is inline assembly, with the expression of each operand.
type asmStatement struct {
	isa.Statement
	expressions []cc.ExpressionNode
}

// assembly lowers a statement of inline assembly: its operands here, and its instructions in package isa.
func (l *lowerer) assembly(n *cc.Asm) {
	statement := l.readAssembly(n)
	fragment, err := isa.Assemble(statement.Statement, l.target.model.Target)
	if err != nil && l.isStatic && statement.keepsToOperands() {
		l.approximate(n, "in this assembly, %v", err)
		l.unknownAssembly(n, statement)
		return
	} else if err != nil {
		l.refusef(n, "in this assembly, %v", err)
	}
	l.requireProcessor(n, fragment)
	fragment.Relocate(l.fn.proc)

	outputs := make([]place, len(fragment.Bindings))
	for i, binding := range fragment.Bindings {
		outputs[i] = l.bindOperand(statement.expressions[i], binding)
	}
	// The outputs are stored on each way out: at the end, and before going to a label.
	exits := make([]label, 1+len(statement.Labels))
	for i := range exits {
		exits[i] = l.newLabel()
	}
	l.splice(n, fragment, exits)
	end := l.newLabel()
	for i, exit := range exits {
		l.land(exit)
		for j, binding := range fragment.Bindings {
			l.storeOutput(statement.expressions[j], outputs[j], binding.Outputs)
		}
		switch {
		case i > 0:
			l.jump(n, l.labelNamed(statement.Labels[i-1]))
		case len(exits) > 1:
			l.jump(n, end)
		}
	}
	l.land(end)
}

// The parts of a statement, after each colon.
const (
	asmOutputs = iota
	asmInputs
	asmClobbers
	asmLabels
)

func (l *lowerer) readAssembly(n *cc.Asm) (s asmStatement) {
	s.Template, s.Basic = string(l.unquote(n.Token3)), n.AsmArgList == nil
	part := asmOutputs
	for section := n.AsmArgList; section != nil; section = section.AsmArgList {
		for list := section.AsmExpressionList; list != nil; list = list.AsmExpressionList {
			item := list.AssignmentExpression
			switch part {
			case asmOutputs, asmInputs:
				operand, expression := l.readOperand(list, part == asmOutputs)
				s.Operands, s.expressions = append(s.Operands, operand), append(s.expressions, expression)
			case asmClobbers:
				s.Clobbers = append(s.Clobbers, l.asmString(item))
			case asmLabels:
				s.Labels = append(s.Labels, l.list[l.span(item).first].text)
			default:
				l.failf(item, "assembly has at most four colons")
			}
		}
		part++
	}
	return s
}

func (l *lowerer) asmString(n cc.ExpressionNode) string {
	literal, ok := n.(*cc.PrimaryExpression)
	if !ok || literal.Case != cc.PrimaryExpressionString {
		l.failf(n, "expected a string, and found %s", l.spell(n))
	}
	return string(l.unquote(literal.Token))
}

// readOperand reads [name] "constraint" (expression), which the parser has taken for a call.
func (l *lowerer) readOperand(item *cc.AsmExpressionList, amongOutputs bool) (operand isa.Operand, expression cc.ExpressionNode) {
	call, ok := item.AssignmentExpression.(*cc.PostfixExpression)
	if !ok || call.ArgumentExpressionList == nil || call.ArgumentExpressionList.ArgumentExpressionList != nil {
		l.failf(item.AssignmentExpression, `expected an operand, such as "r"(x)`)
	}
	expression, operand.Constraint = call.ArgumentExpressionList.AssignmentExpression, l.asmString(call.PostfixExpression)
	if isOutput(operand) != amongOutputs {
		l.failf(call, "the constraint of an output, and of no input, has = or +")
	}
	if item.AsmIndex != nil {
		operand.Name = l.list[l.span(item.AsmIndex.ExpressionList).first].text
	}
	t := l.typeOf(expression)
	operand.Size, operand.Register = longType.size(), l.declaredRegister(expression)
	if t.isComplete() && t.kind != arrayKind && t.kind != functionKind && t.kind != voidKind {
		operand.Size = t.size()
	}
	if !amongOutputs && t.isInteger() && operand.Size <= longType.size() {
		if constant, ok := l.tryConstant(expression); ok {
			operand.Constant = &constant
		}
	}
	return operand, expression
}

// declaredRegister returns x0 for the name of a variable that is declared as `register long x asm("x0")`.
func (l *lowerer) declaredRegister(n cc.ExpressionNode) string {
	name, ok := unwrap(n).(*cc.PrimaryExpression)
	if !ok || name.Case != cc.PrimaryExpressionIdent {
		return ""
	}
	s := l.scope.lookUp(name.Token.SrcStr())
	if s == nil || s.class != local {
		return ""
	}
	after := l.list[min(l.span(s.at).last+1, len(l.list)):]
	if len(after) < 3 || strings.Trim(after[0].text, "_") != "asm" {
		return ""
	}
	return strings.Trim(after[2].text, `"`)
}

// requireProcessor refuses assembly that has no meaning under the model. A barrier has one on any processor.
func (l *lowerer) requireProcessor(at cc.Node, fragment *isa.Fragment) {
	model, set := l.target.model, fragment.Set
	orders := slices.ContainsFunc(fragment.Proc.Code, func(in lang.Instr) bool { return in.Op == lang.Fence })
	computes := slices.ContainsFunc(fragment.Bindings, func(b isa.Binding) bool { return b.Outputs != nil })
	switch touches := len(fragment.Accesses) > 0; {
	case model.Language != "" && (touches || orders):
		l.refusef(at, "assembly that touches or orders memory has no meaning under %s: this is %s code, so use --model %s", model.Name, set.Name, set.Model)
	case (touches || computes) && model.Target != "" && model.Target != set.Target:
		l.refusef(at, "this assembly is %s code, which does not run under %s: use --model %s, or the other processor's headers", set.Name, model.Name, set.Model)
	}
}

// bindOperand gives the assembly an operand's address or its value. It returns the place of an output.
func (l *lowerer) bindOperand(n cc.ExpressionNode, binding isa.Binding) (output place) {
	var v value
	switch {
	case binding.Address != 0:
		l.set(n, binding.Address, l.num(n, addressOf(l.place(n))))
	case binding.Outputs != nil:
		output = l.place(n)
		if output.local == nil { // another output may change what the address is computed from
			output.base, output.offset = l.held(n, output.base), l.held(n, output.offset)
		}
		if binding.Inputs != nil {
			v = l.load(n, output)
		}
	case binding.Inputs != nil:
		v = l.value(n)
	default:
		l.operand(n)
	}
	switch len(binding.Inputs) {
	case 1:
		l.set(n, binding.Inputs[0], l.packed(n, v))
	case 2:
		for i, half := range regroup(v.pieces, halves) {
			l.set(n, binding.Inputs[i], half.e)
		}
	}
	return output
}

// held keeps the value of a part of an address. That of a variable needs no keeping.
func (l *lowerer) held(at cc.Node, e *lang.Expr) *lang.Expr {
	if isLinkTime(e) {
		return e
	}
	return l.snapshot(at, e)
}

func (l *lowerer) storeOutput(n cc.Node, to place, registers []*lang.Expr) {
	switch len(registers) {
	case 1:
		bits := lang.Width{Bits: uint8(8 * to.t.size() % 64), Signed: to.t.signed}
		l.store(n, to, l.unpacked(n, to.t, cut(registers[0], bits)))
	case 2:
		l.store(n, to, l.valueOf(atomicUse{at: n, place: to}, word{registers[0], registers[1]}))
	}
}

// splice emits the code of a fragment, with our labels for its jumps and our numbers for its accesses.
func (l *lowerer) splice(n cc.Node, fragment *isa.Fragment, exits []label) {
	code := fragment.Proc.Code
	targets := append(make([]label, len(code)), exits...)
	for _, in := range code {
		if (in.Op == lang.Jump || in.Op == lang.Branch) && targets[in.Index] == 0 {
			targets[in.Index] = l.newLabel()
		}
	}
	for pc, in := range code {
		if targets[pc] != 0 {
			l.land(targets[pc])
		}
		switch {
		case in.Op == lang.Jump, in.Op == lang.Branch:
			in.Index = int(targets[in.Index])
		case in.Op == lang.Return:
			l.refusef(n, "assembly that returns from its function is not supported")
		case in.Op == lang.Fence && len(fragment.Accesses) == 0:
			l.writtenFence(n, in.Kinds)
			continue
		case in.Op == lang.Fence:
			in.Text = "" // it cannot be taken out alone
		case in.Op.IsAccess():
			text := fragment.Accesses[in.Access].Text
			in.Access = l.addAccess(n, in)
			if in.Access != lang.None {
				l.program.Accesses[in.Access].Text = text
			}
		}
		l.emit(n, in)
	}
}
