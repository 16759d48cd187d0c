package process

import (
	"os"
	"os/exec"
	"syscall"

	"golang.org/x/sys/unix"
)

// startTree starts cmd, and returns a function that kills it and its
// children. They are also killed if this process dies.
//
// Pdeathsig would reach only cmd itself, which is often a wrapper such as
// "conda run". Instead cmd inherits one end of a pipe, and the kernel is asked
// to send SIGKILL to its whole process group when the other end closes.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirs.Close()
	cmd.ExtraFiles = []*os.File{theirs}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		ours.Close()
		return nil, err
	}
	group := -cmd.Process.Pid
	for _, set := range [][2]int{{unix.F_SETOWN, group}, {unix.F_SETSIG, int(unix.SIGKILL)}, {unix.F_SETFL, unix.O_ASYNC}} {
		if _, err := unix.FcntlInt(theirs.Fd(), set[0], set[1]); err != nil {
			break // It has exited already, or a sandbox forbids this. It still sees its input end.
		}
	}
	return func() {
		_ = syscall.Kill(group, syscall.SIGKILL)
		_ = cmd.Process.Kill() // It may have left the group.
		ours.Close()
	}, nil
}
