package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/internal/progress"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/trade"
)

// The commands that merge into a folder.

func importCommand() *cobra.Command {
	c := newCommand("import FILE… --out DIR", "Merge Eurex's files, and your own, into a reference data folder",
		"refdata import 00STLPRICEPUBLI20261214EODX.TXT.ZIP productlist.csv --out refdata",
		"refdata import margins.xlsx --as-of 2026-12-16 --out refdata")
	c.Long = `import knows each file by its content, plain or in a gzip or zip, and takes them in any order:

  - Eurex Clearing's settlement price file, whose prices serve the next exchange day
  - Eurex's product specification, its productlist.csv, and lists with a block size column
  - margin parameters: columns product, margin_parameter and, if you like, expiry
  - T7's price change percentiles, strategy catalogue and trading parameters
  - calendars, and saved answers of Eurex's Reference Data API
  - contracts.csv, products.csv and the other files of a folder, or a whole folder

It merges on top of what DIR holds, takes all files or none, and says what it left out and why.
A list without a date inside holds from --as-of, or else from the date in its name.`
	var o importer.Options
	c.dateFlag(&o.AsOf, "as-of", "the `day` from which files hold that have no date inside")
	c.sheetFlags()
	c.spellingFlag(&o.Spellings)
	return c.merges(cobra.MinimumNArgs(1), &o, func() (*importer.Report, error) {
		return importer.Import(c.Context(), c.args, c.out, o)
	})
}

// merges completes such a command, and fills in the options before merge is called.
func (c *command) merges(
	takes cobra.PositionalArgs, o *importer.Options, merge func() (*importer.Report, error),
) *cobra.Command {
	o.Today = trade.DayOf(time.Now())
	c.flags.StringVar(&c.out, "out", "", "reference data `folder` to merge into; it is made if need be")
	c.dateFlag(&o.Today, "date", "take this `day` (YYYY-MM-DD) for today, which is never pruned")
	c.flags.IntVar(&o.KeepDays, "keep-days", importer.DefaultKeepDays, "business days of contracts to keep")
	c.flags.BoolVar(&o.Force, "force", false,
		"take a result that is over a third smaller than the last, and margin parameters that look too wide")
	return c.runs(takes, func() error {
		switch {
		case c.out == "":
			return errors.New("name the reference data folder with --out DIR")
		case o.KeepDays < 1:
			return errors.New("--keep-days must be 1 or more")
		}
		// A whole market's rows are most of the heap, and the default would let it grow to twice that.
		defer debug.SetGCPercent(debug.SetGCPercent(40))
		o.Table, o.Meter = c.locale, progress.New(c.ErrOrStderr())
		report, err := merge()
		if err == nil {
			_, err = io.WriteString(c.OutOrStdout(), report.String())
		}
		return err
	})
}

const eurexAPI = "https://api.developer.deutsche-boerse.com/eurex-prod-graphql/"

func syncCommand() *cobra.Command {
	c := newCommand("sync --out DIR", "Fill a reference data folder from Eurex's Reference Data API",
		"refdata sync --out refdata", "refdata sync --out refdata --products FESX,OESX,FGBL")
	c.Example = "  export TESGATE_API_URL=" + eurexAPI + " TESGATE_API_KEY=…\n" + c.Example
	c.Long = `sync fetches products, contracts, expirations, TES profiles, tick rules, hours, holidays,
vendor codes and settlement prices, and merges them into DIR, all or none.
Margin parameters and groups, which the API lacks, stay as they were imported.

Eurex's address is ` + eurexAPI + `; for some users it works only with graphql added.
A key is free at Deutsche Börse's developer portal. sync has been tested against a stand-in, not against the live
service.`
	var o importer.Options
	api := c.syncFlags()
	c.localeFlags()
	return c.merges(cobra.NoArgs, &o, func() (*importer.Report, error) {
		if err := api.check(); err != nil {
			return nil, err
		}
		o.Spellings = api.spellings
		return importer.Sync(c.Context(), api.Service, c.out, o)
	})
}

// syncSettings holds the flags that say where and what to sync. serve has them too.
type syncSettings struct {
	importer.Service
	spellings map[string]string
}

func (c *command) syncFlags() *syncSettings {
	s := new(syncSettings)
	c.flags.StringVar(&s.URL, "api-url", "", "`address` of Eurex's Reference Data API")
	c.flags.StringVar(&s.Key, "api-key", "",
		"`key` for Eurex's API, not a gateway's; TESGATE_API_KEY keeps it out of the process list")
	c.flags.Func("products", "fetch only these `codes`, not the whole market",
		commas(onto(&s.Products, trade.ParseProductCode)))
	c.spellingFlag(&s.spellings)
	return s
}

func (c *command) spellingFlag(spellings *map[string]string) {
	c.flags.StringToStringVar(spellings, "spelling", nil,
		"what an unknown word of the API means, as `THEIRS=OURS`, such as SECONDARY=no; IGNORE passes a type over")
}

// check makes no request.
func (s *syncSettings) check() error {
	switch {
	case s.URL == "":
		return errors.New("name the API with --api-url or TESGATE_API_URL; Eurex's is " + eurexAPI)
	case s.Key == "":
		return errors.New(
			"give the API key in TESGATE_API_KEY or --api-key; Deutsche Börse's developer portal hands them out")
	}
	return s.Validate()
}

// inChild is the gateway's sync, which runs tesgate refdata sync. A merge takes several times the memory
// that serving does, and a process of its own hands all of it back.
func (s *syncSettings) inChild(ctx context.Context, program string, cfg *gateway.Config) error {
	now := time.Now
	if cfg.Clock != nil {
		now = cfg.Clock
	}
	child := exec.CommandContext(ctx, program, "refdata", "sync", "--out="+cfg.Data.Dir,
		"--date="+trade.DayOf(now()).String(), "--products="+seq.Join(",", s.Products...))
	for theirs, ours := range s.spellings {
		child.Args = append(child.Args, "--spelling="+theirs+"="+ours)
	}
	// Variables that serve ignores, such as TESGATE_FORCE, must not reach the sync.
	// The key stays out of the process list.
	child.Env = append(environmentWithoutFlags(), "TESGATE_API_URL="+s.URL, "TESGATE_API_KEY="+s.Key,
		"TESGATE_DECIMAL="+cfg.Data.Locale.Decimal, "TESGATE_DATE_ORDER="+cfg.Data.Locale.DateOrder)
	// An interrupt lets it finish a write of the folder that has begun.
	child.Cancel, child.WaitDelay = func() error { return child.Process.Signal(os.Interrupt) }, 5*time.Second
	report, err := child.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		// Lines of progress come before what the command says of its failure.
		if _, why, said := strings.Cut(fmt.Sprintf("\n%s", exit.Stderr), "\n"+errorPrefix); said {
			return errors.New(strings.TrimSpace(why))
		}
	}
	if err == nil {
		cfg.Log.Info().Bytes("report", report).Msg("synced")
	}
	return err
}
