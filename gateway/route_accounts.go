package gateway

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/tesgate/tesgate/gateway/keys"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const (
	maxLimitsBytes    = 1 << 20
	maxAllLimitsBytes = 8 << 20
	// maxStopBytes has room for a whole e-mail pasted as the reason.
	maxStopBytes = 256 << 10

	// allowUnknown is the argument that permits a limit on a product that is yet to be listed.
	allowUnknown = "allow_unknown"
)

// accountRoutes serve the firm where the path names no account.
func (g *Gateway) accountRoutes() []route {
	f := g.firm
	show := func(path string, roles keys.Role, handle func(*call)) route {
		return route{method: http.MethodGet, path: path, roles: roles, handle: handle}
	}
	change := func(method, path string, maxBody int, handle func(*call)) route {
		return route{method: method, path: path, roles: keys.Risk, maxBody: maxBody, handle: handle}
	}
	killSwitch := func(method, path string) route {
		rt := change(method, path, maxStopBytes, changing(f.setStop, ifVersion))
		rt.vital = true
		rt.urgent = true
		return rt
	}
	return []route{
		{method: http.MethodGet, path: "/v1/accounts", roles: viewerRoles, heavy: true, handle: f.listAccounts},
		show("/v1/accounts/{account}", viewerRoles, f.showAccount),
		change(http.MethodPut, "/v1/accounts/{account}", maxLimitsBytes, changing(f.setAccount, allowUnknown, ifVersion)),
		change(http.MethodDelete, "/v1/accounts/{account}", maxNoteBytes, changing(f.removeAccount, ifVersion)),
		killSwitch(http.MethodPut, "/v1/accounts/{account}/stop"),
		killSwitch(http.MethodDelete, "/v1/accounts/{account}/stop"),

		show("/v1/firm", auditorRoles, f.showAccount),
		change(http.MethodPut, "/v1/firm", maxLimitsBytes, changing(f.setAccount, allowUnknown, ifVersion)),
		show("/v1/stop", viewerRoles, f.showStop),
		killSwitch(http.MethodPut, "/v1/stop"),
		killSwitch(http.MethodDelete, "/v1/stop"),

		change(http.MethodPut, "/v1/limits", maxAllLimitsBytes, changing(f.setMany, allowUnknown)),
	}
}

func accountIn(c *call) trade.Account { return trade.Account(c.param("account")) }

type accountList struct {
	Day      trade.Date       `json:"day"`
	Accounts []limits.Account `json:"accounts"`
}

func (f *firm) listAccounts(c *call) {
	caller := f.caller(c, "")
	a := argumentsOf(c, "day", "q")
	q := limits.AccountQuery{Day: a.day(caller.Now), NamePart: c.query("q")}
	if !a.failed {
		accounts, err := f.book.FindAccounts(caller, q)
		f.answer(c, accountList{q.Day, accounts}, err)
	}
}

func (f *firm) showAccount(c *call) {
	caller := f.caller(c, "")
	a := argumentsOf(c, "day")
	day := a.day(caller.Now)
	if !a.failed {
		account, err := f.book.AccountOn(caller, accountIn(c), day)
		f.answer(c, account, err)
	}
}

// day is the argument day, or today.
func (a *arguments) day(now time.Time) trade.Date {
	return cmp.Or(argument(a, "day", trade.ParseDate), trade.DayOf(now))
}

// setOptions holds new limits to the products of the reference data. If it reports false, it has answered.
func (f *firm) setOptions(c *call) (limits.SetOptions, bool) {
	o := limits.SetOptions{Entry: map[trade.Account]trade.Clearing{}, ClearingAccounts: map[trade.Account][]string{}}
	o.ClassOf = f.g.classOf
	a := &arguments{c: c}
	if !argument(a, allowUnknown, parseSwitch) {
		validator, _ := f.g.data.current()
		o.Products = validator.Snapshot().Codes()
	}
	return o, !a.failed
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

func (b *limitsBody) rows() ([]limits.Limit, error) {
	switch {
	case b.Limits == nil:
		return nil, errors.New("limits is missing: send a list, empty for none")
	case b.Stopped != nil && b.Day == nil:
		return nil, errors.New("stopped is not set here: use the stop route")
	}
	return parseLimits("limits", b.Limits)
}

// addTo gives the options the details that the body sets.
func (b *limitsBody) addTo(o *limits.SetOptions, name trade.Account) {
	if b.Entry != nil {
		o.Entry[name] = *b.Entry
	}
	if b.ClearingAccounts != nil {
		o.ClearingAccounts[name] = b.ClearingAccounts
	}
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

func (f *firm) setAccount(c *call) {
	var body struct {
		limitsBody
		because
		Before []json.RawMessage `json:"limits_before"`
	}
	o, ok := f.setOptions(c)
	if !ok || !c.decode(&body) {
		return
	}
	name := accountIn(c)
	rows, badRows := body.rows()
	before, badBefore := parseLimits("limits_before", body.Before)
	err := cmp.Or(badRows, badBefore)
	if body.Account != "" && body.Account != name {
		err = fmt.Errorf("the body is for account %.130q, and the path is not", body.Account)
	}
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	if body.Before != nil {
		o.Before = map[trade.Account][]limits.Limit{name: before}
	}
	body.addTo(&o, name)
	caller := f.caller(c, body.Reason)
	_, err = f.book.SetLimitsWith(caller, map[trade.Account][]limits.Limit{name: rows}, o)
	if !f.failed(c, err) {
		account, err := f.book.Account(caller, name)
		f.answer(c, account, err)
	}
}

type manyLimits struct {
	because
	Firm     *limitsBody  `json:"firm"`
	Accounts []limitsBody `json:"accounts"`
}

func (m *manyLimits) byAccount() (all map[trade.Account][]limits.Limit, err error) {
	all = map[trade.Account][]limits.Limit{}
	if m.Firm != nil {
		all[""], err = m.Firm.rows()
		if err != nil {
			return nil, fmt.Errorf("firm: %w", err)
		}
	}
	for i, one := range m.Accounts {
		_, repeated := all[one.Account]
		if repeated || one.Account == "" {
			return nil, fmt.Errorf("accounts[%d]: the account is missing or repeated", i)
		}
		all[one.Account], err = one.rows()
		if err != nil {
			return nil, fmt.Errorf("accounts[%d]: %w", i, err)
		}
	}
	if len(all) == 0 {
		return nil, errors.New("the body names neither the firm nor an account")
	}
	return all, nil
}

type changedLimits struct {
	Changed int `json:"changed"`
}

func (f *firm) setMany(c *call) {
	var body manyLimits
	o, ok := f.setOptions(c)
	if !ok || !c.decode(&body) {
		return
	}
	all, err := body.byAccount()
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	for _, one := range body.Accounts {
		one.addTo(&o, one.Account)
	}
	changed, err := f.book.SetLimitsWith(f.caller(c, body.Reason), all, o)
	f.answer(c, changedLimits{changed}, err)
}

func (f *firm) removeAccount(c *call) {
	var body because
	if decodeOptional(c, &body) {
		a, err := f.book.RemoveAccount(f.caller(c, body.Reason), accountIn(c))
		f.answer(c, a, err)
	}
}

func (f *firm) setStop(c *call) {
	// A line break or a stray byte that was pasted into the reason is no valid JSON, and must not hold a stop up.
	c.received = bytes.Map(func(r rune) rune { return max(r, ' ') }, c.body())
	var body because
	if decodeOptional(c, &body) {
		a, err := f.book.SetStop(f.caller(c, body.Reason), accountIn(c), c.http.IsPut())
		f.answer(c, a, err)
	}
}

type firmStop struct {
	Stopped bool         `json:"stopped"`
	Stop    *limits.Stop `json:"stop,omitzero"`
	Version int64        `json:"version"`
}

func (f *firm) showStop(c *call) {
	a, err := f.book.Account(f.caller(c, ""), "")
	f.answer(c, firmStop{a.Stopped, a.Stop, a.Version}, err)
}
