package main

import "syscall"

// rehearsalAttributes keep Ctrl-C from the gateway, so that the run ends first, and end it if the load test is killed.
func rehearsalAttributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
