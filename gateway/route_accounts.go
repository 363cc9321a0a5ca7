package gateway

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/tesgate/tesgate/internal/platform/keys"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

const (
	maxLimitsBytes    = 1 << 20
	maxAllLimitsBytes = 8 << 20
)

// accountRoutes serve the firm where the path names no account.
func (g *Gateway) accountRoutes() []route {
	f := g.firm
	return []route{
		{method: http.MethodGet, path: "/v1/accounts", roles: viewerRoles, heavy: true, handle: f.listAccounts},
		{method: http.MethodGet, path: "/v1/accounts/{account}", roles: viewerRoles, handle: f.showAccount},
		{method: http.MethodPut, path: "/v1/accounts/{account}", roles: keys.Risk, maxBody: maxLimitsBytes, handle: f.setAccount},
		{method: http.MethodDelete, path: "/v1/accounts/{account}", roles: keys.Risk, maxBody: maxNoteBytes, handle: f.removeAccount},
		{method: http.MethodPut, path: "/v1/accounts/{account}/stop", roles: keys.Risk, maxBody: maxNoteBytes, vital: true, handle: f.setStop},
		{method: http.MethodDelete, path: "/v1/accounts/{account}/stop", roles: keys.Risk, maxBody: maxNoteBytes, vital: true, handle: f.setStop},

		{method: http.MethodGet, path: "/v1/firm", roles: auditorRoles, handle: f.showAccount},
		{method: http.MethodPut, path: "/v1/firm", roles: keys.Risk, maxBody: maxLimitsBytes, handle: f.setAccount},
		{method: http.MethodGet, path: "/v1/stop", roles: viewerRoles, handle: f.showStop},
		{method: http.MethodPut, path: "/v1/stop", roles: keys.Risk, maxBody: maxNoteBytes, vital: true, handle: f.setStop},
		{method: http.MethodDelete, path: "/v1/stop", roles: keys.Risk, maxBody: maxNoteBytes, vital: true, handle: f.setStop},

		{method: http.MethodPut, path: "/v1/limits", roles: keys.Risk, maxBody: maxAllLimitsBytes, handle: f.setMany},
	}
}

func accountIn(c *call) trade.Account { return trade.Account(c.param("account")) }

type accountList struct {
	Day      trade.Date       `json:"day"`
	Accounts []limits.Account `json:"accounts"`
}

func (f *firm) listAccounts(c *call) {
	caller := f.caller(c, "")
	accounts, err := f.book.Accounts(caller)
	f.answer(c, accountList{trade.DayOf(caller.Now), accounts}, err)
}

func (f *firm) showAccount(c *call) {
	a, err := f.book.Account(f.caller(c, ""), accountIn(c))
	f.answer(c, a, err)
}

// limitsBody takes what GET shows too, so that an account can be fetched, edited and sent back.
type limitsBody struct {
	Account trade.Account     `json:"account"`
	Limits  []json.RawMessage `json:"limits"`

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
	rows := make([]limits.Limit, len(b.Limits))
	for i, text := range b.Limits {
		if err := rows[i].UnmarshalJSON(text); err != nil {
			return nil, fmt.Errorf("limits[%d]: %w", i, err)
		}
	}
	return rows, nil
}

func (f *firm) setAccount(c *call) {
	var body struct {
		limitsBody
		because
	}
	if !c.decode(&body) {
		return
	}
	name := accountIn(c)
	rows, err := body.rows()
	if body.Account != "" && body.Account != name {
		err = fmt.Errorf("the body is for account %.130q, and the path is not", body.Account)
	}
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	if _, err := f.book.SetLimits(f.caller(c, body.Reason), map[trade.Account][]limits.Limit{name: rows}); !f.failed(c, err) {
		f.showAccount(c)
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
		if all[""], err = m.Firm.rows(); err != nil {
			return nil, fmt.Errorf("firm: %w", err)
		}
	}
	for i, one := range m.Accounts {
		if _, repeated := all[one.Account]; repeated || one.Account == "" {
			return nil, fmt.Errorf("accounts[%d]: the account is missing or repeated", i)
		}
		if all[one.Account], err = one.rows(); err != nil {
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
	if !c.decode(&body) {
		return
	}
	all, err := body.byAccount()
	if err != nil {
		c.fail(http.StatusBadRequest, codeBadRequest, "%v", err)
		return
	}
	changed, err := f.book.SetLimits(f.caller(c, body.Reason), all)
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
	var body because
	if decodeOptional(c, &body) {
		a, err := f.book.SetStop(f.caller(c, body.Reason), accountIn(c), c.http.IsPut())
		f.answer(c, a, err)
	}
}

type firmStop struct {
	Stopped bool         `json:"stopped"`
	Stop    *limits.Stop `json:"stop,omitzero"`
}

func (f *firm) showStop(c *call) {
	a, err := f.book.Account(f.caller(c, ""), "")
	f.answer(c, firmStop{a.Stopped, a.Stop}, err)
}
