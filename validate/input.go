package validate

import (
	"cmp"
	"strconv"

	"github.com/tesgate/tesgate/refdata/rulebook/tradetypes"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

const (
	// maxCount and maxParties keep every sum of quantities inside an int64.
	maxCount   trade.Quantity = 999_999_999_999_999
	maxParties                = 1000
	maxRatio   trade.Quantity = 999_999
)

// wellFormed tests what needs no reference data: that each field is there if its trade type needs it, and only then.
func wellFormed(c *check) {
	t := c.Sent
	c.formOfType()
	c.formOfPrice("price", t.Price)
	c.formOfCount("quantity", t.Quantity)
	if t.Side != "" || t.Reference != nil || t.Option != nil {
		c.formOfSide("", t.OurSide())
	}
	c.fieldsOfType()
	c.formOfShares()
	c.formOfContracts(pricing.AtTop, &t.Contract, t.Legs, pricing.AtLegs)
	if len(t.Sides) > 0 {
		c.formOfSides()
	}
	c.need(t.Hedge != nil || len(t.Legs) != 1, "", "legs", "has one leg: a strategy has two or more, or a hedge")
	if t.Hedge != nil {
		c.formOfContract(pricing.AtHedge.Prefix, &t.Hedge.Contract)
		c.formOfSide("hedge.", t.Hedge.Side)
		c.formOfCount("hedge.quantity", t.Hedge.Quantity)
		c.formOfPrice("hedge.price", t.Hedge.Price)
	}
	if t.Option != nil {
		c.formOfOption(t.Option)
	}
	if t.Reference != nil {
		c.formOfReference(t.Reference)
	}
}

func contractWellFormed(c *check) {
	c.formOfType()
	c.formOfContract("", &c.Sent.Contract)
}

// need reports the first fault only: later ones often follow from it.
func (c *check) need(holds bool, prefix, field, problem string) {
	if !holds {
		c.malformed(prefix+field, problem)
	}
}

func (c *check) malformed(field, problem string) {
	if !c.Rejected() {
		c.Reject(trade.Reason{Code: trade.Malformed, Field: field, Message: field + " " + problem})
	}
}

func (c *check) formOfType() {
	row, known := tradetypes.Index(c.Sent.Type)
	c.need(known, "", "type", "is not a trade type")
	if known {
		c.Kind = pricing.Kind(row)
	}
}

// fieldsOfType holds the trade's fields to its type's row in the table.
func (c *check) fieldsOfType() {
	t, terms := c.Sent, c.Kind.Terms()
	var foreign string
	switch {
	case len(t.Legs) > 0 && !terms.Legs:
		foreign = "legs"
	case t.Hedge != nil && !terms.Legs:
		foreign = "hedge"
	case t.Reference != nil && !terms.HasReference():
		foreign = "reference"
	case t.Option != nil && !terms.Option:
		foreign = "option"
	case t.AtIndexClose && !terms.HasIndexClose():
		foreign = "at_index_close"
	case t.IndexLevel != 0 && !terms.IndexLevel:
		foreign = "index_level"
	case t.IndexLevel <= 0 && terms.IndexLevel:
		c.malformed("index_level", "is missing: a "+terms.Name+" trade is agreed at an index level")
	}
	if foreign != "" {
		c.malformed(foreign, "does not belong to a trade of type "+string(terms.Type))
	}
	c.formOfPrice("index_level", t.IndexLevel)
}

func (c *check) formOfShares() {
	t := c.Sent
	if t.Shares == nil && t.SharePrice == 0 {
		return
	}
	price, field := t.PriceOfShares()
	c.formOfPrice(field, price)
	c.need(price > 0, "", field, "must be above 0")
	c.need(t.Hedge == nil, "", field, "does not belong beside hedge: the options are hedged in shares or in futures")
	if t.Shares != nil {
		c.need(cmp.Or(t.SharePrice, price) == price, "", "share_price", "differs from shares.price: give one of them")
		c.formOfSide("shares.", t.Shares.Side)
		c.formOfCount("shares.quantity", t.Shares.Quantity)
	}
}

func (c *check) formOfPrice(field string, p trade.Price) {
	if p < -trade.MaxPrice || p > trade.MaxPrice {
		c.malformed(field, "has more than 10 digits before the point")
	}
}

func (c *check) formOfCount(field string, q trade.Quantity) {
	if q <= 0 || q > maxCount {
		c.malformed(field, "must be above 0 and have at most 15 digits")
	}
}

func (c *check) formOfSide(prefix string, side trade.Side) {
	c.need(side == trade.Buy || side == trade.Sell, prefix, "side", "must be BUY or SELL")
}

func (c *check) formOfContract(prefix string, given *trade.Contract) {
	identified := given.ISIN != "" || given.InstrumentID != 0
	c.need(given.Product != "" || identified, prefix, "product",
		"is missing: name the contract by product and expiry, by isin or by instrument_id")
	c.need(given.PutCall == "" || given.PutCall == trade.Call || given.PutCall == trade.Put, prefix, "put_call",
		"must be CALL or PUT")
	c.need(0 <= given.Strike && given.Strike <= trade.MaxPrice, prefix, "strike",
		"must be above 0 and have at most 10 digits before the point")
	if !identified || given.Flex {
		const both = "is missing: an option needs put_call and strike"
		c.need(given.PutCall == "" || given.Strike != 0, prefix, "strike", both)
		c.need(given.PutCall != "" || given.Strike == 0, prefix, "put_call", both)
	}
	if given.Flex {
		c.need(given.Product != "", prefix, "product", "is missing: a flexible contract is not listed under an ISIN")
		c.need(given.Expiry.IsDate(), prefix, "expiry", "must be a date for a flexible contract")
	}
	c.formOfISIN(prefix, given.ISIN)
}

func (c *check) formOfISIN(prefix string, isin trade.ISIN) {
	if isin == "" {
		return
	}
	if _, err := trade.ParseISIN(string(isin)); err != nil {
		c.malformed(prefix+"isin", err.Error())
	}
}

// formOfContracts tests a contract, or the legs that stand in its place.
func (c *check) formOfContracts(at *pricing.Place, given *trade.Contract, legs []trade.Leg, places []*pricing.Place) {
	switch {
	case len(legs) == 0:
		c.formOfContract(at.Prefix, given)
	case len(legs) > len(places):
		c.malformed(at.Prefix+"legs",
			"has "+strconv.Itoa(len(legs))+" legs; a strategy has at most "+strconv.Itoa(len(places)))
		return
	case *given != (trade.Contract{}):
		c.malformed(at.Prefix+firstField(given), "does not belong beside legs: each leg names its own contract")
	}
	for i := range legs {
		leg, at := &legs[i], places[i]
		c.formOfContract(at.Prefix, &leg.Contract)
		c.formOfSide(at.Prefix, leg.Side)
		c.formOfPrice(at.Price, leg.Price.Price)
		c.need(0 < leg.Ratio && leg.Ratio <= maxRatio, at.Prefix, "ratio", "must be from 1 to 999999")
		const all = "is missing: give a price for every leg or for none"
		c.need(leg.Price.Valid || !legs[0].Price.Valid, "", at.Price, all)
		c.need(!leg.Price.Valid || legs[0].Price.Valid, "", places[0].Price, all)
	}
}

func firstField(given *trade.Contract) string {
	for i, isGiven := range [...]bool{
		given.Product != "", given.Expiry != 0, given.PutCall != "", given.Strike != 0, given.Version != 0,
		given.ISIN != "", given.InstrumentID != 0,
	} {
		if isGiven {
			return [...]string{"product", "expiry", "put_call", "strike", "version", "isin", "instrument_id"}[i]
		}
	}
	return "flex"
}

func (c *check) formOfSides() {
	t := c.Sent
	if len(t.Sides) > maxParties {
		c.malformed("sides", "has more than "+strconv.Itoa(maxParties)+" elements")
		return
	}
	named := t.Account == ""
	for i := range t.Sides {
		party := &t.Sides[i]
		named = named || party.Account == t.Account && cmp.Or(t.Side, party.Side) == party.Side
		// Making the path allocates, so only a faulty side gets one.
		if party.Side.Opposite() == "" || party.Quantity <= 0 || party.Quantity > maxCount {
			c.formOfSide(pricing.SidePrefix(i), party.Side)
			c.formOfCount(pricing.SidePrefix(i)+"quantity", party.Quantity)
		}
	}
	c.need(named, "", "account",
		"must be on one of the sides, the trade's side if it gives one: with sides, each names its own account")
}

func (c *check) formOfOption(option *trade.Option) {
	c.formOfContracts(pricing.AtOption, &option.Contract, option.Legs, pricing.AtOptionLegs)
	c.formOfSide("option.", option.Side)
	c.formOfCount("option.quantity", option.Quantity)
	c.formOfPrice("option.delta", option.Delta.Price)
	c.need(len(option.Legs) > 0 || pricing.Abs(option.Delta.Price) <= trade.One, "option.", "delta",
		"must be from -1 to 1: write 50 % as 0.5")
}

func (c *check) formOfReference(reference *trade.Reference) {
	const prefix = "reference."
	if _, err := trade.ParseReferenceKind(string(reference.Kind)); reference.Kind != "" && err != nil {
		c.malformed(prefix+"kind", err.Error())
	}
	c.formOfSide(prefix, cmp.Or(reference.Side, trade.Buy))
	c.formOfISIN(prefix, reference.ISIN)
	c.need(reference.IndexMembers >= 0, prefix, "index_members", "cannot be negative")
	percent := pricing.Span{High: 100 * trade.One}
	c.need(percent.Holds(reference.IndexWeightPercent.Price), prefix, "index_weight_percent", "must be from 0 to 100")
	c.need(percent.Holds(reference.MembersValuePercent.Price), prefix, "members_value_percent", "must be from 0 to 100")
}
