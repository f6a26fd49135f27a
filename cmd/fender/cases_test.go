package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fender/internal/testkit/suites"
)

// Each row of the table has a topic, a file, a model, flags, the right verdicts, and their source.
func TestCasesGetTheirVerdicts(t *testing.T) {
	const folder = "testdata/cases"
	data, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	table := csv.NewReader(bytes.NewReader(data))
	table.Comma = '\t'
	rows, err := table.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		topic, file, model, flags, want := row[0], row[1], row[2], row[3], strings.Split(row[4], "|")
		t.Run(topic+"/"+strings.Join(strings.Fields(filepath.Base(file)+" "+model+" "+flags), "_"), func(t *testing.T) {
			if !strings.Contains(flags, "--max-memory") { // that limit is on the whole process
				t.Parallel()
			}
			args := slices.Concat([]string{"check", filepath.Join(folder, file), "--model", model, "--json", "--timeout", "2m"}, strings.Fields(flags))
			var stdout, stderr bytes.Buffer
			code := run(t.Context(), args, nil, &stdout, &stderr)
			if topic == "compiled" && code == exitBadInput && strings.Contains(stderr.String(), "install") {
				suites.Missing(t, "%s", &stderr)
			}
			got := map[int]string{exitOK: "safe", exitViolated: "violated", exitBadInput: "refused", exitIncomplete: "incomplete"}[code]
			if !slices.Contains(want, got) || got != "refused" && !slices.Contains(verdictsIn(t, &stdout), got) {
				t.Errorf("got %s, want %s\n%s%s", got, row[4], &stdout, &stderr)
			}
		})
	}
}

func verdictsIn(t *testing.T, output *bytes.Buffer) (verdicts []string) {
	for line := range bytes.Lines(output.Bytes()) {
		var answer struct{ Verdict string }
		if err := json.Unmarshal(line, &answer); err != nil {
			t.Fatal(err)
		}
		verdicts = append(verdicts, answer.Verdict)
	}
	return verdicts
}
