//go:build !linux

package main

import "syscall"

func rehearsalAttributes() *syscall.SysProcAttr { return nil }
