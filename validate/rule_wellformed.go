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
	var known bool
	if c.kind, known = kindOf(t.Type); !known {
		c.malformed("type", "is not a trade type")
		return
	}
	c.formOfPrice("price", t.Price)
	c.formOfCount("quantity", t.Quantity)
	if t.Side != "" || t.Reference != nil || t.Option != nil {
		c.formOfSide("", c.ourSide())
	}
	c.belongs("legs", len(t.Legs) > 0, c.kind.blockLike())
	c.belongs("hedge", t.Hedge != nil, c.kind.blockLike())
	c.belongs("reference", t.Reference != nil, c.kind.hasReference())
	c.belongs("option", t.Option != nil, c.kind == vola)
	c.belongs("at_index_close", t.AtIndexClose, c.kind == efpI)
	c.belongs("index_level", t.IndexLevel != 0, c.kind == tam)
	if c.kind == tam && t.IndexLevel <= 0 {
		c.malformed("index_level", "is missing: a TAM trade is agreed at an index level")
	}
	c.formOfContracts(atTop, &t.Contract, t.Legs, &atLegs)
	if len(t.Sides) > 0 {
		c.formOfSides()
	}
	if h := t.Hedge; h != nil {
		c.formOfContract(atHedge, &h.Contract)
		c.formOfSide("hedge.", h.Side)
		c.formOfCount("hedge.quantity", h.Quantity)
		c.formOfPrice("hedge.price", h.Price)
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

func (c *check) belongs(field string, given, allowed bool) {
	if given && !allowed {
		c.malformed(field, "does not belong to a trade of type "+string(kindTable[c.kind].tradeType))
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
	if side != trade.Buy && side != trade.Sell {
		c.malformed(prefix+"side", "must be BUY or SELL")
	}
}

func (c *check) formOfContract(at *place, k *trade.Contract) {
	switch {
	case k.Product == "" && k.ISIN == "":
		c.malformed(at.prefix+"product", "is missing: name the contract by product and expiry, or by isin")
	case k.PutCall != "" && k.PutCall != trade.Call && k.PutCall != trade.Put:
		c.malformed(at.prefix+"put_call", "must be CALL or PUT")
	case k.Strike < 0 || k.Strike > trade.MaxPrice:
		c.malformed(at.prefix+"strike", "must be above 0 and have at most 10 digits before the point")
	case (k.ISIN == "" || k.Flex) && k.PutCall != "" && k.Strike == 0:
		c.malformed(at.prefix+"strike", "is missing: an option needs put_call and strike")
	case (k.ISIN == "" || k.Flex) && k.PutCall == "" && k.Strike != 0:
		c.malformed(at.prefix+"put_call", "is missing: an option needs put_call and strike")
	case k.Flex && k.Product == "":
		c.malformed(at.prefix+"product", "is missing: a flexible contract is not listed under an ISIN")
	case k.Flex && !k.Expiry.IsDate():
		c.malformed(at.prefix+"expiry", "must be a date for a flexible contract")
	case k.ISIN != "":
		c.formOfISIN(at.prefix, k.ISIN)
	}
}

func (c *check) formOfISIN(prefix string, isin trade.ISIN) {
	if _, err := trade.ParseISIN(string(isin)); err != nil {
		c.malformed(prefix+"isin", err.Error())
	}
}

// formOfContracts tests a contract, or the legs that stand in its place.
func (c *check) formOfContracts(at *place, k *trade.Contract, legs []trade.Leg, places *[maxLegs]*place) {
	if len(legs) == 0 {
		c.formOfContract(at, k)
		return
	}
	if len(legs) > maxLegs {
		c.malformed(at.prefix+"legs", "has "+strconv.Itoa(len(legs))+" legs; a strategy has at most "+strconv.Itoa(maxLegs))
		return
	}
	if *k != (trade.Contract{}) {
		c.malformed(at.prefix+firstField(k), "does not belong beside legs: each leg names its own contract")
	}
	for i := range legs {
		leg, at := &legs[i], places[i]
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

func firstField(k *trade.Contract) string {
	switch {
	case k.Product != "":
		return "product"
	case k.Expiry != 0:
		return "expiry"
	case k.PutCall != "":
		return "put_call"
	case k.Strike != 0:
		return "strike"
	case k.Version != 0:
		return "version"
	case k.ISIN != "":
		return "isin"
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
		if named = named || party.Account == t.Account && cmp.Or(t.Side, party.Side) == party.Side; party.Side.Opposite() == "" || party.Quantity <= 0 || party.Quantity > maxCount {
			c.formOfSide(sidePath(i), party.Side)
			c.formOfCount(sidePath(i)+"quantity", party.Quantity)
		}
	}
	if !named {
		c.malformed("account", "must be on one of the sides, the trade's side if it gives one: with sides, each names its own account")
	}
}

func sidePath(i int) string { return "sides[" + strconv.Itoa(i) + "]." }

func (c *check) formOfOption(o *trade.Option) {
	c.formOfContracts(atOption, &o.Contract, o.Legs, &atOptionLegs)
	c.formOfSide("option.", o.Side)
	c.formOfCount("option.quantity", o.Quantity)
	c.formOfPrice("option.delta", o.Delta.Price)
	if delta := o.Delta.Price; len(o.Legs) == 0 && (delta < -trade.One || delta > trade.One) {
		c.malformed("option.delta", "must be from -1 to 1: write 50 % as 0.5")
	}
}

func (c *check) formOfReference(r *trade.Reference) {
	if _, err := trade.ParseReferenceKind(string(r.Kind)); r.Kind != "" && err != nil {
		c.malformed("reference.kind", err.Error())
	}
	if r.Side != "" {
		c.formOfSide("reference.", r.Side)
	}
	if r.ISIN != "" {
		c.formOfISIN("reference.", r.ISIN)
	}
	if r.IndexMembers < 0 {
		c.malformed("reference.index_members", "cannot be negative")
	}
	percent := func(field string, p trade.NullPrice) {
		if p.Price < 0 || p.Price > 100*trade.One {
			c.malformed(field, "must be from 0 to 100")
		}
	}
	percent("reference.index_weight_percent", r.IndexWeightPercent)
	percent("reference.members_value_percent", r.MembersValuePercent)
}

// ourSide is the side that a reference or an option is held against: the trade's, or else the one side that its account is on.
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
