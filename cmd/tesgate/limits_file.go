package main

import (
	"bytes"
	"io"
	"net/http"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/internal/office/limitsfile"
)

type limitsUpload struct {
	withReason
	Firm     *limitsfile.Set  `json:"firm,omitzero"`
	Accounts []limitsfile.Set `json:"accounts"`
}

func limitsSetCommand() *cobra.Command {
	var body limitsUpload
	var locale *table.Options
	var dryRun bool
	cmd := gatewayCommand("set FILE|-", "Set limits from a CSV or xlsx file", `limits set limits.csv --reason "quarterly review"`, cobra.ExactArgs(1), func(o gatewayRun) error {
		sets, err := readLimitsFile(o.args[0], o.cmd.InOrStdin(), *locale)
		if err != nil {
			return err
		}
		if dryRun {
			return table.WriteCSV(o.cmd.OutOrStdout(), ',', slices.Values(limitsfile.Rows(sets)))
		}
		for _, set := range sets {
			if set.Account == "" {
				body.Firm = &set
			} else {
				body.Accounts = append(body.Accounts, set)
			}
		}
		var answer struct{ Changed int }
		if err := o.JSON(o.cmd.Context(), http.MethodPut, "/v1/limits", body, &answer); err != nil {
			return err
		}
		o.say("limits set: %d changed, %d as before", answer.Changed, len(sets)-answer.Changed)
		return nil
	})
	cmd.Long = `Set limits from a CSV or xlsx file, all of them or none.

The rows of an account replace all its limits; accounts that the file does not name keep theirs. The account (firm) is the
level above the accounts. Columns: account, product (* for all) or class, types, max_trade_quantity, max_daily_quantity,
max_trade_notional, max_daily_notional, currency, rates, max_price_deviation, note. An empty cell sets no limit.`
	locale = localeFlags(cmd)
	cmd.Flags().StringVar(&locale.Sheet, "sheet", "", "`name` of the workbook's sheet")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print the limits as they were read, and set nothing")
	return body.flag(cmd)
}

func readLimitsFile(name string, stdin io.Reader, o table.Options) ([]limitsfile.Set, error) {
	if name != "-" {
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		stdin = file
	}
	// One byte more than is allowed lets the reader say so.
	content, err := io.ReadAll(io.LimitReader(stdin, limitsfile.MaxBytes+1))
	if err != nil {
		return nil, err
	}
	return limitsfile.Read(name, bytes.NewReader(content), o)
}

func limitsExportCommand() *cobra.Command {
	var out string
	cmd := gatewayCommand("export", "Write all limits as a file that set reads", "limits export --out limits.xlsx", cobra.NoArgs, func(o gatewayRun) error {
		accounts, err := o.everyAccount()
		if err != nil {
			return err
		}
		sets := make([]limitsfile.Set, len(accounts))
		for i, a := range accounts {
			sets[i] = limitsfile.Set{Account: a.Account, Limits: a.Limits}
		}
		return o.export(out, func(w io.Writer) error { return writeSheet(w, out, "Limits", slices.Values(limitsfile.Rows(sets))) })
	})
	cmd.Flags().StringVar(&out, "out", "", "`file` to write, .csv or .xlsx (default CSV on standard output)")
	return cmd
}
