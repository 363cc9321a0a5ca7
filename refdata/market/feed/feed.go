// Package feed turns Deutsche Börse's post-trade files into the day's ranges of a gateway.
package feed

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/tesgate/tesgate/internal/apiclient"
	"github.com/tesgate/tesgate/refdata/market/posttrade"
	"github.com/tesgate/tesgate/trade"
)

// Feeder remembers the day's trades from one round to the next, since any of them may yet be cancelled.
type Feeder struct {
	Gateway *apiclient.Client
	Source  Source
	// Patient lets a round go on past a file that it cannot read, to try it again in the next.
	Patient bool
	// FilesPerRound, if set, is how many files a patient round reads before it sends what it has.
	FilesPerRound int

	day  trade.Date
	tape posttrade.Tape
	// read holds the stamp of each file that was read whole.
	read map[string]string
	sent map[posttrade.Instrument]span
	// codes and expiries are what the gateway has said of one version of the reference data.
	version  string
	codes    map[trade.ISIN]trade.ProductCode
	expiries map[trade.ProductCode][]listedExpiry
}

// Round is what one round did.
type Round struct {
	Date  trade.Date `json:"date"`
	Files int        `json:"files"`
	// Records counts those of the new files by kind, and OtherDays their order-book trades that are not of Date.
	Records   map[posttrade.Kind]int `json:"records"`
	OtherDays int                    `json:"other_days"`
	// Ranges counts the contracts whose range was sent and taken, the Corrections among them.
	Ranges      int `json:"ranges"`
	Corrections int `json:"corrections"`
	// UnknownISINs belong to no product of the gateway, or to several.
	UnknownISINs     []trade.ISIN `json:"unknown_product_isins"`
	UnknownContracts []string     `json:"unknown_contracts"`
	// Adjusted are the contracts whose trades may be those of an adjusted series.
	Adjusted []string `json:"adjusted_contracts"`
	// Implausible are the contracts whose range the gateway held back, each with why.
	Implausible []string `json:"implausible"`
	// Backlog counts the files that are left for the next round.
	Backlog int `json:"backlog"`
	// Pending is set if the gateway could not store the ranges yet.
	Pending bool `json:"pending"`
}

// gatewayState is the part of GET /v1/refdata that a feeder needs.
type gatewayState struct {
	Version    string    `json:"version"`
	Now        time.Time `json:"now"`
	MarketAsOf time.Time `json:"market_as_of"`
}

// Round reads the files that are new or changed, and sends the ranges that they change. The day is the gateway's.
func (f *Feeder) Round(ctx context.Context) (Round, error) {
	state, err := apiclient.Get[gatewayState](ctx, f.Gateway, "/v1/refdata", nil)
	if err != nil {
		return Round{}, err
	}
	f.follow(&state)
	round := Round{
		Date: f.day, Records: map[posttrade.Kind]int{}, UnknownISINs: []trade.ISIN{},
		UnknownContracts: []string{}, Adjusted: []string{}, Implausible: []string{},
	}
	err = f.readFiles(ctx, &round)
	if err == nil || f.Patient {
		err = errors.Join(err, f.send(ctx, &round))
	}
	return round, err
}

// follow forgets what no longer holds at the gateway.
func (f *Feeder) follow(state *gatewayState) {
	today := trade.DayOf(state.Now)
	if today != f.day || state.Version != f.version {
		f.version = state.Version
		f.codes = nil
		f.expiries = map[trade.ProductCode][]listedExpiry{}
	}
	// A gateway that holds no range has lost those sent before.
	if today != f.day || state.MarketAsOf.IsZero() {
		f.sent = map[posttrade.Instrument]span{}
	}
	if today != f.day {
		f.day = today
		f.tape = posttrade.Tape{}
		f.read = map[string]string{}
	}
}

func (f *Feeder) readFiles(ctx context.Context, round *Round) error {
	files, err := f.Source(ctx, f.day)
	if err != nil {
		return err
	}
	files = slices.DeleteFunc(files, func(file File) bool {
		stamp, read := f.read[file.Name]
		return read && stamp == file.stamp
	})
	var failed []error
	for i, file := range files {
		if f.Patient && f.FilesPerRound > 0 && round.Files == f.FilesPerRound {
			round.Backlog = len(files) - i
			break
		}
		err := file.read(ctx, func(content io.Reader) error { return f.take(file.Name, content, round) })
		if err == nil {
			f.read[file.Name] = file.stamp
			round.Files++
			continue
		}
		failed = append(failed, err)
		if !f.Patient || errors.Is(err, errServer) || ctx.Err() != nil {
			break
		}
	}
	if len(failed) > 1 {
		return fmt.Errorf("%w (and %d more files)", failed[0], len(failed)-1)
	}
	return errors.Join(failed...)
}

func (f *Feeder) take(name string, content io.Reader, round *Round) error {
	return posttrade.Read(name, content, func(r posttrade.Record) {
		round.Records[r.Kind]++
		if r.Kind == posttrade.OrderBook && trade.DayOf(r.Time) != f.day {
			round.OtherDays++
		} else {
			f.tape.Add(r)
		}
	})
}
