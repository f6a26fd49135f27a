package c

import (
	"strings"

	"fender/internal/front/preprocess"
)

// Headers declare far more than a program uses. So the tokens are first cut into declarations by
// their brackets alone, and only those that the main file leads to, name by name, are parsed.

// An outline is the declarations of one translation.
type outline struct {
	externals []*external
	byName    map[string][]*external // a tag has tagMark in front
}

// An external is a declaration outside any function, or a function with its body.
type external struct {
	words   []preprocess.Token
	packing int64 // as #pragma pack has it at the start, or 0

	isStatic, isExtern, isTypedef, hasBody bool
	isRoot                                 bool // it is parsed even if nothing names it
	isPrototype                            bool // of a system header
	isNeeded                               bool
}

const tagMark = "struct "

// An outliner reads the declarations one by one.
type outliner struct {
	*outline
	words
	current *external
}

func (u *unit) outlineOf(all words) *outline {
	o := &outliner{outline: &outline{byName: map[string][]*external{}}, words: all}
	var packing packStack
	for i := 0; i < len(all); {
		if all[i].Kind == preprocess.Pragma {
			if problem := u.obeyPragma(all[i], &packing); problem != "" {
				fail(u.position(&all[i]), "%s", problem)
			}
			i++
			continue
		}
		d := &external{packing: packing.current}
		o.current = d
		end := o.declarators(o.specifiers(i))
		d.words, i = all[i:end], end
		for j := range d.words {
			if d.words[j].Kind == preprocess.Pragma {
				u.obeyPragma(d.words[j], &packing)
			}
		}
		file := d.words[0].Pos().File
		d.isPrototype = file.System && d.isExtern && !d.hasBody
		d.isRoot = d.isRoot || file == u.main || file.Name == pragmaFile
		o.externals = append(o.externals, d)
	}
	return o.outline
}

func (o *outliner) declare(name string) { o.byName[name] = append(o.byName[name], o.current) }

// annotations is afterAnnotations, and notes what makes a function run with no call.
func (o *outliner) annotations(i int) int {
	end := o.afterAnnotations(i)
	for ; i < end; i++ {
		if name := strings.Trim(o.at(i), "_"); name == "constructor" || name == "destructor" || name == "section" && listsFunctions(o.at(i+2)) {
			o.current.isRoot = true
		}
	}
	return end
}

// specifiers returns where the first declarator starts.
func (o *outliner) specifiers(i int) int {
	for hasType := false; ; {
		i = o.annotations(i)
		switch word := o.at(i); {
		case keywords[word] == typeOperator, word == "_Atomic" && o.at(i+1) == "(":
			hasType, i = true, o.after(i+1)
		case keywords[word] == tagWord:
			hasType, i = true, o.tagged(i)
		case keywords[word] == typeWord, !hasType && o.isName(i) && o.isTypeName(i):
			hasType, i = true, i+1
		case keywords[word] == qualifierWord, keywords[word] == storageWord:
			d := o.current
			d.isStatic, d.isExtern, d.isTypedef = d.isStatic || word == "static", d.isExtern || word == "extern", d.isTypedef || word == "typedef"
			i++
		default:
			return i
		}
	}
}

// isTypeName decides for the first name of a declaration. It is none only in old C, as in "main() {}".
func (o *outliner) isTypeName(i int) bool {
	if known := o.byName[o.at(i)]; len(known) > 0 && known[0].isTypedef {
		return true
	}
	return o.at(i+1) != "(" && o.at(i+1) != "=" && o.at(i+1) != ";" || o.at(i+2) == "*"
}

// tagged steps over a struct, a union or an enum, and declares the tags and the enumerators in it.
func (o *outliner) tagged(i int) int {
	isEnum, tag := o.at(i) == "enum", ""
	i = o.afterAnnotations(i + 1)
	if o.isName(i) {
		tag = o.at(i)
		i++
	}
	if isEnum && o.at(i) == ":" {
		for i++; o.isName(i) || keywords[o.at(i)] == typeWord; {
			i++
		}
	}
	if o.at(i) != "{" {
		return i
	}
	if tag != "" {
		o.declare(tagMark + tag)
	}
	end := o.after(i)
	for i++; i < end; {
		switch {
		case isEnum:
			if o.isName(i) && o.at(i-1) != "=" && (o.at(i-1) == "{" || o.at(i-1) == "," || o.at(i-1) == "") {
				o.declare(o.at(i))
			}
			i = o.after(i)
		case o.at(i) == "struct", o.at(i) == "union", o.at(i) == "enum":
			i = o.nestedTag(i)
		default:
			i++
		}
	}
	return end
}

// nestedTag is tagged within a struct, but does not step over another struct's members.
func (o *outliner) nestedTag(i int) int {
	if o.at(i) == "enum" {
		return o.tagged(i)
	}
	i = o.afterAnnotations(i + 1)
	if o.isName(i) && o.at(i+1) == "{" {
		o.declare(tagMark + o.at(i))
	}
	return i
}

// declarators returns the end of the declaration.
func (o *outliner) declarators(i int) int {
	for wantsName, hasValue, isOld, depth := true, false, false, 0; i < len(o.words); {
		i = o.annotations(i)
		switch word := o.at(i); {
		case word == ";" && (!isOld || i+1 == len(o.words)):
			return i + 1
		case word == "{" && !hasValue:
			o.current.hasBody = true
			return o.after(i)
		case word == "," && depth == 0:
			wantsName, hasValue = true, false
		case word == "=":
			wantsName, hasValue = false, true
		case word == "(" && wantsName:
			depth++
			i++
			continue
		case word == ")":
			depth--
		case word == "(" && !hasValue && o.isName(i+1) && (o.at(i+2) == "," || o.at(i+2) == ")"):
			next := o.afterAnnotations(o.after(i)) // the types of the parameters may follow, as before C89
			isOld = isOld || next < len(o.words) && o.words[next].Kind == preprocess.Name
		case wantsName && !isOld && o.isName(i):
			o.declare(word)
			wantsName = false
		}
		i = o.after(i)
	}
	return len(o.words)
}
