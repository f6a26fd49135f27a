package edit

import (
	"fender/internal/base/source"
)

// Asides returns each of a file's comments and lines for the preprocessor, and where it is.
func (e *Editor) Asides(file *source.File) (texts []string, places []source.Pos) {
	t := e.textOf(file)
	for _, s := range t.asides {
		texts = append(texts, t.textOf(s))
		places = append(places, file.At(s.from))
	}
	return texts, places
}

// DefinesMain reports whether a Rust file has "fn main".
func (e *Editor) DefinesMain(file *source.File) bool {
	t := e.textOf(file)
	for i := 0; i < len(t.tokens); i = t.after(i) {
		if t.word(i) == "fn" && t.word(i+1) == "main" {
			return true
		}
	}
	return false
}
