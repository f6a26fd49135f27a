// Package examples holds the programs that are built into the command.
//
// Every file under programs/ is one, in whichever language. An example's name is its path below
// that folder, and its base name serves too, so no two may share one.
package examples

import (
	"embed"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"fender/internal/base/source"
)

//go:embed programs
var programs embed.FS

const root = "programs"

// Names lists the examples in lexical order: "bugs/latch.rlx", "chase-lev.rlx" and so on.
func Names() []string {
	var names []string
	_ = fs.WalkDir(programs, root, func(name string, entry fs.DirEntry, _ error) error { // embedded files cannot fail
		if !entry.IsDir() {
			names = append(names, strings.TrimPrefix(name, root+"/"))
		}
		return nil
	})
	return names
}

// Split parts an example's text into the words of its opening comment, and the rest.
func Split(text string) (comment, rest string) {
	if opened, found := strings.CutPrefix(text, "/*"); found {
		comment, rest, _ = strings.Cut(opened, "*/")
	} else {
		for rest = text; strings.HasPrefix(rest, "#"); {
			var line string
			line, rest, _ = strings.Cut(rest, "\n")
			comment += " " + line[1:]
		}
	}
	return strings.Join(strings.Fields(comment), " "), strings.TrimLeft(rest, "\n")
}

// Read returns the example with that name or base name, as a file that is named as it was asked for.
func Read(name string) (file *source.File, found bool) {
	wanted := filepath.ToSlash(name)
	for _, known := range Names() {
		if known == wanted || path.Base(known) == wanted {
			data, _ := programs.ReadFile(path.Join(root, known))
			file, err := source.Decode(name, data)
			return file, err == nil
		}
	}
	return nil, false
}
