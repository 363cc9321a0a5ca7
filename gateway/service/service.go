// Package service is a trade's workflow: Eurex's rules, then the firm's limits, then the journal.
// HTTP, the commands and the T7 link all call it, so each gives the same verdict.
package service

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate"
)

// Options set up a Service.
type Options struct {
	// Data returns the version of the reference data in force, and the day's ranges, which may be nil.
	Data func() (*validate.Validator, *refdata.Market)
	// Book holds the firm's limits. Without one the service only checks, by Eurex's rules alone.
	Book *limits.Book
	// RejectOn lists the warnings that reject a trade.
	RejectOn []trade.Code
	Log      zerolog.Logger
}

// Service checks, reserves and records trades. It is safe for concurrent use.
type Service struct {
	Options
	// Bounds asks T7 between which prices it would take a trade, whose verdict by our own interval is v. They decide
	// each reservation, and each check whose price is in doubt. Set it before the first of them, if there is a link.
	Bounds func(t *trade.Trade, v *trade.Verdict, reserving bool) (low, high trade.Price, known bool)

	intendedSlips atomic.Uint64
	// failures takes those of the store, once in a while.
	failures zerolog.Logger
}

// New returns a service, which needs no closing.
func New(o Options) *Service {
	return &Service{Options: o, failures: o.Log.Sample(&zerolog.BurstSampler{Burst: 1, Period: 5 * time.Second})}
}

// Local returns a service that has one version of the reference data and nothing else.
func Local(data *refdata.Snapshot) *Service {
	validator := validate.New(data)
	return New(Options{Data: func() (*validate.Validator, *refdata.Market) { return validator, nil }})
}

// IsRefusal tells an error that is the caller's, with nothing changed, from a failure of the store.
func IsRefusal(err error) bool {
	return errors.Is(err, limits.ErrInvalid) || errors.Is(err, limits.ErrForbidden) ||
		errors.Is(err, limits.ErrNotFound) || errors.Is(err, limits.ErrConflict)
}

// Note takes the outcome of a call of the book, and logs a failure of the store.
func (s *Service) Note(err error) {
	if err != nil && !IsRefusal(err) {
		s.failures.Error().Err(err).Msg("the store of the limits is not available")
	}
}
