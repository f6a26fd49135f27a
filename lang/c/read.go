package c

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"modernc.org/cc/v4"

	"fender/internal/base/source"
)

// maxExpansion bounds the preprocessor's work, in tokens.
const maxExpansion = 2_000_000

// A unit is a parsed file, with all that it includes.
type unit struct {
	*fileSet
	*tokens
	ast     *cc.AST
	pragmas []pragma
}

func read(file *source.File, config Config, target target) (*unit, error) {
	files := newFileSet(file, config)
	defines, err := defineLines(config.Defines)
	if err != nil {
		return nil, err
	}
	for _, root := range []*source.File{source.New("-D", defines), source.New(builtInFolder+"/prelude", prelude(target)), file} {
		if err := files.add(root); err != nil {
			return nil, err
		}
	}

	// The first run finds the pragmas, and refuses what would overflow the parser's stack.
	u := &unit{fileSet: files}
	var expanded bytes.Buffer
	err = u.run(u.notePragma, func(config *cc.Config, sources []cc.Source) error {
		return cc.Preprocess(config, sources, &expanded)
	})
	if err != nil {
		return nil, err
	}
	if err := u.checkExpansion(expanded.String()); err != nil {
		return nil, err
	}
	if err := files.add(source.New(pragmaFile, u.pragmaCode())); err != nil {
		return nil, err
	}
	err = u.run(nil, func(config *cc.Config, sources []cc.Source) (err error) {
		u.ast, err = cc.Parse(config, sources)
		return err
	})
	if err != nil {
		return nil, err
	}
	u.tokens = indexTokens(u.ast.TranslationUnit, u.position)
	return u, nil
}

// run calls the library on the files that were added, and puts its complaints in our terms.
func (u *unit) run(onPragma func([]cc.Token), call func(*cc.Config, []cc.Source) error) (err error) {
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case refusal:
			err = failure.err
		default: // the library panics on some broken input
			err = u.main.At(0).Errorf("this file cannot be read as C")
		}
	}()
	includedOnce := map[string]bool{}
	config := &cc.Config{
		FS: u.fileSet, FSOnly: true, ExpansionLimit: maxExpansion,
		IncludePaths: slices.Concat([]string{""}, u.folders), SysIncludePaths: u.folders,
		HasBuiltin: func(name string) bool { return builtins[name].lower != nil },
		PragmaHandler: func(words []cc.Token) error {
			switch {
			case len(words) == 0:
			case words[0].SrcStr() == "once":
				name := identity(words[0].Position().Filename)
				if includedOnce[name] {
					return cc.SkipSource
				}
				includedOnce[name] = true
			case onPragma != nil:
				onPragma(words)
			}
			return nil
		},
	}
	var sources []cc.Source
	for _, file := range u.roots {
		sources = append(sources, cc.Source{Name: file.Name, Value: u.texts[file].forParser})
	}
	err = call(config, sources)
	switch {
	case u.unreadable != nil:
		return u.unreadable
	case err != nil:
		return u.translate(err)
	}
	return nil
}

// position is where a token is written. One that comes from a macro is at the macro's use.
func (u *unit) position(token cc.Token) source.Pos {
	at := token.Position()
	if at.Filename == pragmaFile {
		return u.pragmaOnLine(at.Line)
	}
	if file := u.byName[at.Filename]; file != nil {
		return file.At(at.Offset)
	}
	return u.main.At(0)
}

var (
	libraryMessage = regexp.MustCompile(`^(.*?):(\d+):(\d+): *(.*)`)
	libraryOrigin  = regexp.MustCompile(` *\(\w+\.go:\d+:.*`)
)

// translate keeps the first complaint: the rest mostly follow from it.
func (u *unit) translate(err error) error {
	message, _, _ := strings.Cut(err.Error(), "\n")
	message = libraryOrigin.ReplaceAllString(message, "")
	at := u.main.At(0)
	if parts := libraryMessage.FindStringSubmatch(message); parts != nil {
		line, _ := strconv.Atoi(parts[2])
		column, _ := strconv.Atoi(parts[3])
		if message = parts[4]; parts[1] == pragmaFile {
			at = u.pragmaOnLine(line)
		} else if file := u.byName[parts[1]]; file != nil {
			at = file.At(file.AtLine(line, 1).Offset + column - 1)
		}
	}
	header, missing := strings.CutPrefix(message, "include file not found: ")
	switch word := cppWord.FindString(u.textOf(at.File).code); {
	case missing && strings.HasPrefix(header, "<") && !strings.Contains(header, "."):
		message = "C++ is not supported, and " + header + " is a header of C++"
	case missing:
		message = "cannot find " + header + ": it is not built in, so name its folder with -I"
	case strings.HasPrefix(message, "macro expansion limit"):
		message = fmt.Sprintf("includes and macros expand to more than the limit of %d tokens", maxExpansion)
	case word != "" && strings.HasPrefix(message, "unexpected"):
		message += fmt.Sprintf(" (C++ is not supported, and this file has %q)", strings.TrimSpace(word))
	}
	return at.Errorf("%s", message)
}

var cppWord = regexp.MustCompile(`\b(\w+::\w+|template\s*<|namespace\s+\w+|class\s+\w+\s*[{:])`)

// These attributes change what a program does, and the parser does not keep them all.
var activeAttribute = regexp.MustCompile(
	`__attribute(?:__)?\s*\(\s*\((?:[^;{}]*?,)??\s*(?:__)?(cleanup|constructor|destructor|vector_size|mode|alias)(?:__)?\s*[(),]`)

func (u *unit) checkExpansion(expanded string) error {
	code := blankLiterals(expanded)
	if _, problem := exceedsLimits(code); problem != "" {
		return u.main.At(0).Errorf("once macros are expanded, %s", problem)
	}
	match := activeAttribute.FindStringSubmatch(code)
	if match == nil {
		return nil
	}
	at := u.main.At(0)
	for _, file := range u.userFiles() {
		if written := activeAttribute.FindStringSubmatchIndex(u.texts[file].code); written != nil {
			at = file.At(written[2])
			break
		}
	}
	return at.Errorf("the attribute %s is not supported", match[1])
}

var macroName = regexp.MustCompile(`^[\pL_$][\pL\d_$]*(\([\w\s,.]*\))?$`)

func defineLines(defines map[string]string) (string, error) {
	var lines strings.Builder
	for _, name := range slices.Sorted(maps.Keys(defines)) {
		value := defines[name]
		if !macroName.MatchString(name) || strings.ContainsAny(value, "\r\n") || strings.HasSuffix(value, `\`) {
			return "", source.Pos{}.Errorf("-D %s=%s does not define a macro: write NAME or NAME=VALUE", name, value)
		}
		fmt.Fprintf(&lines, "#define %s %s\n", name, value)
	}
	return lines.String(), nil
}

// overridden warns of each macro that the command line defines in vain.
func (u *unit) overridden(defines map[string]string) (warnings source.Errors) {
	for _, name := range slices.Sorted(maps.Keys(defines)) {
		if macro := u.ast.Macros[name]; macro != nil {
			if at := u.position(macro.Name); u.isUsers(at.File) {
				warnings = append(warnings, at.Errorf("this definition of %s replaces that of -D: put it under #ifndef %[1]s", name))
			}
		}
	}
	return warnings
}
