package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

func journalTradesCommand() *cobra.Command {
	var rejected bool
	cmd := daybookCommand("trades", "List a day's trades as they ended, one row each",
		func(trades []*daybook.Trade) []*daybook.Trade { return daybook.Select(trades, rejected, false) })
	cmd.Flags().BoolVar(&rejected, "rejected", false, "also list the trades that were only ever rejected")
	return cmd
}

func journalExceptionsCommand() *cobra.Command {
	return daybookCommand("exceptions", "List a day's breaches, overrides, late entries and loose ends",
		func(trades []*daybook.Trade) []*daybook.Trade { return daybook.Select(trades, true, true) })
}

func daybookCommand(name, short string, choose func([]*daybook.Trade) []*daybook.Trade) *cobra.Command {
	var out sheetOutput
	filters := []string{"day", "from", "to", "account"}
	cmd := journalReader(name, short, "--day 2026-12-15 --out "+name+".xlsx", filters, func(j *journalRun) error {
		trades, err := j.trades()
		if err != nil {
			return err
		}
		trades = choose(trades)
		return j.export(out.file, func(w io.Writer) error {
			if format, isSheet := out.sheet(); isSheet {
				return daybook.WriteTrades(w, format, trades)
			}
			return printListing(w, listing{&out.format}, trades, "ID\tTES ID\tSTATE\tTIME\tACCOUNT\tTRADE", tradeRows)
		})
	})
	cmd.Long = short + ".\n\nThe default is the journal's latest day, or every day of the archives that are named."
	out.flags(cmd, "table, json, csv or xlsx (default by the file's name, else table)", "table", "json")
	return cmd
}

func (j *journalRun) trades() ([]*daybook.Trade, error) {
	first, last, err := j.held()
	if err != nil {
		return nil, err
	}
	if len(j.archives) == 0 && j.query.To == 0 {
		first = last
	}
	from := cmp.Or(j.query.From, first)
	j.from = from
	trades, err := daybook.Trades(j.journal, from, cmp.Or(j.query.To, last))
	if err == nil && j.query.To == from && slices.Contains(j.archived, from) {
		return nil, fmt.Errorf("%s is archived: name its file, journal-%[1]s.zip", from)
	}
	return slices.DeleteFunc(trades, func(t *daybook.Trade) bool {
		return j.query.Account != "" && !slices.Contains(t.Accounts, j.query.Account)
	}), err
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
