// Package suites finds what some tests need from outside the repository.
package suites

import (
	"os"
	"path/filepath"
	"testing"
)

// Missing skips a test that lacks something, and says what. With CI=true it fails the test.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Path returns a file or folder of other people's suites, such as litmus/x86.tar.gz. They are in
// the folder that FENDER_SUITES names, or else in shared, beside the repository.
func Path(t testing.TB, name string) string {
	t.Helper()
	folder := os.Getenv("FENDER_SUITES")
	if folder == "" {
		folder = filepath.Join(repository(t), "..", "shared")
	}
	path := filepath.Join(folder, name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "set FENDER_SUITES to the folder of the suites: %v", err)
	}
	return path
}

// Sysroot returns the folder of Debian's headers for an architecture, amd64 or arm64.
func Sysroot(t testing.TB, arch string) string {
	t.Helper()
	folder := os.Getenv("FENDER_SYSROOTS")
	if folder == "" {
		folder = "/opt"
	}
	path := filepath.Join(folder, "sysroot-"+arch)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "run `scripts/sysroot %s FOLDER/sysroot-%[1]s`, and set FENDER_SYSROOTS to FOLDER: %v", arch, err)
	}
	return path
}

func repository(t testing.TB) string {
	t.Helper()
	folder, err := os.Getwd()
	for ; err == nil && folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if _, err := os.Stat(filepath.Join(folder, "go.mod")); err == nil {
			return folder
		}
	}
	t.Fatal("the test does not run inside the repository", err)
	return ""
}
