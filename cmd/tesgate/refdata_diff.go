package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/rollback"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

func refdataDiffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "diff [[OLD] NEW]",
		Short: "Show what a version changes",
		Long: `Show what a version changes: products, minimums, hours, ticks, terms, and large moves of prices and margin parameters.

OLD and NEW are folders or, with --redis, versions: "published", "previous", or one's name.
Without OLD it is the published version or, without --redis, what the folder held before it was last written.`,
		Example: `  tesgate refdata diff refdata                                  # what the last import or sync changed
  tesgate refdata diff refdata --redis redis://127.0.0.1:6379   # what a publish would change
  tesgate refdata diff --redis redis://127.0.0.1:6379           # what the last publish changed
  tesgate refdata diff monday tuesday --move 5 --format json`,
		Args: cobra.MaximumNArgs(2),
	}
	v := versionsFlags(cmd)
	move := cmd.Flags().String("move", "10", "list prices and margin parameters that move by this `percentage` or more")
	all := cmd.Flags().Bool("all", false, "list every change, not the first few of each kind")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		percent, err := trade.ParsePrice(strings.TrimSuffix(*move, "%"))
		if err != nil || percent < 0 {
			return fmt.Errorf("--move %q is not a percentage such as 10 or 2.5", *move)
		}
		last, next, err := v.pair(cmd.Context(), args)
		if err != nil {
			return err
		}
		diff := sanity.Compare(last, next, v.today(), percent)
		return printReport(cmd, diff, func(out io.Writer) error { return printDiff(out, &diff, *all) })
	}
	return withFormat(cmd)
}

func (v *versions) pair(ctx context.Context, args []string) (last, next *refdata.Snapshot, err error) {
	if len(args) == 0 && (onCommandLine(v.cmd, "refdata") || v.dir != "" && v.redis.URL == "") {
		args = []string{v.dir}
	}
	switch {
	case len(args) == 2:
		last, err = v.open(ctx, args[0])
	case len(args) == 1 && v.redis.URL != "":
		last, err = v.published(ctx, published.Current)
	case len(args) == 1:
		var previous string
		if previous, err = rollback.Previous(args[0]); err == nil {
			last, err = v.open(ctx, previous)
		}
	case v.redis.URL == "":
		err = errors.New("name a folder, or Redis with --redis URL")
	default:
		last, err = v.published(ctx, published.Previous)
	}
	switch {
	case err != nil:
	case len(args) == 0:
		next, err = v.published(ctx, published.Current)
	default:
		next, err = v.open(ctx, args[len(args)-1])
	}
	return last, next, err
}

func printDiff(out io.Writer, diff *sanity.Diff, all bool) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if diff.Old == diff.New {
		fmt.Fprintf(w, "Both are version %s.\n", diff.New)
		return w.Flush()
	}
	fmt.Fprintf(w, "From %s to %s\n", diff.Old, diff.New)
	if len(diff.DaysRemoved) > 0 {
		fmt.Fprintf(w, "Days no longer held: %s\n", listDays(diff.DaysRemoved))
	}
	quiet := len(diff.DaysRemoved) == 0
	for _, day := range diff.Days {
		if day.Against == day.Date && len(day.Changes)+day.Added+day.Removed == 0 {
			continue
		}
		quiet = false
		fmt.Fprintf(w, "\n%s", day.Date)
		if day.Against != day.Date {
			fmt.Fprintf(w, " (new, set against %s)", day.Against)
		}
		fmt.Fprintf(w, ": changes %d, contracts added %d, removed %d\n", len(day.Changes), day.Added, day.Removed)
		const perKind = 20
		counts := map[sanity.Kind]int{}
		for i, c := range day.Changes {
			kind := strings.ReplaceAll(strings.ToLower(string(c.Kind)), "_", " ")
			if counts[c.Kind]++; all || counts[c.Kind] <= perKind {
				fmt.Fprintf(w, "  %s\t%s\t%s\t%s -> %s", kind, c.Product, c.What, cmp.Or(c.Old, "none"), cmp.Or(c.New, "none"))
				if c.Percent != "" {
					fmt.Fprintf(w, " (%s%%)", c.Percent)
				}
				fmt.Fprintln(w)
			} else if i+1 == len(day.Changes) || day.Changes[i+1].Kind != c.Kind {
				fmt.Fprintf(w, "  %s\t...\t%d more\t(--all)\n", kind, counts[c.Kind]-perKind)
			}
		}
	}
	if quiet {
		fmt.Fprintln(w, "They differ in nothing that is listed here; --move 0 lists every move of a price.")
	}
	if diff.Refusal != "" {
		fmt.Fprintf(w, "\n%s would be %s.\n", diff.New, diff.Refusal)
	}
	return w.Flush()
}
