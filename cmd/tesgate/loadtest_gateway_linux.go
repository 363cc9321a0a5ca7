package main

import (
	"os/exec"
	"syscall"
)

// rehearsalAttributes keep Ctrl-C from the gateway, so that the run ends first, and end it if the load test is killed.
func rehearsalAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}

// cancelWithChildren ends a shell's children with it, so that none changes a gateway after the run.
func cancelWithChildren(shell *exec.Cmd) {
	shell.SysProcAttr = rehearsalAttributes()
	shell.Cancel = func() error { return syscall.Kill(-shell.Process.Pid, syscall.SIGKILL) }
}
