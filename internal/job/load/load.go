// Package load finds the inputs that a command names, and hands each to its front end.
package load

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"fender/internal/base/limit"
	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/lang"
	"fender/models"
)

// A Config says how to read a program.
type Config struct {
	Defines  map[string]string
	Includes []string // folders of headers
	Language string   // an extension, without its dot; empty means the file's own
	Static   bool     // only the static engine will see the program, so C may have what the machine cannot run

	Model     *models.Model // nil means the program's own, or else the default
	ModelFile string        // that Model was read from, unless it is built in

	Commands *build.Commands // the build's flags for each file; may be nil
	Flags    build.Flags     // they come after the build's, and before Defines and Includes
	With     []string        // further source files to link

	// edits are the repairs of a recheck. A front end applies them to each further file that it reads.
	edits []source.Edit
}

// Protocol is the extension of the files that package repair reads. They are not programs.
const Protocol = "gcl"

func extensionOf(name string) string {
	return strings.ToLower(strings.TrimPrefix(filepath.Ext(name), "."))
}

// LanguageOf is the extension that a file is to be read by, or "" if it has none.
func LanguageOf(file *source.File, config Config) string {
	return cmp.Or(strings.ToLower(config.Language), extensionOf(file.Name))
}

// Parse is ParseContext with no limit.
func Parse(file *source.File, config Config) (*Subject, error) {
	return ParseContext(context.Background(), file, config)
}

// ParseContext reads a program. A file with no extension is taken to be .rlx. If ctx ends first, the
// error is that of a limit.
func ParseContext(ctx context.Context, file *source.File, config Config) (*Subject, error) {
	s := &Subject{Model: config.Model, language: cmp.Or(LanguageOf(file, config), "rlx"), config: config}
	if s.language == Protocol {
		return nil, fmt.Errorf("%s: a .gcl protocol has no memory model: use fender repair or fender check", file.Name)
	}
	frontEnd, found := frontEnds[s.language]
	if !found {
		return nil, fmt.Errorf("%s: unknown language %q%s: use one of the extensions %s, or --language",
			file.Name, s.language, source.Suggest(s.language, Languages()), strings.Join(Languages(), ", "))
	}
	err := s.findUnits(file)
	if err != nil {
		return nil, err
	}
	s.Written, err = interruptibly(ctx, func() (*lang.Program, error) { return frontEnd.parse(ctx, file, s) })
	if err != nil {
		return nil, err
	}
	if s.Model == nil {
		if s.Model, err = models.Load(cmp.Or(s.Written.Model, DefaultModel)); err != nil {
			return nil, err
		}
	}
	s.Program = s.mapped()
	return s, nil
}

// interruptibly returns as soon as ctx ends, even if the front end does not look at it.
func interruptibly(ctx context.Context, parse func() (*lang.Program, error)) (*lang.Program, error) {
	if ctx.Done() == nil {
		return parse()
	}
	if err := limit.Check(ctx); err != nil { // or else chance would decide whether the file is read
		return nil, err
	}
	var program *lang.Program
	done := make(chan error, 1)
	go func() {
		var err error
		program, err = parse()
		done <- err
	}()
	select {
	case err := <-done:
		if err != nil {
			return nil, cmp.Or(limit.Check(ctx), err)
		}
		return program, nil
	case <-ctx.Done():
		return nil, limit.Check(ctx)
	}
}
