package main

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/office/limitsfile"
	"github.com/tesgate/tesgate/internal/platform/apiclient"
	"github.com/tesgate/tesgate/limits"
)

func init() { register(limitsCommand) }

func limitsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "limits",
		Short: "Set and watch the firm's limits on a running gateway",
		Example: `  tesgate limits set limits.csv --reason "quarterly review"
  tesgate limits show ACME
  tesgate limits stop ACME --reason "margin call"`,
	}
	cmd.AddCommand(limitsSetCommand(), limitsExportCommand(), limitsShowCommand(), limitsRemoveCommand(),
		stopCommand("stop", "Turn on the kill switch of an account or of the firm", http.MethodPut),
		stopCommand("resume", "Turn off the kill switch of an account or of the firm", http.MethodDelete),
		limitsOpenCommand(), limitsConfirmCommand(), limitsReleaseCommand(),
		limitsOverridesCommand(), decideCommand("approve", "Approve the override for a trade id", http.MethodPost, "/approve"),
		decideCommand("decline", "Decline or withdraw the override for a trade id", http.MethodDelete, ""))
	return cmd
}

func (o gatewayRun) get(path string, out any) error {
	return o.JSON(o.cmd.Context(), http.MethodGet, path, nil, out)
}

func accountPath(name string) string { return "/v1/accounts/" + apiclient.Segment(name) }

// everyAccount returns the firm first, if the key may see it and it has anything to show.
func (o gatewayRun) everyAccount() ([]limits.Account, error) {
	var list struct{ Accounts []limits.Account }
	if err := o.get("/v1/accounts", &list); err != nil {
		return nil, err
	}
	var firm limits.Account
	err := o.get("/v1/firm", &firm)
	if refusal, ok := errors.AsType[*apiclient.Error](err); ok && refusal.Status == http.StatusForbidden {
		err = o.get("/v1/stop", &firm)
	}
	if len(firm.Limits) == 0 && !firm.Stopped {
		return list.Accounts, err
	}
	return append([]limits.Account{firm}, list.Accounts...), err
}

func limitsShowCommand() *cobra.Command {
	var l listing
	return l.flag(gatewayCommand("show [ACCOUNT]", "Show limits with today's use", "limits show ACME", cobra.MaximumNArgs(1), func(o gatewayRun) (err error) {
		accounts := make([]limits.Account, 1)
		if len(o.args) == 0 {
			accounts, err = o.everyAccount()
		} else {
			err = o.get(accountPath(o.args[0]), &accounts[0])
		}
		if err != nil {
			return err
		}
		err = printListing(o.cmd.OutOrStdout(), l, accounts, "ACCOUNT\tCOVERS\tUNIT\tA TRADE\tA DAY\tBOUGHT\tSOLD\tUSED\tCOLLAR\tTYPES", limitRows)
		for _, a := range accounts {
			if a.Stopped && *l.format == "table" {
				o.say("%s", stopLine(a))
			}
		}
		return err
	}))
}

func limitRows(a limits.Account) (rows [][]string) {
	name := limitsfile.Name(a.Account)
	if len(a.Limits) == 0 {
		return [][]string{{name, "nothing", "", "", "", "", "", "", "", ""}}
	}
	for _, l := range a.Limits {
		used, percent := l.Used, ""
		if used.Percent != nil {
			percent = strconv.FormatInt(*used.Percent, 10) + "%"
		}
		rows = append(rows, []string{name, string(l.Product) + string(l.Class), "contracts", limitsfile.Text(l.MaxTradeQuantity), limitsfile.Text(l.MaxDailyQuantity),
			used.Bought.String(), used.Sold.String(), percent, limitsfile.Text(l.MaxPriceDeviation), limitsfile.Types(l)})
		if used.BoughtNotional == nil {
			continue
		}
		partial := ""
		if used.Uncounted {
			partial = "incomplete"
		}
		rows = append(rows, []string{"", "", string(l.Currency), limitsfile.Text(l.MaxTradeNotional), limitsfile.Text(l.MaxDailyNotional),
			limitsfile.Text(used.BoughtNotional), limitsfile.Text(used.SoldNotional), partial, "", ""})
	}
	return rows
}

func stopLine(a limits.Account) string {
	who := "account " + string(a.Account)
	if a.Account == "" {
		who = "the firm"
	}
	if a.Stop == nil {
		return who + " is not stopped"
	}
	return strings.TrimSuffix(fmt.Sprintf("%s is STOPPED since %s, by %s: %s", who, frankfurtTime(a.Stop.Time), a.Stop.By, a.Stop.Reason), ": ")
}

func stopCommand(name, short, method string) *cobra.Command {
	var body withReason
	var firm bool
	cmd := gatewayCommand(name+" (ACCOUNT | --firm)", short, "limits "+name+` ACME --reason "margin call"`, cobra.MaximumNArgs(1), func(o gatewayRun) error {
		path := "/v1/stop"
		if firm == (len(o.args) == 1) {
			return errors.New("name an account, or give --firm")
		} else if !firm {
			path = accountPath(o.args[0]) + "/stop"
		}
		var a limits.Account
		if err := o.JSON(o.cmd.Context(), method, path, body, &a); err != nil {
			return err
		}
		if o.say("%s", stopLine(a)); firm || len(a.Limits) > 0 {
			return nil
		}
		// Where other accounts have limits, this name is most likely a typo, which must not pass for a stop.
		var list struct{ Accounts []limits.Account }
		if o.get("/v1/accounts", &list) != nil || !slices.ContainsFunc(list.Accounts, func(a limits.Account) bool { return len(a.Limits) > 0 }) {
			return nil
		} else if a.Stopped {
			return fmt.Errorf("account %q is stopped, but has no limits set up: check the spelling", a.Account)
		}
		o.say("it has no limits set up: check the spelling")
		return nil
	})
	cmd.Flags().BoolVar(&firm, "firm", false, "every account at once")
	return body.flag(cmd)
}

func limitsRemoveCommand() *cobra.Command {
	var body withReason
	return body.flag(gatewayCommand("remove ACCOUNT", "Remove an account's limits; its trades stay", `limits remove ACME --reason "client has left"`, cobra.ExactArgs(1), func(o gatewayRun) error {
		err := o.JSON(o.cmd.Context(), http.MethodDelete, accountPath(o.args[0]), body, nil)
		if err == nil {
			o.say("account %s is removed", o.args[0])
		}
		return err
	}))
}
