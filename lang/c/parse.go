package c

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/lazy"
	"fender/internal/base/source"
	"fender/internal/front/preprocess"
	"fender/lang"
)

// parse gives the library the needed declarations of a translation, and indexes the tree.
func (u *unit) parse(t *translation) error {
	t.firstToken = len(u.list)
	f, firstAttribute := &feed{}, len(u.withArgument)
	f.add("int __predefined_declarator ;", t.firstToken) // the parser asks for this
	var functions []span
	stdatomic := t.byName["memory_order_seq_cst"]
	for _, d := range t.externals {
		if first := len(u.list); d.isNeeded {
			u.feedExternal(f, d)
			if d.hasBody && !d.isRoot {
				functions = append(functions, span{first, len(u.list) - 1})
			}
		}
		if slices.Contains(stdatomic, d) {
			t.stdatomicFrom = len(u.list)
		}
	}
	withArgument := u.withArgument[firstAttribute:]
	for _, a := range withArgument {
		u.feedArgument(f, a)
	}
	u.feeds = append(u.feeds, f)
	ast, err := u.parseFeed(t, functions)
	if err != nil {
		return err
	}
	var declarations []*cc.TranslationUnit
	for list := ast.TranslationUnit; list != nil; list = list.TranslationUnit {
		declarations = append(declarations, list)
		u.index(list.ExternalDeclaration)
	}
	own := len(declarations) - len(withArgument)
	for i, a := range withArgument {
		a.argument = argumentIn(declarations[own+i].ExternalDeclaration)
	}
	declarations[own-1].TranslationUnit = nil
	t.ast = declarations[0].TranslationUnit
	return nil
}

// maxUnparsed is the number of functions that may fail to parse. Each costs a new start.
const maxUnparsed = 20

// parseFeed parses the last feed. If one of the given functions cannot be parsed, it empties that
// body and starts again, so that the error is given only to a run that calls the function.
func (u *unit) parseFeed(t *translation, functions []span) (*cc.AST, error) {
	f := u.feeds[len(u.feeds)-1]
	text := f.text.String()
	for failures := 0; ; failures++ {
		ast, err := parseText(u.ctx, strconv.Itoa(len(u.feeds)-1), text)
		switch {
		case u.ctx.Err() != nil:
			return nil, context.Cause(u.ctx)
		case err == nil:
			return ast, nil
		}
		token, mistake := u.syntaxError(t, f, err)
		i := slices.IndexFunc(functions, func(s span) bool { return s.first <= token && token <= s.last })
		if i < 0 || failures == maxUnparsed {
			return nil, mistake
		}
		body := u.bodyOf(functions[i])
		if token <= body.first {
			return nil, mistake
		}
		text, u.refusals[body.last] = f.blanked(text, body), mistake
		functions = slices.Delete(functions, i, i+1)
	}
}

// bodyOf returns the braces that a function ends with.
func (u *unit) bodyOf(function span) span {
	for i, depth := function.last, 0; i > function.first; i-- {
		depth += map[string]int{"}": 1, "{": -1}[u.list[i].text]
		if depth == 0 {
			return span{i, function.last}
		}
	}
	return span{function.last, function.last}
}

// parseText returns at once when the context is done. The library cannot be stopped, so it then runs on unheard.
func parseText(ctx context.Context, name, text string) (*cc.AST, error) {
	type result struct {
		ast *cc.AST
		err error
	}
	done := make(chan result, 1)
	go func() {
		r := result{err: errors.New("this file cannot be read as C")}
		defer func() {
			_ = recover() // the library panics on some broken input
			done <- r
		}()
		r.ast, r.err = cc.Parse(&cc.Config{}, []cc.Source{{Name: name, Value: text + "\n"}})
	}()
	select {
	case r := <-done:
		return r.ast, r.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

var (
	libraryMessage = lazy.Regexp(`^\d+:(\d+):(\d+): *(.*)`)
	libraryOrigin  = lazy.Regexp(` *\(\w+\.go:\d+:.*`)
	cppWord        = lazy.Regexp(`\b(\w+::\w+|template\s*<|namespace\s+\w+|class\s+\w+\s*[{:])`)
)

// syntaxError keeps the library's first complaint: the rest mostly follow from it.
func (u *unit) syntaxError(t *translation, f *feed, err error) (token int, mistake *source.Error) {
	message, _, _ := strings.Cut(err.Error(), "\n")
	message = libraryOrigin().ReplaceAllString(message, "")
	parts := libraryMessage().FindStringSubmatch(message)
	if parts == nil {
		return lang.None, t.file.At(0).Errorf("%s", message)
	}
	line, _ := strconv.Atoi(parts[1])
	column, _ := strconv.Atoi(parts[2])
	token = f.tokenAt(source.New("", f.text.String()).AtLine(line, 1).Offset + column - 1)
	at := u.list[token].pos
	if word := cppWord().FindString(u.textOf(at.File).code); word != "" {
		return token, at.Errorf("%s (this file has %q, so if it is C++, give it a name that ends in .cpp)", parts[3], strings.TrimSpace(word))
	}
	if unknown := u.unknownType(t, token); unknown != nil {
		return token, unknown.pos.Errorf("unknown type %s%s", unknown.text, t.adviceOnType(unknown.text))
	}
	return token, at.Errorf("%s", parts[3])
}

// unknownType looks just before a syntax error for an undeclared name that stands where a type would.
func (u *unit) unknownType(t *translation, failed int) *token {
	const reach = 6
	from := max(failed-reach, t.firstToken)
	var near words
	for _, tok := range u.list[from:min(failed+reach, len(u.list))] {
		kind := preprocess.Punctuation
		if isWordByte(tok.text[0]) && tok.text[0] > '9' {
			kind = preprocess.Name
		}
		near = append(near, preprocess.Token{Text: tok.text, Kind: kind})
	}
	for i := failed - from; i >= 0 && (i == failed-from || near.at(i) != ";"); i-- {
		before, next := near.at(i-1), i+1
		for near.at(next) == "*" || keywords[near.at(next)] == qualifierWord {
			next++
		}
		startsDeclaration := strings.Contains(";{}", before) || keywords[before] == qualifierWord || keywords[before] == storageWord
		isParameter := (before == "(" || before == ",") && (next == i+1 || i == failed-from || i+1 == failed-from)
		isCast := before == "(" && near.at(next) == ")" && (next > i+1 || next+1 == failed-from)
		if near.isName(i) && t.byName[near.at(i)] == nil && (near.isName(next) && (startsDeclaration || isParameter) || isCast) {
			return &u.list[from+i]
		}
	}
	return nil
}

var typesOfHeaders = []struct {
	header string
	names  *regexp.Regexp
}{
	{"stdint.h", regexp.MustCompile(`^u?int(_least|_fast)?(\d+|ptr|max)_t$`)},
	{"stddef.h", regexp.MustCompile(`^(size|ptrdiff)_t$`)},
	{"stdbool.h", regexp.MustCompile(`^bool$`)},
	{"stdatomic.h", regexp.MustCompile(`^(memory_order|atomic_(flag|bool|u?(char|short|int|l?long|intptr_t)))$`)},
	{"pthread.h", regexp.MustCompile(`^pthread_(\w+_)?t$`)},
}

func (t *translation) adviceOnType(name string) string {
	for _, known := range typesOfHeaders {
		if known.names.MatchString(name) {
			return fmt.Sprintf(": #include <%s>", known.header)
		}
	}
	types := slices.Sorted(maps.Keys(t.byName))
	return source.Suggest(name, slices.DeleteFunc(types, func(name string) bool { return !t.byName[name][0].isTypedef }))
}
