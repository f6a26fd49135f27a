// Package source reads the files that users write, points at places in them, and edits them.
//
// Every front end sees the same clean text, whatever encoding and line ends the file was saved
// with. An edit goes back into the original form, so that the rest of the file is untouched.
package source

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sort"
	"strings"
	"unicode/utf8"
)

// MaxSize is the largest input, in bytes.
const MaxSize = 16 << 20

// A File is one input.
type File struct {
	Name string
	Text string // UTF-8, with "\n" line ends and no byte-order mark
	// System marks an installed header, which is not the user's to change.
	System bool

	form       form
	lineStarts []int
}

// Read loads the file at path.
func Read(path string) (*File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, describeFailure(path, err)
	}
	defer func() { _ = f.Close() }()
	var size int64
	if info, err := f.Stat(); err == nil {
		size = min(info.Size(), MaxSize)
	}
	return readSized(path, f, size)
}

// ReadFrom loads a file from a stream.
func ReadFrom(name string, r io.Reader) (*File, error) { return readSized(name, r, 0) }

func readSized(name string, r io.Reader, likelySize int64) (*File, error) {
	data := bytes.NewBuffer(make([]byte, 0, likelySize+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(r, MaxSize+1)); err != nil {
		return nil, describeFailure(name, err)
	}
	return Decode(name, data.Bytes())
}

// describeFailure names the file as the user did, without the system call that failed.
func describeFailure(name string, err error) error {
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	switch {
	case errors.As(err, &pathErr):
		err = pathErr.Err
	case errors.As(err, &linkErr):
		err = linkErr.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}

// Decode makes a File of bytes as they were saved.
func Decode(name string, data []byte) (*File, error) {
	if len(data) > MaxSize {
		return nil, New(name, "").At(0).Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)
	}
	text, form := decode(data)
	f := New(name, text)
	f.form = form
	if i := strings.IndexByte(text, 0); i >= 0 {
		return nil, f.At(i).Errorf("this is not a text file: it holds a NUL byte")
	}
	return f, nil
}

// New makes a File of text that is already clean.
func New(name, text string) *File {
	starts := make([]int, strings.Count(text, "\n")+1)
	for i := 1; i < len(starts); i++ {
		starts[i] = starts[i-1] + strings.IndexByte(text[starts[i-1]:], '\n') + 1
	}
	return &File{Name: name, Text: text, lineStarts: starts}
}

// Bytes returns the file in the encoding and line ends that it was saved with.
func (f *File) Bytes() []byte { return f.form.encode(f.Text) }

// Lines counts the lines of the file.
func (f *File) Lines() int { return len(f.lineStarts) }

// Line returns line n, counted from 1, without its line end. A line that does not exist is empty.
func (f *File) Line(n int) string {
	if n < 1 || n > len(f.lineStarts) {
		return ""
	}
	line, _, _ := strings.Cut(f.Text[f.lineStarts[n-1]:], "\n")
	return line
}

// At returns the position of a byte offset in Text.
func (f *File) At(offset int) Pos { return Pos{f, min(max(offset, 0), len(f.Text))} }

// AtLine returns the position of a line and a column, in characters, both counted from 1.
func (f *File) AtLine(line, column int) Pos {
	line = min(max(line, 1), len(f.lineStarts))
	text := f.Line(line)
	for offset := range text {
		column--
		if column <= 0 {
			return f.At(f.lineStarts[line-1] + offset)
		}
	}
	return f.At(f.lineStarts[line-1] + len(text))
}

// A Pos is a place in a file. The zero Pos belongs to generated code, and is on line 0.
type Pos struct {
	File   *File
	Offset int
}

// Line is counted from 1.
func (p Pos) Line() int {
	if p.File == nil {
		return 0
	}
	return sort.SearchInts(p.File.lineStarts, p.Offset+1)
}

// Column is counted in characters, from 1.
func (p Pos) Column() int { return utf8.RuneCountInString(p.Before()) + 1 }

// Before returns what stands before p on its line.
func (p Pos) Before() string {
	if p.File == nil {
		return ""
	}
	return p.File.Text[p.File.lineStarts[p.Line()-1]:p.Offset]
}

// LineText returns the whole line that p is on.
func (p Pos) LineText() string {
	if p.File == nil {
		return ""
	}
	return p.File.Line(p.Line())
}

// Indent returns the white space that starts p's line.
func (p Pos) Indent() string {
	line := p.LineText()
	return line[:len(line)-len(strings.TrimLeft(line, " \t"))]
}

func (p Pos) String() string {
	if p.File == nil {
		return "(generated)"
	}
	return fmt.Sprintf("%s:%d:%d", p.File.Name, p.Line(), p.Column())
}
