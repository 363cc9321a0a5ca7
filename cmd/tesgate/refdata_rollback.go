package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/published"
	"github.com/tesgate/tesgate/refdata/supply/rollback"
)

func refdataRollbackCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "rollback (DIR | --redis URL)",
		Short: "Return to the version before",
		Long: fmt.Sprintf(`Return to the version before.

In Redis, which holds the last %d versions, each rollback goes one further back, and every gateway follows.
A folder returns to what it held before import, sync or settle last wrote it. A second rollback undoes the first.`, published.Kept),
		Example: `  tesgate refdata rollback --redis redis://127.0.0.1:6379
  tesgate refdata rollback refdata`,
		Args: cobra.MaximumNArgs(1),
	}
	v := versionsFlags(cmd)
	force := cmd.Flags().Bool("force", false, "go back even to a version that lacks today's prices")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 && onCommandLine(cmd, "redis") {
			return errors.New("roll back the folder or Redis, one at a time")
		}
		if len(args) > 0 {
			return v.rollBackFolder(args[0], *force)
		}
		flag, err := chosenFlag(cmd, "a folder and --redis URL", "refdata", "redis")
		if err != nil {
			return err
		}
		if flag == "refdata" {
			return v.rollBackFolder(v.dir, *force)
		}
		return withCache(v.redis, func(c *published.Cache) error { return v.rollBackRedis(c, *force) })
	}
	return cmd
}

func (v *versions) rollBackRedis(c *published.Cache, force bool) error {
	from, to, err := c.Rollback(v.cmd.Context(), v.today(), force)
	if err != nil {
		return forceHint(to.Version, err)
	}
	fmt.Fprintf(v.cmd.OutOrStdout(), "Withdrew %s. %s is in force at %s.\n", from.Version, to.Version, c)
	return nil
}

func (v *versions) rollBackFolder(dir string, force bool) error {
	version, err := rollback.Folder(dir, *v.locale, v.today(), force)
	if err != nil {
		return forceHint(version, err)
	}
	out := v.cmd.OutOrStdout()
	fmt.Fprintf(out, "%s holds %s again; what it held is in %s.\n", dir, version, reffile.Previous(dir))
	fmt.Fprintln(out, "A gateway takes it on SIGHUP, at its next refresh, or once you publish it.")
	return nil
}
