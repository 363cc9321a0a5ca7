package validate

import (
	"cmp"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// lookUp finds a contract by its fields, its ISIN or its instrument id, or rejects the trade.
func (c *check) lookUp(contract *contract) bool {
	at, name := contract.place, contract.given
	identifiers := c.identifiersOf(name)
	for _, identifier := range identifiers {
		name = c.completedBy(&identifier, at, name)
		if name == nil {
			return false
		}
	}
	p := c.validator.product(name.Product, c.day)
	switch {
	case p == nil:
		code := strings.Clone(string(name.Product))
		c.reject(trade.Reason{
			Code: trade.UnknownProduct, Field: at.prefix + "product", Actual: code,
			Message: "no product " + code + " is known on " + c.day.String() +
				"; check the code, or describe it in products.csv",
		})
		return false
	case p.option && name.PutCall == "":
		c.malformed(at.prefix+"put_call", "is missing: "+string(p.Code)+" is an option and needs put_call and strike")
		return false
	case !p.option && name.PutCall != "":
		c.malformed(at.prefix+"put_call", "does not belong to "+string(p.Code)+", which is a future")
		return false
	}
	contract.product = p
	if name.Flex {
		contract.expiration = flexExpiration(p, name.Expiry)
		return true
	}
	if !c.findSeries(contract, name) {
		return false
	}
	for _, identifier := range identifiers {
		c.agreesWith(&identifier, contract)
	}
	return len(c.verdict.Reasons) == 0
}

// identifier is an ISIN or an instrument id that a trade gives.
type identifier struct {
	field, kind, value string
	// names is the contract that has it, if known is set.
	names trade.Contract
	known bool
	// of returns a listed contract's own identifier of this kind, or nothing.
	of func(trade.Contract) string
}

func (c *check) identifiersOf(given *trade.Contract) (identifiers []identifier) {
	if given.Flex {
		return nil
	}
	if given.ISIN != "" {
		names, known := c.validator.snapshot.ByISIN(given.ISIN, c.day)
		isin := func(listed trade.Contract) string { return strings.Clone(string(listed.ISIN)) }
		identifiers = append(identifiers, identifier{"isin", "ISIN", isin(*given), names, known, isin})
	}
	if given.InstrumentID != 0 {
		names, known := c.validator.snapshot.ByInstrumentID(given.InstrumentID, c.day)
		identifiers = append(identifiers,
			identifier{"instrument_id", "instrument id", instrumentIDOf(*given), names, known, instrumentIDOf})
	}
	return identifiers
}

func instrumentIDOf(contract trade.Contract) string {
	if contract.InstrumentID == 0 {
		return ""
	}
	return contract.InstrumentID.String()
}

// completedBy fills the fields that the name lacks from its identifier. It returns nil after a rejection.
func (c *check) completedBy(id *identifier, at *place, given *trade.Contract) *trade.Contract {
	if !id.known && (given.Product == "" || given.Expiry == 0) {
		c.reject(trade.Reason{
			Code: trade.UnknownContract, Field: at.prefix + id.field, Actual: id.value,
			Message: "the reference data lists no contract with the " + id.kind + " " + id.value,
		})
		return nil
	}
	return &trade.Contract{
		Product: cmp.Or(given.Product, id.names.Product),
		Expiry:  cmp.Or(given.Expiry, id.names.Expiry),
		PutCall: cmp.Or(given.PutCall, id.names.PutCall),
		Strike:  cmp.Or(given.Strike, id.names.Strike),
		Version: cmp.Or(given.Version, id.names.Version),
	}
}

// agreesWith tests that the fields given beside an identifier name the same contract.
func (c *check) agreesWith(id *identifier, contract *contract) {
	field, name := contract.place.prefix+id.field, contract.name()
	if id.known {
		if id.names != name {
			c.malformed(field, "names "+id.names.Name()+", not "+name.Name())
		}
		return
	}
	own := id.of(contract.series().Contract)
	if own != "" {
		c.malformed(field, "is not that of "+name.Name()+", which is "+own)
	}
}

func (c *check) findSeries(contract *contract, name *trade.Contract) bool {
	p := contract.product
	at, found := p.Expiration(name.Expiry)
	switch {
	case found && p.Expirations[at].Expired():
		c.expired(contract, name, "had its last trading day on "+p.Expirations[at].LastTradingDay.String())
	case !found && name.Expiry == 0:
		c.malformed(contract.place.prefix+"expiry", "is missing")
	case !found && p.LastTradingDay(name.Expiry) < c.day:
		c.expired(contract, name, "is in the past")
	case !found:
		c.unknownExpiry(contract, name)
	default:
		contract.expiration = &p.expirations[at]
		contract.index, found = contract.expiration.listed.Find(name)
		if !found {
			c.unknownSeries(contract, name)
		}
		return found
	}
	return false
}

func (c *check) expired(contract *contract, name *trade.Contract, why string) {
	c.reject(trade.Reason{
		Code: trade.ContractExpired, Field: contract.place.prefix + "expiry", Actual: name.Expiry.String(),
		Nearest: contract.product.nearestExpiry(c.day).String(),
		Message: string(name.Product) + " " + name.Expiry.String() + " " + why,
	})
}

func (c *check) unknownExpiry(contract *contract, name *trade.Contract) {
	reason := trade.Reason{
		Code: trade.UnknownContract, Field: contract.place.prefix + "expiry", Actual: name.Expiry.String(),
		Nearest: contract.product.nearestExpiry(name.Expiry.Date()).String(),
		Message: "the reference data lists no contract of " + string(name.Product) + " on " + c.day.String(),
	}
	if reason.Nearest != "" {
		reason.Message = string(name.Product) + " has no expiry " + reason.Actual +
			"; the nearest listed one is " + reason.Nearest
	}
	c.reject(reason)
}

func (p *product) nearestExpiry(day trade.Date) (nearest trade.Expiry) {
	var least trade.Date
	for i := range p.Expirations {
		e := &p.Expirations[i]
		gap := max(e.LastTradingDay-day, day-e.LastTradingDay)
		if !e.Expired() && (nearest == 0 || gap < least) {
			nearest = e.Expiry
			least = gap
		}
	}
	return nearest
}

func (c *check) unknownSeries(contract *contract, name *trade.Contract) {
	prefix := contract.place.prefix
	reason := trade.Reason{Code: trade.UnknownContract, Message: name.Name() + " is not listed"}
	nearest, found := contract.expiration.nearestSeries(name)
	switch {
	case !found:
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
	c.reject(reason)
}

// nearestSeries returns the listed series of the same right whose strike is nearest.
func (e *expiration) nearestSeries(name *trade.Contract) (nearest trade.Contract, found bool) {
	for i := range e.listed.Len() {
		other := e.listed.Contract(i)
		nearer := !found || abs(other.Strike-name.Strike) < abs(nearest.Strike-name.Strike)
		if other.PutCall == name.PutCall && nearer {
			nearest = other
			found = true
		}
	}
	return nearest, found
}
