package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/internal/rulebook/reffile"
	"github.com/tesgate/tesgate/internal/supply/published"
	"github.com/tesgate/tesgate/internal/supply/vet"
	"github.com/tesgate/tesgate/refdata"
)

func init() { registerUnder("refdata", refdataRollbackCommand) }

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
		vetted := func(from, to vet.Census) error {
			if *force {
				return nil
			}
			return vet.KeepsToday(from, to, v.today())
		}
		if len(args) > 0 && onCommandLine(cmd, "redis") {
			return errors.New("roll back the folder or Redis, one at a time")
		} else if len(args) > 0 {
			return v.rollBackFolder(args[0], vetted)
		}
		if flag, err := v.chosen("refdata", "redis"); err != nil {
			return err
		} else if flag == "refdata" {
			return v.rollBackFolder(v.dir, vetted)
		}
		return withCache(v.redis, func(c *published.Cache) error {
			from, to, err := c.Rollback(cmd.Context(), func(from, to published.Entry) error { return vetted(from.Census, to.Census) })
			if err == nil {
				fmt.Fprintf(cmd.OutOrStdout(), "Withdrew %s. %s is in force at %s.\n", from.Version, to.Version, c)
			}
			return forceHint(to.Version, err)
		})
	}
	return cmd
}

// previousOf returns the folder that holds the version before dir's.
func previousOf(dir string) (string, error) {
	if _, err := os.Stat(dir); err != nil {
		return "", err
	}
	if _, err := os.Stat(reffile.Previous(dir)); err != nil {
		return "", fmt.Errorf("%s holds no earlier version: only import, sync and settle keep one", dir)
	}
	return reffile.Previous(dir), nil
}

func (v *versions) rollBackFolder(dir string, vetted func(from, to vet.Census) error) error {
	previous, err := previousOf(dir)
	if err != nil {
		return err
	}
	rows, err := reffile.Read(previous, *v.locale)
	if err != nil {
		return err
	}
	// A folder that no longer loads is one reason to roll back.
	var from vet.Census
	if s, err := refdata.LoadWith(dir, folderLocale(v.locale)); err == nil {
		from = vet.Take(s, v.today())
	}
	var version string
	err = reffile.Write(dir, rows, func(staged string) error {
		s, err := refdata.Load(staged)
		if err != nil {
			return fmt.Errorf("the version before does not load: %w", err)
		}
		version = s.Version()
		return vetted(from, vet.Take(s, v.today()))
	})
	if err == nil {
		fmt.Fprintf(v.cmd.OutOrStdout(), "%s holds %s again; what it held is in %s.\nA gateway takes it on SIGHUP, at its next refresh, or once you publish it.\n",
			dir, version, previous)
	}
	return forceHint(version, err)
}
