package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/limits/limitsfile"
	"github.com/tesgate/tesgate/limits/limitsview"
)

func limitsCommand() *cobra.Command {
	return newCommand("limits", "Set and watch the firm's limits on a running gateway",
		`limits set limits.csv --reason "quarterly review"`,
		"limits show ACME",
		`limits stop ACME --reason "margin call"`,
	).groups(
		limitsSetCommand(), limitsExportCommand(), limitsShowCommand(), limitsRemoveCommand(),
		stopCommand("stop", "on", http.MethodPut), stopCommand("resume", "off", http.MethodDelete),
		openCommand(), confirmCommand(), releaseCommand(), recordCommand(), correctCommand(), breachesCommand(),
		overridesCommand(), proposalsCommand(),
		decideCommand("approve", "Approve", http.MethodPost, "/approve"),
		decideCommand("decline", "Decline or withdraw", http.MethodDelete, ""),
	)
}

func limitsSetCommand() *cobra.Command {
	c := changeCommand("set FILE|-", "Set limits from a CSV or xlsx file",
		`limits set limits.csv --reason "quarterly review"`)
	c.Long = `Set limits from a CSV or xlsx file, all of them or none.

The rows of an account replace all its limits; accounts that the file does not name keep theirs. The account (firm) is
the level above the accounts. Columns: account, product (* for all) or class, types, max_trade_quantity,
max_daily_quantity, max_trade_notional, max_daily_notional, currency, rates, max_price_deviation, collar_from, note.
An empty cell sets no limit.`
	c.sheetFlags()
	dryRun := c.flags.Bool("dry-run", false, "print the limits as they were read, and set nothing")
	allowUnknown := c.flags.Bool("allow-unknown", false, "allow products that the reference data lacks")
	return c.runs(cobra.ExactArgs(1), func() error {
		content, err := c.readInput(limitsfile.MaxBytes)
		if err != nil {
			return err
		}
		sets, err := limitsfile.Read(c.args[0], bytes.NewReader(content), c.locale)
		if err != nil {
			return err
		}
		if *dryRun {
			return c.exportLimits(sets)
		}
		body := limitsUpload{Reason: c.passed.Get("reason")}
		for _, set := range sets {
			if set.Account == "" {
				body.Firm = &set
			} else {
				body.Accounts = append(body.Accounts, set)
			}
		}
		path := "/v1/limits"
		if *allowUnknown {
			path += "?allow_unknown=true"
		}
		answer, err := changeLimits[struct{ Changed int }](c, http.MethodPut, path, body)
		if err != nil {
			return err
		}
		return c.say("limits set: %d changed, %d as before", answer.Changed, len(sets)-answer.Changed)
	})
}

type limitsUpload struct {
	Reason   string           `json:"reason,omitzero"`
	Firm     *limitsfile.Set  `json:"firm,omitzero"`
	Accounts []limitsfile.Set `json:"accounts"`
}

// changeLimits is send for a change that may loosen a limit. One that is only proposed ends the command with exit
// code 1, so that a script does not go on as if it had been made.
func changeLimits[Answer, Body any](c *command, method, path string, body Body) (answer Answer, err error) {
	text, err := send[json.RawMessage](c, method, path, body)
	if err != nil {
		return answer, err
	}
	var p limits.Proposal
	if json.Unmarshal(text, &p) != nil || p.State != limits.Waiting {
		return answer, json.Unmarshal(text, &answer)
	}
	const waits = "nothing is changed yet: another risk key must run tesgate limits approve --proposal %s%s"
	return answer, outcome(false, c.say(waits, p.ID, indented(p.Loosenings())))
}

func limitsExportCommand() *cobra.Command {
	c := gatewayCommand("export", "Write all limits as a file that set reads", "limits export --out limits.xlsx")
	c.flags.StringVar(&c.out, "out", "", "`file` to write, .csv or .xlsx (default CSV on standard output)")
	return c.runs(cobra.NoArgs, func() error {
		accounts, err := c.accounts()
		if err != nil {
			return err
		}
		return c.exportLimits(seq.Map(accounts, func(a limits.Account) limitsfile.Set {
			return limitsfile.Set{Account: a.Account, Limits: a.Limits}
		}))
	})
}

func (c *command) exportLimits(sets []limitsfile.Set) error {
	rows := slices.Values(limitsfile.Rows(sets))
	return c.export(func(w io.Writer) error {
		if extension(c.out) == "xlsx" {
			return table.WriteXLSX(w, "Limits", rows)
		}
		return table.WriteCSV(w, ',', rows)
	})
}

func limitsShowCommand() *cobra.Command {
	c := gatewayCommand("show [ACCOUNT]", "Show limits with the day's use", "limits show ACME")
	c.passDay("the `date` whose use is shown (default today)")
	c.formatFlag("table", "json")
	return c.runs(cobra.MaximumNArgs(1), func() error {
		accounts, err := c.accounts()
		if err != nil {
			return err
		}
		if c.format == "json" {
			return listing[limits.Account]{}.print(c, accounts)
		}
		rows := listing[[]string]{limitsview.Header, func(row []string) ([]string, []string) { return row, nil }}
		err = rows.print(c, slices.Concat(seq.Map(accounts, limitsview.Rows)...))
		for _, a := range accounts {
			if a.Stopped {
				err = errors.Join(err, c.sayStop(a))
			}
		}
		return err
	})
}

func accountPath(name string) string { return "/v1/accounts/" + apiclient.Segment(name) }

// accounts returns the one that the argument names. Without one it returns all that the key covers, after the firm if
// that has anything which the key may see.
func (c *command) accounts() ([]limits.Account, error) {
	if len(c.args) > 0 {
		account, err := get[limits.Account](c, accountPath(c.args[0]), c.passed)
		return []limits.Account{account}, err
	}
	accounts, err := getAll[limits.Account](c, "/v1/accounts", "accounts", c.passed)
	if err != nil {
		return nil, err
	}
	firm, err := get[limits.Account](c, "/v1/firm", c.passed)
	if apiclient.HasStatus(err, http.StatusForbidden) {
		firm, err = get[limits.Account](c, "/v1/stop", nil)
	}
	if len(firm.Limits) == 0 && !firm.Stopped {
		return accounts, err
	}
	return append([]limits.Account{firm}, accounts...), err
}

func (c *command) sayStop(a limits.Account) error {
	who := "account " + string(a.Account)
	if a.Account == "" {
		who = "the firm"
	}
	if a.Stop == nil {
		return c.say("%s is not stopped", who)
	}
	by := seq.Join(": ", a.Stop.By, a.Stop.Reason)
	return c.say("%s is STOPPED since %s, by %s", who, frankfurtTime(a.Stop.Time), by)
}

func stopCommand(name, position, method string) *cobra.Command {
	c := changeCommand(name+" (ACCOUNT | --firm)", "Turn "+position+" the kill switch of an account or of the firm",
		"limits "+name+` ACME --reason "margin call"`)
	firm := c.flags.Bool("firm", false, "every account at once")
	return c.runs(cobra.MaximumNArgs(1), func() error {
		account := strings.Join(c.args, "")
		path := "/v1/stop"
		if *firm != (account == "") || *firm && len(c.args) > 0 {
			return errors.New("name an account, or give --firm")
		}
		if !*firm {
			path = accountPath(account) + "/stop"
		}
		a, err := changeLimits[limits.Account](c, method, path, c.fields())
		if err == nil {
			err = c.sayStop(a)
		}
		switch {
		case err != nil || !c.looksMisspelt(a):
			return err
		case method == http.MethodPut:
			// A typo must not pass for a stop.
			return fmt.Errorf("account %q is stopped, but has no limits set up: check the spelling", a.Account)
		}
		return c.say("it has no limits set up: check the spelling")
	})
}

// looksMisspelt reports whether an account has no limits while others have.
func (c *command) looksMisspelt(a limits.Account) bool {
	if a.Account == "" || len(a.Limits) > 0 {
		return false
	}
	all, _ := getAll[limits.Account](c, "/v1/accounts", "accounts", nil) // no answer is no ground for doubt
	return slices.ContainsFunc(all, func(other limits.Account) bool { return len(other.Limits) > 0 })
}

func limitsRemoveCommand() *cobra.Command {
	c := changeCommand("remove ACCOUNT", "Remove an account's limits; its trades stay",
		`limits remove ACME --reason "client has left"`)
	return c.runs(cobra.ExactArgs(1), func() error {
		_, err := changeLimits[limits.Account](c, http.MethodDelete, accountPath(c.args[0]), c.fields())
		if err != nil {
			return err
		}
		return c.say("account %s is removed", c.args[0])
	})
}
