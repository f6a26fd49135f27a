package c

import (
	"regexp"
	"strings"

	"modernc.org/cc/v4"

	"fender/lang"
)

// barriers are the instructions that are only a barrier, or nothing, with their spaces taken out.
var barriers = map[string]lang.Kinds{
	"": 0, "nop": 0, "rep": 0, "repnop": 0, "pause": 0, "yield": 0,
	"mfence": fullFence, "lfence": lang.LoadLoad, "sfence": lang.StoreStore,
	"sync": fullFence, "hwsync": fullFence, "lwsync": lightFence, "eieio": lang.StoreStore,
	"isync": lang.Control, "isb": lang.Control, "isbsy": lang.Control,
	"fence": fullFence, "fence.tso": lightFence,
}

var (
	lockedStack  = regexp.MustCompile(`^lock;?(add|or)[lq]?\$0,(-?\d+)?\(%%?[er]sp\)$`)
	armBarrier   = regexp.MustCompile(`^d[ms]b(?:ish|osh|sy)?(ld|st)?$`)
	riscvBarrier = regexp.MustCompile(`^fence[io]*(r?w?),[io]*(r?w?)$`)
	sparcBarrier = regexp.MustCompile(`^membar(\|?#(load|store)(load|store))+$`)
)

func (l *lowerer) assembly(n *cc.Asm) {
	template := string(l.unquote(n.Token3))
	compact := strings.NewReplacer(" ", "", "\t", "", "\n", ";").Replace(strings.ToLower(template))
	kinds, known := fullFence, true
	if !lockedStack.MatchString(strings.Trim(compact, ";")) {
		kinds = 0
		for instruction := range strings.SplitSeq(compact, ";") {
			more, ok := barrierKinds(instruction)
			kinds, known = kinds|more, known && ok
		}
	}
	if !known || l.hasOutputs(n) {
		l.failf(n, "assembly that is more than a barrier is not supported: %q", template)
	}
	l.writtenFence(n, kinds)
}

// hasOutputs is true if the assembly gives a value, or an operand does something.
func (l *lowerer) hasOutputs(n *cc.Asm) bool {
	for section := n.AsmArgList; section != nil; section = section.AsmArgList {
		for list := section.AsmExpressionList; list != nil; list = list.AsmExpressionList {
			operand, ok := list.AssignmentExpression.(*cc.PostfixExpression)
			if !ok || operand.ArgumentExpressionList == nil {
				continue
			}
			constraint := l.list[l.span(operand).first].text
			if strings.HasPrefix(constraint, `"=`) && constraint != `"=m"` || l.mayHaveEffects(operand.ArgumentExpressionList) {
				return true
			}
		}
	}
	return false
}

func barrierKinds(instruction string) (kinds lang.Kinds, ok bool) {
	if parts := armBarrier.FindStringSubmatch(instruction); parts != nil {
		return map[string]lang.Kinds{"": fullFence, "ld": acquireFence, "st": lang.StoreStore}[parts[1]], true
	}
	if parts := riscvBarrier.FindStringSubmatch(instruction); parts != nil {
		side := func(letters string) lang.Access {
			return lang.Access{Reads: strings.Contains(letters, "r"), Writes: strings.Contains(letters, "w")}
		}
		return lang.KindsBetween(side(parts[1]), side(parts[2])), true
	}
	if sparcBarrier.MatchString(instruction) {
		for _, kind := range fullFence.Each() {
			kinds |= pick(strings.Contains(instruction, "#"+strings.ReplaceAll(kind.String(), "-", "")), kind)
		}
		return kinds, true
	}
	kinds, ok = barriers[instruction]
	return kinds, ok
}
