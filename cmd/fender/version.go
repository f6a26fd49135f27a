package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by make dist. Any other build has what the go command stamps in.
var version string

func versionLine() string {
	stamped := "(unknown)"
	if info, ok := debug.ReadBuildInfo(); ok {
		stamped = cmp.Or(info.Main.Version, stamped)
	}
	return fmt.Sprintf("fender %s, built with %s for %s/%s", cmp.Or(version, stamped), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
