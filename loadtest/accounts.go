package loadtest

import (
	"context"
	"fmt"
	"net/http"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/loadtest/internal/mix"
	"github.com/tesgate/tesgate/trade"
)

// usualLimits are those of an account that the run sets up. Only trades that are built to fail are above them.
const usualLimits = `{"limits":[{"product":"*","max_trade_quantity":200000}]}`

// setUpAccounts finds out which limits the run's trades will meet.
func (r *run) setUpAccounts(ctx context.Context) error {
	firm, err := apiclient.Get[limits.Account](ctx, r.risk, "/v1/firm", nil)
	hidden := apiclient.HasStatus(err, http.StatusForbidden)
	r.result.note(when(hidden,
		"The key may not see the firm's own limits, so any rejection by a limit counts as right."))
	// The firm's limits bind a check that names no account too.
	r.noAccount = mix.NewAccount("", nil, firm.Limits, hidden)
	if r.Account == "" || !r.reserves() && r.Scenario.Accounts == 0 {
		return nil
	}
	for i := range max(r.Scenario.Accounts, 1) {
		name := r.Account
		if i > 0 {
			name += trade.Account(fmt.Sprint("-", i+1))
		}
		// The key that will trade asks, since it must cover the account.
		path := "/v1/accounts/" + apiclient.Segment(string(name))
		account, err := apiclient.Get[limits.Account](ctx, r.gateway, path, nil)
		if apiclient.HasStatus(err, http.StatusNotFound) {
			_, err = r.risk.Do(ctx, apiclient.Request{Method: http.MethodPut, Path: path, Body: []byte(usualLimits)})
			// Limits that cannot be read back are not expected, and show as wrong verdicts if they bind.
			account, _ = apiclient.Get[limits.Account](ctx, r.gateway, path, nil)
		}
		if i > 0 && apiclient.HasStatus(err, http.StatusForbidden) {
			r.result.note(say("The keys allow only %d of the scenario's accounts.", i))
			break
		}
		if err != nil {
			return fmt.Errorf("the account %q for the reservations cannot be set up: %w", name, err)
		}
		r.accounts = append(r.accounts, mix.NewAccount(name, account.Limits, firm.Limits, hidden))
	}
	return nil
}

func (r *run) reservationStem() string { return "LOAD-" + r.id + "-" }

// release gives back what the run reserved, also after an interruption, so that it leaves no use and nothing overdue.
func (r *run) release(ctx context.Context) {
	if len(r.held) > 0 {
		r.meter.Say(say("Releasing %d reservations", len(r.held)))
	}
	releases, ctx := errgroup.WithContext(context.WithoutCancel(ctx))
	releases.SetLimit(usualConnections)
	var released atomic.Int64
	for _, serial := range r.held {
		releases.Go(func() error {
			ctx, cancel := context.WithTimeout(ctx, max(r.Timeout, usualTimeout))
			defer cancel()
			_, err := r.gateway.Do(ctx, apiclient.Request{
				Method: http.MethodDelete, Path: "/v1/trades/" + reservationID(r.reservationStem(), serial),
				Body: []byte(`{"reason":"load test"}`), Repeatable: true,
			})
			if err == nil {
				released.Add(1)
			} else if apiclient.HasStatus(err, http.StatusNotFound) {
				return nil // its request never arrived
			}
			return err
		})
	}
	if err := releases.Wait(); err != nil {
		r.fault("Reservations whose ids begin %s are still open: %v.", r.reservationStem(), err)
	}
	r.result.Released = released.Load()
}
