package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

const reloadHint = "A running gateway takes this up within two seconds."

func keysCommand() *cobra.Command {
	var path string
	cmd := &cobra.Command{
		Use:   "keys",
		Short: "Make, list and revoke API keys",
		Long: `Make, list and revoke the API keys that serve --keys asks for. The file holds only their hashes.

Roles:
  broker     checks and reserves trades, for its own accounts only
  risk       sets limits, stops trading, approves overrides, reads the journal
  feed       sends the day's ranges
  read-only  sees everything and changes nothing`,
		Example: `  tesgate keys add anna --role broker --accounts ACME,BOREAS
  tesgate keys list
  tesgate keys revoke anna`,
	}
	cmd.PersistentFlags().StringVar(&path, "keys", "keys.json", "`file` of API keys")
	cmd.AddCommand(keysAddCommand(&path), keysListCommand(&path), keysRevokeCommand(&path))
	return cmd
}

func keysAddCommand(path *string) *cobra.Command {
	var (
		role, expires  string
		accounts       []string
		counterparties []string
		rate           int
	)
	cmd := &cobra.Command{
		Use:   "add NAME",
		Short: "Make a key and print it, once",
		Example: `  tesgate keys add anna --role broker --accounts ACME,BOREAS
  tesgate keys add order-router --role broker --accounts '*' --rate-limit 5000
  export TESGATE_KEY=$(tesgate keys add rita --role risk)`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			key := keys.Key{Name: args[0], Created: thisSecond()}
			// The variable is the gateway's limit for all keys, which must not be frozen into this one.
			if onCommandLine(cmd, "rate-limit") {
				key.Rate = rate
			}
			if key.Role, err = keys.ParseRole(role); err != nil {
				return err
			}
			if key.Expires, err = parseKeyExpiry(expires, key.Created); err != nil {
				return err
			}
			key.Accounts = seq.Map(accounts, keyAccount)
			key.Counterparties = seq.Map(counterparties, keyAccount)
			secret, err := keys.Add(*path, key)
			if err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Added %s (%s) to %s. The key is shown only now. %s\n", key.Name, key.Role, *path, reloadHint)
			_, err = fmt.Fprintln(cmd.OutOrStdout(), secret)
			return err
		},
	}
	cmd.Flags().StringVar(&role, "role", "", "the key's `role`: "+keys.AnyRole.String())
	cmd.Flags().StringSliceVar(&accounts, "accounts", nil, "a broker's `accounts`, separated by commas, or '*' for all")
	cmd.Flags().StringSliceVar(&counterparties, "counterparties", nil,
		"colleagues' `accounts` that a broker may name as the other side, without seeing their limits, or '*' for all")
	cmd.Flags().IntVar(&rate, "rate-limit", 0, "most `requests` a second, in place of the gateway's --rate-limit")
	cmd.Flags().StringVar(&expires, "expires", "",
		"`when` the key ends: a last day (2027-06-30), a time (2027-06-30T18:00) or a span (12h, 90d)")
	_ = cmd.MarkFlagRequired("role")
	_ = cmd.RegisterFlagCompletionFunc("role", cobra.FixedCompletions(keys.AnyRole.Names(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

// parseKeyExpiry returns the zero time for a key that does not expire. Days and times are Frankfurt's.
func parseKeyExpiry(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	end, err := trade.ParseTime(text)
	if day, dayErr := trade.ParseDate(text); dayErr == nil {
		end, err = (day + 1).Start(), nil
	}
	if span, spanErr := time.ParseDuration(text); spanErr == nil {
		end, err = now.Add(span), nil
	}
	if days, spanErr := strconv.ParseUint(strings.TrimSuffix(text, "d"), 10, 16); spanErr == nil && strings.HasSuffix(text, "d") {
		end, err = now.AddDate(0, 0, int(days)), nil
	}
	switch {
	case err != nil:
		return end, fmt.Errorf("--expires %q is not a day, a time or a span such as 90d", text)
	case !end.After(now):
		return end, fmt.Errorf("--expires %q has passed", text)
	}
	return end.UTC(), nil
}

func keyTimeCell(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.Format(time.RFC3339)
}

func keyAccount(name string) trade.Account { return trade.Account(strings.TrimSpace(name)) }

func keyRows(key keys.Key) [][]string {
	accounts := func(names []trade.Account) string { return cmp.Or(seq.Join(",", names...), "-") }
	rate := "-"
	if key.Rate > 0 {
		rate = strconv.Itoa(key.Rate) + "/s"
	}
	return [][]string{{
		key.Name, key.Role.String(), accounts(key.Accounts), rate, keyTimeCell(key.Created),
		keyTimeCell(key.Revoked), accounts(key.Counterparties), keyTimeCell(key.Expires),
	}}
}

func keysListCommand(path *string) *cobra.Command {
	return &cobra.Command{
		Use:     "list",
		Short:   "List the keys",
		Example: "  tesgate keys list --keys /etc/tesgate/keys.json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			list, err := keys.Load(*path)
			if err != nil {
				return err
			}
			const header = "NAME\tROLE\tACCOUNTS\tRATE\tCREATED\tREVOKED\tCOUNTERPARTIES\tEXPIRES"
			return writeListing(cmd.OutOrStdout(), "table", list, header, keyRows)
		},
	}
}

func keysRevokeCommand(path *string) *cobra.Command {
	return &cobra.Command{
		Use:     "revoke NAME",
		Short:   "Revoke a key",
		Example: "  tesgate keys revoke anna",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := keys.Revoke(*path, args[0], thisSecond()); err != nil {
				return err
			}
			fmt.Fprintf(cmd.ErrOrStderr(), "Revoked %s in %s. %s\n", args[0], *path, reloadHint)
			return nil
		},
	}
}

func thisSecond() time.Time { return time.Now().UTC().Truncate(time.Second) }

// makeFirstKey starts a keys file that does not exist yet. The secret goes to a file, since a container's output is a log.
func makeFirstKey(keysFile, secretFile string, log zerolog.Logger) error {
	made, err := keys.Start(keysFile, secretFile, keys.Key{Name: "first", Role: keys.Risk, Created: thisSecond()})
	if made {
		log.Info().Msgf("made a first key with the role risk: take it from %s", secretFile)
	}
	return err
}
