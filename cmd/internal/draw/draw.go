// Package draw writes pictures of boxes and arrows, as DOT or as SVG. All their text stays text.
//
// It lays out the SVG itself, so no Graphviz is needed. That is easy because the caller gives each
// box its row: a state's distance from the start, or a step's place in a run.
package draw

import (
	"fmt"
	"path/filepath"
	"strings"
)

// A Picture is a graph with rows.
type Picture struct {
	Title string
	Nodes []Node
	Edges []Edge
	// Lanes puts each node in the column that it names. Otherwise nodes go where few edges cross.
	Lanes bool
	// Grid sets the lanes well apart, and joins nodes of different lanes side to side, whatever their rows.
	Grid bool
}

// A Node is a box of text.
type Node struct {
	Row, Lane int
	Look      Look
	Lines     []Line
	Hint      string // shown on pointing at it
	Room      int    // for so many characters on a line, at least
}

// A Line is one line of a node.
type Line struct {
	Text string
	Look Look
}

// An Edge is an arrow between two nodes, by index.
type Edge struct {
	From, To    int
	Look        Look
	Label, Hint string
}

// A Look is what a thing stands for. It picks the colours, and in SVG it is the class.
type Look string

// The looks.
const (
	Plain     Look = "plain"
	Heading   Look = "heading"
	Bad       Look = "bad"
	Reordered Look = "reordered"
	Formula   Look = "formula"
	Repair    Look = "repair"

	ReadFrom  Look = "rf"
	Coherence Look = "co"
	FromRead  Look = "fr"
)

type palette struct{ ink, outline, fill string }

func (l Look) palette() palette {
	switch l {
	case Heading:
		return palette{"#1c2330", "#1c2330", "#e9edf3"}
	case Bad:
		return palette{"#b3261e", "#b3261e", "#fdecea"}
	case Reordered, FromRead:
		return palette{"#9a4a00", "#c96a00", "#fff4e0"}
	case Repair:
		return palette{"#1c2330", "#1c2330", "#e1f5e6"}
	case ReadFrom:
		return palette{"#14692f", "#14692f", "#ffffff"}
	case Formula, Coherence:
		return palette{"#1856b5", "#1856b5", "#ffffff"}
	}
	return palette{"#1c2330", "#7b8696", "#ffffff"}
}

// A Format writes a picture.
type Format func(*Picture) []byte

// FormatOf picks the format by a file's extension.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".svg":
		return (*Picture).SVG, nil
	case ".dot", ".gv":
		return (*Picture).DOT, nil
	}
	return nil, fmt.Errorf("%s: the name must end in .svg, .dot or .gv", path)
}
