// Package load finds the inputs that a command names, and hands each to its front end.
package load

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
	"fender/lang/c"
	"fender/lang/litmus"
	"fender/lang/toy"
	"fender/models"
)

// A Config says how to read a program.
type Config struct {
	Defines  map[string]string
	Includes []string      // folders of C headers
	Model    *models.Model // nil means the program's own, or else the default
	Language string        // an extension, without its dot; empty means the file's own
	Static   bool          // only the static engine will see the program, so C may have what the machine cannot run

	// edits are the repairs of a recheck. A front end applies them to each further file that it reads.
	edits []source.Edit
}

const defaultModel = "rmo"

// frontEnds are the parsers, by extension.
var frontEnds = map[string]func(*source.File, Config) (*lang.Program, error){
	"litmus": func(file *source.File, _ Config) (*lang.Program, error) { return litmus.Parse(file) },
	"rlx":    func(file *source.File, config Config) (*lang.Program, error) { return lang.Parse(file, config.Defines) },
	"toy":    func(file *source.File, _ Config) (*lang.Program, error) { return toy.Parse(file) },
	"c": func(file *source.File, config Config) (*lang.Program, error) {
		return c.Parse(file, c.Config{Defines: config.Defines, Includes: config.Includes, Model: config.Model, Edits: config.edits, Static: config.Static})
	},
}

// Languages lists the extensions that have a front end.
func Languages() []string { return slices.Sorted(maps.Keys(frontEnds)) }

func extensionOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

// A Subject is a program, and the model that it runs under.
type Subject struct {
	Program *lang.Program
	Model   *models.Model
	config  Config
}

// Protocol is the extension of the files that package repair reads. They are not programs.
const Protocol = "gcl"

// LanguageOf is the extension that a file is to be read by, or "" if it has none.
func LanguageOf(file *source.File, config Config) string {
	return cmp.Or(strings.ToLower(config.Language), extensionOf(file.Name))
}

// Parse reads a program. A file with no extension is taken to be .rlx.
func Parse(file *source.File, config Config) (*Subject, error) {
	language := cmp.Or(LanguageOf(file, config), "rlx")
	if language == Protocol {
		return nil, fmt.Errorf("%s: a .gcl protocol has no memory model: use fender repair or fender check", file.Name)
	}
	frontEnd := frontEnds[language]
	if slices.Contains([]string{"cpp", "cc", "cxx", "c++", "hpp"}, language) {
		return nil, fmt.Errorf("%s: C++ is not supported: if the file is also C, read it with --language c", file.Name)
	}
	if frontEnd == nil {
		return nil, fmt.Errorf("%s: unknown language %q%s: use one of the extensions %s, or --language",
			file.Name, language, source.Suggest(language, Languages()), strings.Join(Languages(), ", "))
	}
	program, err := frontEnd(file, config)
	if err != nil {
		return nil, err
	}
	model := config.Model
	if model == nil {
		if model, err = models.Load(cmp.Or(program.Model, defaultModel)); err != nil {
			return nil, err
		}
	}
	return &Subject{Program: program, Model: model, config: config}, nil
}

// Repaired writes repairs into the source, and reads that afresh.
func (s *Subject) Repaired(repairs []lang.Repair) (*Subject, error) {
	config := s.config
	var err error
	if config.edits, err = s.Program.Editor.Edits(repairs); err != nil {
		return nil, err
	}
	return Parse(s.Program.File.Apply(config.edits), config)
}
