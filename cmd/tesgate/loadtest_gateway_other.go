//go:build !linux

package main

import "os/exec"

func inOwnGroup(*exec.Cmd) {}
