package c

import (
	"slices"
	"strings"

	"fender/internal/front/preprocess"
)

// Limits that keep the parser, which recurses, within its stack.
const (
	maxNesting = 256
	maxPhrase  = 50_000 // characters between two commas or semicolons
)

// A feed is the text that the parser is given: the needed declarations of one translation. What
// the parser would drop or refuse is kept from it, or put in another way.
type feed struct {
	text    strings.Builder
	offsets []int // of each word of the text
	tokens  []int // and the token that it stands for
}

func (f *feed) add(word string, token int) {
	f.offsets, f.tokens = append(f.offsets, f.text.Len()), append(f.tokens, token)
	f.text.WriteString(word)
	if word == ";" {
		f.text.WriteByte('\n')
	} else {
		f.text.WriteByte(' ')
	}
}

// tokenAt returns the token at an offset of the text.
func (f *feed) tokenAt(offset int) int {
	i, exact := slices.BinarySearch(f.offsets, offset)
	if !exact {
		i--
	}
	return f.tokens[max(i, 0)]
}

// blanked returns the text with spaces between two braces. Its lines and offsets stay.
func (f *feed) blanked(text string, braces span) string {
	from, to := f.offsets[slices.Index(f.tokens, braces.first)]+1, f.offsets[slices.Index(f.tokens, braces.last)]
	blank := []byte(text[from:to])
	for i, c := range blank {
		if c != '\n' {
			blank[i] = ' '
		}
	}
	return text[:from] + string(blank) + text[to:]
}

// A feeder adds one declaration to the feed, and its tokens to the list.
type feeder struct {
	*unit
	*feed
	words
	first int // the token of words[0]

	// What to write in front of a word, and in its place.
	before, instead map[int]string
}

var respelled = map[string]string{
	"__const__": "const", "__typeof_unqual": "typeof", "__typeof_unqual__": "typeof",
}

var ignoredWords = setOf("__extension__ _Nonnull _Nullable _Null_unspecified _Noreturn")

func (u *unit) feedExternal(to *feed, d *external) {
	f := &feeder{unit: u, feed: to, first: len(u.list), before: map[int]string{}, instead: map[int]string{}}
	packing := packStack{current: d.packing}
	for i := range d.words {
		t := &d.words[i]
		if t.Kind == preprocess.Pragma {
			if problem := u.obeyPragma(*t, &packing); problem != "" {
				u.refusals[len(u.list)] = u.position(t).Errorf("%s", problem)
			}
			continue
		}
		if packing.current != 0 && keywords[t.Text] == tagWord {
			u.packing[len(u.list)] = packing.current
		}
		f.words = append(f.words, *t)
		u.list = append(u.list, token{text: t.Text, pos: u.position(t), spelled: t.Spelled, trail: t.Trail()})
	}
	f.checkLimits()
	f.flattenChains()
	f.write(0, len(f.words))
}

func (f *feeder) write(from, to int) {
	for i := from; i < to; {
		if end := f.hide(i); end > i {
			i = end
			continue
		}
		word := f.at(i)
		switch {
		case f.words[i].Kind == preprocess.Name:
			f.adapt(i)
		case word == ":" && f.at(i+1) == "}": // a label may end a block
			word = ": ;"
		case word == "*" && f.at(i-1) == "[" && f.at(i+1) == "]": // the length of a parameter
			word = "1"
		}
		if f.before[i] != "" {
			f.add(f.before[i], f.first+max(i-1, 0))
		}
		if other, ok := f.instead[i]; ok {
			word = other
		}
		if word != "" {
			f.add(word, f.first+i)
		}
		i++
	}
}

// hide keeps attributes and the like from the parser, and returns where it may go on.
func (f *feeder) hide(i int) (end int) {
	switch word := f.at(i); {
	case word == "[" && f.at(i+1) == "[":
		end = f.after(i)
		f.noteAttributes(i+2, end-2, end)
	case f.words[i].Kind != preprocess.Name:
		return i
	case (word == "__attribute__" || word == "__attribute") && f.at(i+1) == "(" && f.at(i+2) == "(":
		end = f.after(i + 1)
		f.noteAttributes(i+3, end-2, end)
	case ignoredWords[word], keywords[word] == qualifierWord && (f.at(i+1) == "__auto_type" || f.at(i-1) == "__auto_type"):
		end = i + 1
	default:
		return i
	}
	for j := i; j < end; j++ {
		f.list[f.first+j].isHidden = true
	}
	return end
}

// adapt rewrites what starts with the name at i, if the parser would refuse it.
func (f *feeder) adapt(i int) {
	word := f.at(i)
	if other, ok := respelled[word]; ok {
		f.instead[i] = other
	}
	switch {
	case keywords[word] == typeOperator && f.at(i+1) == "(" && keywords[f.at(i+2)] == qualifierWord:
		f.instead[i+1], f.instead[f.after(i+1)-1] = "( sizeof (", ") )" // see typeOfSpecifier
	case word == "auto" && f.isName(i+1) && f.at(i+2) == "=":
		f.instead[i] = "__auto_type"
	case word == "_Static_assert" && f.at(i+1) == "(":
		end := f.after(i+1) - 1
		if f.words[end-1].Kind != preprocess.String {
			f.before[end] = `, ""`
		}
	case word == "_Pragma", word == "defined", strings.HasPrefix(word, "__has_"):
		fail(f.list[f.first+i].pos, "unexpected %s", word)
	}
}

func (f *feeder) checkLimits() {
	depth, phrase := 0, 0
	for i := range f.words {
		switch t := &f.words[i]; t.Text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		case ",", ";":
			phrase = 0
		case "#", "##", "@", "`", `\`, `"`, "'":
			fail(f.list[f.first+i].pos, "unexpected %s", t.Text)
		}
		if f.words[i].Kind != preprocess.String {
			phrase += len(f.words[i].Text)
		}
		switch at := f.list[f.first+i].pos; {
		case depth > maxNesting:
			fail(at, "brackets nest deeper than the limit of %d", maxNesting)
		case phrase > maxPhrase:
			fail(at, "an expression is longer than the limit of %d characters", maxPhrase)
		}
	}
}

// longChain is the number of "else if"s from which their nested scopes slow the parser down.
const longChain = 64

// flattenChains writes a long chain of "else if"s as a block of ifs. relink makes it a chain again.
func (f *feeder) flattenChains() {
	links := 0
	for i := range f.words {
		if f.at(i) == "else" && f.at(i+1) == "if" {
			links++
		}
	}
	for i := 0; links >= longChain && i < len(f.words); i++ {
		if f.at(i) != "if" || f.at(i-1) == "else" {
			continue
		}
		elses, end := f.chain(i, 0)
		if len(elses) >= longChain && end < len(f.words) {
			f.instead[i], f.before[end] = "{ if", f.before[end]+"}"
			for _, j := range elses {
				f.instead[j] = ""
			}
		}
	}
}

// chain returns each else that is followed by an if, from the if at i on, and the end of the statement.
func (f *feeder) chain(i, depth int) (elses []int, end int) {
	for {
		end = f.afterStatement(f.after(i+1), depth+1)
		if f.at(end) != "else" {
			return elses, end
		}
		if f.at(end+1) != "if" {
			return elses, f.afterStatement(end+1, depth+1)
		}
		elses, i = append(elses, end), end+1
	}
}

func (f *feeder) afterStatement(i, depth int) int {
	if depth > maxNesting {
		fail(f.list[f.first+min(i, len(f.words)-1)].pos, "statements nest deeper than the limit of %d", maxNesting)
	}
	switch word := f.at(i); {
	case word == "{":
		return f.after(i)
	case word == "if":
		_, end := f.chain(i, depth)
		return end
	case word == "for", word == "while", word == "switch":
		return f.afterStatement(f.after(i+1), depth+1)
	case word == "do":
		i = f.afterStatement(i+1, depth+1)
	case word == "case", f.at(i+1) == ":":
		for i < len(f.words) && f.at(i) != ":" {
			i++
		}
		return f.afterStatement(i+1, depth+1)
	}
	for i < len(f.words) && f.at(i) != ";" {
		i = f.after(i)
	}
	return i + 1
}
