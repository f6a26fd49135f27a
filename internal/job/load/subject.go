package load

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"fender/internal/base/source"
	"fender/internal/front/build"
	"fender/internal/front/mapping"
	"fender/lang"
	"fender/models"
)

// A Subject is a program, and the model that it runs under.
type Subject struct {
	// Written is the program as its front end gave it, and Program is that as the model runs it.
	Written, Program *lang.Program
	Model            *models.Model
	Warnings         []string // about how it was read, besides those of the front end
	// Others is the same source under further models. A repair must suit them all.
	Others []*Subject

	language string
	config   Config
	flags    build.Flags
	units    []build.Unit
}

func (s *Subject) mapped() *lang.Program { return mapping.Apply(s.Written, s.Model) }

// Each lists a copy of the subject for each of its models, with no Others.
func (s *Subject) Each() []*Subject {
	each := []*Subject{new(*s)}
	each[0].Others = nil
	for _, other := range s.Others {
		each = append(each, new(*other))
	}
	return each
}

// ModelNames spells the models as a user lists them.
func (s *Subject) ModelNames() string {
	names := s.Model.Name
	for _, other := range s.Others {
		names += "," + other.Model.Name
	}
	return names
}

// IsCompiled reports whether the program is in a language that a compiler translates, such as C.
func (s *Subject) IsCompiled() bool { return frontEnds[s.language].isCompiled }

// HasLanguageModel reports whether one of the models is a language's, and no processor's.
func (s *Subject) HasLanguageModel() bool {
	return s.Model.Language != "" || slices.ContainsFunc(s.Others, (*Subject).HasLanguageModel)
}

// HasBuiltInModel reports whether the model is from no file of the user's.
func (s *Subject) HasBuiltInModel() bool { return s.config.ModelFile == "" }

// HasDefaultModel reports whether neither the user nor the program has named one.
func (s *Subject) HasDefaultModel() bool { return s.config.Model == nil && s.Written.Model == "" }

// Repaired writes repairs into the source, and reads that afresh.
func (s *Subject) Repaired(repairs []lang.Repair) (*Subject, error) {
	return s.RepairedContext(context.Background(), repairs)
}

// RepairedContext is Repaired, but stops when ctx ends.
func (s *Subject) RepairedContext(ctx context.Context, repairs []lang.Repair) (*Subject, error) {
	edits, err := s.Program.Editor.Edits(repairs)
	if err != nil {
		return nil, err
	}
	var configs []Config
	for _, one := range s.Each() {
		one.config.edits = edits
		configs = append(configs, one.config)
	}
	return parseEach(ctx, s.Program.File.Apply(edits), configs)
}

// Inputs lists the paths of the files that were read, besides the program's own.
func (s *Subject) Inputs() []string {
	paths := slices.Concat(s.Written.Inputs, s.config.With)
	if s.config.ModelFile != "" {
		paths = append(paths, s.config.ModelFile)
	}
	if s.config.Commands != nil {
		paths = append(paths, s.config.Commands.Path)
	}
	return paths
}

// Given spells all that the user gave to make the subject. It has the texts of files and not their
// paths, which may differ between machines. Stored results are found by it, so a spelling must never change.
func (s *Subject) Given() ([]string, error) {
	given := []string{"language " + s.language, "model " + s.Model.Name, "source " + s.Written.File.Text}
	given = append(given, meaningOf(s.flags)...)
	for _, unit := range s.units {
		given = append(append(given, "with"), meaningOf(unit.Flags)...)
	}
	for _, path := range s.Inputs() {
		if s.config.Commands != nil && path == s.config.Commands.Path { // its flags are in, and the rest is paths
			continue
		}
		file, err := source.Read(path)
		if err != nil {
			return nil, err
		}
		given = append(given, "file "+file.Text)
	}
	for _, edit := range s.config.edits {
		given = append(given, fmt.Sprintf("edit %d %d %q %q", edit.At.Offset, edit.Length, edit.At.LineText(), edit.Text))
	}
	return given, nil
}

// meaningOf spells the flags that name no file or folder.
func meaningOf(flags build.Flags) (words []string) {
	for _, name := range slices.Sorted(maps.Keys(flags.Defines)) {
		words = append(words, "-D"+name+"="+flags.Defines[name])
	}
	for _, name := range flags.Undefines {
		words = append(words, "-U"+name)
	}
	return append(append(words, "-std="+flags.Standard, "-march="+flags.Arch), flags.Others...)
}
