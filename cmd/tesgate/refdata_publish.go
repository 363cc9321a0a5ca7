package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/rollback"
	"github.com/tesgate/tesgate/refdata/supply/sanity"
)

// The commands that change which version is in force.

// forceHint tells how to override a refusal.
func forceHint(version string, err error) error {
	if errors.Is(err, sanity.ErrRefused) {
		return fmt.Errorf("version %s is %w\nNothing has changed. If it is right, repeat with --force", version, err)
	}
	return err
}

func publishCommand() *cobra.Command {
	v := versionsCommand("publish DIR --redis URL", "Put a folder in force at every gateway",
		"refdata publish refdata --redis redis://127.0.0.1:6379")
	v.Long = `Check a folder whole and store it in Redis as one version. Gateways started with --redis take it without
a restart.

A version is refused, unless forced, if it is over a third smaller than the one in force, loses a third of a rule file,
or takes away today's prices.`
	force := v.flags.Bool("force", false, "publish a version that is far smaller or lacks today's prices")
	return v.runs(cobra.MaximumNArgs(1), func() error {
		sender := published.ByOperator
		if *force {
			sender = published.ByForce
		}
		if v.folder() == "" {
			return errors.New("name the folder to publish")
		}
		return v.withCache(func(c *published.Cache) error { return v.publish(c, sender) })
	})
}

func (v *versions) publish(c *published.Cache, sender published.Sender) error {
	// A wrong address shows at once, not after a long load.
	if _, err := c.Head(v.Context()); err != nil {
		return err
	}
	s, err := refdata.LoadWith(v.folder(), v.locale)
	if err != nil {
		return err
	}
	head, before, err := c.Offer(v.Context(), s, v.today, sender)
	if err != nil {
		return forceHint(s.Version(), err)
	}
	done := fmt.Sprintf("Published %s at %s", s.Version(), c)
	if before == s.Version() {
		done = fmt.Sprintf("%s is in force already at %s", before, c)
	} else if before != "" {
		done += ", in place of " + before
	}
	size := head.Current().Largest()
	err = v.say("%s.\nProducts: %d. Contracts: %d. Days: %s.", done, size.Products, size.Contracts, listDays(s.Dates()))
	if day := refdata.BusinessDay(v.today); head.Current().On(day).Priced == 0 {
		v.note("Warning: it has no settlement price for %s, so that day's trades will be rejected.", day)
	}
	return err
}

func rollbackCommand() *cobra.Command {
	v := versionsCommand("rollback (DIR | --redis URL)", "Return to the version before",
		"refdata rollback --redis redis://127.0.0.1:6379", "refdata rollback refdata")
	v.Long = fmt.Sprintf(`Return to the version before.

In Redis, which holds the last %d versions, each rollback goes one further back, and every gateway follows.
A folder returns to what it held before import, sync or settle last wrote it. A second rollback undoes the first.`,
		published.Kept)
	force := v.flags.Bool("force", false, "go back even to a version that lacks today's prices")
	return v.runs(cobra.MaximumNArgs(1), func() error {
		switch flag, err := v.chosenFlag("a folder and --redis URL", "refdata", "redis"); {
		case len(v.args) > 0 && v.typed("redis"):
			return errors.New("roll back the folder or Redis, one at a time")
		case len(v.args) > 0 || flag == "refdata":
			return v.rollBackFolder(v.folder(), *force)
		case err != nil:
			return err
		}
		return v.withCache(func(c *published.Cache) error {
			from, to, err := c.Rollback(v.Context(), v.today, *force)
			if err != nil {
				return forceHint(to.Version, err)
			}
			return v.say("Withdrew %s. %s is in force at %s.", from.Version, to.Version, c)
		})
	})
}

func (v *versions) rollBackFolder(dir string, force bool) error {
	version, err := rollback.Folder(dir, v.locale, v.today, force)
	if err != nil {
		return forceHint(version, err)
	}
	return v.say("%s holds %s again; what it held is in %s.\n"+
		"A gateway takes it on SIGHUP, at its next refresh, or once you publish it.",
		dir, version, reffile.Previous(dir))
}
