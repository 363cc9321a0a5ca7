package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/wire"
	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
)

func limitsOpenCommand() *cobra.Command {
	var account string
	var overdue bool
	run := func(o gatewayRun) error {
		open, err := o.openReservations(account, overdue)
		if err != nil {
			return err
		}
		return printListing(o.cmd, open, "ID\tACCOUNT\tTRADE\tRESERVED\tBY\tDUE", openRows)
	}
	const short = "List reservations that are neither confirmed nor released"
	cmd := gatewayCommand("open", short, "limits open --overdue", cobra.NoArgs, run)
	cmd.Flags().StringVar(&account, "account", "", "only this `account`")
	cmd.Flags().BoolVar(&overdue, "overdue", false, "only those past Eurex's time for entry and approval")
	return withFormat(cmd)
}

// openReservations walks every page, oldest first. An empty account is any.
func (o gatewayRun) openReservations(account string, overdue bool) (all []limits.Reservation, err error) {
	type openPage struct {
		Trades []limits.Reservation
		Next   string
	}
	query := url.Values{
		"account": {account}, "overdue": {strconv.FormatBool(overdue)}, "limit": {strconv.Itoa(limits.MaxPage)},
	}
	for {
		page, err := get[openPage](o, "/v1/trades", query)
		if err != nil {
			return nil, err
		}
		all = append(all, page.Trades...)
		if page.Next == "" {
			return all, nil
		}
		query.Set("after", page.Next)
	}
}

func openRows(r limits.Reservation) [][]string {
	due := frankfurtTime(r.Due)
	if r.Overdue {
		due += " OVERDUE"
	}
	what := daybook.Line(r.Trade, &r.Verdict)
	return [][]string{{r.ID, daybook.AccountsLine(r.Accounts), what, frankfurtTime(r.ReservedAt), r.ReservedBy, due}}
}

// tradeChange is the body of a change to a trade.
type tradeChange struct {
	withReason
	TESID   *string `json:"tes_id,omitzero"`
	T7Error string  `json:"t7_error,omitzero"`
}

// changeTrade changes the trade that the first argument names. action is the end of the path.
func (o gatewayRun) changeTrade(method, action string, change tradeChange) error {
	return o.sayTrade(send[limits.Reservation](o, method, "/v1/trades/"+apiclient.Segment(o.args[0])+action, change))
}

// sayTrade takes the results of a change to a trade.
func (o gatewayRun) sayTrade(r limits.Reservation, err error) error {
	if err != nil {
		return err
	}
	o.say("%s is %s: %s", r.ID, r.State, daybook.Line(r.Trade, &r.Verdict))
	for _, reason := range r.Reasons {
		o.say("  %s: %s", reason.Code, reason.Message)
	}
	return nil
}

func limitsConfirmCommand() *cobra.Command {
	var tesID string
	run := func(o gatewayRun) error {
		return o.changeTrade(http.MethodPost, "/confirm", tradeChange{TESID: &tesID})
	}
	const short = "Note that Eurex has taken a reserved trade"
	cmd := gatewayCommand("confirm ID", short, "limits confirm T-1001 --tes-id 4711", cobra.ExactArgs(1), run)
	cmd.Flags().StringVar(&tesID, "tes-id", "", "Eurex's `id` of the trade")
	return cmd
}

func limitsCorrectCommand() *cobra.Command {
	var why withReason
	var tesID string
	run := func(o gatewayRun) error {
		return o.changeTrade(http.MethodPut, "/tes_id", tradeChange{withReason: why, TESID: &tesID})
	}
	const example = `limits correct T-1001 --tes-id 4712 --reason "typo"`
	cmd := gatewayCommand("correct ID", "Correct the TES id of a confirmed trade", example, cobra.ExactArgs(1), run)
	cmd.Flags().StringVar(&tesID, "tes-id", "", "the right `id`; an empty one removes it")
	_ = cmd.MarkFlagRequired("tes-id")
	return why.flag(cmd)
}

func limitsReleaseCommand() *cobra.Command {
	var why withReason
	var t7Error string
	run := func(o gatewayRun) error {
		return o.changeTrade(http.MethodDelete, "", tradeChange{withReason: why, T7Error: t7Error})
	}
	const short = "Give a reservation's limit back; a confirmed one needs --reason"
	cmd := gatewayCommand("release ID", short, `limits release T-1001 --reason "not entered"`, cobra.ExactArgs(1), run)
	cmd.Flags().StringVar(&t7Error, "t7-error", "", "T7's own `words`, if it refused the trade")
	return why.flag(cmd)
}

func limitsRecordCommand() *cobra.Command {
	var why withReason
	run := func(o gatewayRun) error {
		content, err := readInput(o.cmd, o.args[0], wire.MaxTradeBytes)
		if err != nil {
			return err
		}
		content = bytes.TrimPrefix(content, []byte("\ufeff"))
		if !json.Valid(content) {
			return fmt.Errorf("%s is not one trade in JSON; tesgate reconcile reads a blotter", o.args[0])
		}
		path := "/v1/executions?" + url.Values{"reason": {why.Reason}}.Encode()
		return o.sayTrade(send[limits.Reservation](o, http.MethodPost, path, json.RawMessage(content)))
	}
	const short = "Record a trade that T7 has taken, whatever its verdict: JSON with a tes_id"
	return why.flag(gatewayCommand("record FILE|-", short, "limits record trade.json", cobra.ExactArgs(1), run))
}

func limitsBreachesCommand() *cobra.Command {
	var day optionalDate
	run := func(o gatewayRun) error {
		found, err := get[struct{ Breaches []limits.Reservation }](o, "/v1/breaches", onDay(day.Date))
		if err != nil {
			return err
		}
		const header = "ID\tTES ID\tSTATE\tBY\tTRADE AND BREACHES"
		return printListing(o.cmd, found.Breaches, header, breachRows)
	}
	const short = "List the executions that broke a stop or a limit"
	cmd := gatewayCommand("breaches", short, "limits breaches --day 2026-12-15", cobra.NoArgs, run)
	cmd.Flags().Var(&day, "day", "the `date` on which they count (default today)")
	return withFormat(cmd)
}

func breachRows(r limits.Reservation) [][]string {
	rows := [][]string{{r.ID, r.TESID, string(r.State), r.ReservedBy, daybook.Line(r.Trade, &r.Verdict)}}
	for _, reason := range r.Reasons {
		if reason.Code.IsFirm() {
			rows = append(rows, []string{"", "", "", "", reason.Message})
		}
	}
	return rows
}
