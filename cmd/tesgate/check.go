package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tesgate/tesgate/internal/codec/blotter"
	"github.com/tesgate/tesgate/internal/codec/table"
	"github.com/tesgate/tesgate/trade"
)

func init() { register(checkCommand) }

const (
	maxBlotterBytes = 128 << 20
	maxBlotterRows  = 250_000
)

type checkOptions struct {
	refdata, at, format, out string
	demo, explain            bool
	rejectOn                 []string
	remote                   *gatewayFlags
	locale                   *table.Options
}

func checkCommand() *cobra.Command {
	o := checkOptions{format: "table"}
	cmd := &cobra.Command{
		Use:   "check (--refdata DIR | --url URL | --demo) FILE|-|LINE",
		Short: "Check a blotter of trades, or one line as a broker writes it",
		Long: `Check each trade of a blotter: CSV, xlsx, JSON, JSON Lines, cells pasted from a spreadsheet, or lines as brokers write them.

Headers are the trade's field names, such as product, expiry, quantity, price, reference.isin, legs[0].product or tags.desk.
Other columns are carried through. A row that cannot be read is rejected as MALFORMED, and spoils no other.
The exit code is 0 if all trades pass, 1 if any is rejected, and 2 if the check could not be made.`,
		Example: `  tesgate check --demo --at "2026-12-15 11:00" "FESX Mar27 2000 @ 5801.5"
  tesgate check --refdata refdata blotter.xlsx --out verdicts.xlsx
  tesgate check --url https://tesgate.example.com:8443 --format json - < trades.jsonl`,
		RunE: o.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&o.refdata, "refdata", "", "check against the reference data in this `folder`")
	flags.BoolVar(&o.demo, "demo", false, "check against the demo market, whose prices are made up")
	flags.StringVar(&o.at, "at", "", "`time` of entry for trades that give none, in Frankfurt unless it has a zone (default now)")
	flags.StringVar(&o.out, "out", "", "also write the sheet with verdict columns to this .csv or .xlsx `file`")
	flags.BoolVar(&o.explain, "explain", false, "show each rule with its inputs and arithmetic")
	flags.StringSliceVar(&o.rejectOn, "reject-on", nil, "`warnings` that reject a trade, separated by commas")
	choiceFlag(cmd, &o.format, "format", "`format` of the output: table, json (a verdict a line) or csv", "table", "json", "csv")
	o.remote, o.locale = remoteFlags(flags, ""), localeFlags(cmd)
	flags.StringVar(&o.locale.Sheet, "sheet", "", "`name` of the sheet, where a workbook has several with trades")
	return cmd
}

func (o *checkOptions) run(cmd *cobra.Command, args []string) error {
	rejectOn, err := parseRejectOn(o.rejectOn)
	if err != nil {
		return err
	}
	judge, err := o.chooseJudge(cmd)
	if err != nil {
		return err
	}
	if err := o.vetOut(cmd, args); err != nil {
		return err
	}
	b, err := o.readBlotter(cmd.InOrStdin(), args)
	if err != nil {
		return err
	}
	if extra := b.Extra(); len(extra) > 0 {
		fmt.Fprintf(cmd.ErrOrStderr(), "tesgate: columns carried through and not checked: %.40q\n", extra)
	}
	if err := judge(cmd.Context(), b); err != nil {
		return err
	}
	for i := range b.Rows {
		b.Rows[i].Verdict.RejectOn(rejectOn)
	}
	if err := errors.Join(o.print(cmd.OutOrStdout(), b), o.save(b)); err != nil {
		return err
	}
	if b.Rejected() > 0 {
		return errRejected
	}
	return nil
}

func (o *checkOptions) readBlotter(stdin io.Reader, args []string) (*blotter.Blotter, error) {
	limits := *o.locale
	limits.MaxBytes, limits.MaxRows = maxBlotterBytes, maxBlotterRows
	name, src := strings.Join(args, " "), stdin
	switch _, notFile := os.Stat(name); {
	case name == "-":
		name = "standard input"
	case notFile != nil && looksLikeTrade(name):
		name, src = "the argument", strings.NewReader(name)
	case len(args) != 1:
		return nil, errors.New(`give one file, - for standard input, or a line such as "FESX Mar27 2000 @ 5801.5"`)
	default:
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		src = file
	}
	b, err := blotter.Read(name, src, limits)
	if err != nil || o.at == "" {
		return b, err
	}
	at, err := trade.ParseTime(o.at)
	if err != nil {
		return nil, fmt.Errorf("--at %q %w", o.at, err)
	}
	b.EnterAt(at)
	return b, nil
}

// looksLikeTrade tells a trade on the command line from the name of a file that is not there.
func looksLikeTrade(text string) bool {
	isFile := slices.Contains([]string{".csv", ".tsv", ".txt", ".xlsx", ".xls", ".json", ".jsonl"}, strings.ToLower(filepath.Ext(text)))
	return !isFile && (strings.HasPrefix(text, "{") || len(strings.Fields(text)) > 2)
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
			terminal = blotter.Terminal{Width: width, Colour: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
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

func (o *checkOptions) vetOut(cmd *cobra.Command, args []string) error {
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
	var sheet bytes.Buffer
	if err := o.sheetWriter()(b, &sheet); err != nil {
		return err
	}
	return os.WriteFile(o.out, sheet.Bytes(), 0o666)
}
