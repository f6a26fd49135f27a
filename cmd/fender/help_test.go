package main

import (
	"bytes"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func TestEveryCommandsHelpHasAnExampleThatParses(t *testing.T) {
	newParser := func() *kong.Kong { return kong.Must(&commands{}, kong.Vars{"version": ""}) }
	var visit func(*kong.Node, []string)
	visit = func(parent *kong.Node, path []string) {
		for _, command := range parent.Children {
			if command.Hidden {
				continue
			}
			path := append(path, command.Name)
			var help bytes.Buffer
			code := run(t.Context(), append(path, "--help"), nil, &help, io.Discard)
			example := regexp.MustCompile(`Examples?:\s+fender (` + strings.Join(path, " ") + `[^>\n]*)`).FindStringSubmatch(help.String())
			if code != exitOK || example == nil {
				t.Errorf("fender %s --help exits with %d, or has no example:\n%s", path, code, &help)
			} else if _, err := newParser().Parse(strings.Fields(example[1])); err != nil {
				t.Errorf("fender %s: %v", example[1], err)
			}
			visit(command, path)
		}
	}
	visit(newParser().Model.Node, nil)
}
