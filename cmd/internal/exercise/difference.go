package exercise

import (
	"fmt"
	"slices"
	"strings"

	"fender/lang"
)

// difference points at the first change that a student was not to make, if there is one.
func (e *Exercise) difference(answered *lang.Outline) *Remark {
	set, given := e.outline.Words, answered.Words
	same := 0
	for same < len(set) && same < len(given) && set[same].Spelling == given[same].Spelling {
		same++
	}
	if same == len(set) && same == len(given) {
		if e.Model == nil && !slices.Equal(placed(e.outline), placed(answered)) {
			return &Remark{Text: "The fences or orders differ from those of the exercise, which asks only for answers."}
		}
		return nil
	}
	set, given = set[same:], given[same:]
	subject := "program"
	if len(set) > 0 && set[0].InProperty || len(given) > 0 && given[0].InProperty {
		subject = "property"
	}
	remark := &Remark{Text: fmt.Sprintf("The %s has changed: the exercise has %s, and the answer has %s.", subject, quoteLine(set), quoteLine(given))}
	if len(given) > 0 {
		remark.Line = given[0].Pos.Line()
	}
	return remark
}

func quoteLine(words []lang.Word) string {
	if len(words) == 0 {
		return "nothing more"
	}
	const most = 100
	line := []rune(strings.TrimSpace(words[0].Pos.LineText()))
	if len(line) > most {
		line = append(line[:most], []rune("...")...)
	}
	return "`" + string(line) + "`"
}

// A placing is an ordering, with its place among the words.
type placing struct {
	wordsBefore int
	kinds       lang.Kinds
	order       lang.Order
}

func placed(outline *lang.Outline) (placings []placing) {
	for _, o := range outline.Orderings {
		before, _ := slices.BinarySearchFunc(outline.Words, o.Pos.Offset, func(w lang.Word, offset int) int { return w.Pos.Offset - offset })
		placings = append(placings, placing{before, o.Kinds, o.Order})
	}
	return placings
}
