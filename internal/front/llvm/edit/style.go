package edit

import (
	"slices"
	"strings"

	"fender/internal/base/lazy"
	"fender/lang"
)

var (
	orderLiteral = lazy.Regexp(`^((?:\w*::)*(?:memory_order_|memory_order::|__ATOMIC_)?)(?i:(relaxed|consume|acquire|release|acq_?rel|seq_?cst))$`)
	modesByName  = map[string]lang.Mode{
		"relaxed": lang.Relaxed, "consume": lang.Acquiring, "acquire": lang.Acquiring, "release": lang.Releasing,
		"acqrel": lang.AcqRel, "seqcst": lang.SeqCst,
	}
	rustNames = map[lang.Mode]string{
		lang.Relaxed: "Relaxed", lang.Acquiring: "Acquire", lang.Releasing: "Release", lang.AcqRel: "AcqRel", lang.SeqCst: "SeqCst",
	}
)

const builtinPrefix = "__ATOMIC_"

// parseOrder splits something like "std::memory_order_relaxed". The mode is Native if it is no order.
func parseOrder(words string) (prefix string, mode lang.Mode) {
	parts := orderLiteral().FindStringSubmatch(words)
	if parts == nil {
		return "", lang.Native
	}
	mode = modesByName[strings.ReplaceAll(strings.ToLower(parts[2]), "_", "")]
	if !strings.Contains(parts[1], "memory_order") && parts[1] != builtinPrefix && parts[2] != rustNames[mode] {
		return "", lang.Native // a name of the user's own, such as "release"
	}
	return parts[1], mode
}

// prefixNear returns how the order that is nearest to an offset is written, if there is one.
func (t *text) prefixNear(offset int) (prefix string, isFound bool) {
	at := t.tokenAt(offset)
	for distance := range len(t.tokens) + 1 {
		for _, i := range []int{at + distance, at - distance} {
			if next := t.word(i + 1); !isIdentifier(t.word(i)) || next != ")" && next != "," && next != ";" {
				continue
			}
			if prefix, mode := parseOrder(t.textOf(t.between(t.chainStart(i), i))); mode != lang.Native {
				return prefix, true
			}
		}
	}
	return "", false
}

// standardPrefix is for an order that is new at an offset.
func (t *text) standardPrefix(offset int) string {
	prefix, isFound := t.prefixNear(offset)
	switch {
	case t.isRust && isFound:
		return prefix
	case t.isRust:
		return t.rustAtomics() + "Ordering::"
	case strings.HasPrefix(prefix, "std::"), strings.HasPrefix(prefix, "memory_order") && t.has("namespace", "std"):
		return prefix
	case t.has("namespace", "std") && !t.has("std", "::"):
		return "memory_order_"
	}
	return "std::memory_order_"
}

// has reports whether some tokens occur in a row.
func (t *text) has(words ...string) bool {
	for i := range len(t.tokens) - len(words) + 1 {
		if slices.EqualFunc(t.tokens[i:i+len(words)], words, func(k token, word string) bool { return k.text == word }) {
			return true
		}
	}
	return false
}

func (t *text) rustAtomics() string {
	if t.has("std", "::") && !t.has("core", "::") {
		return "std::sync::atomic::"
	}
	return "core::sync::atomic::" // which a crate without std has too
}

// imports reports whether a Rust file has a name in a use declaration.
func (t *text) imports(name string) bool {
	for i := range t.tokens {
		if t.word(i) != "use" {
			continue
		}
		end := min(t.pastSemicolon(i, len(t.tokens)), len(t.tokens))
		for j := i; j < end; j++ {
			if t.word(j) == name && t.word(j+1) != "::" && t.word(j+1) != "as" {
				return true
			}
		}
	}
	return false
}

func (t *text) spellOrder(prefix string, mode lang.Mode) string {
	switch {
	case prefix == builtinPrefix:
		return prefix + strings.ToUpper(mode.String())
	case !t.isRust:
		return prefix + mode.String()
	case prefix != "", t.imports(rustNames[mode]), t.has("Ordering", "::", "*"):
		return prefix + rustNames[mode]
	case t.imports("Ordering"):
		return "Ordering::" + rustNames[mode]
	}
	return t.rustAtomics() + "Ordering::" + rustNames[mode]
}

// ownFence returns how the file spells a fence and its order, if it has one.
func (t *text) ownFence() (function, prefix string) {
	for i := range t.tokens {
		if word := t.word(i); word != "fence" && !strings.HasSuffix(word, "atomic_thread_fence") || t.word(i+1) != "(" {
			continue
		}
		if args := t.arguments(i + 1); len(args) == 1 && t.areLiterals(args) && t.followsStatement(t.chainStart(i)) {
			prefix, _ = parseOrder(t.textOf(args[0]))
			return t.textOf(t.between(t.chainStart(i), i)), prefix
		}
	}
	return "", ""
}

// spellFence returns a statement for a fence at an offset.
func (t *text) spellFence(offset int, mode lang.Mode) string {
	function, prefix := t.ownFence()
	if function != "" {
		return function + "(" + t.spellOrder(prefix, mode) + ");"
	}
	prefix = t.standardPrefix(offset)
	switch {
	case t.isRust && t.imports("fence"):
		function = "fence"
	case t.isRust:
		function = t.rustAtomics() + "fence"
	case !strings.Contains(t.Text, "<atomic>") && !t.has("std", "::", "atomic"):
		function, prefix = "__atomic_thread_fence", builtinPrefix // it needs no header
	case strings.HasPrefix(prefix, "std::"):
		function = "std::atomic_thread_fence"
	default:
		function = "atomic_thread_fence"
	}
	return function + "(" + t.spellOrder(prefix, mode) + ");"
}
