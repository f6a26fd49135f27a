package report

import (
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/internal/job/trace"
	"fender/lang"
)

// A Listing is the text of a file.
type Listing struct {
	File  string   `json:"file,omitempty"` // if it is not the input itself
	Lines []string `json:"lines"`
}

// Listings gives the input, and each file that it includes and that has an access or a site.
func Listings(program *lang.Program) (listings []Listing) {
	add := func(file *source.File) {
		if file == nil {
			return
		}
		name := trace.At(program, file.At(0), "").File
		if !slices.ContainsFunc(listings, func(l Listing) bool { return l.File == name }) {
			listings = append(listings, Listing{name, strings.Split(strings.TrimSuffix(file.Text, "\n"), "\n")})
		}
	}
	add(program.File)
	for _, access := range program.Accesses {
		add(access.Pos.File)
	}
	for _, site := range program.Sites {
		add(site.Pos.File)
	}
	return listings
}
