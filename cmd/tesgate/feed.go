package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/internal/wait"
	"github.com/tesgate/tesgate/refdata/market/feed"
)

func feedCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "feed (FILE|DIR... | --poll URL)",
		Short: "Feed the day's ranges from Deutsche Börse's post-trade files",
		Long: `Read Deutsche Börse's delayed post-trade files for Eurex, plain or gzip, and send each contract's high and low to a gateway.

Only order-book trades of the gateway's day count. A cancelled high or low gives way to the trades that stand,
so give all of the day's files. The files name a product by its ISIN: the product_isin column of products.csv.`,
		Example: `  tesgate feed DEUR-posttrade-2026-12-15T*.json.gz
  tesgate feed downloads --every 30s
  tesgate feed --poll https://mfs.deutsche-boerse.com/api/DEUR-posttrade --url http://127.0.0.1:8080`,
	}
	gateway := remoteFlags(cmd.Flags(), defaultURL)
	poll := cmd.Flags().String("poll", "", "`URL` of the list of files to download")
	every := cmd.Flags().Duration("every", 0, "keep looking for new files at this interval (with --poll 1m; 0 looks once)")
	pace := cmd.Flags().Duration("pace", feed.DefaultPace, "with --poll, the least time between two requests")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if (len(args) > 0) == (*poll != "") {
			return errors.New("name post-trade files or folders, or else an address with --poll")
		}
		if *poll != "" && !cmd.Flags().Changed("every") {
			*every = time.Minute
		} else if *every != 0 && *every < time.Second {
			return fmt.Errorf("--every %s is below a second", *every)
		}
		feeder := feed.Feeder{Source: feed.Disk(args), Patient: *every > 0}
		if *poll != "" {
			if feeder.Source, err = feed.Web(*poll, *pace); err != nil {
				return err
			}
			feeder.FilesPerRound = feed.PolledPerRound
		}
		if feeder.Gateway, err = gateway.client(); err != nil {
			return err
		}
		if feeder.Patient {
			return keepFeeding(cmd, &feeder, *every)
		}
		return feedOnce(cmd, &feeder)
	}
	return withFormat(cmd)
}

func feedOnce(cmd *cobra.Command, feeder *feed.Feeder) error {
	round, err := feeder.Round(cmd.Context())
	if err == nil {
		err = printRound(cmd, &round)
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

// keepFeeding outlasts any outage, but ends if it cannot reach the gateway at the start, which is most often a wrong flag.
func keepFeeding(cmd *cobra.Command, feeder *feed.Feeder, every time.Duration) error {
	for first, ctx := true, cmd.Context(); ; first = false {
		round, err := feeder.Round(ctx)
		switch {
		case ctx.Err() != nil:
			return nil
		case err != nil && first && round.Date == 0:
			return err
		case err != nil:
			fmt.Fprintf(cmd.ErrOrStderr(), "tesgate: %v; trying again in %s\n", err, every)
		}
		if first || round.Files+round.Ranges > 0 {
			if err := printRound(cmd, &round); err != nil {
				return err
			}
		}
		if err == nil && round.Backlog > 0 {
			continue
		}
		if wait.For(ctx, every) != nil {
			return nil
		}
	}
}

func printRound(cmd *cobra.Command, r *feed.Round) error {
	out := cmd.OutOrStdout()
	if formatOf(cmd) == "json" {
		return json.NewEncoder(out).Encode(r)
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s: files read %d, ranges fed %d, of them corrections %d\n", r.Date, r.Files, r.Ranges, r.Corrections)
	line := func(n int, what string) {
		if n > 0 {
			fmt.Fprintf(&text, "%9d  %s\n", n, what)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(r.Records)) {
		line(r.Records[kind], kind.Describe())
	}
	line(r.OtherDays, "of the order-book trades are of another day, left out")
	line(len(r.UnknownISINs), "product ISINs are not in the product_isin column of products.csv, or twice: "+firstFew(r.UnknownISINs))
	line(len(r.UnknownContracts), "contracts are not listed today: "+firstFew(r.UnknownContracts))
	line(len(r.Adjusted), "contracts share their expiry with an adjusted series, left out: "+firstFew(r.Adjusted))
	line(len(r.Implausible), "ranges are held back as implausible: "+firstFew(r.Implausible))
	line(r.Backlog, "older files are still to be fetched")
	if r.Pending {
		text.WriteString("The gateway cannot store the ranges yet; they are in force there only.\n")
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func firstFew[T ~string](names []T) string {
	if len(names) > 3 {
		return seq.Join(", ", names[:3]...) + ", ..."
	}
	return seq.Join(", ", names...)
}
