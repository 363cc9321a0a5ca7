//go:build !linux

package redistest

import "os/exec"

// dieWithParent has no means outside Linux; the test's cleanup still ends the server.
func dieWithParent(*exec.Cmd) {}
