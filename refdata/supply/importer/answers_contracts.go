package importer

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

// listing joins Contracts with the tables that refer to it.
type listing struct {
	*answers
	*batch
	indexes map[[2]eurexapi.Word]int
	// prices are those of SettlementPrices for the day before; one that is not Valid was given twice, differently.
	prices map[int64]trade.NullPrice
	closed map[reffile.Holiday]bool
	// rolled holds the products whose front expiry differs between the days of Contracts and of Expirations.
	rolled          codes
	isins           map[trade.ISIN]bool
	instrumentIDs   map[trade.InstrumentID]bool
	expirationDates map[lastDay]trade.Date
}

func (a *answers) contracts(b *batch) {
	l := &listing{
		answers: a, batch: b, indexes: map[[2]eurexapi.Word]int{}, prices: map[int64]trade.NullPrice{},
		closed: map[reffile.Holiday]bool{}, rolled: codes{}, expirationDates: map[lastDay]trade.Date{},
		isins: map[trade.ISIN]bool{}, instrumentIDs: map[trade.InstrumentID]bool{},
	}
	l.join()
	b.contracts = make([]reffile.Contract, 0, len(a.Contracts.Rows))
	orphans := map[trade.ProductCode]reffile.Product{}
	for i := range a.Contracts.Rows {
		row := &a.Contracts.Rows[i]
		code, ok := b.code(row.Product)
		if !ok {
			continue
		}
		c, why := l.name(row, code)
		if why != "" {
			b.note(why, code)
			continue
		}
		l.describe(&c, row)
		b.contracts = append(b.contracts, c)
		if _, ok := a.terms[code]; !ok {
			b.note("contracts of a product that ProductInfos lacks", code)
			b.addOnce(orphans, reffile.Product{Product: code})
		}
	}
	b.list()
	l.oneIndexEach()
	b.took = fmt.Sprintf("%s, for %s", count(len(b.contracts), "contract"), b.day)
}

func (l *listing) join() {
	for _, row := range l.Expirations.Rows {
		if row.MasterContract != "" && row.ExpirationIndex > 0 && row.ExpirationIndex <= 9999 {
			l.indexes[[2]eurexapi.Word{row.Product, row.MasterContract}] = row.ExpirationIndex
		}
	}
	if ranked := refdata.BusinessDay(cmp.Or(l.Expirations.Date, l.day)); ranked != l.day {
		for i := range l.Contracts.Rows {
			// Contracts of a later day no longer show what expired in between.
			if row := &l.Contracts.Rows[i]; ranked < l.day || row.LastTradingDate < ranked {
				l.rolled[trade.ProductCode(row.Product)] = true
			}
		}
	}
	for _, row := range l.Holidays.Rows {
		l.closed[reffile.Holiday{Date: row.Holiday, Product: trade.ProductCode(row.Product)}] = true
	}
	l.joinPrices()
}

// name says why, if the row names no listed contract.
func (l *listing) name(row *eurexapi.Contract, code trade.ProductCode) (c reffile.Contract, why string) {
	c = reffile.Contract{Date: l.day, LastTradingDay: row.LastTradingDate}
	c.Product, c.Strike, c.Version = code, row.Strike.Null().Price, uint8(row.VersionNr&math.MaxUint8)
	right, err := trade.ParsePutCall(l.word(row.CallPut))
	class, dated := l.terms[code].Class, cmp.Or(row.ContractDate, row.ExpirationDate, row.LastTradingDate)
	c.PutCall = right
	switch {
	case err != nil && row.CallPut != "":
		return c, unexplained("contracts", "CallPut", row.CallPut)
	case (right != "") != (c.Strike > 0) || c.Strike < 0 || class != "" && class.IsOption() != (right != ""):
		return c, "contracts skipped: their right, strike and product type do not fit together"
	case int32(c.Version) != row.VersionNr:
		return c, "contracts skipped: their version is above 255"
	case row.FirstTradingDate > l.day:
		return c, "contracts skipped: they do not trade yet"
	case dated == 0 && (class == trade.FXFuture || class == trade.SwapFuture):
		return c, "" // rolling spot and constant maturity futures never expire
	case row.LastTradingDate == 0:
		return c, "contracts skipped: they have no last trading day"
	}
	year, month, _ := dated.Parts()
	switch cycle := l.word(row.ContractCycle); {
	case strings.Contains(cycle, "WEEK") || strings.Contains(cycle, "DAILY") || strings.Contains(cycle, "END"):
		c.Expiry = dated.Expiry()
	case class == trade.BondOption && dated <= cmp.Or(row.ExpirationDate, row.LastTradingDate):
		// They expire in the month before the one that names them.
		c.Expiry = trade.NewExpiry(year, month+1)
	default:
		c.Expiry = trade.NewExpiry(year, month)
	}
	return c, ""
}

func (l *listing) describe(c *reffile.Contract, row *eurexapi.Contract) {
	if isin := l.isin(row.ISIN, c.Product); isin != "" && !l.isins[isin] {
		c.ISIN, l.isins[isin] = isin, true
	}
	if id := trade.InstrumentID(row.InstrumentID); id > 0 && !l.instrumentIDs[id] {
		c.InstrumentID = id
		l.instrumentIDs[id] = true
	}
	if c.Expiry != 0 {
		c.ExpirationDate = l.expirationDate(c, row)
	}
	c.Settlement = l.settlement(row)
	if !c.Settlement.Valid || c.PutCall != "" && c.Settlement.Price < 0 {
		c.Settlement = trade.NullPrice{}
		l.note("contracts without one clear price of the exchange day before", c.Product)
	}
	if c.PutCall != "" {
		c.American = known(l.batch, c.Product, "exercise style", l.word(row.ExerciseStyle), parseAmerican)
	}
	// A model's figure may have more decimals than a price, and is as good rounded.
	delta := max(row.OptionsDelta.Price, -row.OptionsDelta.Price)
	if c.PutCall != "" && c.Settlement.Valid && delta != 0 && delta <= trade.One {
		if c.PutCall == trade.Put {
			delta = -delta
		}
		c.Delta = trade.Some(delta)
	}
	var err error
	c.Primary, err = reffile.ParseFlag(l.word(row.PrimaryContract))
	if err != nil && row.PrimaryContract != "" {
		const why = "contracts with the unknown PrimaryContract %.40q: the higher minimum binds"
		l.note(fmt.Sprintf(why, row.PrimaryContract), c.Product)
	}
	if units := l.units[c.Product]; row.ContractSize.Price != units {
		c.PointValue = pointValue(units, l.terms[c.Product].PointValue, row.ContractSize.Price)
	}
	if !l.rolled[c.Product] {
		c.ExpiryIndex = l.indexes[[2]eurexapi.Word{row.Product, row.MasterContract}]
	}
}

// expirationDate returns the day after the last trading day by which Eurex names the contract, or 0. All series of
// an expiry get that of the first, since the folder has one for each.
func (l *listing) expirationDate(c *reffile.Contract, row *eurexapi.Contract) trade.Date {
	key := lastDay{c.Product, c.LastTradingDay}
	if _, seen := l.expirationDates[key]; !seen {
		isLater := func(day trade.Date) bool { return day > c.LastTradingDay }
		l.expirationDates[key] = cmp.Or(seq.Filter([]trade.Date{row.ContractDate, row.ExpirationDate}, isLater)...)
	}
	return l.expirationDates[key]
}

// oneIndexEach gives an expiry with several master contracts their lowest rank, since the folder has one for each.
func (l *listing) oneIndexEach() {
	lowest := map[series]int{}
	for i := range l.batch.contracts {
		if c := &l.batch.contracts[i]; c.ExpiryIndex != 0 {
			key := series{c.Product, c.Expiry}
			lowest[key] = min(cmp.Or(lowest[key], c.ExpiryIndex), c.ExpiryIndex)
		}
	}
	for i := range l.batch.contracts {
		c := &l.batch.contracts[i]
		c.ExpiryIndex = lowest[series{c.Product, c.Expiry}]
		if c.ExpiryIndex == 0 {
			l.note("contracts without a rank of that day in Expirations: it is counted from the listed expiries",
				c.Product)
		}
	}
}
