package isa

import (
	"slices"
	"strconv"
	"strings"

	"fender/internal/front/isa/scan"
	"fender/lang"
)

// A location is where an operand is while the assembly runs: in registers, in the memory that one
// points to, in a flag, or, if none of these, in the text as a number.
type location struct {
	registers         []Register
	inMemory          bool
	flag              string
	isInput, isOutput bool
}

// allocate finds a location for each operand. Unlike a compiler, it never lets two share a
// register unless their constraints say so.
func (a *assembler) allocate() {
	a.locations = make([]location, len(a.Operands))
	taken := map[string]bool{}
	for _, name := range append(strings.FieldsFunc(a.Template, func(r rune) bool { return !scan.InWord(r) && r != '%' }), a.Clobbers...) {
		// A bare number is an operand after a %, and otherwise most likely no register.
		if name = strings.TrimLeft(name, "%"); name != "" && name[0] > '9' {
			r, ok := a.set.Register(name)
			taken[r.Name] = taken[r.Name] || ok
		}
	}
	// Those with the fewest registers to choose from go first.
	choices, order := make([][]string, len(a.Operands)), make([]int, len(a.Operands))
	for i := range a.Operands {
		choices[i], order[i] = a.classify(i), i
	}
	slices.SortStableFunc(order, func(i, j int) int { return len(choices[i]) - len(choices[j]) })
	for _, i := range order {
		if len(choices[i]) > 0 {
			a.locations[i].registers = a.take(i, choices[i], taken)
		}
	}
	for i, operand := range a.Operands {
		if twin, ok := a.matched(operand.Constraint); ok {
			a.locations[i].registers, a.locations[i].inMemory = a.locations[twin].registers, a.locations[twin].inMemory
		}
	}
}

// matched returns the output that a constraint such as "0" or "[name]" shares its location with.
func (a *assembler) matched(constraint string) (int, bool) {
	constraint, _, _ = strings.Cut(strings.TrimPrefix(constraint, "%"), ",")
	if constraint == "" || constraint[0] != '[' && (constraint[0] < '0' || constraint[0] > '9') {
		return 0, false
	}
	i, _ := a.reference(constraint)
	if i >= len(a.Operands) {
		a.failf("the constraint %q names no operand", constraint)
	}
	return i, true
}

// classify reads the constraint of an operand, and returns the registers that it may have.
func (a *assembler) classify(i int) []string {
	operand, to, rules := a.Operands[i], &a.locations[i], a.set.inline
	constraint, _, _ := strings.Cut(operand.Constraint, ",")
	to.isOutput, to.isInput = strings.ContainsAny(constraint, "=+"), !strings.Contains(constraint, "=")
	if _, ok := a.matched(constraint); ok {
		return nil
	}
	if code, ok := strings.CutPrefix(constraint, "=@cc"); ok && rules.conditions != nil {
		to.flag = rules.conditions(code)
		if to.flag != "" {
			return nil
		}
	}
	letters := strings.TrimLeft(constraint, "=+&%")
	isUsed := a.isUsed(i)
	takesNumber := !to.isOutput && strings.ContainsAny(letters, "inIJKLMNOPeZ")
	for _, letter := range letters {
		if fixed := rules.fixed[letter]; fixed != nil && !strings.ContainsAny(letters, rules.registers+"@") {
			return fixed
		}
	}
	switch {
	case strings.ContainsAny(letters, "@{"):
	case operand.Register != "" && strings.ContainsAny(letters, rules.registers):
		return []string{strings.TrimPrefix(operand.Register, "%")}
	case !isUsed && (!to.isOutput || strings.ContainsAny(letters, rules.memory) && !strings.ContainsAny(letters, rules.registers)):
		*to = location{} // it is there only to hold back the compiler
		return nil
	case strings.ContainsAny(letters, rules.registers):
		return rules.pool
	case strings.ContainsAny(letters, rules.memory):
		to.inMemory = true
		return rules.pool
	case takesNumber && operand.Constant != nil:
		return nil
	case takesNumber: // it is a constant once its function is inlined
		return rules.pool
	}
	a.failf("the constraint %q is not supported", operand.Constraint)
	return nil
}

// take picks a register, or an even one and the next for 16 bytes.
func (a *assembler) take(i int, choices []string, taken map[string]bool) []Register {
	count := 1
	switch size := a.Operands[i].Size; {
	case a.locations[i].inMemory:
	case size == 16 && a.set.inline.pairs:
		count = 2
	case size != 1 && size != 2 && size != 4 && size != 8:
		a.failf("an operand of %d bytes in a register is not supported", size)
	}
	for _, name := range choices {
		r, ok := a.set.Register(name)
		if !ok {
			a.failf("the register %s is not supported", name)
		}
		r.Bits, r.shift = 64, 0
		registers := []Register{r}
		if count == 2 {
			next, exists := a.set.Register("x" + strconv.Itoa(r.Number+1))
			if !exists || r.Number%2 != 0 {
				continue
			}
			registers = append(registers, next)
		}
		if len(choices) == 1 || !slices.ContainsFunc(registers, func(r Register) bool { return taken[r.Name] }) {
			for _, r := range registers {
				taken[r.Name] = true
			}
			return registers
		}
	}
	a.failf("the assembly has more operands than there are registers")
	return nil
}

func (a *assembler) bindInputs() {
	a.result.Bindings = make([]Binding, len(a.Operands))
	for i, at := range a.locations {
		for _, r := range at.registers {
			switch {
			case at.inMemory && a.isFirstAt(i):
				a.result.Bindings[i].Address = a.Reg(r.Name)
			case at.isInput && !at.inMemory:
				a.result.Bindings[i].Inputs = append(a.result.Bindings[i].Inputs, a.Reg(r.Name))
				if a.set.inline.signedWords && a.Operands[i].Size == 4 {
					a.Write(r, signed(a.whole(r), 32))
				}
			}
		}
	}
}

// isFirstAt reports whether an operand has a location of its own, and does not match another.
func (a *assembler) isFirstAt(i int) bool {
	_, matches := a.matched(a.Operands[i].Constraint)
	return !matches
}

func (a *assembler) bindOutputs() {
	set := a.setRegisters(len(a.Proc.Code))
	for i, at := range a.locations {
		if at.flag != "" {
			test := a.flagTest(at.flag)
			if test == nil {
				a.failf("the constraint %q is not supported", a.Operands[i].Constraint)
			}
			a.result.Bindings[i].Outputs = []*lang.Expr{test}
		}
		if !at.isOutput || at.inMemory {
			continue
		}
		for _, r := range at.registers {
			if !set[a.Reg(r.Name)] {
				a.failf("the assembly gives its output %d no value", i)
			}
			a.result.Bindings[i].Outputs = append(a.result.Bindings[i].Outputs, a.whole(r))
		}
	}
}

// givenRegisters returns those that the caller sets.
func (a *assembler) givenRegisters() map[lang.Reg]bool {
	given := map[lang.Reg]bool{}
	for _, binding := range a.result.Bindings {
		given[binding.Address] = true
		for _, r := range binding.Inputs {
			given[r] = true
		}
	}
	return given
}

// setRegisters returns those that the caller or the code before a place sets.
func (a *assembler) setRegisters(before int) map[lang.Reg]bool {
	set := a.givenRegisters()
	for _, in := range a.Proc.Code[:before] {
		set[in.Dst] = true
	}
	return set
}
