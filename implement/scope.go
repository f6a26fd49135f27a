package implement

import (
	"path/filepath"
	"slices"
	"strings"

	"fender/internal/base/source"
	"fender/lang"
)

// mayWrite reports whether the editor can write a repair, in files that may be changed. A repair
// inside a macro may edit another file than the one that its access is in.
func (p *problem) mayWrite(repair lang.Repair) bool {
	if p.prog.Editor == nil || repair.Mode == lang.Native && p.options.FixIn == nil && !p.options.Compiled {
		return true
	}
	isWritable, ok := p.writable[repair]
	if !ok {
		edits, err := p.prog.Editor.Edits([]lang.Repair{repair})
		isWritable = err == nil && !slices.ContainsFunc(edits, func(e source.Edit) bool { return !p.options.MayChange(e.At.File) })
		p.writable[repair] = isWritable
	}
	return isWritable
}

// MayChange reports whether FixIn lets a repair change the file.
func (o Options) MayChange(file *source.File) bool {
	if len(o.FixIn) == 0 {
		return !file.System
	}
	return slices.ContainsFunc(o.FixIn, func(path string) bool { return names(path, file.Name) })
}

// names reports whether a path is that of a file, or of a folder above it, or is its bare name.
func names(path, file string) bool {
	if path == filepath.Base(file) {
		return true
	}
	rest, err := filepath.Rel(resolved(path), resolved(file))
	return err == nil && rest != ".." && !strings.HasPrefix(rest, ".."+string(filepath.Separator))
}

// resolved returns the one spelling of a path, as far as it can.
func resolved(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}
