//go:build !unix && !windows

package process

import "os/exec"

// startTree starts cmd, and returns a function that kills it. Its
// children are out of reach on this system.
func startTree(cmd *exec.Cmd) (kill func(), err error) {
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	return func() { _ = cmd.Process.Kill() }, nil
}
