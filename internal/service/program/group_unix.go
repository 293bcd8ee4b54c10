//go:build unix

package program

import (
	"os/exec"
	"syscall"
)

// backslashEscapes says that a backslash in a command works as in this system's shell.
const backslashEscapes = true

// startGroup starts a command as a process group of its own. When the command's context ends, the whole
// group is asked to end. The function that startGroup returns kills what is left of the group.
func startGroup(cmd *exec.Cmd) (end func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGTERM) }
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }, nil // the group is usually gone
}
