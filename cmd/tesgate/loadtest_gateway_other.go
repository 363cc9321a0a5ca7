//go:build !linux

package main

import (
	"os/exec"
	"syscall"
)

func rehearsalAttributes() *syscall.SysProcAttr { return nil }

func cancelWithChildren(*exec.Cmd) {}
