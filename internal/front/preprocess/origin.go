package preprocess

import (
	"cmp"
	"slices"

	"fender/internal/base/source"
)

// An Origin is a piece of text that was replaced by a run of tokens: the use of a macro, or a
// parameter in a macro's body. The first and the last token of the run keep it, so that an editor
// can find the text that stands for any run.
type Origin struct {
	From, To    source.Pos
	Body        *Macro // that the text is a part of, or nil
	IsParameter bool
}

// A Trail is the way of a token through macros. Tokens share it, so it never changes.
type Trail struct {
	Body *Macro // that the token is spelled in, or nil
	// Opens and Closes are the texts whose replacement starts, or ends, with the token.
	Opens, Closes *Origins
}

var noTrail Trail

// Trail is never nil.
func (t *Token) Trail() *Trail { return cmp.Or(t.trail, &noTrail) }

// Origins is a list that is cheap to add to, at either end. A nil one is empty.
type Origins struct {
	outer, inner *Origins
	origin       *Origin // may be nil
}

// List returns the origins, the outermost first. It leaves out what is nested very deeply.
func (o *Origins) List() []*Origin {
	const mostSteps = 200
	var list []*Origin
	steps := 0
	var walk func(*Origins)
	walk = func(o *Origins) {
		steps++
		if o == nil || steps > mostSteps {
			return
		}
		walk(o.outer)
		if o.origin != nil {
			list = append(list, o.origin)
		}
		walk(o.inner)
	}
	walk(o)
	return list
}

// markOrigin notes that the text from first to last was replaced by the tokens.
func markOrigin(tokens []Token, first, last *Token, isParameter bool) {
	marks := &struct {
		origin        Origin
		opens, closes Origins
		start, end    Trail
	}{origin: Origin{From: first.Spelled, Body: first.Trail().Body, IsParameter: isParameter}}
	if first.Trail().Body == last.Trail().Body { // or else the name and the arguments lie apart
		marks.origin.To = source.Pos{File: last.Spelled.File, Offset: last.Spelled.Offset + len(last.Text)}
	}
	start, end := &tokens[0], &tokens[len(tokens)-1]
	marks.start = *start.Trail()
	marks.opens = Origins{first.Trail().Opens, marks.start.Opens, &marks.origin}
	marks.start.Opens = &marks.opens
	start.trail = &marks.start
	marks.end = *end.Trail()
	marks.closes = Origins{last.Trail().Closes, marks.end.Closes, &marks.origin}
	marks.end.Closes = &marks.closes
	end.trail = &marks.end
}

// markUse is markOrigin for a macro. If it is replaced by nothing, what its name opens goes to the next token.
func (p *Preprocessor) markUse(replacement []Token, name, last *Token) {
	switch next := len(p.pending) - 1; {
	case len(replacement) > 0:
		markOrigin(replacement, name, last, false)
	case name.Trail().Opens != nil && last.Trail().Closes == nil && next >= 0:
		trail := *p.pending[next].Trail()
		trail.Opens = &Origins{outer: name.Trail().Opens, inner: trail.Opens}
		p.pending[next].trail = &trail
	}
}

// markArgument is markOrigin for the parameter that body starts with, if it is one that stands for
// its whole argument.
func (u *use) markArgument(argument, body []Token) {
	index := slices.Index(u.macro.params, body[0].Text)
	if index < 0 || len(body) > 1 && body[1].Text == "##" {
		return
	}
	// Several arguments may be passed on to another macro, which parts them.
	isList := u.macro.isVariadic && index == len(u.args)-1 && slices.ContainsFunc(argument, func(t Token) bool { return t.Text == "," })
	if !isList {
		markOrigin(argument, &body[0], &body[0], true)
	}
}
