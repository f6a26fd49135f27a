package exercise

import (
	"fmt"
	"slices"
	"strings"

	"fender/internal/base/source"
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
	subject := "program"
	if !slices.Equal(property(set), property(given)) {
		subject = "property"
	}
	addsAssume := count(given, assume) > count(set, assume)
	set, given = set[same:], given[same:]
	if addsAssume && len(given) > 0 && given[0].Spelling == assume {
		text := fmt.Sprintf("The answer adds %s. That hides the runs that fail, and does not prevent them.", quoteLine(given))
		return &Remark{Line: given[0].Pos.Line(), Text: text}
	}
	remark := &Remark{Text: fmt.Sprintf("The %s has changed: the exercise has %s, and the answer has %s.", subject, quoteLine(set), quoteLine(given))}
	if len(given) > 0 {
		remark.Line = given[0].Pos.Line()
	}
	return remark
}

const assume = ";assume"

func count(words []lang.Word, spelling string) (n int) {
	for _, word := range words {
		if word.Spelling == spelling {
			n++
		}
	}
	return n
}

// property spells what a program must do. An assume is no part of that.
func property(words []lang.Word) (spellings []string) {
	inAssume := false
	for _, word := range words {
		if strings.HasPrefix(word.Spelling, ";") || word.Spelling == "}" {
			inAssume = word.Spelling == assume
		}
		if word.InProperty && !inAssume && word.Spelling != "}" {
			spellings = append(spellings, word.Spelling)
		}
	}
	return spellings
}

func quoteLine(words []lang.Word) string {
	if len(words) == 0 {
		return "nothing more"
	}
	const most = 100
	return "`" + source.Shorten(strings.TrimSpace(words[0].Pos.LineText()), most) + "`"
}

// A placing is an ordering, with its place among the words.
type placing struct {
	wordsBefore   int
	kinds         lang.Kinds
	order         lang.Order
	mode, failure lang.Mode
}

func placed(outline *lang.Outline) (placings []placing) {
	for _, o := range outline.Orderings {
		before, _ := slices.BinarySearchFunc(outline.Words, o.Pos.Offset, func(w lang.Word, offset int) int { return w.Pos.Offset - offset })
		placings = append(placings, placing{before, o.Kinds, o.Order, o.Mode, o.Failure})
	}
	return placings
}
