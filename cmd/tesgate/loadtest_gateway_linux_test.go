package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestASwapCommandEndsWithTheRun(t *testing.T) {
	t.Parallel()
	// The pipe stays open for as long as the shell's child lives.
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, endRun := context.WithCancel(t.Context())
	defer endRun()
	o := loadtestRun{swapCommand: "(sleep 20; echo late) > '" + pipe + "'; true"}
	go func() { _ = o.swap(ctx) }()
	child, err := os.Open(pipe)
	if err != nil {
		t.Fatal(err)
	}
	defer child.Close()
	endRun()
	_ = child.SetDeadline(time.Now().Add(time.Minute))
	if said, err := io.ReadAll(child); err != nil || len(said) > 0 {
		t.Errorf("the command ran on and said %q; %v", said, err)
	}
}
