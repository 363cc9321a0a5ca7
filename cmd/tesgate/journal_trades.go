package main

import (
	"cmp"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

func journalTradesCommand() *cobra.Command {
	var wanted daybook.Selection
	cmd := daybookCommand("trades", "List a day's trades as they ended, one row each", &wanted)
	cmd.Flags().BoolVar(&wanted.Rejected, "rejected", false, "also list the trades that were only ever rejected")
	return cmd
}

func journalExceptionsCommand() *cobra.Command {
	const short = "List a day's breaches, overrides, late entries and loose ends"
	return daybookCommand("exceptions", short, &daybook.Selection{Exceptions: true})
}

func daybookCommand(name, short string, wanted *daybook.Selection) *cobra.Command {
	var out sheetOutput
	filters := []string{"day", "from", "to", "account"}
	cmd := journalReader(name, short, "--day 2026-12-15 --out "+name+".xlsx", filters, func(j *journalRun) error {
		trades, err := j.trades()
		if err != nil {
			return err
		}
		wanted.Account = j.query.Account
		return j.export(out.file, func(w io.Writer) error {
			if format, isSheet := out.sheet(); isSheet {
				return daybook.WriteTrades(w, format, wanted.Of(trades))
			}
			list, err := daybook.Collect(wanted.Of(trades))
			if err != nil {
				return err
			}
			return writeListing(w, out.format, list, "ID\tTES ID\tSTATE\tTIME\tACCOUNT\tTRADE", tradeRows)
		})
	})
	cmd.Long = short + ".\n\nThe default is the journal's latest day, or every day of the archives that are named."
	out.flags(cmd, "table, json, csv or xlsx (default by the file's name, else table)", "table", "json")
	return cmd
}

func (j *journalRun) trades() (iter.Seq2[*daybook.Trade, error], error) {
	first, last, err := j.held()
	if err != nil {
		return nil, err
	}
	if len(j.archives) == 0 && j.query.To == 0 {
		first = last
	}
	from := cmp.Or(j.query.From, first)
	j.from = from
	if len(j.archives) == 0 && j.query.To == from {
		// A day without entries is not listed, and has no trades.
		if day, _ := j.journalDay(from); day.Day.Archived {
			return nil, fmt.Errorf("%s is archived: name its file, journal-%[1]s.zip", from)
		}
	}
	return daybook.Trades(j.journal, from, cmp.Or(j.query.To, last)), nil
}

func tradeRows(t *daybook.Trade) [][]string {
	state := string(t.State)
	if t.State == trade.Released && t.ReplacedBy != "" {
		state = "REPLACED BY " + t.ReplacedBy
	}
	done := frankfurtTime(cmp.Or(t.Trade.At, t.Time))
	rows := [][]string{{t.ID, t.TESID, state, done, daybook.AccountsLine(t.Accounts), t.What}}
	if len(t.Exceptions) > 0 {
		rows = append(rows, []string{"", "", "", "", "", "! " + strings.Join(t.Exceptions, "; ")})
	}
	return rows
}
