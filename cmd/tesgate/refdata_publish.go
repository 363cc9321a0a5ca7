package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/supply/published"
)

func refdataPublishCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "publish DIR --redis URL",
		Short: "Put a folder in force at every gateway",
		Long: `Check a folder whole and store it in Redis as one version. Gateways started with --redis take it without a restart.

A version is refused, unless forced, if it is over a third smaller than the one in force, loses a third of a rule file,
or takes away today's prices.`,
		Example: `  tesgate refdata publish refdata --redis redis://127.0.0.1:6379`,
		Args:    cobra.MaximumNArgs(1),
	}
	v := versionsFlags(cmd)
	force := cmd.Flags().Bool("force", false, "publish a version that is far smaller or lacks today's prices")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		dir := v.folder(args)
		if dir == "" {
			return errors.New("name the folder to publish")
		}
		return withCache(v.redis, func(c *published.Cache) error { return v.publish(c, dir, *force) })
	}
	return cmd
}

func (v *versions) publish(c *published.Cache, dir string, force bool) error {
	ctx, today := v.cmd.Context(), v.today()
	// A wrong address shows at once, not after a long load.
	if _, err := c.Head(ctx); err != nil {
		return err
	}
	s, err := refdata.LoadWith(dir, *v.locale)
	if err != nil {
		return err
	}
	sender := published.ByOperator
	if force {
		sender = published.ByForce
	}
	head, before, err := c.Offer(ctx, s, today, sender)
	if err != nil {
		return forceHint(s.Version(), err)
	}
	out := v.cmd.OutOrStdout()
	size := head.Current().Largest()
	switch before {
	case s.Version():
		fmt.Fprintf(out, "%s is in force already at %s.\n", before, c)
	case "":
		fmt.Fprintf(out, "Published %s at %s.\n", s.Version(), c)
	default:
		fmt.Fprintf(out, "Published %s at %s, in place of %s.\n", s.Version(), c, before)
	}
	fmt.Fprintf(out, "Products: %d. Contracts: %d. Days: %s.\n", size.Products, size.Contracts, listDays(s.Dates()))
	day := refdata.BusinessDay(today)
	if head.Current().On(day).Priced == 0 {
		fmt.Fprintf(v.cmd.ErrOrStderr(), "Warning: it has no settlement price for %s, so that day's trades will be rejected.\n", day)
	}
	return nil
}
