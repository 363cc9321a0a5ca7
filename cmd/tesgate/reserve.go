package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/client"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/trade"
)

type reserveOptions struct {
	checkOptions
	id, account string
}

func reserveCommand() *cobra.Command {
	var o reserveOptions
	cmd := &cobra.Command{
		Use:   "reserve FILE|-|LINE",
		Short: "Check trades at a gateway, and reserve the limits of those that pass",
		Long: `Reserve one line as a broker writes it, or each trade of a blotter in turn. Both are read as
tesgate check reads them. Each trade needs an id and an account, and counts once for that id.

The exit code is 0 if all trades are reserved, 1 if any is not, and 2 if the command could not finish: run it again.`,
		Example: `  tesgate reserve "T-1001: buy FESX Mar27 2000 @ 5801.5 for ACME"
  tesgate reserve blotter.xlsx --id MORNING --account ACME --out reserved.xlsx`,
		RunE: o.run,
	}
	o.addFlags(cmd, defaultURL)
	cmd.Flags().StringVar(&o.id, "id", "", "`id` of a trade that has none; in a blotter, -LINE is added to it")
	cmd.Flags().StringVar(&o.account, "account", "", "`account` of the trades that name none")
	return cmd
}

func (o *reserveOptions) run(cmd *cobra.Command, args []string) error {
	// An id that was left in the environment would make a new trade the retry of an old one.
	if !onCommandLine(cmd, "id") {
		o.id = ""
	}
	api, err := o.remote.client()
	if err != nil {
		return err
	}
	gateway, err := client.New(api.URL.String(), client.Options{Key: api.Key, HTTPClient: api.HTTP})
	if err != nil {
		return err
	}
	var unfinished error
	err = o.judge(cmd, args, func(check blotterCheck) (*blotter.Blotter, error) {
		b, err := check.atGateway(cmd.Context(), api)
		if err == nil {
			unfinished = o.reserve(cmd.Context(), gateway, b)
		}
		return b, err
	})
	return cmp.Or(unfinished, err)
}

// reserve replaces each row's verdict with that of its reservation. After a failure it sends no further row.
func (o *reserveOptions) reserve(ctx context.Context, gateway *client.Client, b *blotter.Blotter) (failure error) {
	lines := map[string]int{}
	for i := range b.Rows {
		r := &b.Rows[i]
		if r.Trade == nil {
			continue
		}
		o.complete(r, len(b.Rows))
		r.Together = nil
		refuse := func(code trade.Code, message string) {
			r.Verdict = trade.Verdict{ID: r.ID, Refdata: r.Verdict.Refdata, Warnings: []trade.Reason{}}
			r.Verdict.Reject(trade.Reason{Code: code, Message: message})
		}
		// The gateway would take the second of two equal rows for a retry, and accept it with nothing reserved.
		if first, repeated := lines[r.ID]; repeated && r.ID != "" {
			refuse(trade.IDConflict, fmt.Sprintf("id %s belongs to the trade in line %d", r.ID, first))
			continue
		}
		lines[r.ID] = r.Line
		if failure != nil {
			refuse(trade.LimitsUnavailable, "it was not sent")
			continue
		}
		verdict, err := gateway.Reserve(ctx, *r.Trade)
		refusal, answered := errors.AsType[*client.Error](err)
		switch {
		case err == nil:
			r.Verdict = verdict
		case answered && refusal.Code == "FORBIDDEN":
			refuse(trade.NotPermitted, refusal.Message)
		default:
			refuse(trade.LimitsUnavailable, "it may or may not be reserved; send it again under the same id")
			failure = fmt.Errorf("line %d: %w", r.Line, err)
		}
	}
	return failure
}

// complete gives a trade the id and the account of the flags, where it has none.
func (o *reserveOptions) complete(r *blotter.Row, rows int) {
	t := r.Trade
	if t.ID == "" && o.id != "" {
		t.ID = o.id
		if rows > 1 {
			t.ID += "-" + strconv.Itoa(r.Line)
		}
		r.ID = t.ID
	}
	if len(t.Sides) == 0 {
		t.Account = cmp.Or(t.Account, trade.Account(o.account))
	}
}
