package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/client"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/journal/reconcile"
	"github.com/tesgate/tesgate/trade"
)

// The commands that book the trades of a blotter.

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

func reconcileCommand() *cobra.Command {
	c := changeCommand("reconcile FILE|-", "Hold a day's trades against Eurex's extract or a FIX log",
		"reconcile t7-extract.csv --day 2026-12-15 --apply")
	c.Long = `Hold a day's trades against a T7 or clearing extract, or a FIX log: by TES id, else by their terms.

The file is read as tesgate check reads a blotter, with a column tes_id, and with its status, action, cancelled,
trade_date and side_id where it has them. --apply confirms the matches, records what is plainly new, and follows Eurex's
cancellations and corrections; running it twice does no harm. Where a row is unclear, the report offers answers.
The exit code is 0 if all match, 1 if not, and 2 if the day could not be reconciled.`
	c.pass("day", "the `date` (default the file's, else today)")
	c.passSwitch("apply", "book what was understood")
	answers := c.flags.StringArray("answer", nil, "one of the `answers` that the report offers; may be repeated")
	var columns []blotter.Mapping
	c.blotterFlags(&columns)
	c.formatFlag("table", "json")
	return c.runs(cobra.ExactArgs(1), func() error {
		extract, err := c.readInput(blotter.MaxRouteBytes)
		if err != nil {
			return err
		}
		maps.Copy(c.passed, blotterQuery(blotter.Options{Table: c.locale, Columns: columns}))
		c.passed["answer"] = *answers
		report, err := upload[reconcile.Report](c, "/v1/reconcile", c.passed, extract)
		if err != nil {
			return err
		}
		return outcome(report.Agrees, printReport(c, &report, report.WriteText))
	})
}
