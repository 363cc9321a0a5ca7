// Command tesgate tells a broker, before entry, whether Eurex will take an off-book trade.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
)

const (
	exitOK       = 0
	exitRejected = 1
	exitFailed   = 2
)

// errorPrefix begins the line that says why a command failed.
const errorPrefix = "tesgate: "

// errRejected, returned by a command that did its job and has said what it found, makes the exit code 1.
// Any other error is printed and makes it 2.
var errRejected = errors.New("rejected")

// outcome ends a command that has printed what it found, or has failed to with err.
func outcome(passed bool, err error) error {
	if err == nil && !passed {
		return errRejected
	}
	return err
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run executes one command line and returns its exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot()
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return exitOK
	case errors.Is(err, errRejected):
		return exitRejected
	default:
		fmt.Fprintln(stderr, errorPrefix+err.Error())
		return exitFailed
	}
}

func newRoot() *cobra.Command {
	root := newCommand("tesgate", "Check Eurex off-book (TES) trades before entry",
		"serve                       # a gateway on the demo market, at http://127.0.0.1:8080",
		"check --demo blotter.csv    # a verdict for each row",
		"completion bash             # a script that completes commands and flags")
	root.Long = `tesgate tells a broker, before entry, whether Eurex will take an off-book (TES) trade.

Every flag is also an environment variable: --reject-on is TESGATE_REJECT_ON. A flag beats its variable.
The exit code is 0 for success, 1 for a rejected trade or a missed threshold, and 2 if the command could not do its
job.`
	root.Version = programVersion()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.PersistentPreRunE = readEnvironment
	root.SetVersionTemplate("tesgate {{.Version}}\n")
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		checkCommand(), feedCommand(), healthCommand(), journalCommand(), keysCommand(), limitsCommand(),
		loadtestCommand(), reconcileCommand(), refdataCommand(), reserveCommand(), serveCommand(),
		settleCommand(), storeCommand(), varianceCommand(), versionCommand(),
	)
	return root.Command
}

// releaseVersion is set by the linker in release builds.
var releaseVersion string

// programVersion falls back on what the Go tool stamps: the module's version, or the commit.
func programVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		return cmp.Or(releaseVersion, info.Main.Version, "devel")
	}
	return cmp.Or(releaseVersion, "devel")
}

func versionCommand() *cobra.Command {
	c := newCommand("version", "Print the version", "version")
	return c.runs(cobra.NoArgs, func() error {
		return c.say("tesgate %s (%s, %s/%s)", programVersion(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
	})
}
