// Package settle works out the settlement prices of futures from a trade tape, by the steps of the Clearing Conditions.
// Eurex Clearing may set any other price, so each is an estimate.
package settle

import (
	_ "embed"
	"errors"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/tesgate/tesgate/internal/cells"
	"github.com/tesgate/tesgate/internal/table"
	"github.com/tesgate/tesgate/refdata"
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
var proceduresFile string

var procedures = sync.OnceValue(func() (rows []procedure) {
	var columns []table.Column
	for _, name := range strings.Fields("product group class currency method reference_time trades minutes source") {
		columns = append(columns, table.Column{Name: name})
	}
	reader, err := table.Open("procedures.csv", strings.NewReader(proceduresFile), columns, table.Options{})
	if err == nil {
		err = cells.Each(reader, func(r *cells.Row) {
			rows = append(rows, procedure{strings.Fields(r.Text(0)), r.Text(1), r.Text(2), r.Text(3), method(r.Text(4)), cells.Get(r, 5, reffile.ParseClock),
				cells.Get(r, 6, strconv.Atoi), time.Duration(cells.Get(r, 7, strconv.Atoi)) * time.Minute, r.Text(8)})
		})
	}
	if err != nil {
		panic(errors.Join(errors.New("settle: embedded data"), err))
	}
	return rows
})

func procedureFor(p *refdata.Product, methods ...method) procedure {
	fits := func(cell, value string) bool { return cell == "" || cell == value }
	for _, row := range procedures() {
		if slices.Contains(methods, row.method) && (len(row.products) == 0 || slices.Contains(row.products, string(p.Code))) &&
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
			rows = append(rows, reffile.Contract{Date: refdata.NextExchangeDay(r.Date), Contract: trade.Contract{Product: r.Product, Expiry: r.Expiry},
				LastTradingDay: r.lastTradingDay, Settlement: r.Price, Estimated: true})
		}
	}
	return rows
}
