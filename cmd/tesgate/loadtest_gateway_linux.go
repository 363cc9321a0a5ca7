package main

import (
	"os/exec"
	"syscall"
)

// inOwnGroup keeps Ctrl-C from a child, so that the run ends first, and ends the child if the load test is killed.
// Cancelling it ends its children too, so that none changes a gateway after the run.
func inOwnGroup(child *exec.Cmd) {
	child.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	child.Cancel = func() error { return syscall.Kill(-child.Process.Pid, syscall.SIGKILL) }
}
