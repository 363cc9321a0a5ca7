package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/redisconn"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
	"github.com/tesgate/tesgate/trade"
)

func refdataCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "refdata",
		Short: "Build, inspect and publish reference data",
		Long: `Reference data is a folder of CSV files. import and sync fill it; show and diff look it over;
publish hands it to every gateway through Redis; rollback returns to the version before.`,
		Example: `  tesgate refdata show refdata
  tesgate refdata diff refdata --redis redis://127.0.0.1:6379
  tesgate refdata publish refdata --redis redis://127.0.0.1:6379`,
	}
	cmd.AddCommand(
		refdataDiffCommand(), importCommand(), refdataPublishCommand(), refdataRollbackCommand(),
		refdataShowCommand(), syncCommand(),
	)
	return cmd
}

// versions holds the flags by which a command finds versions: in folders, and in Redis.
type versions struct {
	cmd    *cobra.Command
	dir    string
	date   optionalDate
	locale *table.Options
	redis  *redisconn.Settings
}

func versionsFlags(cmd *cobra.Command) *versions {
	v := &versions{cmd: cmd, locale: localeFlags(cmd), redis: redisFlags(cmd.Flags())}
	cmd.Flags().StringVar(&v.dir, "refdata", "", "reference data `folder`, in place of the argument")
	cmd.Flags().Var(&v.date, "date", "take this `day` (YYYY-MM-DD) for today")
	return v
}

type optionalDate struct{ trade.Date }

func (d *optionalDate) Set(text string) error { return d.UnmarshalText([]byte(text)) }
func (d *optionalDate) Type() string          { return "date" }

func (v *versions) today() trade.Date {
	if v.date.Date != 0 {
		return v.date.Date
	}
	return trade.DayOf(time.Now())
}

// folder returns the argument, or else --refdata.
func (v *versions) folder(args []string) string {
	if len(args) > 0 {
		return args[0]
	}
	return v.dir
}

var versionName = regexp.MustCompile(`^(` + published.Current + `|` + published.Previous + `|\d{4}-\d\d-\d\d\.[0-9a-f]+)$`)

// namesVersion reports whether an argument means a version in Redis. A folder of the same name comes first.
func namesVersion(name string) bool {
	_, err := os.Stat(name)
	return err != nil && versionName.MatchString(name)
}

func (v *versions) open(ctx context.Context, name string) (*refdata.Snapshot, error) {
	if namesVersion(name) {
		return v.published(ctx, name)
	}
	return refdata.LoadWith(name, *v.locale)
}

func (v *versions) published(ctx context.Context, name string) (s *refdata.Snapshot, err error) {
	err = withCache(v.redis, func(c *published.Cache) error {
		s, err = c.Open(ctx, name)
		return err
	})
	return s, err
}

// forceHint tells how to override a refusal.
func forceHint(version string, err error) error {
	if errors.Is(err, sanity.ErrRefused) {
		return fmt.Errorf("version %s is %w\nNothing has changed. If it is right, repeat with --force", version, err)
	}
	return err
}
