package main

import (
	"bytes"
	"io"
	"net/http"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/limits/limitsfile"
)

const limitsSetHelp = `Set limits from a CSV or xlsx file, all of them or none.

The rows of an account replace all its limits; accounts that the file does not name keep theirs. The account (firm) is
the level above the accounts. Columns: account, product (* for all) or class, types, max_trade_quantity,
max_daily_quantity, max_trade_notional, max_daily_notional, currency, rates, max_price_deviation, collar_from, note.
An empty cell sets no limit.`

func limitsSetCommand() *cobra.Command {
	var why withReason
	var locale *table.Options
	var dryRun, allowUnknown bool
	run := func(o gatewayRun) error {
		content, err := readInput(o.cmd, o.args[0], limitsfile.MaxBytes)
		if err != nil {
			return err
		}
		sets, err := limitsfile.Read(o.args[0], bytes.NewReader(content), *locale)
		if err != nil {
			return err
		}
		if dryRun {
			return table.WriteCSV(o.cmd.OutOrStdout(), ',', slices.Values(limitsfile.Rows(sets)))
		}
		changed, err := o.setLimits(sets, why.Reason, allowUnknown)
		if err != nil {
			return err
		}
		o.say("limits set: %d changed, %d as before", changed, len(sets)-changed)
		return nil
	}
	const example = `limits set limits.csv --reason "quarterly review"`
	cmd := gatewayCommand("set FILE|-", "Set limits from a CSV or xlsx file", example, cobra.ExactArgs(1), run)
	cmd.Long = limitsSetHelp
	locale = localeFlags(cmd)
	cmd.Flags().StringVar(&locale.Sheet, "sheet", "", "`name` of the workbook's sheet")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print the limits as they were read, and set nothing")
	cmd.Flags().BoolVar(&allowUnknown, "allow-unknown", false, "allow products that the reference data lacks")
	return why.flag(cmd)
}

type limitsUpload struct {
	withReason
	Firm     *limitsfile.Set  `json:"firm,omitzero"`
	Accounts []limitsfile.Set `json:"accounts"`
}

// setLimits sets all of them or none, and returns how many differed.
func (o gatewayRun) setLimits(sets []limitsfile.Set, reason string, allowUnknown bool) (int, error) {
	body := limitsUpload{withReason: withReason{reason}}
	for _, set := range sets {
		if set.Account == "" {
			body.Firm = &set
		} else {
			body.Accounts = append(body.Accounts, set)
		}
	}
	path := "/v1/limits"
	if allowUnknown {
		path += "?allow_unknown=true"
	}
	answer, err := changeLimits[struct{ Changed int }](o, http.MethodPut, path, body)
	return answer.Changed, err
}

func limitsExportCommand() *cobra.Command {
	var out string
	run := func(o gatewayRun) error {
		accounts, err := o.accounts(0)
		if err != nil {
			return err
		}
		var sets []limitsfile.Set
		for _, a := range accounts {
			sets = append(sets, limitsfile.Set{Account: a.Account, Limits: a.Limits})
		}
		rows := slices.Values(limitsfile.Rows(sets))
		return o.export(out, func(w io.Writer) error { return writeSheet(w, out, "Limits", rows) })
	}
	const short = "Write all limits as a file that set reads"
	cmd := gatewayCommand("export", short, "limits export --out limits.xlsx", cobra.NoArgs, run)
	cmd.Flags().StringVar(&out, "out", "", "`file` to write, .csv or .xlsx (default CSV on standard output)")
	return cmd
}
