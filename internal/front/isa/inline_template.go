package isa

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fender/internal/base/lazy"
)

// placeholder matches a % with what it stands for: a character, or an operand and its modifier.
var placeholder = lazy.Regexp(`%(?:([%={|}])|([a-zA-Z]?)(\d+|\[\w+\]))|%|\{([^{|}]*)(?:\|[^{}]*)?\}`)

// reference finds an operand, or a label after the operands, by its number or its [name].
func (a *assembler) reference(text string) (index int, byName bool) {
	name, byName := strings.CutPrefix(strings.TrimSuffix(text, "]"), "[")
	if !byName {
		index, err := strconv.Atoi(text)
		if err != nil {
			a.failf("%s names no operand", text)
		}
		return index, false
	}
	if i := slices.IndexFunc(a.Operands, func(o Operand) bool { return o.Name == name }); i >= 0 {
		return i, true
	}
	i := slices.Index(a.Labels, name)
	if i < 0 {
		a.failf("%s names no operand", text)
	}
	return len(a.Operands) + i, true
}

// isUsed reports whether the template names an operand, or another operand matches it.
func (a *assembler) isUsed(operand int) bool {
	for _, parts := range placeholder().FindAllStringSubmatch(strings.NewReplacer("%%", "", "{", " ", "}", " ").Replace(a.Template), -1) {
		if parts[3] == "" {
			continue
		}
		if i, _ := a.reference(parts[3]); i == operand {
			return true
		}
	}
	return slices.ContainsFunc(a.Operands, func(o Operand) bool {
		i, ok := a.matched(o.Constraint)
		return ok && i == operand
	})
}

// expand writes the operands into the template.
func (a *assembler) expand(text string) string {
	return placeholder().ReplaceAllStringFunc(text, func(found string) string {
		switch parts := placeholder().FindStringSubmatch(found); {
		case found[0] == '{' && a.set.inline.dialects:
			return a.expand(parts[4])
		case found[0] == '{':
			return found
		case parts[1] == "=": // a number that no other statement has; labels here are local anyway
			return "0"
		case parts[1] != "":
			return parts[1]
		case parts[3] != "":
			return a.spell(found, (parts[2] + "\x00")[0], parts[3])
		}
		a.failf("a %% in the assembly names no operand: write %%%% for a register")
		return ""
	})
}

func (a *assembler) spell(written string, modifier byte, reference string) string {
	i, byName := a.reference(reference)
	if modifier == 'l' {
		return a.spellLabel(written, i, byName)
	}
	if i >= len(a.Operands) {
		a.failf("%s names no operand", written)
	}
	text := a.spellOperand(a.Operands[i], a.locations[i], modifier)
	if text == "" && (modifier == 0 || strings.IndexByte(a.set.inline.silent, modifier) < 0) {
		a.failf("the operand %s is not supported", written)
	}
	return text
}

// spellLabel counts as GCC does: an operand with a + is both an output and an input.
func (a *assembler) spellLabel(written string, i int, byName bool) string {
	i -= len(a.Operands)
	for _, operand := range a.Operands {
		if !byName && strings.Contains(operand.Constraint, "+") {
			i--
		}
	}
	if i < 0 || i >= len(a.Labels) {
		a.failf("%s names no label", written)
	}
	return exitLabel(i)
}

func (a *assembler) spellOperand(operand Operand, at location, modifier byte) string {
	rules := a.set.inline
	switch {
	case at.flag != "", modifier != 0 && strings.IndexByte(rules.silent, modifier) >= 0:
		return ""
	case operand.Constant != nil && (modifier == 'c' || modifier == 'P'):
		return strconv.FormatInt(*operand.Constant, 10)
	case operand.Constant != nil && modifier == 'n':
		return strconv.FormatInt(-*operand.Constant, 10)
	case rules.dialects && modifier == 'z':
		return map[int64]string{1: "b", 2: "w", 4: "l", 8: "q"}[operand.Size]
	case at.registers == nil && operand.Constant != nil:
		return rules.immediate + strconv.FormatInt(*operand.Constant, 10)
	case at.registers == nil:
		return ""
	case at.inMemory && modifier == 'y':
		return "0," + rules.spell(at.registers[0], 64, 0)
	case at.inMemory && modifier == 'H' && rules.dialects:
		return "8" + fmt.Sprintf(rules.address, rules.spell(at.registers[0], 64, 0))
	case at.inMemory, modifier == 'a':
		return fmt.Sprintf(rules.address, rules.spell(at.registers[0], 64, 0))
	}
	return rules.spell(at.registers[0], uint8(8*operand.Size), modifier)
}
