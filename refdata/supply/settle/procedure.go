// Package settle works out the settlement prices of futures from a trade tape, by the steps of the Clearing Conditions.
// Eurex Clearing may set any other price, so each is an estimate.
package settle

import (
	"cmp"
	"embed"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/builtin"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/trade"
)

// method is the run of steps for a kind of product.
type method string

const (
	byTrades           method = "TRADES"
	byTradesThenBook   method = "TRADES_THEN_BOOK"
	byBook             method = "BOOK"
	byUnderlyingClose  method = "UNDERLYING_CLOSE"
	byUnderlyingTrades method = "UNDERLYING_TRADES"
	byFormula          method = "FORMULA"
	// final is for the last trading day, and auctionBy only gives the time before which a closing auction counts.
	final     method = "FINAL"
	auctionBy method = "AUCTION_BY"
)

var daily = []method{byTrades, byTradesThenBook, byBook, byUnderlyingClose, byUnderlyingTrades, byFormula}

// procedure is a row of procedures.csv. The first row that fits a product holds.
type procedure struct {
	products               []string
	group, class, currency string
	method                 method
	reference              reffile.Clock
	// The last minute needs more than trades; otherwise that many count, if none is older than age.
	trades int
	age    time.Duration
	source string
}

//go:embed procedures.csv
var files embed.FS

var procedures = sync.OnceValue(func() []procedure {
	count := func(text string) int { return builtin.Must(strconv.Atoi(cmp.Or(text, "0"))) }
	return seq.Map(builtin.RecordsOf(files, "procedures.csv"), func(r []string) procedure {
		row := procedure{
			products: strings.Fields(r[0]), group: r[1], class: r[2], currency: r[3], method: method(r[4]),
			trades: count(r[6]), age: time.Duration(count(r[7])) * time.Minute, source: r[8],
		}
		if r[5] != "" {
			row.reference = builtin.Must(reffile.ParseClock(r[5]))
		}
		return row
	})
})

func procedureFor(p *refdata.Product, methods ...method) procedure {
	fits := func(cell, value string) bool { return cell == "" || cell == value }
	for _, row := range procedures() {
		named := len(row.products) == 0 || slices.Contains(row.products, string(p.Code))
		if named && slices.Contains(methods, row.method) &&
			fits(row.group, p.Group) && fits(row.class, string(p.Class)) && fits(row.currency, string(p.Currency)) {
			return row
		}
	}
	return procedure{}
}

// Step names what decided a price.
type Step string

// The steps.
const (
	ClosingAuction   Step = "CLOSING_AUCTION"
	LastMinute       Step = "LAST_MINUTE"
	LastTrades       Step = "LAST_TRADES"
	SpreadBook       Step = "SPREAD_BOOK"
	OwnBook          Step = "OWN_BOOK"
	Theoretical      Step = "THEORETICAL"
	UnderlyingClose  Step = "UNDERLYING_CLOSE"
	UnderlyingTrades Step = "UNDERLYING_TRADES"
	NoPrice          Step = "NO_PRICE"
)

// Result is the settlement price of one contract.
type Result struct {
	Date    trade.Date        `json:"date"`
	Product trade.ProductCode `json:"product"`
	Expiry  trade.Expiry      `json:"expiry,omitzero"`
	// Final is set on the contract's last trading day.
	Final bool `json:"final"`
	// Price is on the tick; Unrounded has eight decimals.
	Price     trade.NullPrice `json:"price"`
	Unrounded trade.NullPrice `json:"unrounded"`
	Step      Step            `json:"step"`
	// Detail says what the step used, or why no step gave a price.
	Detail string `json:"detail"`
	Source string `json:"source"`

	lastTradingDay trade.Date
}

// Estimates returns the daily prices as rows for the next exchange day.
func Estimates(results []Result) []reffile.Contract {
	var rows []reffile.Contract
	for _, r := range results {
		if r.Price.Valid && !r.Final {
			rows = append(rows, reffile.Contract{
				Date: refdata.NextExchangeDay(r.Date), Contract: trade.Contract{Product: r.Product, Expiry: r.Expiry},
				LastTradingDay: r.lastTradingDay, Settlement: r.Price, Estimated: true,
			})
		}
	}
	return rows
}
