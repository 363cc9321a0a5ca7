package validate

import (
	"cmp"
	"strconv"

	"github.com/tesgate/tesgate/trade"
)

const (
	// maxCount and maxParties keep every sum of quantities inside an int64.
	maxCount   trade.Quantity = 999_999_999_999_999
	maxParties                = 1000
	maxRatio   trade.Quantity = 999_999
)

// wellFormed tests what needs no reference data: that each field is there if its trade type needs it, and only then.
func wellFormed(c *check) {
	t := c.trade
	kind, known := kindOf(t.Type)
	if !known {
		c.malformed("type", "is not a trade type")
		return
	}
	c.kind = kind
	c.formOfPrice("price", t.Price)
	c.formOfCount("quantity", t.Quantity)
	if t.Side != "" || t.Reference != nil || t.Option != nil {
		c.formOfSide("", c.ourSide())
	}
	c.fieldsOfType()
	c.formOfShares()
	c.formOfContracts(atTop, &t.Contract, t.Legs, &atLegs)
	if len(t.Sides) > 0 {
		c.formOfSides()
	}
	if t.Hedge != nil {
		c.formOfHedge(t.Hedge)
	} else if len(t.Legs) == 1 {
		c.malformed("legs", "has one leg: a strategy has two or more, or a hedge")
	}
	if t.Option != nil {
		c.formOfOption(t.Option)
	}
	if t.Reference != nil {
		c.formOfReference(t.Reference)
	}
}

// malformed reports the first fault only: later ones often follow from it.
func (c *check) malformed(field, problem string) {
	if len(c.verdict.Reasons) == 0 {
		c.reject(trade.Reason{Code: trade.Malformed, Field: field, Message: field + " " + problem})
	}
}

// fieldsOfType holds the trade's fields to its type's row in the table.
func (c *check) fieldsOfType() {
	t := c.trade
	terms := c.kind.terms()
	switch {
	case len(t.Legs) > 0 && !terms.Legs:
		c.doesNotBelong("legs")
	case t.Hedge != nil && !terms.Legs:
		c.doesNotBelong("hedge")
	case t.Reference != nil && !terms.HasReference():
		c.doesNotBelong("reference")
	case t.Option != nil && !terms.Option:
		c.doesNotBelong("option")
	case t.AtIndexClose && !terms.HasIndexClose():
		c.doesNotBelong("at_index_close")
	case t.IndexLevel != 0 && !terms.IndexLevel:
		c.doesNotBelong("index_level")
	case t.IndexLevel <= 0 && terms.IndexLevel:
		c.malformed("index_level", "is missing: a "+terms.Name+" trade is agreed at an index level")
	}
	c.formOfPrice("index_level", t.IndexLevel)
}

func (c *check) doesNotBelong(field string) {
	c.malformed(field, "does not belong to a trade of type "+string(c.kind.terms().Type))
}

func (c *check) formOfShares() {
	t := c.trade
	price, field := c.sharePrice()
	c.formOfPrice(field, price)
	switch {
	case price < 0, price == 0 && t.Shares != nil:
		c.malformed(field, "must be above 0")
	case price != 0 && t.Hedge != nil:
		c.malformed(field, "does not belong beside hedge: the options are hedged in shares or in futures")
	case t.Shares == nil:
	case t.SharePrice != 0 && t.SharePrice != price:
		c.malformed("share_price", "differs from shares.price: give one of them")
	default:
		c.formOfSide("shares.", t.Shares.Side)
		c.formOfCount("shares.quantity", t.Shares.Quantity)
	}
}

// sharePrice returns the price of a hedge in shares, or 0, and the field that gives it.
func (c *check) sharePrice() (price trade.Price, field string) {
	if c.trade.Shares != nil {
		return c.trade.Shares.Price, "shares.price"
	}
	return c.trade.SharePrice, "share_price"
}

func (c *check) formOfHedge(hedge *trade.Hedge) {
	c.formOfContract(atHedge, &hedge.Contract)
	c.formOfSide("hedge.", hedge.Side)
	c.formOfCount("hedge.quantity", hedge.Quantity)
	c.formOfPrice("hedge.price", hedge.Price)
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
	if side != trade.Buy && side != trade.Sell {
		c.malformed(prefix+"side", "must be BUY or SELL")
	}
}

func (c *check) formOfContract(at *place, given *trade.Contract) {
	hasIdentifier := given.ISIN != "" || given.InstrumentID != 0
	needsTerms := !hasIdentifier || given.Flex
	switch {
	case given.Product == "" && !hasIdentifier:
		c.malformed(at.prefix+"product",
			"is missing: name the contract by product and expiry, by isin or by instrument_id")
	case given.PutCall != "" && given.PutCall != trade.Call && given.PutCall != trade.Put:
		c.malformed(at.prefix+"put_call", "must be CALL or PUT")
	case given.Strike < 0 || given.Strike > trade.MaxPrice:
		c.malformed(at.prefix+"strike", "must be above 0 and have at most 10 digits before the point")
	case needsTerms && given.PutCall != "" && given.Strike == 0:
		c.malformed(at.prefix+"strike", "is missing: an option needs put_call and strike")
	case needsTerms && given.PutCall == "" && given.Strike != 0:
		c.malformed(at.prefix+"put_call", "is missing: an option needs put_call and strike")
	case given.Flex && given.Product == "":
		c.malformed(at.prefix+"product", "is missing: a flexible contract is not listed under an ISIN")
	case given.Flex && !given.Expiry.IsDate():
		c.malformed(at.prefix+"expiry", "must be a date for a flexible contract")
	case given.ISIN != "":
		c.formOfISIN(at.prefix, given.ISIN)
	}
}

func (c *check) formOfISIN(prefix string, isin trade.ISIN) {
	if _, err := trade.ParseISIN(string(isin)); err != nil {
		c.malformed(prefix+"isin", err.Error())
	}
}

// formOfContracts tests a contract, or the legs that stand in its place.
func (c *check) formOfContracts(at *place, given *trade.Contract, legs []trade.Leg, places *[maxLegs]*place) {
	if len(legs) == 0 {
		c.formOfContract(at, given)
		return
	}
	if len(legs) > maxLegs {
		count := strconv.Itoa(len(legs))
		c.malformed(at.prefix+"legs", "has "+count+" legs; a strategy has at most "+strconv.Itoa(maxLegs))
		return
	}
	if *given != (trade.Contract{}) {
		c.malformed(at.prefix+firstField(given), "does not belong beside legs: each leg names its own contract")
	}
	for i := range legs {
		leg := &legs[i]
		at := places[i]
		c.formOfContract(at, &leg.Contract)
		c.formOfSide(at.prefix, leg.Side)
		c.formOfPrice(at.price, leg.Price.Price)
		if leg.Ratio <= 0 || leg.Ratio > maxRatio {
			c.malformed(at.prefix+"ratio", "must be from 1 to "+maxRatio.String())
		}
		if leg.Price.Valid != legs[0].Price.Valid {
			if leg.Price.Valid {
				at = places[0]
			}
			c.malformed(at.price, "is missing: give a price for every leg or for none")
		}
	}
}

func firstField(given *trade.Contract) string {
	switch {
	case given.Product != "":
		return "product"
	case given.Expiry != 0:
		return "expiry"
	case given.PutCall != "":
		return "put_call"
	case given.Strike != 0:
		return "strike"
	case given.Version != 0:
		return "version"
	case given.ISIN != "":
		return "isin"
	case given.InstrumentID != 0:
		return "instrument_id"
	}
	return "flex"
}

func (c *check) formOfSides() {
	t := c.trade
	if len(t.Sides) > maxParties {
		c.malformed("sides", "has more than "+strconv.Itoa(maxParties)+" elements")
		return
	}
	named := t.Account == ""
	for i, party := range t.Sides {
		if party.Account == t.Account && cmp.Or(t.Side, party.Side) == party.Side {
			named = true
		}
		// Making the path allocates, so only a faulty side gets one.
		if party.Side.Opposite() == "" || party.Quantity <= 0 || party.Quantity > maxCount {
			c.formOfSide(sidePath(i), party.Side)
			c.formOfCount(sidePath(i)+"quantity", party.Quantity)
		}
	}
	if !named {
		c.malformed("account",
			"must be on one of the sides, the trade's side if it gives one: with sides, each names its own account")
	}
}

func sidePath(i int) string { return "sides[" + strconv.Itoa(i) + "]." }

func (c *check) formOfOption(option *trade.Option) {
	c.formOfContracts(atOption, &option.Contract, option.Legs, &atOptionLegs)
	c.formOfSide("option.", option.Side)
	c.formOfCount("option.quantity", option.Quantity)
	c.formOfPrice("option.delta", option.Delta.Price)
	if len(option.Legs) == 0 && abs(option.Delta.Price) > trade.One {
		c.malformed("option.delta", "must be from -1 to 1: write 50 % as 0.5")
	}
}

func (c *check) formOfReference(reference *trade.Reference) {
	_, err := trade.ParseReferenceKind(string(reference.Kind))
	if reference.Kind != "" && err != nil {
		c.malformed("reference.kind", err.Error())
	}
	if reference.Side != "" {
		c.formOfSide("reference.", reference.Side)
	}
	if reference.ISIN != "" {
		c.formOfISIN("reference.", reference.ISIN)
	}
	if reference.IndexMembers < 0 {
		c.malformed("reference.index_members", "cannot be negative")
	}
	percent := func(field string, p trade.NullPrice) {
		if p.Price < 0 || p.Price > 100*trade.One {
			c.malformed(field, "must be from 0 to 100")
		}
	}
	percent("reference.index_weight_percent", reference.IndexWeightPercent)
	percent("reference.members_value_percent", reference.MembersValuePercent)
}

// ourSide is the side that a reference or an option is held against: the trade's,
// or else the one side that its account is on.
func (c *check) ourSide() (side trade.Side) {
	t := c.trade
	if t.Side != "" || t.Account == "" {
		return t.Side
	}
	for _, party := range t.Sides {
		if party.Account != t.Account {
			continue
		}
		if side == party.Side.Opposite() {
			return ""
		}
		side = party.Side
	}
	return side
}
