package answer

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode"
)

// WriteCSV writes a header, and a line for each client of each sweep.
func WriteCSV(w io.Writer, sweeps []*Sweep) error {
	lines := [][]string{{
		"file", "model", "client", "status", "buffer", "buffer_reached", "seconds", "states", "edges",
		"new_clauses", "constraints", "forces", "same_as", "reason",
	}}
	for _, s := range sweeps {
		for _, row := range s.Rows {
			measures := make([]string, 7)
			if row.wasSearched() {
				measures = []string{
					row.Buffer.String(), strconv.FormatBool(row.BufferReached), strconv.FormatFloat(row.Seconds, 'f', 6, 64),
					strconv.FormatInt(row.States, 10), strconv.FormatInt(row.Edges, 10), strconv.Itoa(row.NewClauses), spellCount(row.Constraints, ""),
				}
			}
			line := append([]string{AsText(s.File), AsText(s.Model), AsText(row.Client), string(row.Status)}, measures...)
			lines = append(lines, append(line, strconv.FormatBool(row.Forces), AsText(row.SameAs), AsText(row.Reason)))
		}
	}
	return csv.NewWriter(w).WriteAll(lines)
}

// AsText keeps a spreadsheet from running a cell as a formula.
func AsText(cell string) string {
	if strings.IndexAny(strings.TrimLeftFunc(cell, unicode.IsSpace), "=+-@") == 0 {
		return "'" + cell
	}
	return cell
}
