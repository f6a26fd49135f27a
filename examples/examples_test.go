package examples_test

import (
	"path"
	"testing"

	"fender/examples"
	"fender/lang"
)

func TestEachExampleIsFoundByItsBaseName(t *testing.T) {
	for _, name := range examples.Names() {
		full, found := examples.Read(name)
		short, foundShort := examples.Read(path.Base(name))
		if !found || !foundShort || full.Text != short.Text {
			t.Errorf("%s: its name and its base name do not give one file", name)
		}
	}
	for _, name := range []string{"", "bugs", "nothing.rlx", "../examples.go", "elsewhere/dekker.rlx"} {
		if _, found := examples.Read(name); found {
			t.Errorf("%q is found, and is no example", name)
		}
	}
}

func TestExamplesParseWithoutWarnings(t *testing.T) {
	for _, name := range examples.Names() {
		if path.Ext(name) != ".rlx" {
			continue
		}
		file, _ := examples.Read(name)
		program, err := lang.Parse(file, nil)
		if err == nil {
			err = program.Warnings.Err()
		}
		if err != nil {
			t.Error(err)
		}
	}
}
