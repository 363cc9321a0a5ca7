package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/client/remote"
	"github.com/tesgate/tesgate/internal/table"
)

// gatewayRun is one run of a command that talks to a gateway's limits or journal.
type gatewayRun struct {
	gateway *remote.Gateway
	cmd     *cobra.Command
	args    []string
}

func gatewayCommand(use, short, example string, args cobra.PositionalArgs, run func(gatewayRun) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: "  tesgate " + example, Args: args}
	flags := remoteFlags(cmd.Flags(), defaultURL)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		gateway, err := flags.gateway()
		if err != nil {
			return err
		}
		return run(gatewayRun{gateway, cmd, args})
	}
	return cmd
}

func (o gatewayRun) say(format string, args ...any) {
	fmt.Fprintln(o.cmd.OutOrStdout(), table.Printable(fmt.Sprintf(format, args...)))
}

// note is say for what a script that reads the output must not get.
func (o gatewayRun) note(format string, args ...any) {
	fmt.Fprintln(o.cmd.ErrOrStderr(), table.Printable(fmt.Sprintf(format, args...)))
}

// withReason is the body of a change.
type withReason struct {
	Reason string `json:"reason,omitzero"`
}

func (r *withReason) flag(cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringVar(&r.Reason, "reason", "", "`text` for the journal")
	return cmd
}
