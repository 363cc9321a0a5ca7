package main

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/limits/limitsview"
	"github.com/tesgate/tesgate/trade"
)

func limitsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "limits",
		Short: "Set and watch the firm's limits on a running gateway",
		Example: `  tesgate limits set limits.csv --reason "quarterly review"
  tesgate limits show ACME
  tesgate limits stop ACME --reason "margin call"`,
	}
	cmd.AddCommand(
		limitsSetCommand(), limitsExportCommand(), limitsShowCommand(), limitsRemoveCommand(),
		stopCommand("stop", "Turn on the kill switch of an account or of the firm", true),
		stopCommand("resume", "Turn off the kill switch of an account or of the firm", false),
		limitsOpenCommand(), limitsConfirmCommand(), limitsReleaseCommand(),
		limitsRecordCommand(), limitsCorrectCommand(), limitsBreachesCommand(),
		limitsOverridesCommand(), limitsProposalsCommand(),
		decideCommand("approve", "Approve the override for a trade id, or a proposal", true),
		decideCommand("decline", "Decline or withdraw the override for a trade id, or a proposal", false),
	)
	return cmd
}

func limitsShowCommand() *cobra.Command {
	var day optionalDate
	run := func(o gatewayRun) (err error) {
		accounts := make([]limits.Account, 1)
		if len(o.args) == 0 {
			accounts, err = o.accounts(day.Date)
		} else {
			accounts[0], err = get[limits.Account](o, accountPath(o.args[0]), onDay(day.Date))
		}
		if err != nil {
			return err
		}
		err = printListing(o.cmd, accounts, limitsview.Header, limitsview.Rows)
		for _, a := range accounts {
			if a.Stopped && formatOf(o.cmd) == "table" {
				o.say("%s", stopLine(a))
			}
		}
		return err
	}
	const short = "Show limits with the day's use"
	cmd := gatewayCommand("show [ACCOUNT]", short, "limits show ACME", cobra.MaximumNArgs(1), run)
	cmd.Flags().Var(&day, "day", "the `date` whose use is shown (default today)")
	return withFormat(cmd)
}

func stopLine(a limits.Account) string {
	who := "account " + string(a.Account)
	if a.Account == "" {
		who = "the firm"
	}
	if a.Stop == nil {
		return who + " is not stopped"
	}
	line := fmt.Sprintf("%s is STOPPED since %s, by %s: %s", who, frankfurtTime(a.Stop.Time), a.Stop.By, a.Stop.Reason)
	return strings.TrimSuffix(line, ": ")
}

func stopCommand(name, short string, on bool) *cobra.Command {
	var why withReason
	var firm bool
	run := func(o gatewayRun) error {
		account := strings.Join(o.args, "")
		if firm != (account == "") || firm && len(o.args) > 0 {
			return errors.New("name an account, or give --firm")
		}
		method, path := http.MethodDelete, "/v1/stop"
		if on {
			method = http.MethodPut
		}
		if !firm {
			path = accountPath(account) + "/stop"
		}
		a, err := changeLimits[limits.Account](o, method, path, why)
		if err != nil {
			return err
		}
		o.say("%s", stopLine(a))
		if !o.looksMisspelt(a) {
			return nil
		}
		if on {
			// A typo must not pass for a stop.
			return fmt.Errorf("account %q is stopped, but has no limits set up: check the spelling", a.Account)
		}
		o.say("it has no limits set up: check the spelling")
		return nil
	}
	example := "limits " + name + ` ACME --reason "margin call"`
	cmd := gatewayCommand(name+" (ACCOUNT | --firm)", short, example, cobra.MaximumNArgs(1), run)
	cmd.Flags().BoolVar(&firm, "firm", false, "every account at once")
	return why.flag(cmd)
}

func limitsRemoveCommand() *cobra.Command {
	var why withReason
	run := func(o gatewayRun) error {
		if _, err := changeLimits[limits.Account](o, http.MethodDelete, accountPath(o.args[0]), why); err != nil {
			return err
		}
		o.say("account %s is removed", o.args[0])
		return nil
	}
	const short = "Remove an account's limits; its trades stay"
	const example = `limits remove ACME --reason "client has left"`
	return why.flag(gatewayCommand("remove ACCOUNT", short, example, cobra.ExactArgs(1), run))
}

func accountPath(name string) string { return "/v1/accounts/" + apiclient.Segment(name) }

type accountList struct {
	Accounts []limits.Account `json:"accounts"`
}

// accounts returns all that the key covers, after the firm if that has anything which the key may see.
func (o gatewayRun) accounts(day trade.Date) ([]limits.Account, error) {
	list, err := get[accountList](o, "/v1/accounts", onDay(day))
	if err != nil {
		return nil, err
	}
	firm, err := get[limits.Account](o, "/v1/firm", onDay(day))
	if apiclient.HasStatus(err, http.StatusForbidden) {
		firm, err = get[limits.Account](o, "/v1/stop", nil)
	}
	if len(firm.Limits) == 0 && !firm.Stopped {
		return list.Accounts, err
	}
	return append([]limits.Account{firm}, list.Accounts...), err
}

// looksMisspelt reports whether an account has no limits while others have.
func (o gatewayRun) looksMisspelt(a limits.Account) bool {
	if a.Account == "" || len(a.Limits) > 0 {
		return false
	}
	list, _ := get[accountList](o, "/v1/accounts", nil) // no answer is no ground for doubt
	return slices.ContainsFunc(list.Accounts, func(other limits.Account) bool { return len(other.Limits) > 0 })
}
