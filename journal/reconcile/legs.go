package reconcile

import (
	"slices"
	"time"

	"github.com/tesgate/tesgate/intake/blotter"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// maxLegs is the most in one of T7's trades, with a hedge.
const maxLegs = 21

// joinLegs makes one strategy of the rows that share a TES id, a product and an account.
func (c *comparison) joinLegs(records []*record) (joined []*record) {
	type side struct {
		tesID string
		*owner
		// alone is set for a record that is no leg.
		alone *record
	}
	for _, rows := range seq.GroupBy(records, func(r *record) side {
		if r.trade.TESID == "" || r.trade.Side == "" || len(r.trade.Legs) > 0 || !r.hasTerms() {
			return side{alone: r}
		}
		return side{tesID: r.trade.TESID, owner: r.owner}
	}) {
		for _, legs := range c.withHedges(seq.GroupBy(rows, (*record).tradeKey)) {
			versions := seq.GroupBy(legs, func(r *record) terms { return r.terms })
			contracts := byContract(legs)
			switch {
			case len(contracts) == 1:
				joined = append(joined, legs...)
			case len(contracts) == len(versions) && len(contracts) <= maxLegs:
				joined = append(joined, strategyOf(contracts))
			default:
				doubt(legs, "the rows with this TES id, from line %d on, do not make up one strategy", legs[0].line)
				joined = append(joined, legs...)
			}
		}
	}
	return joined
}

// markHedges tells by their time which rows of a future belong to options. A hedge has the options' TES id, which
// the future's own product may have given out too.
func markHedges(records []*record) {
	type moment struct {
		tesID  string
		second int64
	}
	options := map[moment]bool{}
	for _, r := range records {
		if r.trade.PutCall != "" && !r.trade.At.IsZero() {
			options[moment{r.trade.TESID, r.trade.At.Unix()}] = true
		}
	}
	if len(options) == 0 {
		return
	}
	withOptions := func(r *record) bool { return options[moment{r.trade.TESID, r.trade.At.Unix()}] }
	futures := seq.Filter(records, func(r *record) bool { return r.trade.PutCall == "" && r.trade.Legs == nil })
	for _, rows := range seq.GroupBy(futures, (*record).identity) {
		// Each trade has a row of its making. A lone cancellation at another time is the same trade's.
		another := func(r *record) bool { return r.Status == blotter.Executed && !withOptions(r) }
		if slices.ContainsFunc(rows, another) {
			for _, r := range rows {
				r.hedging = withOptions(r)
			}
		}
	}
}

// withHedges joins a future to the options on its underlying, unless it is a trade that only shares their number.
func (c *comparison) withHedges(products [][]*record) [][]*record {
	for i := 0; i < len(products) && len(products) > 1 && len(products) <= maxLegs; i++ {
		future := products[i][0]
		ourOwn := !future.hedging && slices.ContainsFunc(c.byIdentity[future.identity()], future.fits)
		if future.trade.PutCall != "" || ourOwn {
			continue
		}
		host := slices.IndexFunc(products, func(options []*record) bool { return c.hedges(future, options) })
		if host >= 0 {
			products[host] = append(products[host], products[i]...)
			products = slices.Delete(products, i, i+1)
			i--
		}
	}
	return products
}

// hedges reports whether a future is the hedge of options with its TES id.
func (c *comparison) hedges(future *record, options []*record) bool {
	f, o := future.trade, options[0].trade
	if o.PutCall == "" || o.At.Sub(f.At).Abs() > time.Second ||
		c.Data.UnderlyingOf(o.Product, c.Day) != c.Data.UnderlyingOf(f.Product, c.Day) {
		return false
	}
	contracts := byContract(options)
	if len(contracts) == 1 && (f.Quantity > o.Quantity || (f.Side == o.Side) == (o.PutCall == trade.Call)) {
		return false // it would not offset the option's delta
	}
	if len(contracts) >= maxLegs || !c.open.has(future) ||
		c.open.has(strategyOf(append(contracts, []*record{future}))) {
		return true
	}
	// The future fits a reservation by itself. Only the same second still speaks for a hedge.
	return !f.At.IsZero() && !c.open.has(strategyOf(contracts))
}

func byContract(records []*record) [][]*record {
	return seq.GroupBy(records, func(r *record) string { return r.terms.values[contractTerm] })
}

// strategyOf takes the rows by their contracts. A future among options is the hedge.
func strategyOf(contracts [][]*record) *record {
	if len(contracts) == 1 {
		return contracts[0][0]
	}
	joined := *contracts[0][0]
	joined.trade = new(*joined.trade)
	joined.trade.Side = trade.Buy
	fills := make([]trade.Leg, len(contracts))
	for i, rows := range contracts {
		row := rows[0].trade
		fills[i] = trade.Leg{Contract: row.Contract, Side: row.Side, Ratio: row.Quantity, Price: trade.Some(row.Price)}
		joined.line = min(joined.line, rows[0].line)
		joined.takeDoubts(rows[0])
	}
	if err := joined.trade.JoinLegs(fills, trade.HedgeAmong(fills)); err != nil {
		joined.doubt = err.Error()
	}
	joined.terms = termsOf(joined.trade)
	return &joined
}
