package translate

import (
	"strings"

	"fender/internal/base/lazy"
	"fender/internal/front/isa"
	"fender/internal/front/llvm/ir"
	"fender/internal/front/llvm/ssa"
)

var templateMark = lazy.Regexp(`\$\$|%|\$\d+|\$\{\d+(?::\w*)?\}`)

// gccTemplate rewrites the marks of operands, such as ${0:w}, as GCC has them.
func gccTemplate(template string) string {
	return templateMark().ReplaceAllStringFunc(template, func(mark string) string {
		switch mark {
		case "$$":
			return "$"
		case "%":
			return "%%"
		}
		number, modifier, _ := strings.Cut(strings.Trim(mark, "${}"), ":")
		return "%" + modifier + number
	})
}

// assembly gives each operand two words among the Args, whether it needs them or not. Its results are
// the words of the outputs that are in registers.
func (t *translator) assembly(in *ir.Instr) []*ssa.Value {
	results, args := t.zeros(in.Type), in.Args
	if strings.TrimSpace(in.Callee.Text) == "" && len(results) == 0 {
		return nil
	}
	outputs := in.Type.Fields
	if in.Type.Kind != ir.Struct {
		outputs = []*ir.Type{in.Type}
	}
	statement := &isa.Statement{Template: gccTemplate(in.Callee.Text)}
	var words []*ssa.Value
	for constraint := range strings.FieldsFuncSeq(in.Callee.Constraints, func(r rune) bool { return r == ',' }) {
		if clobber, isClobber := strings.CutPrefix(constraint, "~"); isClobber {
			statement.Clobbers = append(statement.Clobbers, strings.Trim(clobber, "{}"))
			continue
		}
		operand, value := operandOf(constraint), []*ssa.Value{}
		if strings.HasPrefix(constraint, "=") && !strings.Contains(constraint, "*") {
			t.need(len(outputs) > 0)
			operand.Size, outputs = outputs[0].Size, outputs[1:]
		} else {
			t.need(len(args) > 0)
			value, operand.Size = t.value(args[0]), args[0].Type.Size
			if args[0].Pointee != nil {
				operand.Size = args[0].Pointee.Size
			}
			if len(value) == 1 && value[0].Op == ssa.Const {
				operand.Constant = &value[0].Int
			}
			args = args[1:]
		}
		statement.Operands = append(statement.Operands, operand)
		words = append(words, append(value, ssa.Number(0), ssa.Number(0))[:2]...)
	}
	v := t.Add(ssa.Value{Op: ssa.Assembly, Args: words, Statement: statement})
	for i, w := range t.layout(in.Type) {
		results[i] = t.Cut(t.Result(v, i), widthOf(w.bits))
	}
	return results
}

// operandOf reads a constraint such as "=&r", "*m", "{ax}" or "={@ccz}".
func operandOf(constraint string) isa.Operand {
	before, rest, isNamed := strings.Cut(constraint, "{")
	name := strings.TrimSuffix(rest, "}")
	switch {
	case strings.Contains(constraint, "*") && !strings.Contains(constraint, "Q"): // the argument is an address
		return isa.Operand{Constraint: constraint[:strings.IndexByte(constraint, '*')] + "m"}
	case !isNamed:
		return isa.Operand{Constraint: strings.NewReplacer("*", "", "|", "").Replace(constraint)}
	case strings.HasPrefix(name, "@"):
		return isa.Operand{Constraint: before + name}
	}
	return isa.Operand{Constraint: before + "r", Register: name}
}
