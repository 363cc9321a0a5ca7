package reconcile

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/limits"
	"github.com/tesgate/tesgate/trade"
)

// held is as much of a trade of ours as matching needs, since a large day would not fit in memory whole.
type held struct {
	ID, TESID  string
	State      trade.State
	ReservedAt time.Time
	// reportedAt is the time that Eurex gave these terms, where they were taken from an extract.
	reportedAt time.Time
	// words are its terms for people.
	words string
	sides []*side
	// tesID is the one that it has, or if claimed is about to get: its sides cannot have two.
	tesID   string
	claimed bool
	// hedge is the future alone, as an extract of futures has it.
	hedge terms
	// covered is set once a record without an account is this trade, which it lists once for all our sides.
	covered bool
}

// side is one account's side of a trade of ours.
type side struct {
	*held
	account trade.Account
	// readings are the terms that Eurex may report for it.
	readings []terms
	// whole is set for all the sides as one, which only a record without an account can be.
	whole  bool
	paired bool
}

// hold indexes a trade of ours.
func (c *comparison) hold(r *limits.Reservation) {
	if r.ReplacedBy != "" {
		return
	}
	h := &held{
		ID: r.ID, TESID: r.TESID, State: r.State, ReservedAt: r.ReservedAt,
		words: daybook.Line(r.Trade, &r.Verdict), tesID: plainID(r.TESID),
	}
	t := *r.Trade
	if slices.Contains(t.Tags, trade.Tag{Key: daybook.ReconciledTag, Value: daybook.WithTime}) {
		h.reportedAt = t.At
	}
	t.Type = cmp.Or(t.Type, trade.Block)
	var products []trade.ProductCode
	for field, contract := range contractsOf(&t) {
		*contract, _ = c.listed(daybook.Listed(*contract, &r.Verdict, field))
		products = append(products, contract.Product)
	}
	if hedge := t.Hedge; hedge != nil {
		h.hedge = termsOf(&trade.Trade{Contract: hedge.Contract, Quantity: hedge.Quantity, Price: hedge.Price})
	}
	for _, party := range ownSides(&t) {
		readings := readingsOf(sideOf(t, party), r.PriceForm)
		h.sides = append(h.sides, &side{held: h, account: party.Account, readings: readings})
		c.spellings[folded(party.Account)] = party.Account
	}
	if h.sides == nil {
		return
	}
	sides := slices.Clip(h.sides)
	if len(t.Sides) > 0 {
		readings := readingsOf(&t, r.PriceForm)
		sides = append(sides, &side{held: h, account: sides[0].account, readings: readings, whole: true})
	}
	c.trades = append(c.trades, h)
	c.byID[r.ID] = sides
	slices.Sort(products)
	for _, product := range slices.Compact(products) {
		if id := (identity{product, h.tesID}); id.tesID != "" {
			c.byIdentity[id] = append(c.byIdentity[id], sides...)
		}
	}
	id := identity{sides[0].readings[0].product, h.tesID}
	if id.tesID != "" && !slices.Contains(c.productsWith[id.tesID], id) {
		c.productsWith[id.tesID] = append(c.productsWith[id.tesID], id)
	}
	switch {
	case r.State == trade.Released:
		c.released.sides = append(c.released.sides, sides...)
	case h.tesID == "":
		c.open.sides = append(c.open.sides, sides...)
	default:
		c.confirmed.sides = append(c.confirmed.sides, sides...)
	}
}

func readingsOf(t *trade.Trade, form trade.PriceForm) (readings []terms) {
	prices := []trade.Price{t.Price}
	if form == trade.AverageOfLegs {
		prices = append(prices, t.Price*trade.Price(len(t.Legs)))
	}
	sides := []trade.Side{t.Side}
	if t.Side == "" {
		sides = []trade.Side{trade.Buy, trade.Sell}
	}
	reading := *t
	for _, reading.Price = range prices {
		for _, reading.Side = range sides {
			readings = append(readings, termsOf(&reading))
		}
	}
	return readings
}

// differences is empty if the record is this side.
func (s *side) differences(r *record) []string {
	fewest := differences(s.readings[0], r.terms)
	for _, reading := range s.readings[1:] {
		if names := differences(reading, r.terms); len(names) < len(fewest) {
			fewest = names
		}
	}
	if !r.mayBeOf(s) {
		return append([]string{"account"}, fewest...)
	}
	return fewest
}

func (r *record) mayBeOf(s *side) bool {
	return r.owner.mayBe(s.account) && (!s.whole || r.owner.account() == "")
}

func (r *record) fits(s *side) bool { return len(s.differences(r)) == 0 }
