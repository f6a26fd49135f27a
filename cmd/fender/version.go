package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
)

// version is set by make dist. Any other build has what the go command stamps in.
var version string

func versionName() string {
	stamped := "(unknown)"
	if info, ok := debug.ReadBuildInfo(); ok {
		stamped = cmp.Or(info.Main.Version, stamped)
	}
	return cmp.Or(version, stamped)
}

func versionLine() string {
	return fmt.Sprintf("fender %s, built with %s for %s/%s", versionName(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

type versionCommand struct{}

func (*versionCommand) Help() string { return "Example:\n\n  fender version" }

func (*versionCommand) Run(c *console) error {
	_, err := fmt.Fprintln(c.stdout, versionLine())
	return err
}
