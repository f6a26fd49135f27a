package exercise

import (
	"embed"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job/load"
)

// A number starts each file's name, and gives the order of the course.
//
//go:embed builtin
var builtIn embed.FS

// A Course is the exercises on offer, in the order in which to do them.
type Course []*Exercise

// Read returns the exercises in some files or folders; or, given none, the built-in ones. A file in
// a folder that is no exercise is a stray, and is left out. If all are, the first is the error.
func Read(paths []string) (course Course, strays []error, err error) {
	if len(paths) == 0 {
		course, err = BuiltIn()
		return course, nil, err
	}
	names, err := load.Expand(paths, []string{"rlx"})
	if err != nil {
		return nil, nil, err
	}
	for _, name := range names {
		e, err := course.read(name)
		switch {
		case err == nil:
			course = append(course, e)
		case slices.Contains(paths, name):
			return nil, nil, err
		default:
			strays = append(strays, err)
		}
	}
	if course == nil {
		return nil, nil, strays[0]
	}
	return course, strays, nil
}

// read returns an exercise that may be added to the course.
func (c Course) read(name string) (*Exercise, error) {
	file, err := source.Read(name)
	if err != nil {
		return nil, err
	}
	e, err := Parse(file)
	if err != nil {
		return nil, err
	}
	if slices.Contains(c.Names(), e.Name) {
		return nil, fmt.Errorf("%s: there is already an exercise named %s", name, e.Name)
	}
	return e, nil
}

// BuiltIn returns the exercises that come with fender.
func BuiltIn() (course Course, err error) {
	paths, _ := fs.Glob(builtIn, "builtin/*") // embedded files cannot fail
	for _, file := range paths {
		text, _ := builtIn.ReadFile(file)
		_, name, _ := strings.Cut(path.Base(file), "-")
		decoded, err := source.Decode(name, text)
		if err != nil {
			return nil, err
		}
		e, err := Parse(decoded)
		if err != nil {
			return nil, err
		}
		course = append(course, e)
	}
	return course, nil
}

// Names lists the names of the exercises.
func (c Course) Names() (names []string) {
	for _, e := range c {
		names = append(names, e.Name)
	}
	return names
}

// Find returns the exercise with a name.
func (c Course) Find(name string) (*Exercise, error) {
	if i := slices.Index(c.Names(), strings.TrimSuffix(fold(name), ".rlx")); i >= 0 {
		return c[i], nil
	}
	return nil, fmt.Errorf("there is no exercise %q%s: see fender exercise list, and give --from for a teacher's own", name, source.Suggest(name, c.Names()))
}

// SetFor returns the exercise that a file says it answers.
func (c Course) SetFor(sheet *source.File) (*Exercise, error) {
	settings, err := readSettings(sheet, `a file from "fender exercise start"`)
	if err != nil {
		return nil, err
	}
	named := settings.all("exercise")
	if named == nil {
		return nil, sheet.At(0).Errorf(`it does not say what it answers: add a line "#: exercise: NAME", or give --exercise`)
	}
	e, err := c.Find(named[0].value)
	if err != nil {
		return nil, named[0].errorf("%v", err)
	}
	return e, nil
}
