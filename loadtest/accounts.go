package loadtest

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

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
	risk, err := r.client(cmp.Or(r.RiskKey, r.Key))
	if err != nil {
		return err
	}
	defer risk.HTTP.CloseIdleConnections()
	firm := new(limits.Account)
	*firm, err = apiclient.Get[limits.Account](ctx, risk, "/v1/firm", nil)
	if apiclient.HasStatus(err, http.StatusForbidden) {
		firm = nil
		r.result.note("The key may not see the firm's own limits, so any rejection by a limit counts as right.")
	}
	// The firm's limits bind a check that names no account too.
	r.noAccount = mix.NewAccount("", new(limits.Account), firm)
	if r.Account == "" || !r.reserves() && !r.Scenario.NamesAccounts() {
		return nil
	}
	for i := range max(r.Scenario.spec.Accounts, 1) {
		name := r.Account
		if i > 0 {
			name += trade.Account(fmt.Sprint("-", i+1))
		}
		account, err := r.setUpAccount(ctx, risk, name)
		if i > 0 && apiclient.HasStatus(err, http.StatusForbidden) {
			r.result.note(fmt.Sprintf("The keys allow only %d of the scenario's accounts.", i))
			break
		}
		if err != nil {
			return fmt.Errorf("the account %q for the reservations cannot be set up: %w", name, err)
		}
		r.accounts = append(r.accounts, mix.NewAccount(name, &account, firm))
	}
	return nil
}

func (r *run) setUpAccount(ctx context.Context, risk *apiclient.Client, name trade.Account) (limits.Account, error) {
	path := "/v1/accounts/" + apiclient.Segment(string(name))
	// The key that will trade asks, since it must cover the account.
	account, err := apiclient.Get[limits.Account](ctx, r.gateway, path, nil)
	if !apiclient.HasStatus(err, http.StatusNotFound) {
		return account, err
	}
	if _, err := risk.Do(ctx, apiclient.Request{Method: http.MethodPut, Path: path, Body: []byte(usualLimits)}); err != nil {
		return account, err
	}
	// Limits that cannot be read back are not expected, and show as wrong verdicts if they bind.
	account, _ = apiclient.Get[limits.Account](ctx, r.gateway, path, nil)
	return account, nil
}

func (r *run) reservationStem() string { return "LOAD-" + r.id + "-" }

// release gives back what the run reserved, also after an interruption, so that it leaves no use and nothing overdue.
func (r *run) release(ctx context.Context) {
	held := r.recorder.held
	if len(held) > 0 && r.Progress != nil {
		_, _ = fmt.Fprintf(r.Progress, "Releasing %s reservations\n", count(len(held)))
	}
	releases, ctx := errgroup.WithContext(context.WithoutCancel(ctx))
	releases.SetLimit(usualConnections)
	var released atomic.Int64
	for _, serial := range held {
		releases.Go(func() error {
			found, err := r.releaseOne(ctx, reservationID(r.reservationStem(), serial))
			if found {
				released.Add(1)
			}
			return err
		})
	}
	if err := releases.Wait(); err != nil {
		r.fault(fmt.Sprintf("Reservations whose ids begin %s are still open: %v.", r.reservationStem(), err))
	}
	r.result.Released = released.Load()
}

func (r *run) releaseOne(ctx context.Context, id string) (found bool, err error) {
	ctx, cancel := context.WithTimeout(ctx, max(r.Timeout, 10*time.Second))
	defer cancel()
	_, err = r.gateway.Do(ctx, apiclient.Request{
		Method: http.MethodDelete, Path: "/v1/trades/" + id, Body: []byte(`{"reason":"load test"}`), Repeatable: true,
	})
	if apiclient.HasStatus(err, http.StatusNotFound) {
		return false, nil // its request never arrived
	}
	return err == nil, err
}
