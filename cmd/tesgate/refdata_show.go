package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

// shownVersion is what refdata show prints.
type shownVersion struct {
	sanity.Report
	// Published lists the versions in Redis, from the one in force backwards.
	Published []published.Entry `json:"published,omitempty"`
	// Strays are not known of a gateway.
	Strays []sanity.Stray `json:"stray_rules,omitempty"`
}

func refdataShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show (DIR | [VERSION] --redis URL | --url URL | --demo)",
		Short: "Say how complete the data is",
		Long: `Show a version, its days, and which products have no fresh settlement price, margin parameter, group, window or minimum.
Except with --url, it also names the products that have rules but no class or contract,
since a misspelt code binds no trade.

The figures are for today or the next exchange day. If the version lacks that day, they are for the nearest that it has.`,
		Example: `  tesgate refdata show refdata
  tesgate refdata show --redis redis://127.0.0.1:6379 --all
  tesgate refdata show --url http://127.0.0.1:8080 --format json`,
		Args: cobra.MaximumNArgs(1),
	}
	v, gateway := versionsFlags(cmd), remoteFlags(cmd.Flags(), "")
	cmd.Flags().Bool("demo", false, "show the demo market")
	all := cmd.Flags().Bool("all", false, "name every product of a gap, not the first few")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		shown, err := v.show(cmd.Context(), args, gateway)
		if err != nil {
			return err
		}
		return printReport(cmd, shown, func(out io.Writer) error { return shown.print(out, *all) })
	}
	return withFormat(cmd)
}

func (v *versions) show(ctx context.Context, args []string, gateway *gatewayFlags) (shown shownVersion, err error) {
	var flag string
	if len(args) == 0 {
		flag, err = chosenFlag(v.cmd, "a folder, --redis URL, --url URL and --demo", "refdata", "redis", "url", "demo")
		if err != nil {
			return shown, err
		}
	}
	var s *refdata.Snapshot
	switch flag {
	case "url":
		if onCommandLine(v.cmd, "date") {
			return shown, errors.New("a gateway reports on its own business day; leave out --date")
		}
		client, err := gateway.client()
		if err != nil {
			return shown, err
		}
		shown.Report, err = apiclient.Get[sanity.Report](ctx, client, "/v1/refdata", nil)
		return shown, err
	case "demo":
		s = refdata.Demo()
	case "redis":
		err = withCache(v.redis, func(c *published.Cache) error {
			head, err := c.Head(ctx)
			if shown.Published = head.Versions; err == nil {
				s, err = c.Open(ctx, published.Current)
			}
			return err
		})
	default:
		s, err = v.open(ctx, v.folder(args))
	}
	if err != nil {
		return shown, err
	}
	day, dates := refdata.BusinessDay(v.today()), s.Dates()
	if after, held := slices.BinarySearch(dates, day); !held && len(dates) > 0 && v.date.Date == 0 {
		fmt.Fprintf(v.cmd.ErrOrStderr(), "Warning: this version has no prices for %s, so that day's trades would be rejected.\n", day)
		day = dates[max(after-1, 0)]
	}
	shown.Report = sanity.Inspect(s, day)
	shown.Strays = sanity.Strays(s, day)
	return shown, nil
}

func (s *shownVersion) print(out io.Writer, all bool) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Version\t%s\nDays\t%s\n", s.Version, listDays(s.Days))
	if s.Demo {
		fmt.Fprintln(w, "Prices\tmade up")
	}
	fmt.Fprintf(w, "\nOn %s\nProducts\t%d\nContracts\t%d\nWith a settlement price\t%d", s.Date, s.Products, s.Contracts, s.Priced)
	if s.Estimated > 0 {
		fmt.Fprintf(w, " (%d estimated)", s.Estimated)
	}
	fmt.Fprint(w, "\n\nProducts without\n")
	for _, gap := range []struct {
		what  string
		codes []trade.ProductCode
	}{
		{"a fresh settlement price", s.Gaps.Settlement}, {"a margin parameter", s.Gaps.MarginParameter},
		{"a group (stock futures)", s.Gaps.Group}, {"a known window", s.Gaps.Window}, {"a known minimum", s.Gaps.Minimum},
	} {
		printCodes(w, gap.what, gap.codes, all)
	}
	if len(s.Gaps.OddMargin) > 0 {
		fmt.Fprint(w, "\nFigures to check\n")
		printCodes(w, "a margin parameter that is absurd beside the price", s.Gaps.OddMargin, all)
	}
	strays := map[string][]trade.ProductCode{}
	for _, stray := range s.Strays {
		strays[stray.File] = append(strays[stray.File], stray.Product)
	}
	if len(strays) > 0 {
		fmt.Fprint(w, "\nRules for products that nothing describes (they may be misspelt)\n")
	}
	for _, file := range slices.Sorted(maps.Keys(strays)) {
		printCodes(w, file, strays[file], all)
	}
	for i, e := range s.Published {
		if i == 0 {
			fmt.Fprint(w, "\nIn Redis\tPublished (Frankfurt)\tContracts\n")
			e.Version += " (in force)"
		}
		fmt.Fprintf(w, "%s\t%s\t%d\n", e.Version, frankfurtTime(e.PublishedAt), e.Largest().Contracts)
	}
	return w.Flush()
}

func printCodes(w io.Writer, what string, codes []trade.ProductCode, all bool) {
	const perLine = 8
	fmt.Fprintf(w, "  %s\t%d", what, len(codes))
	before := "\t"
	for line := range slices.Chunk(codes, perLine) {
		fmt.Fprint(w, before, seq.Join(" ", line...))
		if before = "\n\t\t"; !all && len(codes) > perLine {
			fmt.Fprint(w, " ... (--all)")
			break
		}
	}
	if len(codes) == 0 {
		fmt.Fprint(w, "\t-")
	}
	fmt.Fprintln(w)
}

func listDays(days []trade.Date) string {
	switch {
	case len(days) == 0:
		return "any"
	case len(days) > 5:
		return fmt.Sprintf("%d, from %s to %s", len(days), days[0], days[len(days)-1])
	}
	return strings.Join(seq.Map(days, trade.Date.String), ", ")
}
