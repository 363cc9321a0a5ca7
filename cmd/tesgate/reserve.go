package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/client"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/trade"
)

func reserveCommand() *cobra.Command {
	c := newBlotterCommand(gatewayCommand("reserve FILE|-|LINE",
		"Check trades at a gateway, and reserve the limits of those that pass",
		`reserve "T-1001: buy FESX Mar27 2000 @ 5801.5 for ACME"`,
		"reserve blotter.xlsx --id MORNING --account ACME --out reserved.xlsx"))
	c.Long = `Reserve one line as a broker writes it, or each trade of a blotter in turn. Both are read as
tesgate check reads them. Each trade needs an id and an account, and counts once for that id.

The exit code is 0 if all trades are reserved, 1 if any is not, and 2 if the command could not finish: run it again.`
	id := c.flags.String("id", "", "`id` of a trade that has none; in a blotter, -LINE is added to it")
	c.ignoreVariable("id") // it would make a new trade the retry of an old one
	account := c.flags.String("account", "", "`account` of the trades that name none")
	return c.judges(func() (*blotter.Blotter, error) {
		api, err := c.gateway()
		if err != nil {
			return nil, err
		}
		gateway, err := client.New(c.url, client.Options{Key: c.key, HTTPClient: api.HTTP})
		if err != nil {
			return nil, err
		}
		b, err := c.checkAtGateway()
		if err != nil {
			return nil, err
		}
		return b, c.reserve(gateway, b, *id, *account)
	})
}

// reserve replaces each row's verdict with that of its reservation. After a failure it sends no further row.
// The id and the account are for the trades that have none.
func (c *command) reserve(gateway *client.Client, b *blotter.Blotter, id, account string) (failure error) {
	lines := map[string]int{}
	for i := range b.Rows {
		r := &b.Rows[i]
		t := r.Trade
		if t == nil {
			continue
		}
		if t.ID == "" && id != "" {
			t.ID = id
			if len(b.Rows) > 1 {
				t.ID += "-" + strconv.Itoa(r.Line)
			}
			r.ID = t.ID
		}
		if len(t.Sides) == 0 {
			t.Account = cmp.Or(t.Account, trade.Account(account))
		}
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
		verdict, err := gateway.Reserve(c.Context(), *t)
		switch refusal, answered := errors.AsType[*client.Error](err); {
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
