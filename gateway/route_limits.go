package gateway

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func (c *call) account() trade.Account { return trade.Account(c.param) }

func listAccounts(c *call) error {
	accounts, err := c.book.FindAccounts(c.caller, limits.AccountQuery{Day: c.day(), NamePart: searchArg.in(c)})
	return c.answer(struct {
		Day      trade.Date       `json:"day"`
		Accounts []limits.Account `json:"accounts"`
	}{c.day(), accounts}, err)
}

func showAccount(c *call) error { return c.answer(c.book.AccountOn(c.caller, c.account(), c.day())) }

func removeAccount(c *call, _ because) error {
	return c.answer(c.book.RemoveAccount(c.caller, c.account()))
}

func setStop(c *call, _ because) error {
	return c.answer(c.book.SetStop(c.caller, c.account(), c.http.IsPut()))
}

func showStop(c *call) error {
	firm, err := c.book.Account(c.caller, "")
	return c.answer(struct {
		Stopped bool         `json:"stopped"`
		Stop    *limits.Stop `json:"stop,omitzero"`
		Version int64        `json:"version"`
	}{firm.Stopped, firm.Stop, firm.Version}, err)
}

// limitsBody takes what GET shows too, so that an account can be fetched, edited and sent back.
type limitsBody struct {
	Account trade.Account     `json:"account"`
	Limits  []json.RawMessage `json:"limits"`
	// Entry and ClearingAccounts stay as they are unless the body has them.
	Entry            *trade.Clearing `json:"entry"`
	ClearingAccounts []string        `json:"clearing_accounts"`

	Version json.RawMessage `json:"version"`
	Day     json.RawMessage `json:"day"`
	Use     json.RawMessage `json:"use"`
	Stopped *bool           `json:"stopped"`
	Stop    json.RawMessage `json:"stop"`
}

// newLimits is what a request sets.
type newLimits struct {
	rows map[trade.Account][]limits.Limit
	limits.SetOptions
}

// newLimits holds limits to the products of the reference data.
func (c *call) newLimits() *newLimits {
	data := c.data.Snapshot()
	today := trade.DayOf(c.caller.Now)
	n := &newLimits{map[trade.Account][]limits.Limit{}, limits.SetOptions{
		Entry: map[trade.Account]trade.Clearing{}, ClearingAccounts: map[trade.Account][]string{},
		// The class tells a row that narrows one for its class from one that permits a further product.
		ClassOf: func(code trade.ProductCode) trade.Class { return data.ClassOf(code, today) },
	}}
	if !allowUnknownArg.in(c) {
		n.Products = data.Codes()
	}
	return n
}

func (n *newLimits) add(name trade.Account, b *limitsBody) (err error) {
	switch {
	case b.Limits == nil:
		return errors.New("limits is missing: send a list, empty for none")
	case b.Stopped != nil && b.Day == nil:
		return errors.New("stopped is not set here: use the stop route")
	}
	if b.Entry != nil {
		n.Entry[name] = *b.Entry
	}
	if b.ClearingAccounts != nil {
		n.ClearingAccounts[name] = b.ClearingAccounts
	}
	n.rows[name], err = parseLimits("limits", b.Limits)
	return err
}

func parseLimits(field string, texts []json.RawMessage) ([]limits.Limit, error) {
	rows := make([]limits.Limit, len(texts))
	for i, text := range texts {
		if err := rows[i].UnmarshalJSON(text); err != nil {
			return nil, fmt.Errorf("%s[%d]: %w", field, i, err)
		}
	}
	return rows, nil
}

type oneAccount struct {
	because
	limitsBody
	Before []json.RawMessage `json:"limits_before"`
}

func setAccount(c *call, body oneAccount) error {
	n := c.newLimits()
	name := c.account()
	if body.Account != "" && body.Account != name {
		return badRequest.with("the body is for account %.130q, and the path is not", body.Account)
	}
	before, badBefore := parseLimits("limits_before", body.Before)
	if err := cmp.Or(n.add(name, &body.limitsBody), badBefore); err != nil {
		return invalid(err)
	}
	if body.Before != nil {
		n.Before = map[trade.Account][]limits.Limit{name: before}
	}
	if _, err := c.book.SetLimitsWith(c.caller, n.rows, n.SetOptions); err != nil {
		return err
	}
	return c.answer(c.book.Account(c.caller, name))
}

type manyAccounts struct {
	because
	Firm     *limitsBody  `json:"firm"`
	Accounts []limitsBody `json:"accounts"`
}

func setMany(c *call, body manyAccounts) error {
	n := c.newLimits()
	if body.Firm != nil {
		if err := n.add("", body.Firm); err != nil {
			return badRequest.with("firm: %v", err)
		}
	}
	for i, one := range body.Accounts {
		if n.rows[one.Account] != nil || one.Account == "" {
			return badRequest.with("accounts[%d]: the account is missing or repeated", i)
		}
		if err := n.add(one.Account, &one); err != nil {
			return badRequest.with("accounts[%d]: %v", i, err)
		}
	}
	if len(n.rows) == 0 {
		return badRequest.with("the body names neither the firm nor an account")
	}
	changed, err := c.book.SetLimitsWith(c.caller, n.rows, n.SetOptions)
	return c.answer(named("changed", changed), err)
}
