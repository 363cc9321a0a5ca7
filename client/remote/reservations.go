package remote

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

func reservationPath(id string) string { return "/v1/trades/" + apiclient.Segment(id) }

type openPage struct {
	Trades []limits.Reservation `json:"trades"`
	Next   string               `json:"next"`
}

// OpenReservations returns all that are neither confirmed nor released, oldest first. An empty account is any.
func (g *Gateway) OpenReservations(
	ctx context.Context, account trade.Account, overdue bool,
) ([]limits.Reservation, error) {
	query := url.Values{
		"account": {string(account)},
		"overdue": {strconv.FormatBool(overdue)},
		"limit":   {strconv.Itoa(limits.MaxPage)},
	}
	var all []limits.Reservation
	for {
		page, err := get[openPage](ctx, g, "/v1/trades", query)
		if err != nil {
			return nil, err
		}
		all = append(all, page.Trades...)
		if page.Next == "" {
			return all, nil
		}
		query.Set("after", page.Next)
	}
}

type tesIDBody struct {
	reasonBody
	TESID string `json:"tes_id"`
}

// Confirm notes that Eurex has taken a reserved trade.
func (g *Gateway) Confirm(ctx context.Context, id, tesID string) (limits.Reservation, error) {
	return send[limits.Reservation](ctx, g, http.MethodPost, reservationPath(id)+"/confirm", tesIDBody{TESID: tesID})
}

// CorrectTESID replaces the TES id of a confirmed trade.
func (g *Gateway) CorrectTESID(ctx context.Context, id, tesID, reason string) (limits.Reservation, error) {
	body := tesIDBody{reasonBody{reason}, tesID}
	return send[limits.Reservation](ctx, g, http.MethodPut, reservationPath(id)+"/tes_id", body)
}

type releaseBody struct {
	reasonBody
	T7Error string `json:"t7_error,omitzero"`
}

// Release gives a reservation's limit back.
func (g *Gateway) Release(ctx context.Context, id, reason, t7Error string) (limits.Reservation, error) {
	body := releaseBody{reasonBody{reason}, t7Error}
	return send[limits.Reservation](ctx, g, http.MethodDelete, reservationPath(id), body)
}

// Execute records a trade, given as JSON, that T7 has taken.
func (g *Gateway) Execute(ctx context.Context, done json.RawMessage, reason string) (limits.Reservation, error) {
	path := "/v1/executions?" + url.Values{"reason": {reason}}.Encode()
	return send[limits.Reservation](ctx, g, http.MethodPost, path, done)
}

type breachList struct {
	Breaches []limits.Reservation `json:"breaches"`
}

// Breaches returns the executions that broke a stop or a limit on a day, or today if that is zero.
func (g *Gateway) Breaches(ctx context.Context, day trade.Date) ([]limits.Reservation, error) {
	list, err := get[breachList](ctx, g, "/v1/breaches", onDay(day))
	return list.Breaches, err
}

type overrideList struct {
	Overrides []limits.Override `json:"overrides"`
}

// Overrides returns today's.
func (g *Gateway) Overrides(ctx context.Context) ([]limits.Override, error) {
	list, err := get[overrideList](ctx, g, "/v1/overrides", nil)
	return list.Overrides, err
}

// DecideOverride approves the override for a trade id, or declines or withdraws it.
func (g *Gateway) DecideOverride(ctx context.Context, id string, approve bool, reason string) (limits.Override, error) {
	path := "/v1/overrides/" + apiclient.Segment(id)
	if approve {
		return send[limits.Override](ctx, g, http.MethodPost, path+"/approve", reasonBody{reason})
	}
	return send[limits.Override](ctx, g, http.MethodDelete, path, reasonBody{reason})
}
