package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/seq"
)

func newRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "tesgate",
		Short: "Check Eurex off-book (TES) trades before entry",
		Long: `tesgate tells a broker, before entry, whether Eurex will take an off-book (TES) trade.

Every flag is also an environment variable: --reject-on is TESGATE_REJECT_ON. A flag beats its variable.
The exit code is 0 for success, 1 for a rejected trade or a missed threshold, and 2 if the command could not do its job.`,
		Example: `  tesgate serve                       # a gateway on the demo market, at http://127.0.0.1:8080
  tesgate check --demo blotter.csv    # a verdict for each row
  tesgate completion bash             # a script that completes commands and flags`,
		Version:           programVersion(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error { return readEnvironment(cmd.Flags()) },
	}
	root.SetVersionTemplate("tesgate {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w\nSee '%s --help'", err, cmd.CommandPath())
	})
	root.AddCommand(
		checkCommand(), feedCommand(), healthCommand(), journalCommand(), keysCommand(), limitsCommand(),
		loadtestCommand(), reconcileCommand(), refdataCommand(), reserveCommand(), serveCommand(),
		settleCommand(), storeCommand(), varianceCommand(), versionCommand(),
	)
	refuseUnknownSubcommands(root)
	return root
}

// refuseUnknownSubcommands keeps a mistyped subcommand in a script from printing help and exiting 0.
func refuseUnknownSubcommands(parent *cobra.Command) {
	for _, cmd := range parent.Commands() {
		if cmd.HasSubCommands() && !cmd.Runnable() {
			cmd.Args = cobra.NoArgs
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
		refuseUnknownSubcommands(cmd)
	}
}

const (
	variablePrefix  = "TESGATE_"
	environmentMark = "environment"
)

// environmentWithoutFlags is for a child tesgate, which would read this one's variables as its own flags.
func environmentWithoutFlags() []string {
	return slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, variablePrefix) })
}

// readEnvironment runs after parsing, so that --help never shows a variable's value as a default.
func readEnvironment(flags *pflag.FlagSet) error {
	var errs []error
	flags.VisitAll(func(flag *pflag.Flag) {
		name := variablePrefix + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value := os.Getenv(name)
		if flag.Changed || value == "" || flag.Annotations[cobra.FlagSetByCobraAnnotation] != nil {
			return
		}
		// pflag's own error would quote the value, which may be a secret.
		if flags.Set(flag.Name, value) != nil {
			errs = append(errs, fmt.Errorf("%s does not hold a valid %s for --%s", name, flag.Value.Type(), flag.Name))
		}
		errs = append(errs, flags.SetAnnotation(flag.Name, environmentMark, []string{name}))
	})
	return errors.Join(errs...)
}

// onCommandLine reports whether a flag was typed, not taken from the environment.
func onCommandLine(cmd *cobra.Command, name string) bool {
	flag := cmd.Flags().Lookup(name)
	return flag.Changed && flag.Annotations[environmentMark] == nil
}

// chosenFlag returns the one of the flags that is set, or else an error that offers the choices in words.
// A typed flag beats the environment, which may well set several.
func chosenFlag(cmd *cobra.Command, choices string, names ...string) (string, error) {
	set := seq.Filter(names, func(name string) bool {
		flag := cmd.Flags().Lookup(name)
		return flag.Value.String() != flag.DefValue
	})
	if len(set) > 1 {
		set = seq.Filter(set, func(name string) bool { return onCommandLine(cmd, name) })
	}
	if len(set) != 1 {
		return "", fmt.Errorf("give exactly one of %s\nSee '%s --help'", choices, cmd.CommandPath())
	}
	return set[0], nil
}
