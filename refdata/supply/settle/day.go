package settle

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
)

// product is a futures product on the day that is settled.
type product struct {
	*refdata.Product
	// front is the nearest expiry that trades beyond the day.
	front      *refdata.Expiration
	futures    map[*refdata.Expiration]*future
	underlying []deal
}

// Day is one business day's trades and inputs, sorted into contracts.
type Day struct {
	Date trade.Date
	// Skipped counts the tape's trades that play no part, by the reason.
	Skipped map[string]int

	snapshot *refdata.Snapshot
	products map[trade.ProductCode]*product
}

// NewDay sorts out the tape's trades of the date. Without a date the tape must be of one day.
func NewDay(tape *Tape, date trade.Date, snapshot *refdata.Snapshot) (*Day, error) {
	tape.close()
	if date == 0 {
		if len(tape.deals) == 0 {
			return nil, errors.New("the tape has no order-book trade to take the day from: give --date")
		}
		date = trade.DayOf(tape.deals[0].at)
		if last := trade.DayOf(tape.deals[len(tape.deals)-1].at); last != date {
			return nil, fmt.Errorf("the tape runs from %s to %s: choose a day with --date", date, last)
		}
	}
	if !refdata.IsExchangeDay(date) {
		return nil, fmt.Errorf("%s is no exchange day", date)
	}
	d := &Day{Date: date, snapshot: snapshot, products: map[trade.ProductCode]*product{}}
	byISIN := map[trade.ISIN]trade.ProductCode{}
	for _, code := range snapshot.Codes() {
		if p, ok := snapshot.Product(code, date); ok && p.ISIN != "" && !p.Class.IsOption() {
			byISIN[p.ISIN] = code
		}
	}
	for _, deal := range tape.deals {
		deal.product = cmp.Or(deal.product, byISIN[deal.isin])
		if err := d.add(deal); err != nil {
			tape.skip(err.Error())
		}
	}
	d.Skipped = tape.skipped
	return d, nil
}

func (d *Day) add(deal deal) error {
	switch {
	case deal.product == "":
		return errors.New("the reference data lacks their product's ISIN; " +
			"import Eurex's product specification, or sync")
	case trade.DayOf(deal.at) != d.Date:
		return errors.New("they are of another day")
	}
	p, err := d.product(deal.product)
	if err != nil {
		return err
	}
	if deal.kind == underlying {
		p.underlying = append(p.underlying, deal)
		return nil
	}
	f, err := p.future(deal.expiry)
	if err == nil {
		f.deals = append(f.deals, deal)
	}
	return err
}

func (d *Day) product(code trade.ProductCode) (*product, error) {
	if p := d.products[code]; p != nil {
		return p, nil
	}
	terms, ok := d.snapshot.Product(code, d.Date)
	if !ok || terms.Class.IsOption() {
		return nil, fmt.Errorf("the reference data has no future %s", code)
	}
	p := &product{Product: terms, futures: map[*refdata.Expiration]*future{}}
	tradesOn := func(e refdata.Expiration) bool { return e.LastTradingDay == 0 || e.LastTradingDay > d.Date }
	if i := slices.IndexFunc(p.Expirations, tradesOn); i >= 0 {
		p.front = &p.Expirations[i]
	}
	d.products[code] = p
	return p, nil
}

func (p *product) listed(expiry trade.Expiry) (*refdata.Expiration, error) {
	i, ok := p.Expiration(expiry)
	switch {
	case !ok && expiry == 0:
		return nil, fmt.Errorf("%s needs an expiry", p.Code)
	case !ok || p.Expirations[i].Expired():
		return nil, fmt.Errorf("%s %s is not listed on %s", p.Code, expiry, p.Day)
	}
	return &p.Expirations[i], nil
}

func (p *product) future(expiry trade.Expiry) (*future, error) {
	e, err := p.listed(expiry)
	if err == nil && p.futures[e] == nil {
		p.futures[e] = &future{product: p, expiration: e}
	}
	return p.futures[e], err
}

// Settle returns a result for each contract that has a trade or an input, by product and expiry.
func (d *Day) Settle() []Result {
	var results []Result
	for _, code := range slices.Sorted(maps.Keys(d.products)) {
		p := d.products[code]
		if len(p.underlying) > 0 && len(p.futures) == 0 && p.front != nil {
			p.futures[p.front] = &future{product: p, expiration: p.front}
		}
		for i := range p.Expirations {
			if f := p.futures[&p.Expirations[i]]; f != nil {
				results = append(results, *f.settle())
			}
		}
	}
	return results
}
