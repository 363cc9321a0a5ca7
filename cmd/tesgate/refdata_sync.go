package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/supply/importer"
	"github.com/tesgate/tesgate/trade"
)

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
	c.listFlag("products", "fetch only these `codes`, not the whole market",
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
	child.Cancel = func() error { return child.Process.Signal(os.Interrupt) }
	child.WaitDelay = 5 * time.Second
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
