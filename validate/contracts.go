package validate

import (
	"cmp"
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/trade"
	"github.com/tesgate/tesgate/validate/pricing"
)

// listed finds each contract of the trade in the reference data, and tests that they fit together.
func listed(c *check) {
	t := c.Sent
	if !c.findAll(pricing.AtTop, &t.Contract, t.Legs, pricing.AtLegs) {
		return
	}
	c.OwnCount = len(c.Legs)
	if t.Hedge != nil && c.find(pricing.AtHedge, &t.Hedge.Contract, 1) {
		c.needClass(&c.Legs[0], true, "hedge", "belongs to an option strategy")
		c.needClass(&c.Others()[0], false, "hedge.product", "must be a future")
	}
	given := t.Option
	if given != nil && c.findAll(pricing.AtOption, &given.Contract, given.Legs, pricing.AtOptionLegs) {
		option := &c.Others()[0]
		c.needClass(option, true, option.Place.Prefix+"product", "must be an option")
		c.need(len(given.Legs) > 0 || given.Delta.Price >= 0 || option.Listed.PutCall != trade.Call, "option.", "delta",
			"cannot be negative for a call: option.side says whether it is bought or sold")
	}
	if !c.Rejected() && (len(t.Legs) > 0 || t.Hedge != nil) {
		c.Verdict.Strategy = c.Classify()
	}
}

func (c *check) needClass(leg *pricing.Leg, option bool, field, problem string) {
	switch {
	case option && !leg.Option:
		c.malformed(field, problem+", and "+leg.Code()+" is a future")
	case !option && leg.Option:
		c.malformed(field, problem+", and "+leg.Code()+" is an option")
	}
}

func (c *check) findAll(at *pricing.Place, given *trade.Contract, legs []trade.Leg, places []*pricing.Place) bool {
	if len(legs) == 0 {
		return c.find(at, given, 1)
	}
	first := len(c.Legs)
	for i := range legs {
		if !c.find(places[i], &legs[i].Contract, legs[i].Weight()) {
			return false
		}
		leg := &c.Legs[first+i]
		c.need(leg.Option == c.Legs[first].Option, places[i].Prefix, "product",
			"mixes futures and options among the legs: an option strategy's futures go in hedge")
		for j := range i {
			if other := &c.Legs[first+j]; leg.Listed.Strike == other.Listed.Strike && leg.Listed == other.Listed {
				c.malformed(places[i].Path, "is the same contract as "+places[j].Path+": give it once, with a ratio")
			}
		}
	}
	return !c.Rejected()
}

// find adds the contract that its fields, its ISIN or its instrument id name, or rejects the trade.
func (c *check) find(at *pricing.Place, given *trade.Contract, weight trade.Quantity) bool {
	if c.Rejected() {
		return false
	}
	name, identifiers := *given, c.identifiersOf(given)
	for _, id := range identifiers {
		if !id.known && (name.Product == "" || name.Expiry == 0) {
			c.Reject(trade.Reason{
				Code: trade.UnknownContract, Field: at.Prefix + id.field, Actual: id.value,
				Message: "the reference data lists no contract with the " + id.kind + " " + id.value,
			})
			return false
		}
		name = trade.Contract{
			Product: cmp.Or(name.Product, id.names.Product), Expiry: cmp.Or(name.Expiry, id.names.Expiry),
			PutCall: cmp.Or(name.PutCall, id.names.PutCall), Strike: cmp.Or(name.Strike, id.names.Strike),
			Version: cmp.Or(name.Version, id.names.Version),
		}
	}
	contract := c.Find(&name)
	if contract == nil {
		c.notListed(at.Prefix, name)
		return false
	}
	c.Add(contract, at, weight)
	for _, id := range identifiers {
		c.agreesWith(&id, at.Prefix+id.field, contract)
	}
	return !c.Rejected()
}

// identifier is an ISIN or an instrument id that a trade gives.
type identifier struct {
	field, kind, value string
	// names is the contract that has it, if known is set.
	names trade.Contract
	known bool
}

func (c *check) identifiersOf(given *trade.Contract) (identifiers []identifier) {
	if given.ISIN != "" && !given.Flex {
		names, known := c.Book.Snapshot.ByISIN(given.ISIN, c.Day)
		identifiers = append(identifiers, identifier{"isin", "ISIN", strings.Clone(string(given.ISIN)), names, known})
	}
	if id := given.InstrumentID; id != 0 && !given.Flex {
		names, known := c.Book.Snapshot.ByInstrumentID(id, c.Day)
		identifiers = append(identifiers, identifier{"instrument_id", "instrument id", id.String(), names, known})
	}
	return identifiers
}

// agreesWith tests that the fields given beside an identifier name the same contract.
func (c *check) agreesWith(id *identifier, field string, contract *pricing.Contract) {
	name, listed := contract.Name(), &contract.Listed
	switch {
	case id.known && id.names != name:
		c.malformed(field, "names "+id.names.Name()+", not "+name.Name())
	case !id.known && id.field == "isin" && listed.ISIN != "":
		c.malformed(field, "is not that of "+name.Name()+", which is "+string(listed.ISIN))
	case !id.known && id.field != "isin" && listed.InstrumentID != 0:
		c.malformed(field, "is not that of "+name.Name()+", which is "+listed.InstrumentID.String())
	}
}

// notListed says which part of a contract's name is wrong.
func (c *check) notListed(prefix string, name trade.Contract) {
	code := strings.Clone(string(name.Product))
	p := c.Book.Product(name.Product, c.Day)
	switch {
	case p == nil:
		c.Reject(trade.Reason{
			Code: trade.UnknownProduct, Field: prefix + "product", Actual: code,
			Message: "no product " + code + " is known on " + c.Day.String() +
				"; check the code, or describe it in products.csv",
		})
	case p.Class.IsOption() && name.PutCall == "":
		c.malformed(prefix+"put_call", "is missing: "+code+" is an option and needs put_call and strike")
	case !p.Class.IsOption() && name.PutCall != "":
		c.malformed(prefix+"put_call", "does not belong to "+code+", which is a future")
	default:
		c.notListedIn(p, prefix, name)
	}
}

func (c *check) notListedIn(p *pricing.Product, prefix string, name trade.Contract) {
	code, expiry := string(p.Code), name.Expiry.String()
	expired := trade.Reason{
		Code: trade.ContractExpired, Field: prefix + "expiry", Actual: expiry, Nearest: p.NearestExpiry(c.Day).String(),
		Message: code + " " + expiry + " is in the past",
	}
	at, found := p.Expiration(name.Expiry)
	switch {
	case found && !p.Expirations[at].Expired():
		c.Reject(unknownSeries(&p.Expirations[at], prefix, name))
	case found:
		expired.Message = code + " " + expiry + " had its last trading day on " +
			p.Expirations[at].LastTradingDay.String()
		c.Reject(expired)
	case name.Expiry == 0:
		c.malformed(prefix+"expiry", "is missing")
	case p.LastTradingDay(name.Expiry) < c.Day:
		c.Reject(expired)
	default:
		nearest := p.NearestExpiry(name.Expiry.Date()).String()
		message := code + " has no expiry " + expiry + "; the nearest listed one is " + nearest
		if nearest == "" {
			message = "the reference data lists no contract of " + code + " on " + c.Day.String()
		}
		c.Reject(trade.Reason{
			Code: trade.UnknownContract, Field: prefix + "expiry", Actual: expiry, Nearest: nearest, Message: message,
		})
	}
}

// unknownSeries points to the listed series of the same right whose strike is nearest.
func unknownSeries(e *refdata.Expiration, prefix string, name trade.Contract) trade.Reason {
	var nearest trade.Contract
	for i := range e.Len() {
		other := e.Contract(i)
		nearer := pricing.Abs(other.Strike-name.Strike) < pricing.Abs(nearest.Strike-name.Strike)
		if other.PutCall == name.PutCall && (nearest.Product == "" || nearer) {
			nearest = other
		}
	}
	reason := trade.Reason{Code: trade.UnknownContract, Message: name.Name() + " is not listed"}
	switch {
	case nearest.Product == "":
		reason.Field = prefix + "put_call"
		reason.Actual = string(name.PutCall)
	case nearest.Strike == name.Strike:
		reason.Field = prefix + "version"
		reason.Actual = trade.Quantity(name.Version).String()
		reason.Nearest = trade.Quantity(nearest.Version).String()
		reason.Message += "; it is listed in version " + reason.Nearest
	default:
		reason.Field = prefix + "strike"
		reason.Actual = name.Strike.String()
		reason.Nearest = nearest.Strike.String()
		reason.Message += "; the nearest listed strike is " + reason.Nearest
	}
	return reason
}
