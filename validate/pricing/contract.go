package pricing

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/market/levels"
	"github.com/tesgate/tesgate/trade"
)

// Contract is one future or option series on one day, with its interval in the market as it has been fed.
// It holds copies of all that a block's check reads. From product to expiry, series, profile and interval is a chain
// of some twenty loads, and in a whole market most of them miss the CPU's caches; that cost more than all the rules.
type Contract struct {
	key contractKey
	// generation is that of the watched products when the interval was last found current.
	generation atomic.Uint64
	watch      levels.Watch

	Terms
	// Listed is the contract as the reference data has it, with its identifiers.
	Listed         trade.Contract
	Currency       trade.Currency
	PointValue     trade.Price
	LastTradingDay trade.Date
	Product        *Product
	// TimeLeft is the factor on volatility that takes out the time from the previous settlement to today's close.
	TimeLeft float64

	expiry *expiration
	// index is the place of the series in its expiry; a flexible contract has none.
	index           int
	settlementMark  trade.Mark
	volatility      trade.Price
	underlyingPrice trade.NullPrice
	block           Profile
	blockTick       [1]refdata.Tick
	fed             Interval
}

// Find returns the contract that its product, expiry, right, strike and version name, or nil if none trades today.
func (t *Trade) Find(name *trade.Contract) *Contract {
	if name.Flex {
		return t.flexible(name)
	}
	key := keyOf(name, t.Day)
	held := t.Book.contracts.get(&key)
	if held != nil && t.isCurrent(held) {
		return held
	}
	found := t.listed(name, held)
	if found != nil {
		found.key = key
		t.Book.contracts.put(found)
	}
	return found
}

// isCurrent reports whether the inputs of the contract's interval are still the market's.
func (t *Trade) isCurrent(c *Contract) bool {
	generation := t.Market.GenerationOf(&c.watch, t.Day)
	if c.generation.Load() == generation {
		return true
	}
	if c.fed.inputs != t.inputsOf(c.Product, c.expiry, c.index) {
		return false
	}
	c.generation.Store(generation)
	return true
}

func (t *Trade) productOf(name *trade.Contract) *Product {
	p := t.Book.Product(name.Product, t.Day)
	if p == nil || p.terms.Option != (name.PutCall != "") {
		return nil
	}
	return p
}

// listed works a contract out. It keeps the option model of an earlier version, which no level changes.
func (t *Trade) listed(name *trade.Contract, earlier *Contract) *Contract {
	p := t.productOf(name)
	if p == nil {
		return nil
	}
	e := p.live(name.Expiry)
	if e == nil {
		return nil
	}
	index, listed := e.listed.Find(name)
	if !listed {
		return nil
	}
	series := e.listed.Series(index)
	c := p.newContract(e, &series)
	c.index = index
	c.fed = newInterval(p.basisOf(e), t.inputsOf(p, e, index))
	if earlier != nil && earlier.fed.inputs.standIn == c.fed.inputs.standIn {
		c.fed.Model = earlier.fed.Model
	}
	t.workOut(&c.fed, c, dayRange{})
	c.watch = c.fed.basis.today.watch
	c.generation.Store(t.Market.GenerationOf(&c.watch, t.Day))
	return c
}

// flexible gives a contract the tier of the next listed expiry. It has no interval if its expiry is out of range.
func (t *Trade) flexible(name *trade.Contract) *Contract {
	p := t.productOf(name)
	if p == nil {
		return nil
	}
	e := &expiration{lastTradingDay: name.Expiry.Date(), tier: 1, closes: withFixedZone(p.Closes)}
	_, after := p.neighbours(e.lastTradingDay)
	if after != nil {
		e.tier = after.tier
	}
	series := refdata.Series{Contract: name.WithoutIdentifiers(), PointValue: p.PointValue}
	c := p.newContract(e, &series)
	if after != nil && e.lastTradingDay > t.Day {
		_, index := c.listedNeighbour()
		c.fed = newInterval(p.basisOf(after), t.inputsOf(p, after, index))
		t.workOut(&c.fed, c, dayRange{})
	}
	return c
}

func (p *Product) newContract(e *expiration, series *refdata.Series) *Contract {
	c := &Contract{
		Terms: p.terms, Listed: series.Contract, Currency: p.Currency, PointValue: series.PointValue,
		LastTradingDay: e.lastTradingDay, Product: p, expiry: e, block: *p.profile(e, Block, Outright),
		settlementMark: series.Settlement.Mark, volatility: series.Volatility, underlyingPrice: series.UnderlyingPrice,
	}
	c.Listed.Product = p.Code
	c.Closes = e.closes.Time
	if len(c.block.Ticks) == len(c.blockTick) {
		c.block.Ticks = append(c.blockTick[:0], c.block.Ticks...)
	}
	if c.Option {
		days := max(e.lastTradingDay-p.Day, 0)
		c.TimeLeft = math.Sqrt(float64(days) / float64(days+p.Day-refdata.PreviousExchangeDay(p.Day)))
	}
	return c
}

// Code returns the product's.
func (c *Contract) Code() string { return string(c.Listed.Product) }

// Name returns the contract as it is listed, without its identifiers.
func (c *Contract) Name() trade.Contract { return c.Listed.WithoutIdentifiers() }

// Tier returns the place of the contract's expiry by which profiles differ: 1 for the front.
func (c *Contract) Tier() int { return c.expiry.tier }

// ClosesMark says how sure Closes is.
func (c *Contract) ClosesMark() trade.Mark { return c.expiry.closes.Mark }

// Clause returns the clause of the contract's price interval.
func (c *Contract) Clause() string {
	switch {
	case c.Option:
		return "3.1.2"
	case !c.Signed:
		return "3.1.1"
	case c.Class == trade.TotalReturnFuture:
		return "3.1.3"
	}
	return "3.1.4"
}

// MovesWith reports whether one level moves both contracts.
func (c *Contract) MovesWith(other *Contract) bool {
	if c.Follows && other.Follows {
		return c.Product == other.Product || c.Product.UnderlyingSymbol == other.Product.UnderlyingSymbol
	}
	return c.Listed.Product == other.Listed.Product && c.LastTradingDay == other.LastTradingDay
}

// hedgeClasses are the classes of future that could be on the underlying of a class of option.
var hedgeClasses = map[trade.Class][]trade.Class{
	trade.IndexOption: {trade.IndexFuture, trade.IndexDividendFuture, trade.VolatilityFuture},
	trade.StockOption: {trade.StockFuture, trade.ETFFuture},
	trade.BondOption:  {trade.BondFuture},
	trade.FXOption:    {trade.FXFuture},
}

// MightHedge reports whether, for all that is known, the future could be on the option's underlying:
// of a fitting class, in its currency, and within a tenth of its level.
func (c *Contract) MightHedge(option *Contract) bool {
	classes, classKnown := hedgeClasses[option.Class]
	if classKnown && c.Class != trade.OtherFuture && !slices.Contains(classes, c.Class) {
		return false
	}
	if c.Currency != option.Currency && c.Currency != "" && option.Currency != "" {
		return false
	}
	return option.Spot() == 0 || c.Spot() == 0 || Abs(c.Spot()-option.Spot()) <= option.Spot()/10
}

// Spot returns where the contract's underlying closed, or 0.
func (c *Contract) Spot() trade.Price { return c.fed.basis.spot }

// series returns the contract's row. It costs too much for the way of a plain block.
func (c *Contract) series() refdata.Series {
	if c.Listed.Flex {
		return refdata.Series{Contract: c.Listed, PointValue: c.PointValue}
	}
	return c.expiry.listed.Series(c.index)
}
