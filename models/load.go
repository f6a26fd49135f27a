package models

import (
	"embed"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"fender/internal/base/source"
)

//go:embed tables/*.yaml
var tables embed.FS

// builtIn gives each model's name and then its aliases, so that finding one parses no other.
var builtIn = [][]string{
	{"sc"}, {"ibm370"}, {"tso", "x86"}, {"pso"}, {"rmo", "rlx"}, {"rmo-coherent"},
	{"armv8", "aarch64", "arm64"}, {"armv8.0"}, {"armv8.1"}, {"armv8.3"},
	{"rvwmo", "riscv"}, {"power"}, {"armv7"}, {"rc11"}, {"c11"},
}

var parsed sync.Map // from a built-in model's name to its *Model

// Load returns a built-in model, named in any letter case, or else the one in a YAML file.
func Load(nameOrPath string) (*Model, error) {
	if names := lookUp(nameOrPath); names != nil {
		return loadBuiltIn(names), nil
	}
	extension := strings.ToLower(filepath.Ext(nameOrPath))
	isPath := extension == ".yaml" || extension == ".yml" || strings.ContainsAny(nameOrPath, `/\`)
	if _, err := os.Stat(nameOrPath); err != nil && !isPath {
		return nil, fmt.Errorf("%s, or give a .yaml file", unknownModel(nameOrPath))
	}
	file, err := source.Read(nameOrPath)
	if err != nil {
		return nil, err
	}
	return Parse(file)
}

// All returns the built-in models, strongest first.
func All() []*Model {
	all := make([]*Model, len(builtIn))
	for i, names := range builtIn {
		all[i] = loadBuiltIn(names)
	}
	return all
}

// YAML returns the file of a built-in model, for users to copy. It is not ok for any other name.
func YAML(name string) (text string, ok bool) {
	names := lookUp(name)
	if names == nil {
		return "", false
	}
	data, err := tables.ReadFile("tables/" + names[0] + ".yaml")
	return string(data), err == nil
}

func lookUp(name string) (names []string) {
	name = word(name)
	for _, names := range builtIn {
		if slices.Contains(names, name) {
			return names
		}
	}
	return nil
}

func unknownModel(name string) string {
	var choices []string
	for _, names := range builtIn {
		choices = append(choices, names[0])
	}
	return fmt.Sprintf("unknown model %q%s: choose from %s",
		name, source.Suggest(name, slices.Concat(builtIn...)), strings.Join(choices, ", "))
}

// loadBuiltIn returns a copy that the caller may change.
func loadBuiltIn(names []string) *Model {
	cached, ok := parsed.Load(names[0])
	if !ok {
		text, _ := YAML(names[0])
		model, err := parse(&reader{file: source.New(names[0]+".yaml", text), isBuiltIn: true})
		if err != nil {
			panic(err) // the tests load every embedded table
		}
		cached, _ = parsed.LoadOrStore(names[0], model)
	}
	model := *cached.(*Model)
	model.Aliases = slices.Clone(names[1:])
	model.Fences, model.Annotations = slices.Clone(model.Fences), slices.Clone(model.Annotations)
	return &model
}
