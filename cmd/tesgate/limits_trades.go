package main

import (
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/platform/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func tradeLine(t *trade.Trade) string {
	if t == nil {
		return ""
	}
	what := t.Name()
	if len(t.Legs) > 0 {
		what = fmt.Sprintf("%d legs from %s", len(t.Legs), t.Legs[0].Name())
	}
	return strings.Join(strings.Fields(fmt.Sprintf("%s %s %s %s at %s", t.Type, t.Side, t.Quantity, what, t.Price)), " ")
}

func accountsLine(accounts []trade.Account) string {
	names := make([]string, len(accounts))
	for i, account := range accounts {
		names[i] = string(account)
	}
	return strings.Join(names, ", ")
}

func limitsOpenCommand() *cobra.Command {
	var l listing
	var account string
	var overdue bool
	cmd := gatewayCommand("open", "List reservations that are neither confirmed nor released", "limits open --overdue", cobra.NoArgs, func(o gatewayRun) error {
		var all []limits.Reservation
		query := url.Values{"account": {account}, "overdue": {strconv.FormatBool(overdue)}, "limit": {strconv.Itoa(limits.MaxPage)}}
		for more := true; more; {
			var page struct {
				Trades []limits.Reservation
				Next   string
			}
			if err := o.get("/v1/trades?"+query.Encode(), &page); err != nil {
				return err
			}
			all, more = append(all, page.Trades...), page.Next != ""
			query.Set("after", page.Next)
		}
		return printListing(o.cmd.OutOrStdout(), l, all, "ID\tACCOUNT\tTRADE\tRESERVED\tBY\tDUE", func(r limits.Reservation) [][]string {
			due := frankfurtTime(r.Due)
			if r.Overdue {
				due += " OVERDUE"
			}
			return [][]string{{r.ID, accountsLine(r.Accounts), tradeLine(r.Trade), frankfurtTime(r.ReservedAt), r.ReservedBy, due}}
		})
	})
	cmd.Flags().StringVar(&account, "account", "", "only this `account`")
	cmd.Flags().BoolVar(&overdue, "overdue", false, "only those past Eurex's time for entry and approval")
	return l.flag(cmd)
}

func (o gatewayRun) changeTrade(method, step string, body any) error {
	var r limits.Reservation
	err := o.JSON(o.cmd.Context(), method, "/v1/trades/"+apiclient.Segment(o.args[0])+step, body, &r)
	if err == nil {
		o.say("%s is %s: %s", r.ID, r.State, tradeLine(r.Trade))
	}
	return err
}

func limitsConfirmCommand() *cobra.Command {
	var body struct {
		TESID string `json:"tes_id"`
	}
	cmd := gatewayCommand("confirm ID", "Note that Eurex has taken a reserved trade", "limits confirm T-1001 --tes-id 4711", cobra.ExactArgs(1), func(o gatewayRun) error {
		return o.changeTrade(http.MethodPost, "/confirm", body)
	})
	cmd.Flags().StringVar(&body.TESID, "tes-id", "", "Eurex's `id` of the trade")
	return cmd
}

func limitsReleaseCommand() *cobra.Command {
	var body withReason
	return body.flag(gatewayCommand("release ID", "Give a reservation's limit back; a confirmed one needs --reason", `limits release T-1001 --reason "not entered"`, cobra.ExactArgs(1), func(o gatewayRun) error {
		return o.changeTrade(http.MethodDelete, "", body)
	}))
}

func limitsOverridesCommand() *cobra.Command {
	var l listing
	return l.flag(gatewayCommand("overrides", "List today's overrides", "limits overrides", cobra.NoArgs, func(o gatewayRun) error {
		var list struct{ Overrides []limits.Override }
		if err := o.get("/v1/overrides", &list); err != nil {
			return err
		}
		return printListing(o.cmd.OutOrStdout(), l, list.Overrides, "ID\tSTATE\tASKED BY\tDECIDED BY\tTRADE, REASON AND BREACHES", func(v limits.Override) [][]string {
			rows := [][]string{{v.ID, string(v.State), v.AskedBy, v.DecidedBy, tradeLine(v.Trade) + ": " + v.Reason}}
			for _, breach := range v.Breaches {
				rows = append(rows, []string{"", "", "", "", breach.Message})
			}
			return rows
		})
	}))
}

func decideCommand(name, short, method, step string) *cobra.Command {
	var body withReason
	return body.flag(gatewayCommand(name+" ID", short, "limits "+name+` T-1001 --reason "quarterly roll"`, cobra.ExactArgs(1), func(o gatewayRun) error {
		var v limits.Override
		err := o.JSON(o.cmd.Context(), method, "/v1/overrides/"+apiclient.Segment(o.args[0])+step, body, &v)
		if err == nil {
			o.say("the override for %s is %s: %s", v.ID, v.State, tradeLine(v.Trade))
		}
		return err
	}))
}
