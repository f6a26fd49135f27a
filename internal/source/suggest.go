package source

import "strings"

// Suggest returns " (closest: name)" if one of the known names is a likely spelling of word,
// and "" otherwise. The order of the names does not matter.
func Suggest(word string, known []string) string {
	const longest = 64 // the distance is quadratic, and nobody misspells a longer name by hand
	typed := []rune(strings.ToLower(word))
	if len(typed) > longest {
		return ""
	}
	best, bestDistance := "", max(1, (len(typed)+1)/3)
	for _, name := range known {
		if name == word || len(name) > 4*longest {
			continue
		}
		d := distance(typed, []rune(strings.ToLower(name)))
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
func distance(a, b []rune) int {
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
	}
	return row[len(b)]
}
