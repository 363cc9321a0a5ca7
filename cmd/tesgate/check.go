package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/tesgate/tesgate/gateway/service"
	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/atomicfile"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

const (
	maxBlotterBytes = 128 << 20
	maxBlotterRows  = 250_000
	// explainedRows keeps a gateway's reply small where each verdict has its arithmetic.
	explainedRows = 2000
)

// blotterCommand reads a file of trades, has them judged, and prints the verdicts.
type blotterCommand struct {
	*command
	service.BlotterOptions
	reading blotter.Options
	explain bool
}

func newBlotterCommand(cmd *command) *blotterCommand {
	c := &blotterCommand{command: cmd}
	c.flags.StringVar(&c.out, "out", "", "also write the sheet with verdict columns to this .csv or .xlsx `file`")
	c.listFlag("market",
		"`level` on your screen of the front future or the share: FESX=3505, or with low and high FESX=3505/3480/3520",
		onto(&c.Markets, blotter.ParseMarket))
	c.ignoreVariable("market") // its level would be stale
	c.formatFlag("table", "json", "csv")
	c.blotterFlags(&c.reading.Columns)
	return c
}

// blotterFlags adds those that say how a blotter is read.
func (c *command) blotterFlags(columns *[]blotter.Mapping) {
	c.sheetFlags()
	c.listFlag("column",
		"`FIELD=HEADER` for a column that is not recognised, such as account=Client or at=Date+Time; may be repeated",
		onto(columns, blotter.ParseMapping))
}

func (c *command) rejectOnFlag(codes *[]trade.Code) {
	c.listFlag("reject-on", "`warnings` that reject a trade, separated by commas",
		commas(onto(codes, trade.ParseWarning)))
}

func checkCommand() *cobra.Command {
	c := newBlotterCommand(newCommand("check (--refdata DIR | --url URL | --demo) FILE|-|LINE",
		"Check a blotter of trades, or one line as a broker writes it",
		`check --demo --at "2026-12-15 11:00" "FESX Mar27 2000 @ 5801.5"`,
		"check --refdata refdata blotter.xlsx --column account=Client --market FESX=5790 --out verdicts.xlsx",
		"check --url https://tesgate.example.com:8443 --format json - < trades.jsonl"))
	c.Long = `Check each trade of a blotter: CSV, xlsx, JSON, JSON Lines, a FIX log, cells pasted from a
spreadsheet, or lines as brokers write them.

Headers are the trade's field names, such as product, expiry, quantity, price, reference.isin, legs[0].product or
tags.desk; --column names others. The rest are carried through. A row that cannot be read is rejected as MALFORMED, and
spoils no other. The exit code is 0 if all trades pass, 1 if any does not, and 2 if the check could not be made.
With --format json, each verdict is one line.`
	dir := c.flags.String("refdata", "", "check against the reference data in this `folder`")
	c.flags.Bool("demo", false, "check against the demo market, whose prices are made up")
	c.flags.Func("at", "`time` of entry for trades that give none, in Frankfurt unless it has a zone (default now)",
		optional(&c.At, trade.ParseTime))
	c.flags.BoolVar(&c.explain, "explain", false, "show each rule with its inputs and arithmetic")
	c.rejectOnFlag(&c.RejectOn)
	c.gatewayFlags("")
	return c.judges(func() (*blotter.Blotter, error) {
		const sources = "--refdata DIR, --url URL and --demo (made-up prices, to try tesgate out)"
		switch source, err := c.chosenFlag(sources, "refdata", "url", "demo"); {
		case err != nil:
			return nil, err
		case source == "demo":
			return c.checkHere(refdata.Demo())
		case source == "url":
			return c.checkAtGateway()
		}
		// --decimal is first of all the blotter's: it must not change a folder that reads without it.
		snapshot, err := refdata.LoadOnDemand(*dir)
		if errors.Is(err, table.ErrAmbiguous) {
			snapshot, err = refdata.LoadWith(*dir, c.locale)
		}
		if err != nil {
			return nil, err
		}
		return c.checkHere(snapshot)
	})
}

var sheetWriters = map[string]func(*blotter.Blotter, io.Writer) error{
	"csv":  (*blotter.Blotter).WriteSpreadsheetCSV,
	"xlsx": (*blotter.Blotter).WriteXLSX,
}

// judges completes the command. A blotter that comes with an error is printed too.
func (c *blotterCommand) judges(judge func() (*blotter.Blotter, error)) *cobra.Command {
	return c.runs(cobra.ArbitraryArgs, func() error {
		writeSheet := sheetWriters[extension(c.out)]
		// TESGATE_OUT also names the folder of refdata import and sync.
		info, err := os.Stat(c.out)
		if c.out != "" && writeSheet == nil && (c.typed("out") || err != nil || !info.IsDir()) {
			return fmt.Errorf("--out %q must end in .csv or .xlsx", c.out)
		}
		if sameFile(c.out, strings.Join(c.args, " ")) {
			return errors.New("--out names the blotter itself, whose titles, formulas and other sheets would be lost")
		}
		b, unfinished := judge()
		if b == nil {
			return unfinished
		}
		err = errors.Join(unfinished, c.print(b))
		if writeSheet != nil {
			err = errors.Join(err, atomicfile.Write(c.out, 0o644, func(w io.Writer) error { return writeSheet(b, w) }))
		}
		for _, note := range b.Notes() {
			c.note("tesgate: %s", note.Message)
		}
		return outcome(b.Passes(), err)
	})
}

func (c *blotterCommand) print(b *blotter.Blotter) error {
	out := c.OutOrStdout()
	switch c.format {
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

// read takes the blotter from where the arguments say.
func (c *blotterCommand) read() (*blotter.Blotter, error) {
	c.reading.At = c.At
	c.reading.Table = c.locale
	c.reading.Table.MaxBytes, c.reading.Table.MaxRows = maxBlotterBytes, maxBlotterRows
	name := strings.Join(c.args, " ")
	switch _, notFile := os.Stat(name); {
	case name == "-":
		return blotter.Read("standard input", c.InOrStdin(), c.reading)
	case notFile != nil && looksLikeTrade(name):
		return blotter.Read("the argument", strings.NewReader(name), c.reading)
	case len(c.args) != 1:
		return nil, errors.New(`give one file, - for standard input, or a line such as "FESX Mar27 2000 @ 5801.5"`)
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return blotter.Read(name, file, c.reading)
}

// looksLikeTrade tells a trade on the command line from the name of a file that is not there.
func looksLikeTrade(text string) bool {
	isFile := slices.Contains(strings.Fields("csv tsv txt xlsx xls json jsonl log fix"), extension(text))
	return !isFile && (strings.ContainsAny(text, "{@|\x01") || len(strings.Fields(text)) > 2)
}

// checkHere judges by Eurex's rules alone: limits and the day's range are a gateway's.
func (c *blotterCommand) checkHere(data *refdata.Snapshot) (*blotter.Blotter, error) {
	var checker service.Checker
	c.reading.Now = cmp.Or(c.At, time.Now())
	service.Local(data).Begin(&checker, limits.Call{Now: c.reading.Now}, c.explain)
	c.reading.Resolver = checker.Resolver()
	b, err := c.read()
	if err == nil {
		err = checker.CheckBlotter(c.Context(), b, c.BlotterOptions)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

// checkAtGateway reads the file here, and leaves lines, symbols and verdicts to the gateway and its market.
func (c *blotterCommand) checkAtGateway() (*blotter.Blotter, error) {
	b, err := c.read()
	if err != nil {
		return nil, err
	}
	query := blotterQuery(b.PartOptions())
	for _, market := range c.Markets {
		query.Add("market", market.String())
	}
	for _, code := range c.RejectOn {
		query.Add("reject_on", string(code))
	}
	partRows := blotter.MaxRouteRows
	if c.explain {
		query.Set("explain", "true")
		partRows = explainedRows
	}
	err = b.Send(partRows, func(file []byte) (blotter.Reply, error) {
		return upload[blotter.Reply](c.command, "/v1/check/blotter", query, file)
	})
	if err != nil {
		return nil, err
	}
	return b, nil
}

// blotterQuery holds the arguments of every route that reads a blotter.
func blotterQuery(o blotter.Options) url.Values {
	query := url.Values{}
	settings := map[string]string{"decimal": o.Table.Decimal, "date_order": o.Table.DateOrder, "sheet": o.Table.Sheet}
	if !o.At.IsZero() {
		settings["at"] = o.At.UTC().Format(time.RFC3339Nano)
	}
	for name, value := range settings {
		if value != "" {
			query.Set(name, value)
		}
	}
	for _, m := range o.Columns {
		query.Add("column", m.Field+"="+m.Header)
	}
	return query
}
