//go:build unix

package compiler

import (
	"os/exec"
	"syscall"
)

// stopWithChildren puts a command in a process group of its own, so that stopping cargo stops rustc.
func stopWithChildren(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
}
