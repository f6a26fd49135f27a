package c

import (
	"slices"
	"strings"

	"fender/internal/front/preprocess"
)

// markNeeded starts from the roots, and follows names within each translation and between them.
func markNeeded(translations []*translation) {
	type item struct {
		in *translation
		d  *external
	}
	var waiting []item
	add := func(in *translation, d *external) {
		if !d.isNeeded {
			d.isNeeded, waiting = true, append(waiting, item{in, d})
		}
	}
	linked := map[string]bool{}
	need := func(in *translation, name string) {
		isPrivate := len(translations) == 1 || strings.HasPrefix(name, tagMark)
		// A name that the program takes for itself may clash with one of libc's, whose headers it did not ask for.
		isTaken := slices.ContainsFunc(in.byName[name], func(d *external) bool { return d.isRoot })
		for _, d := range in.byName[name] {
			if !d.isPrototype || !isTaken {
				add(in, d)
			}
			isPrivate = isPrivate || d.isStatic || d.isTypedef
		}
		if isPrivate || linked[name] {
			return
		}
		linked[name] = true
		for _, other := range translations {
			for _, d := range other.byName[name] {
				if !d.isStatic && !d.isTypedef {
					add(other, d)
				}
			}
		}
	}
	for _, t := range translations {
		for _, d := range t.externals {
			if d.isRoot {
				add(t, d)
			}
		}
		for _, name := range []string{"main", "memory_order_seq_cst", "__fender_nondet_min"} {
			need(t, name)
		}
	}
	for len(waiting) > 0 {
		next := waiting[len(waiting)-1]
		waiting = waiting[:len(waiting)-1]
		next.d.eachName(func(name string) { need(next.in, name) })
	}
}

// eachName visits what the declaration may refer to.
func (d *external) eachName(visit func(name string)) {
	w := words(d.words)
	for i := range w {
		switch {
		case w[i].Kind == preprocess.String && strings.Trim(w.at(i-2), "_") == "alias":
			visit(strings.Trim(w[i].Text, `"`))
		case w[i].Kind != preprocess.Name, w.at(i-1) == ".", w.at(i-1) == "->":
		case keywords[w[i].Text] == tagWord:
			visit(tagMark + w.at(w.afterAnnotations(i+1)))
		case keywords[w.at(i-1)] != tagWord:
			visit(w[i].Text)
		}
	}
}
