package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/rollback"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

func diffCommand() *cobra.Command {
	v := versionsCommand("diff [[OLD] NEW]", "Show what a version changes",
		"refdata diff refdata                                  # what the last import or sync changed",
		"refdata diff refdata --redis redis://127.0.0.1:6379   # what a publish would change",
		"refdata diff --redis redis://127.0.0.1:6379           # what the last publish changed",
		"refdata diff monday tuesday --move 5 --format json")
	v.Long = `Show what a version changes: products, minimums, hours, ticks, terms, and large moves of prices and margin
parameters.

OLD and NEW are folders or, with --redis, versions: "published", "previous", or one's name.
Without OLD it is the published version or, without --redis, what the folder held before it was last written.`
	move := v.flags.String("move", "10", "list prices and margin parameters that move by this `percentage` or more")
	all := v.flags.Bool("all", false, "list every change, not the first few of each kind")
	v.formatFlag("table", "json")
	return v.runs(cobra.MaximumNArgs(2), func() error {
		percent, err := trade.ParsePrice(strings.TrimSuffix(*move, "%"))
		if err != nil || percent < 0 {
			return fmt.Errorf("--move %q is not a percentage such as 10 or 2.5", *move)
		}
		if len(v.args) == 0 && (v.typed("refdata") || v.dir != "" && v.redis.URL == "") {
			v.args = []string{v.dir}
		}
		last, err := v.older()
		if err != nil {
			return err
		}
		open, name := v.published, published.Current
		if n := len(v.args); n > 0 {
			open, name = v.open, v.args[n-1]
		}
		next, err := open(name)
		if err != nil {
			return err
		}
		diff := sanity.Compare(last, next, v.today, percent)
		return printReport(v.command, diff, func(out io.Writer) error { return printDiff(out, &diff, *all) })
	})
}

// older returns the version that a diff starts from.
func (v *versions) older() (*refdata.Snapshot, error) {
	switch inRedis := v.redis.URL != ""; {
	case len(v.args) == 2:
		return v.open(v.args[0])
	case len(v.args) == 1 && inRedis:
		return v.published(published.Current)
	case inRedis:
		return v.published(published.Previous)
	case len(v.args) == 0:
		return nil, errors.New("name a folder, or Redis with --redis URL")
	}
	previous, err := rollback.Previous(v.args[0])
	if err != nil {
		return nil, err
	}
	return v.open(previous)
}

func printDiff(out io.Writer, diff *sanity.Diff, all bool) error {
	w := newColumns(out)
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
		for _, changes := range seq.GroupBy(day.Changes, func(c sanity.Change) sanity.Kind { return c.Kind }) {
			printChanges(w, changes, all)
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

// printChanges takes those of one kind.
func printChanges(w io.Writer, changes []sanity.Change, all bool) {
	const perKind = 20
	for i, c := range changes {
		kind := strings.ReplaceAll(strings.ToLower(string(c.Kind)), "_", " ")
		if i == perKind && !all {
			fmt.Fprintf(w, "  %s\t...\t%d more\t(--all)\n", kind, len(changes)-perKind)
			return
		}
		fmt.Fprintf(w, "  %s\t%s\t%s\t%s -> %s", kind, c.Product, c.What, cmp.Or(c.Old, "none"), cmp.Or(c.New, "none"))
		if c.Percent != "" {
			fmt.Fprintf(w, " (%s%%)", c.Percent)
		}
		fmt.Fprintln(w)
	}
}
