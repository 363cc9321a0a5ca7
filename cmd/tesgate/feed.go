package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/refdata/market/feed"
)

func feedCommand() *cobra.Command {
	c := gatewayCommand("feed (FILE|DIR... | --poll URL)",
		"Feed the day's ranges from Deutsche Börse's post-trade files",
		"feed DEUR-posttrade-2026-12-15T*.json.gz",
		"feed downloads --every 30s",
		"feed --poll https://mfs.deutsche-boerse.com/api/DEUR-posttrade --url http://127.0.0.1:8080")
	c.Long = `Read Deutsche Börse's delayed post-trade files for Eurex, plain or gzip, and send each contract's high and
low to a gateway.

Only order-book trades of the gateway's day count. A cancelled high or low gives way to the trades that stand,
so give all of the day's files. The files name a product by its ISIN: the product_isin column of products.csv.`
	poll := c.flags.String("poll", "", "`URL` of the list of files to download")
	every := c.flags.Duration("every", 0, "keep looking for new files at this interval (with --poll 1m; 0 looks once)")
	pace := c.flags.Duration("pace", feed.DefaultPace, "with --poll, the least time between two requests")
	c.formatFlag("table", "json")
	return c.runs(cobra.ArbitraryArgs, func() error {
		switch {
		case (len(c.args) > 0) == (*poll != ""):
			return errors.New("name post-trade files or folders, or else an address with --poll")
		case *poll != "" && !c.flags.Changed("every"):
			*every = time.Minute
		case *every != 0 && *every < time.Second:
			return fmt.Errorf("--every %s is below a second", *every)
		}
		gateway, err := c.gateway()
		feeder := &feed.Feeder{Gateway: gateway, Source: feed.Disk(c.args), Patient: *every > 0}
		if err == nil && *poll != "" {
			feeder.FilesPerRound = feed.PolledPerRound
			feeder.Source, err = feed.Web(*poll, *pace)
		}
		switch {
		case err != nil:
			return err
		case feeder.Patient:
			return c.keepFeeding(feeder, *every)
		}
		return c.feedOnce(feeder)
	})
}

func (c *command) feedOnce(feeder *feed.Feeder) error {
	round, err := feeder.Round(c.Context())
	if err == nil {
		err = c.printRound(&round)
	}
	switch {
	case err != nil || round.Ranges > 0:
		return err
	case round.Files == 0:
		return fmt.Errorf("there is no post-trade file of %s, the gateway's day", round.Date)
	case len(round.Implausible) > 0:
		return errors.New("every range is implausible, so nothing was fed")
	case round.OtherDays+len(round.Adjusted)+len(round.UnknownISINs)+len(round.UnknownContracts) > 0:
		return errors.New("no trade is of the gateway's day and contracts, so nothing was fed")
	}
	return nil
}

// keepFeeding outlasts any outage, but ends if it cannot reach the gateway at the start, which is most often a
// wrong flag.
func (c *command) keepFeeding(feeder *feed.Feeder, every time.Duration) error {
	for first, ctx := true, c.Context(); ; first = false {
		round, err := feeder.Round(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case err != nil && first && round.Date == 0:
			return err
		case err != nil:
			c.note("tesgate: %v; trying again in %s", err, every)
		}
		if first || round.Files+round.Ranges > 0 {
			if err := c.printRound(&round); err != nil {
				return err
			}
		}
		if (err != nil || round.Backlog == 0) && wait.For(ctx, every) != nil {
			return nil
		}
	}
}

func (c *command) printRound(r *feed.Round) error {
	text := fmt.Sprintf("%s: files read %d, ranges fed %d, of them corrections %d",
		r.Date, r.Files, r.Ranges, r.Corrections)
	line := func(n int, what string) {
		if n > 0 {
			text += fmt.Sprintf("\n%9d  %s", n, what)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(r.Records)) {
		line(r.Records[kind], kind.Describe())
	}
	line(r.OtherDays, "of the order-book trades are of another day, left out")
	line(counted(r.UnknownISINs, "product ISINs are not in the product_isin column of products.csv, or twice"))
	line(counted(r.UnknownContracts, "contracts are not listed today"))
	line(counted(r.Adjusted, "contracts share their expiry with an adjusted series, left out"))
	line(counted(r.Implausible, "ranges are held back as implausible"))
	line(r.Backlog, "older files are still to be fetched")
	if r.Pending {
		text += "\nThe gateway cannot store the ranges yet; they are in force there only."
	}
	return printLine(c, r, func(io.Writer) error { return c.say("%s", text) })
}

// counted returns the number of names, and what is said of them with the first few.
func counted[T ~string](names []T, what string) (int, string) {
	if len(names) > 3 {
		return len(names), what + ": " + seq.Join(", ", names[:3]...) + ", ..."
	}
	return len(names), what + ": " + seq.Join(", ", names...)
}
