package remote

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"slices"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/limits/limitsfile"
	"github.com/tesgate/tesgate/trade"
)

// reasonBody is that of a change which takes nothing else.
type reasonBody struct {
	Reason string `json:"reason,omitzero"`
}

func accountPath(name trade.Account) string { return "/v1/accounts/" + apiclient.Segment(string(name)) }

// onDay is the query for a day, or for today if that is zero.
func onDay(day trade.Date) url.Values {
	if day == 0 {
		return nil
	}
	return url.Values{"day": {day.String()}}
}

// Account returns an account's limits with its use on a day, or today if that is zero.
func (g *Gateway) Account(ctx context.Context, name trade.Account, day trade.Date) (limits.Account, error) {
	return get[limits.Account](ctx, g, accountPath(name), onDay(day))
}

type accountList struct {
	Accounts []limits.Account `json:"accounts"`
}

// Accounts is Account for all that the key covers. The firm comes first, if it has anything that the key may see.
func (g *Gateway) Accounts(ctx context.Context, day trade.Date) ([]limits.Account, error) {
	list, err := get[accountList](ctx, g, "/v1/accounts", onDay(day))
	if err != nil {
		return nil, err
	}
	firm, err := get[limits.Account](ctx, g, "/v1/firm", onDay(day))
	refusal, refused := errors.AsType[*apiclient.Error](err)
	if refused && refusal.Status == http.StatusForbidden {
		firm, err = get[limits.Account](ctx, g, "/v1/stop", nil)
	}
	if len(firm.Limits) == 0 && !firm.Stopped {
		return list.Accounts, err
	}
	return append([]limits.Account{firm}, list.Accounts...), err
}

// LooksMisspelt reports whether an account has no limits while others have.
func (g *Gateway) LooksMisspelt(ctx context.Context, a limits.Account) bool {
	if a.Account == "" || len(a.Limits) > 0 {
		return false
	}
	list, _ := get[accountList](ctx, g, "/v1/accounts", nil) // no answer is no ground for doubt
	return slices.ContainsFunc(list.Accounts, func(other limits.Account) bool { return len(other.Limits) > 0 })
}

type limitsUpload struct {
	reasonBody
	Firm     *limitsfile.Set  `json:"firm,omitzero"`
	Accounts []limitsfile.Set `json:"accounts"`
}

type changedLimits struct {
	Changed int `json:"changed"`
}

// SetLimits sets all of them or none, and returns how many differed.
func (g *Gateway) SetLimits(ctx context.Context, sets []limitsfile.Set, reason string, allowUnknown bool) (int, error) {
	body := limitsUpload{reasonBody: reasonBody{reason}}
	for _, set := range sets {
		if set.Account == "" {
			body.Firm = &set
		} else {
			body.Accounts = append(body.Accounts, set)
		}
	}
	path := "/v1/limits"
	if allowUnknown {
		path += "?allow_unknown=true"
	}
	answer, err := send[changedLimits](ctx, g, http.MethodPut, path, body)
	return answer.Changed, err
}

// Limits returns every account's limits as a file holds them.
func (g *Gateway) Limits(ctx context.Context) ([]limitsfile.Set, error) {
	accounts, err := g.Accounts(ctx, 0)
	sets := make([]limitsfile.Set, len(accounts))
	for i, a := range accounts {
		sets[i] = limitsfile.Set{Account: a.Account, Limits: a.Limits}
	}
	return sets, err
}

// RemoveAccount takes an account's limits away.
func (g *Gateway) RemoveAccount(ctx context.Context, name trade.Account, reason string) error {
	_, err := send[limits.Account](ctx, g, http.MethodDelete, accountPath(name), reasonBody{reason})
	return err
}

// SetStop turns the kill switch of an account, or for an empty name the firm's, on or off.
func (g *Gateway) SetStop(ctx context.Context, name trade.Account, on bool, reason string) (limits.Account, error) {
	path := "/v1/stop"
	if name != "" {
		path = accountPath(name) + "/stop"
	}
	method := http.MethodDelete
	if on {
		method = http.MethodPut
	}
	return send[limits.Account](ctx, g, method, path, reasonBody{reason})
}
