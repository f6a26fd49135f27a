// Package debug reads debug information: where in the user's source an instruction comes from, and
// what the parts of an object are called.
package debug

import (
	"path/filepath"

	"fender/internal/base/source"
	"fender/internal/front/llvm/ir"
	"fender/lang"
)

// longestChain bounds each walk from node to node, since malformed metadata may go in a circle.
const longestChain = 500

// Info answers questions about the nodes of a program's modules.
type Info struct {
	// Open returns the user's file at an absolute path, or nil for a library's.
	Open func(path string) *source.File

	files  map[*ir.Node]*source.File
	shapes map[*ir.Node]*lang.Shape
}

// New makes an Info.
func New(open func(path string) *source.File) *Info {
	return &Info{Open: open, files: map[*ir.Node]*source.File{}, shapes: map[*ir.Node]*lang.Shape{}}
}

// Path is that of the file that a scope, a variable or a type is in.
func Path(node *ir.Node) string {
	file := node.Child("file")
	if name := file.Text("filename"); filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(file.Text("directory"), file.Text("filename"))
}

// File returns the user's file that a scope, a variable or a type is in, or nil.
func (d *Info) File(node *ir.Node) *source.File {
	file, isKnown := d.files[node.Child("file")]
	if !isKnown {
		file = d.Open(Path(node))
		d.files[node.Child("file")] = file
	}
	return file
}

// Function returns the DISubprogram that a DILocation is in.
func Function(location *ir.Node) *ir.Node {
	scope := location.Child("scope")
	for i := 0; i < longestChain && scope != nil && !scope.Is("DISubprogram"); i++ {
		scope = scope.Child("scope")
	}
	return scope
}

// Frames appends a DILocation, and those of the calls that the compiler inlined it into.
func Frames(to []*ir.Node, location *ir.Node) []*ir.Node {
	for i := 0; i < longestChain && location != nil; i++ {
		to = append(to, location)
		location = location.Child("inlinedAt")
	}
	return to
}
