package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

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

func showCommand() *cobra.Command {
	v := versionsCommand("show (DIR | [VERSION] --redis URL | --url URL | --demo)", "Say how complete the data is",
		"refdata show refdata",
		"refdata show --redis redis://127.0.0.1:6379 --all",
		"refdata show --url http://127.0.0.1:8080 --format json")
	v.Long = `Show a version, its days, and which products have no fresh settlement price, margin parameter, group,
window or minimum. Except with --url, it also names the products that have rules but no class or contract,
since a misspelt code binds no trade.

The figures are for today or the next exchange day. If the version lacks that day, they are for the nearest
that it has.`
	v.gatewayFlags("")
	v.flags.Bool("demo", false, "show the demo market")
	all := v.flags.Bool("all", false, "name every product of a gap, not the first few")
	v.formatFlag("table", "json")
	return v.runs(cobra.MaximumNArgs(1), func() error {
		shown, err := v.show()
		if err != nil {
			return err
		}
		return printReport(v.command, shown, func(out io.Writer) error { return shown.print(out, *all) })
	})
}

func (v *versions) show() (shown shownVersion, err error) {
	var s *refdata.Snapshot
	flag, err := v.chosenFlag("a folder, --redis URL, --url URL and --demo", "refdata", "redis", "url", "demo")
	switch {
	case len(v.args) > 0 || flag == "refdata":
		s, err = v.open(v.folder())
	case flag == "url" && v.typed("date"):
		err = errors.New("a gateway reports on its own business day; leave out --date")
	case flag == "url":
		shown.Report, err = get[sanity.Report](v.command, "/v1/refdata", nil)
		return shown, err
	case flag == "demo":
		s = refdata.Demo()
	case flag == "redis":
		err = v.withCache(func(c *published.Cache) error {
			head, err := c.Head(v.Context())
			if err == nil {
				shown.Published = head.Versions
				s, err = c.Open(v.Context(), published.Current)
			}
			return err
		})
	}
	if err != nil {
		return shown, err
	}
	day := refdata.BusinessDay(v.today)
	dates := s.Dates()
	if after, held := slices.BinarySearch(dates, day); !held && len(dates) > 0 && !v.flags.Changed("date") {
		v.note("Warning: this version has no prices for %s, so that day's trades would be rejected.", day)
		day = dates[max(after-1, 0)]
	}
	shown.Report = sanity.Inspect(s, day)
	shown.Strays = sanity.Strays(s, day)
	return shown, nil
}

func (s *shownVersion) print(out io.Writer, all bool) error {
	w := newColumns(out)
	products := func(what string, codes []trade.ProductCode) {
		const perLine = 8
		var lines []string
		for line := range slices.Chunk(codes, perLine) {
			lines = append(lines, seq.Join(" ", line...))
		}
		if len(lines) > 1 && !all {
			lines = []string{lines[0] + " ... (--all)"}
		}
		fmt.Fprintf(w, "  %s\t%d\t%s\n", what, len(codes), cmp.Or(strings.Join(lines, "\n\t\t"), "-"))
	}
	fmt.Fprintf(w, "Version\t%s\nDays\t%s\n", s.Version, listDays(s.Days))
	if s.Demo {
		fmt.Fprintln(w, "Prices\tmade up")
	}
	fmt.Fprintf(w, "\nOn %s\nProducts\t%d\nContracts\t%d\n", s.Date, s.Products, s.Contracts)
	fmt.Fprintf(w, "With a settlement price\t%d", s.Priced)
	if s.Estimated > 0 {
		fmt.Fprintf(w, " (%d estimated)", s.Estimated)
	}
	fmt.Fprint(w, "\n\nProducts without\n")
	products("a fresh settlement price", s.Gaps.Settlement)
	products("a margin parameter", s.Gaps.MarginParameter)
	products("a group (stock futures)", s.Gaps.Group)
	products("a known window", s.Gaps.Window)
	products("a known minimum", s.Gaps.Minimum)
	if len(s.Gaps.OddMargin) > 0 {
		fmt.Fprint(w, "\nFigures to check\n")
		products("a margin parameter that is absurd beside the price", s.Gaps.OddMargin)
	}
	if len(s.Strays) > 0 {
		fmt.Fprint(w, "\nRules for products that nothing describes (they may be misspelt)\n")
	}
	slices.SortStableFunc(s.Strays, func(a, b sanity.Stray) int { return cmp.Compare(a.File, b.File) })
	for _, strays := range seq.GroupBy(s.Strays, func(stray sanity.Stray) string { return stray.File }) {
		products(strays[0].File, seq.Map(strays, func(stray sanity.Stray) trade.ProductCode { return stray.Product }))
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

func joinDays(days []trade.Date) string { return strings.Join(seq.Map(days, trade.Date.String), ", ") }

func listDays(days []trade.Date) string {
	if len(days) > 5 {
		return fmt.Sprintf("%d, from %s to %s", len(days), days[0], days[len(days)-1])
	}
	return cmp.Or(joinDays(days), "any")
}
