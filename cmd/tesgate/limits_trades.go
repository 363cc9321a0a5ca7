package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func openCommand() *cobra.Command {
	c := gatewayCommand("open", "List reservations that are neither confirmed nor released", "limits open --overdue")
	c.pass("account", "only this `account`")
	c.passSwitch("overdue", "only those past Eurex's time for entry and approval")
	c.passed.Set("limit", strconv.Itoa(limits.MaxPage))
	return lists(c, "/v1/trades", "trades",
		listing[limits.Reservation]{"ID\tACCOUNT\tTRADE\tRESERVED\tBY\tDUE", openRow})
}

func openRow(r limits.Reservation) (cells, further []string) {
	due := frankfurtTime(r.Due)
	if r.Overdue {
		due += " OVERDUE"
	}
	what := daybook.Line(r.Trade, &r.Verdict)
	return []string{r.ID, daybook.AccountsLine(r.Accounts), what, frankfurtTime(r.ReservedAt), r.ReservedBy, due}, nil
}

func confirmCommand() *cobra.Command {
	c := gatewayCommand("confirm ID", "Note that Eurex has taken a reserved trade",
		"limits confirm T-1001 --tes-id 4711")
	c.pass("tes_id", "Eurex's `id` of the trade")
	return c.changesTrade(http.MethodPost, "/confirm")
}

func correctCommand() *cobra.Command {
	c := changeCommand("correct ID", "Correct the TES id of a confirmed trade",
		`limits correct T-1001 --tes-id 4712 --reason "typo"`)
	c.pass("tes_id", "the right `id`; an empty one removes it")
	c.require("tes-id")
	return c.changesTrade(http.MethodPut, "/tes_id")
}

func releaseCommand() *cobra.Command {
	c := changeCommand("release ID", "Give a reservation's limit back; a confirmed one needs --reason",
		`limits release T-1001 --reason "not entered"`)
	c.pass("t7_error", "T7's own `words`, if it refused the trade")
	return c.changesTrade(http.MethodDelete, "")
}

// changesTrade completes a command that changes the trade which its argument names. action is the end of the path.
func (c *command) changesTrade(method, action string) *cobra.Command {
	return c.runs(cobra.ExactArgs(1), func() error {
		path := "/v1/trades/" + apiclient.Segment(c.args[0]) + action
		return c.sayTrade(send[limits.Reservation](c, method, path, c.fields()))
	})
}

func recordCommand() *cobra.Command {
	c := changeCommand("record FILE|-", "Record a trade that T7 has taken, whatever its verdict: JSON with a tes_id",
		"limits record trade.json")
	return c.runs(cobra.ExactArgs(1), func() error {
		content, err := c.readInput(wire.MaxTradeBytes)
		if err != nil {
			return err
		}
		content = bytes.TrimPrefix(content, []byte("\ufeff"))
		if !json.Valid(content) {
			return fmt.Errorf("%s is not one trade in JSON; tesgate reconcile reads a blotter", c.args[0])
		}
		request := apiclient.Request{Method: http.MethodPost, Path: "/v1/executions", Query: c.passed, Body: content}
		return c.sayTrade(call[limits.Reservation](c, request))
	})
}

// sayTrade takes the results of a change to a trade.
func (c *command) sayTrade(r limits.Reservation, err error) error {
	if err != nil {
		return err
	}
	reasons := seq.Map(r.Reasons, func(why trade.Reason) string { return string(why.Code) + ": " + why.Message })
	return c.say("%s is %s: %s%s", r.ID, r.State, daybook.Line(r.Trade, &r.Verdict), indented(reasons))
}

func messages(reasons []trade.Reason) []string {
	return seq.Map(reasons, func(reason trade.Reason) string { return reason.Message })
}

func breachesCommand() *cobra.Command {
	c := gatewayCommand("breaches", "List the executions that broke a stop or a limit",
		"limits breaches --day 2026-12-15")
	c.passDay("the `date` on which they count (default today)")
	return lists(c, "/v1/breaches", "breaches", listing[limits.Reservation]{"ID\tTES ID\tSTATE\tBY\tTRADE AND BREACHES",
		func(r limits.Reservation) (cells, further []string) {
			cells = []string{r.ID, r.TESID, string(r.State), r.ReservedBy, daybook.Line(r.Trade, &r.Verdict)}
			return cells, messages(seq.Filter(r.Reasons, func(why trade.Reason) bool { return why.Code.IsFirm() }))
		}})
}
