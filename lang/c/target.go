package c

import (
	"fender/lang"
	"fender/models"
)

// A target is what a compiler's front end knows of the processor.
type target struct {
	model        *models.Model
	macros       []string
	unsignedChar bool
}

func targetOf(model *models.Model) target {
	if model == nil {
		return target{model: &models.Model{Relaxes: lang.AllKinds}}
	}
	t, family := target{model: model}, model.Target
	if model.Language != "" {
		family = "x86"
	}
	t.macros = map[string][]string{
		"x86": {"__x86_64__", "__amd64__"}, "armv8": {"__aarch64__"}, "riscv": {"__riscv"},
		"power": {"__powerpc64__", "__powerpc__"}, "armv7": {"__arm__"},
	}[family]
	if family != "" && family != "x86" {
		t.unsignedChar = true
		t.macros = append(t.macros, "__CHAR_UNSIGNED__")
	}
	return t
}
