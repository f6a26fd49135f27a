package main

import (
	"bytes"
	"os"
	"regexp"
	"strings"
	"testing"
)

// Each line that the manual shows under a command is one that the command prints.
func TestRepairManual(t *testing.T) {
	manual, err := os.ReadFile("../../docs/repair.md")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	sessions := regexp.MustCompile(`    \$ fender (.*)\n((?:    [^$].*\n|\n)*)`).FindAllStringSubmatch(strings.ReplaceAll(string(manual), "\r", ""), -1)
	if len(sessions) == 0 {
		t.Fatal("the manual shows no command")
	}
	for _, session := range sessions {
		var stdout, stderr bytes.Buffer
		run(t.Context(), strings.Fields(session[1]), nil, &stdout, &stderr)
		for line := range strings.Lines(session[2]) {
			if line = strings.TrimPrefix(line, "    "); line != "...\n" && !strings.Contains(stdout.String(), line) {
				t.Errorf("fender %s does not print\n%sbut\n%s%s", session[1], line, &stdout, &stderr)
			}
		}
	}
}
