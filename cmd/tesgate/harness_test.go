package main

import (
	"strings"
	"testing"
)

// commandResult is what one command line did.
type commandResult struct {
	t              testing.TB
	code           int
	stdout, stderr string
}

// runCommand runs a command line in this process. A scenario reads better as a transcript: see TestTranscripts.
func runCommand(t testing.TB, stdin string, args ...string) commandResult {
	var stdout, stderr strings.Builder
	code := run(t.Context(), args, strings.NewReader(stdin), &stdout, &stderr)
	return commandResult{t, code, stdout.String(), stderr.String()}
}

// want ends the test unless the exit code is as given and each of the texts was printed, on either stream.
func (r commandResult) want(code int, texts ...string) commandResult {
	r.t.Helper()
	if r.code != code {
		r.t.Fatalf("exit code %d, want %d\n%s%s", r.code, code, r.stdout, r.stderr)
	}
	for _, text := range texts {
		if !strings.Contains(r.stdout+r.stderr, text) {
			r.t.Fatalf("no %q in\n%s%s", text, r.stdout, r.stderr)
		}
	}
	return r
}
