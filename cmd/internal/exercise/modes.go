package exercise

import (
	"fmt"
	"strings"

	"fender/implement"
	"fender/lang"
)

// Under a language's model, an answer is written in memory orders and not in instructions.

var suffixes = map[lang.Mode]string{
	lang.Relaxed: ".rlx", lang.Acquiring: ".acq", lang.Releasing: ".rel", lang.AcqRel: ".acq_rel", lang.SeqCst: ".sc",
}

// modePrice is price under a language's model.
func modePrice(o lang.Ordering) int {
	const someAccess = 0
	repair := lang.Repair{Access: someAccess, Mode: o.Mode, Failure: o.Failure}
	switch {
	case isFence(o) && o.Mode == lang.Native:
		repair.Mode = o.Kinds.Mode()
	case o.Mode == lang.Native:
		repair.Mode = o.Order.Mode()
	}
	if isFence(o) {
		repair.Access = lang.None
	}
	if o.Failure == lang.Native && strings.HasSuffix(strings.ToLower(o.Pos.Before()), "cas") {
		repair.Failure = repair.Mode.For(true, false)
	}
	return implement.ModeCost(repair)
}

func isFence(o lang.Ordering) bool { return !o.Reads && !o.Writes }

// modePriceList is priceList under a language's model.
func modePriceList() (lines []string) {
	modes := []lang.Mode{lang.Acquiring, lang.Releasing, lang.AcqRel, lang.SeqCst}
	accesses := []string{"load.acq, swap.acq, fadd.acq", "store.rel, swap.rel, fadd.rel", "swap.acq_rel, fadd.acq_rel", ".sc on any access"}
	for i, mode := range modes {
		lines = append(lines, priceLine(accesses[i], implement.ModeCost(lang.Repair{Mode: mode}), mode.String()))
	}
	for _, mode := range modes {
		lines = append(lines, priceLine("fence"+suffixes[mode], implement.ModeCost(lang.Repair{Access: lang.None, Mode: mode}), ""))
	}
	return append(lines, "A cas pays for its order when it fails too. Write that second, as in cas.acq.rlx.")
}

// spellRepair says what to write, and whether that goes above a line or on it.
func spellRepair(repair lang.Repair) string {
	switch {
	case repair.Site != lang.None && repair.Mode == lang.Native:
		return fmt.Sprintf("`%s` above", spellFence(repair.Kinds))
	case repair.Site != lang.None:
		return fmt.Sprintf("`fence%s` above", suffixes[repair.Mode])
	case repair.Mode == lang.Native:
		return fmt.Sprintf("`.%s` on", repair.Order)
	}
	return fmt.Sprintf("`%s%s` on", suffixes[repair.Mode], suffixes[repair.Failure])
}
