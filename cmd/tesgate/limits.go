package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/limits/limitsview"
	"github.com/tesgate/tesgate/trade"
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
	cmd.AddCommand(
		limitsSetCommand(), limitsExportCommand(), limitsShowCommand(), limitsRemoveCommand(),
		stopCommand("stop", "Turn on the kill switch of an account or of the firm", true),
		stopCommand("resume", "Turn off the kill switch of an account or of the firm", false),
		limitsOpenCommand(), limitsConfirmCommand(), limitsReleaseCommand(),
		limitsRecordCommand(), limitsCorrectCommand(), limitsBreachesCommand(),
		limitsOverridesCommand(),
		decideCommand("approve", "Approve the override for a trade id", true),
		decideCommand("decline", "Decline or withdraw the override for a trade id", false),
	)
	return cmd
}

func limitsShowCommand() *cobra.Command {
	var l listing
	var day optionalDate
	run := func(o gatewayRun) (err error) {
		accounts := make([]limits.Account, 1)
		if len(o.args) == 0 {
			accounts, err = o.gateway.Accounts(o.cmd.Context(), day.Date)
		} else {
			accounts[0], err = o.gateway.Account(o.cmd.Context(), trade.Account(o.args[0]), day.Date)
		}
		if err != nil {
			return err
		}
		err = printListing(o.cmd.OutOrStdout(), l, accounts, limitsview.Header, limitsview.Rows)
		for _, a := range accounts {
			if a.Stopped && *l.format == "table" {
				o.say("%s", stopLine(a))
			}
		}
		return err
	}
	const short = "Show limits with the day's use"
	cmd := gatewayCommand("show [ACCOUNT]", short, "limits show ACME", cobra.MaximumNArgs(1), run)
	cmd.Flags().Var(&day, "day", "the `date` whose use is shown (default today)")
	return l.flag(cmd)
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
		account := trade.Account(strings.Join(o.args, ""))
		if firm != (account == "") || firm && len(o.args) > 0 {
			return errors.New("name an account, or give --firm")
		}
		a, err := o.gateway.SetStop(o.cmd.Context(), account, on, why.Reason)
		if err != nil {
			return err
		}
		o.say("%s", stopLine(a))
		if !o.gateway.LooksMisspelt(o.cmd.Context(), a) {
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
		if err := o.gateway.RemoveAccount(o.cmd.Context(), trade.Account(o.args[0]), why.Reason); err != nil {
			return err
		}
		o.say("account %s is removed", o.args[0])
		return nil
	}
	const short = "Remove an account's limits; its trades stay"
	const example = `limits remove ACME --reason "client has left"`
	return why.flag(gatewayCommand("remove ACCOUNT", short, example, cobra.ExactArgs(1), run))
}
