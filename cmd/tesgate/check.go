package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

type checkOptions struct {
	refdata, at, format, out string
	explain                  bool
	rejectOn, markets        []string
	remote                   *gatewayFlags
	blotter                  *blotterFlags
}

func checkCommand() *cobra.Command {
	var o checkOptions
	cmd := &cobra.Command{
		Use:   "check (--refdata DIR | --url URL | --demo) FILE|-|LINE",
		Short: "Check a blotter of trades, or one line as a broker writes it",
		Long: `Check each trade of a blotter: CSV, xlsx, JSON, JSON Lines, a FIX log, cells pasted from a
spreadsheet, or lines as brokers write them.

Headers are the trade's field names, such as product, expiry, quantity, price, reference.isin, legs[0].product or
tags.desk; --column names others. The rest are carried through. A row that cannot be read is rejected as MALFORMED, and
spoils no other. The exit code is 0 if all trades pass, 1 if any does not, and 2 if the check could not be made.`,
		Example: `  tesgate check --demo --at "2026-12-15 11:00" "FESX Mar27 2000 @ 5801.5"
  tesgate check --refdata refdata blotter.xlsx --column account=Client --market FESX=5790 --out verdicts.xlsx
  tesgate check --url https://tesgate.example.com:8443 --format json - < trades.jsonl`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.refdata, "refdata", "", "check against the reference data in this `folder`")
	flags.Bool("demo", false, "check against the demo market, whose prices are made up")
	flags.StringVar(&o.at, "at", "",
		"`time` of entry for trades that give none, in Frankfurt unless it has a zone (default now)")
	flags.BoolVar(&o.explain, "explain", false, "show each rule with its inputs and arithmetic")
	flags.StringSliceVar(&o.rejectOn, "reject-on", nil, "`warnings` that reject a trade, separated by commas")
	o.addFlags(cmd, "")
	return cmd
}

// addFlags adds those that check and reserve share. url is the default gateway.
func (o *checkOptions) addFlags(cmd *cobra.Command, url string) {
	flags := cmd.Flags()
	o.format = "table"
	flags.StringVar(&o.out, "out", "", "also write the sheet with verdict columns to this .csv or .xlsx `file`")
	flags.StringArrayVar(&o.markets, "market", nil,
		"`level` on your screen of the front future or the share: FESX=3505, or with low and high FESX=3505/3480/3520")
	choiceFlag(cmd, &o.format, "format", "`format` of the output: table, json (a verdict a line) or csv",
		"table", "json", "csv")
	o.remote = remoteFlags(flags, url)
	o.blotter = addBlotterFlags(cmd)
}

func (o *checkOptions) run(cmd *cobra.Command, args []string) error {
	const sources = "--refdata DIR, --url URL and --demo (made-up prices, to try tesgate out)"
	source, err := chosenFlag(cmd, sources, "refdata", "url", "demo")
	if err != nil {
		return err
	}
	return o.judge(cmd, args, func(check blotterCheck) (*blotter.Blotter, error) {
		return o.check(cmd.Context(), source, check)
	})
}

// judge opens the blotter, has it given its verdicts, and prints them.
func (o *checkOptions) judge(
	cmd *cobra.Command, args []string, giveVerdicts func(blotterCheck) (*blotter.Blotter, error),
) error {
	check, err := o.settings(cmd)
	if err != nil {
		return err
	}
	if err := o.checkOut(cmd, args); err != nil {
		return err
	}
	name, file, err := openBlotter(cmd.InOrStdin(), args)
	if err != nil {
		return err
	}
	defer file.Close()
	check.name, check.file = name, file
	b, err := giveVerdicts(check)
	if err != nil {
		return err
	}
	err = errors.Join(o.print(cmd.OutOrStdout(), b), o.save(b))
	for _, note := range b.Notes() {
		fmt.Fprintln(cmd.ErrOrStderr(), "tesgate:", table.Printable(note.Message))
	}
	if err == nil && !b.Passes() {
		return errRejected
	}
	return err
}

func (o *checkOptions) settings(cmd *cobra.Command) (s blotterCheck, err error) {
	s.explain = o.explain
	if s.RejectOn, err = parseEach("--reject-on", o.rejectOn, trade.ParseWarning); err != nil {
		return s, err
	}
	if s.reading, err = o.blotter.options(); err != nil {
		return s, err
	}
	if s.At, err = parseFlag("--at", o.at, trade.ParseTime); err != nil {
		return s, err
	}
	// A level that was left in the environment would be stale.
	if onCommandLine(cmd, "market") {
		s.Markets, err = parseEach("--market", o.markets, blotter.ParseMarket)
	}
	return s, err
}

func (o *checkOptions) check(ctx context.Context, source string, check blotterCheck) (*blotter.Blotter, error) {
	switch source {
	case "demo":
		return check.here(ctx, refdata.Demo())
	case "url":
		gateway, err := o.remote.client()
		if err != nil {
			return nil, err
		}
		return check.atGateway(ctx, gateway)
	}
	// --decimal is first of all the blotter's: it must not change a folder that reads without it.
	snapshot, err := refdata.LoadOnDemand(o.refdata)
	if errors.Is(err, table.ErrAmbiguous) {
		snapshot, err = refdata.LoadWith(o.refdata, *o.blotter.locale)
	}
	if err != nil {
		return nil, err
	}
	return check.here(ctx, snapshot)
}

func openBlotter(stdin io.Reader, args []string) (string, io.ReadCloser, error) {
	name := strings.Join(args, " ")
	_, notFile := os.Stat(name)
	switch {
	case name == "-":
		return "standard input", io.NopCloser(stdin), nil
	case notFile != nil && looksLikeTrade(name):
		return "the argument", io.NopCloser(strings.NewReader(name)), nil
	case len(args) != 1:
		return "", nil, errors.New(`give one file, - for standard input, or a line such as "FESX Mar27 2000 @ 5801.5"`)
	}
	file, err := os.Open(name)
	return name, file, err
}

// looksLikeTrade tells a trade on the command line from the name of a file that is not there.
func looksLikeTrade(text string) bool {
	extensions := []string{".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json", ".jsonl", ".log", ".fix"}
	isFile := slices.Contains(extensions, strings.ToLower(filepath.Ext(text)))
	return !isFile && (strings.ContainsAny(text, "{@|\x01") || len(strings.Fields(text)) > 2)
}

func (o *checkOptions) print(out io.Writer, b *blotter.Blotter) error {
	switch o.format {
	case "json":
		return b.WriteJSON(out)
	case "csv":
		return b.WriteCSV(out)
	}
	var terminal blotter.Terminal
	if file, ok := out.(*os.File); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			terminal.Width = width
			terminal.Colour = os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
		}
	}
	return b.WriteReport(out, terminal)
}

var sheetWriters = map[string]func(*blotter.Blotter, io.Writer) error{
	".csv":  (*blotter.Blotter).WriteSpreadsheetCSV,
	".xlsx": (*blotter.Blotter).WriteXLSX,
}

func (o *checkOptions) sheetWriter() func(*blotter.Blotter, io.Writer) error {
	return sheetWriters[strings.ToLower(filepath.Ext(o.out))]
}

func (o *checkOptions) checkOut(cmd *cobra.Command, args []string) error {
	if o.out != "" && o.sheetWriter() == nil {
		if info, err := os.Stat(o.out); onCommandLine(cmd, "out") || err != nil || !info.IsDir() {
			return fmt.Errorf("--out %q must end in .csv or .xlsx", o.out)
		}
		o.out = "" // TESGATE_OUT also names the folder of refdata import and sync
	}
	in, inErr := os.Stat(strings.Join(args, " "))
	if out, err := os.Stat(o.out); err == nil && inErr == nil && os.SameFile(in, out) {
		return errors.New("--out names the blotter itself, whose titles, formulas and other sheets would be lost")
	}
	return nil
}

func (o *checkOptions) save(b *blotter.Blotter) error {
	if o.out == "" {
		return nil
	}
	return atomicfile.Write(o.out, 0o644, func(w io.Writer) error { return o.sheetWriter()(b, w) })
}
