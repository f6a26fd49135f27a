package source

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Suggest returns " (closest: name)" if one of the known names is a likely spelling of word,
// and "" otherwise. The order of the names does not matter.
func Suggest(word string, known []string) string {
	const longest = 64 // the distance is quadratic, and nobody misspells a longer name by hand
	typed := []rune(strings.ToLower(word))
	if len(typed) > longest {
		return ""
	}
	best, bestDistance := "", min(max(1, (len(typed)+1)/3), 3)
	for _, name := range known {
		if extra := utf8.RuneCountInString(name) - len(typed); name == word || max(extra, -extra) > bestDistance {
			continue
		}
		d := distance(typed, []rune(strings.ToLower(name)), bestDistance)
		if d < len(typed) && (d < bestDistance || d == bestDistance && (best == "" || name < best)) {
			best, bestDistance = name, d
		}
	}
	if best == "" {
		return ""
	}
	return " (closest: " + best + ")"
}

// distance counts the insertions, deletions, changes and swaps of neighbours that turn a into b.
// It gives up, with a larger number, once that is sure to be more than most.
func distance(a, b []rune, most int) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range b {
			change := 1
			if a[i] == b[j] {
				change = 0
			}
			row[j+1] = min(row[j]+1, old[j+1]+1, old[j]+change)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
		if slices.Min(row) > most {
			return len(a) + most
		}
	}
	return row[len(b)]
}
