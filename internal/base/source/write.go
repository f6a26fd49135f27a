package source

import (
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// WriteFile replaces the file at path in one step: a reader, or a crash, sees the old contents or
// the new, never a part. An existing file keeps its permissions, a new one respects the umask, and
// a link is followed.
func WriteFile(path string, data []byte) error {
	return WriteFiles(map[string][]byte{path: data})
}

// WriteFiles is WriteFile for several files, by path. It replaces none until it has written all.
func WriteFiles(files map[string][]byte) error {
	var drafts []draft
	defer func() {
		for _, d := range drafts {
			d.discard()
		}
	}()
	for _, path := range slices.Sorted(maps.Keys(files)) {
		drafts = append(drafts, draft{path: path, data: files[path]})
		if err := drafts[len(drafts)-1].write(); err != nil {
			return describeFailure(path, err)
		}
	}
	for _, d := range drafts {
		if err := d.commit(); err != nil {
			return describeFailure(d.path, err)
		}
	}
	return nil
}

// A draft is the new contents of a file, before they replace the old.
type draft struct {
	path   string
	data   []byte
	target string // the path, with its links followed
	temp   string // holds the data; empty if the target is a device or a pipe, which must not be renamed over
}

func (d *draft) write() error {
	d.target = d.path
	if target, err := filepath.EvalSymlinks(d.path); err == nil {
		d.target = target
	}
	old, err := os.Stat(d.target)
	exists := err == nil
	mode := os.FileMode(0o666)
	if exists {
		if old.IsDir() {
			return errors.New("is a directory")
		}
		if !old.Mode().IsRegular() {
			return nil
		}
		mode = old.Mode().Perm()
	}
	temp, err := os.OpenFile(filepath.Join(filepath.Dir(d.target), ".fender-"+strconv.FormatUint(rand.Uint64(), 36)+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	d.temp = temp.Name()
	_, err = temp.Write(d.data)
	err = errors.Join(err, temp.Sync(), temp.Close())
	if err == nil && exists {
		err = os.Chmod(d.temp, mode) // the umask may have taken bits away
	}
	return err
}

func (d draft) commit() error {
	if d.temp == "" {
		return os.WriteFile(d.target, d.data, 0o666)
	}
	return os.Rename(d.temp, d.target)
}

func (d draft) discard() {
	if d.temp != "" {
		_ = os.Remove(d.temp) // it is gone already once committed
	}
}
