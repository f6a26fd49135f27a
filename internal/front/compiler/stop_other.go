//go:build !unix

package compiler

import "os/exec"

func stopWithChildren(*exec.Cmd) {}
