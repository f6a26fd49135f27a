//go:build unix

package source_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"fender/internal/base/source"
)

func TestOnlyANewFileTakesTheUmask(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	defer syscall.Umask(syscall.Umask(0))
	for _, umask := range []int{0o007, 0o077} {
		syscall.Umask(umask)
		if err := source.WriteFile(path, nil); err != nil {
			t.Fatal(err)
		}
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o660 {
			t.Errorf("under umask %03o: %v, %v", umask, info, err)
		}
	}
}

func TestWriteFilesReplacesNoneIfOneFails(t *testing.T) {
	folder := t.TempDir()
	first := filepath.Join(folder, "a")
	if err := source.WriteFile(first, []byte("old")); err != nil {
		t.Fatal(err)
	}
	err := source.WriteFiles(map[string][]byte{first: []byte("new"), filepath.Join(folder, "none", "b"): nil})
	data, _ := os.ReadFile(first)
	entries, _ := os.ReadDir(folder)
	if err == nil || string(data) != "old" || len(entries) != 1 {
		t.Errorf("the error is %v, and the file holds %q, in a folder of %v", err, data, entries)
	}
}
