package isa

import (
	"slices"
	"strings"

	"fender/lang"
)

// sparc has only its barrier, for C that is checked under the models of its manual.
var sparc = &Set{
	Name: "SPARC", Model: "rmo", inline: &inlineRules{},
	Register: func(string) (Register, bool) { return Register{}, false },
	lower: func(d *Decoder, mnemonic string) bool {
		if mnemonic != "membar" {
			return false
		}
		var kinds lang.Kinds
		for more := true; more; more = d.Accept("|") {
			kinds |= d.sparcKind()
		}
		d.fence(kinds)
		return true
	},
}

func (d *Decoder) sparcKind() lang.Kinds {
	d.Expect("#")
	each := lang.AllKinds.Each()
	i := slices.IndexFunc(each, func(kind lang.Kinds) bool { return d.Is(strings.ReplaceAll(kind.String(), "-", "")) })
	if i < 0 {
		d.Fail(d.Token, "expected a pair such as StoreLoad, but found %s", d.Token)
	}
	d.Next()
	return each[i]
}
