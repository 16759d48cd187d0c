//go:build unix && !linux

package process

import (
	"os/exec"
	"syscall"
)

// startTree starts cmd, and returns a function that kills it and its children.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Process.Kill() // It may have left the group.
	}, nil
}
