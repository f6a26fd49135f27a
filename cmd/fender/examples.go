package main

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"text/tabwriter"

	"fender/examples"
	"fender/internal/base/lazy"
	"fender/internal/base/source"
)

type examplesCommand struct {
	Name string `arg:"" optional:"" completes:"example" help:"The example to print."`
	JSON bool   `help:"Print one JSON object on one line for each example."`
}

func (*examplesCommand) Help() string {
	return "Every command takes an example's name in place of a file.\n\nExample:\n\n  fender examples peterson.rlx > mine.rlx"
}

type exampleJSON struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	Source      string `json:"source"`
}

func (cmd *examplesCommand) Run(c *console) error {
	names := examples.Names()
	slices.SortStableFunc(names, func(a, b string) int { return strings.Compare(path.Dir(a), path.Dir(b)) })
	if cmd.Name != "" {
		names = []string{cmd.Name}
	}
	table := tabwriter.NewWriter(c.stdout, 0, 0, 2, ' ', 0)
	for _, name := range names {
		file, found := examples.Read(name)
		if !found {
			return fmt.Errorf("there is no example %q%s: fender examples lists them", name, source.Suggest(name, exampleNames()))
		}
		var err error
		switch description, _ := examples.Split(file.Text); {
		case cmd.JSON:
			err = c.printJSON(exampleJSON{name, description, file.Text})
		case cmd.Name != "":
			_, err = c.stdout.Write(file.Bytes())
		default:
			fmt.Fprintf(table, "%s\t%s\n", name, gist(description))
		}
		if err != nil {
			return err
		}
	}
	return table.Flush()
}

// exampleNames lists the short names, without their folders.
func exampleNames() (names []string) {
	for _, name := range examples.Names() {
		names = append(names, path.Base(name))
	}
	return names
}

var citation = lazy.Regexp(` \([^)]*\)`)

// gist is the first sentence of a description, without its citation.
func gist(description string) string {
	sentence, _, _ := strings.Cut(citation().ReplaceAllString(description, "")+" ", ". ")
	return sentence
}
