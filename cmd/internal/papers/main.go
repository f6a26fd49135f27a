// Command papers writes the page that sets our counts beside those of the FENDER and DFENCE papers.
//
// Every count and trace on the page comes from a run. No page is written if a count differs with no
// reason given, or if a run does not bear out what the text says of it.
package main

import (
	"bytes"
	_ "embed"
	"log"
	"os"
	"text/template"

	"fender/internal/base/source"
)

//go:embed page.md.tmpl
var layout string

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: papers PAGE.md")
	}
	text, err := page()
	if err == nil {
		err = source.WriteFile(os.Args[1], text)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func page() ([]byte, error) {
	t, err := template.New("page").Funcs(template.FuncMap{
		"fenderTotals":  fenderTotals,
		"fenderClients": fenderClients,
		"dfenceTable":   dfenceTable,
		"run":           newRun,
	}).Parse(layout)
	if err != nil {
		return nil, err
	}
	var text bytes.Buffer
	err = t.Execute(&text, nil)
	return text.Bytes(), err
}
