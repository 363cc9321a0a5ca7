package main

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

const reloadHint = "A running gateway takes this up within two seconds."

func keysCommand() *cobra.Command {
	c := newCommand("keys", "Make, list and revoke API keys",
		"keys add anna --role broker --accounts ACME,BOREAS", "keys list", "keys revoke anna")
	c.Long = `Make, list and revoke the API keys that serve --keys asks for. The file holds only their hashes.

Roles:
  broker     checks and reserves trades, for its own accounts only
  risk       sets limits, stops trading, approves overrides, reads the journal
  feed       sends the day's ranges
  read-only  sees everything and changes nothing`
	path := c.PersistentFlags().String("keys", "keys.json", "`file` of API keys")
	return c.groups(keysAddCommand(path), keysListCommand(path), keysRevokeCommand(path))
}

func keysAddCommand(path *string) *cobra.Command {
	c := newCommand("add NAME", "Make a key and print it, once",
		"keys add anna --role broker --accounts ACME,BOREAS",
		"keys add order-router --role broker --accounts '*' --rate-limit 5000")
	c.Example += "\n  export TESGATE_KEY=$(tesgate keys add rita --role risk)"
	var key keys.Key
	var role string
	c.choiceFlag(&role, "role", "the key's `role`: "+keys.AnyRole.String(), keys.AnyRole.Names()...)
	c.require("role")
	accounts := c.flags.StringSlice("accounts", nil, "a broker's `accounts`, separated by commas, or '*' for all")
	counterparties := c.flags.StringSlice("counterparties", nil,
		"colleagues' `accounts` that a broker may name as the other side, without seeing their limits, or '*' for all")
	rate := c.flags.Int("rate-limit", 0, "most `requests` a second, in place of the gateway's --rate-limit")
	c.flags.Func("expires",
		"`when` the key ends: a last day (2027-06-30), a time (2027-06-30T18:00) or a span (12h, 90d)",
		optional(&key.Expires, parseKeyExpiry))
	return c.runs(cobra.ExactArgs(1), func() (err error) {
		// The variable is the gateway's limit for all keys, which must not be frozen into this one.
		if c.typed("rate-limit") {
			key.Rate = *rate
		}
		key.Name = c.args[0]
		key.Created = thisSecond()
		key.Accounts, key.Counterparties = seq.Map(*accounts, keyAccount), seq.Map(*counterparties, keyAccount)
		key.Role, _ = keys.ParseRole(role) // it is one of the choices
		secret, err := keys.Add(*path, key)
		if err != nil {
			return err
		}
		c.note("Added %s (%s) to %s. The key is shown only now. %s", key.Name, key.Role, *path, reloadHint)
		return c.say("%s", secret)
	})
}

func keyAccount(name string) trade.Account { return trade.Account(strings.TrimSpace(name)) }

// parseKeyExpiry reads days and times as Frankfurt's.
func parseKeyExpiry(text string) (time.Time, error) {
	now := thisSecond()
	end, _ := trade.ParseTime(text)
	count, inDays := strings.CutSuffix(text, "d")
	if day, err := trade.ParseDate(text); err == nil {
		end = (day + 1).Start()
	} else if span, err := time.ParseDuration(text); err == nil {
		end = now.Add(span)
	} else if days, err := strconv.ParseUint(count, 10, 16); err == nil && inDays {
		end = now.AddDate(0, 0, int(days))
	}
	switch {
	case end.IsZero():
		return end, errors.New("is not a day, a time or a span such as 90d")
	case !end.After(now):
		return end, errors.New("has passed")
	}
	return end.UTC(), nil
}

func keysListCommand(path *string) *cobra.Command {
	c := newCommand("list", "List the keys", "keys list --keys /etc/tesgate/keys.json")
	return c.runs(cobra.NoArgs, func() error {
		list, err := keys.Load(*path)
		if err != nil {
			return err
		}
		const header = "NAME\tROLE\tACCOUNTS\tRATE\tCREATED\tREVOKED\tCOUNTERPARTIES\tEXPIRES"
		return listing[keys.Key]{header, keyRow}.print(c, list)
	})
}

func keyRow(key keys.Key) (cells, further []string) {
	accounts := func(names []trade.Account) string { return cmp.Or(seq.Join(",", names...), "-") }
	when := func(t time.Time) string {
		if t.IsZero() {
			return "-"
		}
		return t.Format(time.RFC3339)
	}
	rate := "-"
	if key.Rate > 0 {
		rate = strconv.Itoa(key.Rate) + "/s"
	}
	return []string{
		key.Name, key.Role.String(), accounts(key.Accounts), rate, when(key.Created), when(key.Revoked),
		accounts(key.Counterparties), when(key.Expires),
	}, nil
}

func keysRevokeCommand(path *string) *cobra.Command {
	c := newCommand("revoke NAME", "Revoke a key", "keys revoke anna")
	return c.runs(cobra.ExactArgs(1), func() error {
		err := keys.Revoke(*path, c.args[0], thisSecond())
		if err == nil {
			c.note("Revoked %s in %s. %s", c.args[0], *path, reloadHint)
		}
		return err
	})
}

func thisSecond() time.Time { return time.Now().UTC().Truncate(time.Second) }
