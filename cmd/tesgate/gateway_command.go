package main

import (
	"fmt"
	"net/http"
	"net/url"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/trade"
)

// gatewayRun is one run of a command that talks to a gateway's limits or journal.
type gatewayRun struct {
	gateway *apiclient.Client
	cmd     *cobra.Command
	args    []string
}

func gatewayCommand(use, short, example string, args cobra.PositionalArgs, run func(gatewayRun) error) *cobra.Command {
	cmd := &cobra.Command{Use: use, Short: short, Example: "  tesgate " + example, Args: args}
	flags := remoteFlags(cmd.Flags(), defaultURL)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		gateway, err := flags.client()
		if err != nil {
			return err
		}
		return run(gatewayRun{gateway, cmd, args})
	}
	return cmd
}

// get reads the JSON at path. query may be nil.
func get[Answer any](o gatewayRun, path string, query url.Values) (Answer, error) {
	return apiclient.Get[Answer](o.cmd.Context(), o.gateway, path, query)
}

// fetch is get for an answer that is no JSON.
func (o gatewayRun) fetch(path string) ([]byte, error) {
	return o.gateway.Do(o.cmd.Context(), apiclient.Request{Method: http.MethodGet, Path: path})
}

// send makes a change, once.
func send[Answer, Body any](o gatewayRun, method, path string, body Body) (Answer, error) {
	return apiclient.Send[Answer](o.cmd.Context(), o.gateway, method, path, body)
}

// onDay is the query for a day, or for today if that is zero.
func onDay(day trade.Date) url.Values {
	if day == 0 {
		return nil
	}
	return url.Values{"day": {day.String()}}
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
