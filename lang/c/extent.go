package c

import (
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/front/preprocess"
)

// A run of tokens may have several texts. With
//
//	#define PUT(p, order) atomic_store_explicit(p, 1, order)
//	PUT(&x, __ATOMIC_RELAXED);
//
// the last argument is the parameter order, the name __ATOMIC_RELAXED, and the 0 that this stands for.
// The functions here find them all, and choose the one that a person would edit.

// An extent is a stretch of a file.
type extent struct {
	from, to    source.Pos
	macro       *preprocess.Macro // whose body it is in, or nil
	isParameter bool              // it starts with a parameter of that macro
}

func (x extent) text() string { return x.from.File.Text[x.from.Offset:x.to.Offset] }

func (x extent) holds(inner extent) bool {
	return x.from.File == inner.from.File && x.from.Offset <= inner.from.Offset && inner.to.Offset <= x.to.Offset
}

// own is the token as it is spelled. A token that # or ## has made is spelled nowhere.
func (t *token) own() *preprocess.Origin {
	at := t.spelled
	if at.File == nil || !strings.HasPrefix(at.File.Text[at.Offset:], t.text) {
		return &preprocess.Origin{}
	}
	return &preprocess.Origin{From: at, To: at.File.At(at.Offset + len(t.text)), Body: t.trail.Body}
}

// starts lists the texts that begin with a token, the outermost first.
func (t *token) starts() []*preprocess.Origin { return append(t.trail.Opens.List(), t.own()) }

// startOf returns the outermost text that begins with a token, if that is the user's.
func (u *unit) startOf(token int) (x extent, ok bool) {
	starts := u.list[token].starts()
	o := starts[slices.IndexFunc(starts, func(o *preprocess.Origin) bool { return !u.isInList(o) || o == starts[len(starts)-1] })]
	return extent{o.From, o.From, o.Body, o.IsParameter}, u.isUsers(o.From.File)
}

// extentsOf lists the user's texts that give a run of tokens, no more and no less, the outermost first.
func (u *unit) extentsOf(s span) (list []extent) {
	if u.isWritten(s) {
		list = append(list, extent{from: u.list[s.first].pos, to: u.end(s.last)})
	}
	if u.list[s.first].trail.Opens == nil && u.list[s.first].trail.Body == nil && len(list) > 0 {
		return list
	}
	for level, first := range u.list[s.first].starts() {
		last := u.lastText(s, level)
		if last != nil && !u.isInList(first) && u.isUsers(first.From.File) && first.From.File == last.To.File && first.Body == last.Body && first.From.Offset < last.To.Offset {
			list = append(list, extent{first.From, last.To, first.Body, first.IsParameter})
		}
	}
	return list
}

// lastText goes from one of the texts that begin a run to those that follow it, and returns the one
// that ends the run. It returns nil if there is none.
func (u *unit) lastText(s span, level int) *preprocess.Origin {
	for i := s.first; i <= s.last; i, level = i+1, 0 {
		opens := u.list[i].trail.Opens.List()
		if level >= len(opens) {
			if i == s.last {
				return u.list[i].own()
			} else if u.list[i].trail.Closes != nil {
				return nil
			}
			continue
		}
		for i <= s.last && !slices.Contains(u.list[i].trail.Closes.List(), opens[level]) {
			i++
		}
		if i == s.last {
			return opens[level]
		} else if i > s.last || u.list[i].trail.Closes.List()[0] != opens[level] {
			return nil
		}
	}
	return nil
}

// extentOf chooses the text to edit for a run of tokens: plain code if there is any, since a macro
// may have other uses.
func (u *unit) extentOf(s span) (x extent, ok bool) {
	list := u.extentsOf(s)
	if len(list) == 0 {
		return x, false
	}
	choice := slices.IndexFunc(list, func(x extent) bool { return x.macro == nil })
	if choice < 0 {
		choice = max(slices.IndexFunc(list, func(x extent) bool { return !x.isParameter }), 0)
	}
	return list[choice], true
}

// extentWithin returns the text of a run that lies in another text.
func (u *unit) extentWithin(s span, outer extent) (x extent, ok bool) {
	list := u.extentsOf(s)
	if i := slices.IndexFunc(list, outer.holds); i >= 0 {
		return list[i], true
	}
	return x, false
}

// isUsedOnce reports whether a text that gives a run of tokens gives no other that is evaluated, as
// a macro's argument may. It looks only at the tokens of the given stretch.
func (u *unit) isUsedOnce(s span, x extent, among span) bool {
	for i := among.first; i <= among.last; i++ {
		if i == s.first || !slices.ContainsFunc(u.list[i].starts(), func(o *preprocess.Origin) bool { return o.From == x.from }) {
			continue
		}
		before := i - 1
		for before > 0 && (u.list[before].text == "(" || u.list[before].text == "*" || u.list[before].text == "&") {
			before--
		}
		if !slices.Contains([]string{"typeof", "__typeof", "__typeof__", "sizeof"}, u.list[max(before, 0)].text) {
			return false
		}
	}
	return true
}

// useAround widens a run to the whole uses of macros that it starts and ends in. It is not ok if
// those are very long.
func (u *unit) useAround(s span) (wide span, ok bool) {
	const longest = 4000
	for wide = s; !u.startsText(wide.first) && s.first-wide.first < longest; {
		wide.first--
	}
	for !u.endsText(wide.last) && wide.last-s.last < longest {
		wide.last++
	}
	return wide, u.startsText(wide.first) && u.endsText(wide.last)
}

// writtenText returns how the user wrote a run of tokens, if that is plain code, or the use of a macro
// that has put brackets around them.
func (u *unit) writtenText(s span) (text string, ok bool) {
	for s.first > 0 && s.last+1 < len(u.list) {
		if x, ok := u.extentOf(s); ok && x.macro == nil {
			return x.text(), true
		}
		before, after := u.list[s.first-1], u.list[s.last+1]
		if before.text != "(" || after.text != ")" || before.trail.Body == nil || s.first > 1 && isWordByte(u.list[s.first-2].text[0]) && before.trail.Opens == nil {
			break
		}
		s = span{s.first - 1, s.last + 1}
	}
	return "", false
}
