package main

import (
	"net/url"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/table"
)

// command is first given its flags, and then runs once, with their values and its arguments.
type command struct {
	*cobra.Command
	flags *pflag.FlagSet
	args  []string
	// passed holds the flags that the command does not read itself, under their names in the API.
	passed url.Values

	// These are the values of flags that many commands have.
	format, out     string
	locale          table.Options
	url, key, tlsCA string
	gateway         func() (*apiclient.Client, error)
}

// newCommand takes its examples without the program's name.
func newCommand(use, short string, examples ...string) *command {
	cmd := &cobra.Command{Use: use, Short: short, Example: "  tesgate " + strings.Join(examples, "\n  tesgate ")}
	return &command{Command: cmd, flags: cmd.Flags(), passed: url.Values{}}
}

// runs completes a command.
func (c *command) runs(takes cobra.PositionalArgs, run func() error) *cobra.Command {
	c.Args = takes
	c.RunE = func(_ *cobra.Command, args []string) error {
		c.args = args
		return run()
	}
	return c.Command
}

// groups completes a command that only has others beneath it. A mistyped one must not print help and exit 0.
func (c *command) groups(commands ...*cobra.Command) *cobra.Command {
	c.AddCommand(commands...)
	return c.runs(cobra.NoArgs, c.Help)
}
