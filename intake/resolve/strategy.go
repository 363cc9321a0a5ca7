package resolve

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// clauseLegs returns the legs of a clause's buyer, with their ratios in hundredths.
func (b *builder) clauseLegs(c *line.Clause) ([]trade.Leg, *line.Fault) {
	option := c.IsOption() || line.Gives(b.d.Fields, "strike", "put_call")
	if c.Symbol == "" && c.ISIN == "" && !line.Gives(b.d.Fields, "product", "isin", "instrument_id") {
		return nil, line.Faultf("product", "product is missing")
	}
	if c.Strategy != nil || len(c.Ratio) > 0 || len(c.Expiries) > 1 || len(c.Strikes) > 1 {
		if legs, fault := b.strategy(c); legs != nil || fault != nil {
			return legs, fault
		}
	}
	// The date of a flexible contract names no weekly.
	series := c.Series
	series.Flex = c.Flex || line.Gives(b.d.Fields, "flex")
	contract, fault := b.contract(&series, option)
	contract.Flex = c.Flex
	if p := b.find(contract.Product); contract.Expiry == 0 && !option && !line.Gives(b.d.Fields, "expiry", "isin") {
		// In the days of a roll, the price may tell which month is meant.
		if live := liveExpirations(p); len(live) > 1 && contract.ISIN == "" && !p.Class.IsOption() {
			contract.Expiry = live[0].Expiry
			if b.fork.Rarely("write the month") {
				contract.Expiry = live[1].Expiry
			}
			b.fork.Notef("The line names no month, so it is taken as the one whose price it has")
		}
	}
	return []trade.Leg{{Contract: contract, Side: trade.Buy, Ratio: 100}}, fault
}

// strategy returns the legs of a strategy that the clause names, or none if the name only describes the line's clauses.
func (b *builder) strategy(c *line.Clause) ([]trade.Leg, *line.Fault) {
	named, fault := deskStrategy(c, b.d.Over.Right != "")
	if fault != nil {
		return nil, fault
	}
	listed, fault := b.t7Strategy(c, named)
	if fault != nil {
		return nil, fault
	}
	if len(b.d.Clauses) == len(listed.Legs) && len(c.Strikes) <= 1 && len(c.Expiries) <= 1 &&
		listed.Strikes()+listed.Expiries() > len(c.Strikes)+1 {
		c.Strategy = nil
		return nil, nil
	}
	code, fault := b.product(&c.Series, c.IsOption())
	if fault != nil {
		return nil, fault
	}
	if len(c.Expiries) == 0 && listed.Name == "SPD" {
		c.Expiries = []line.Expiry{{Nth: 1}, {Nth: 2}}
		b.fork.Notef("The line names no months, so it is taken as the front roll")
	}
	terms, fault := b.terms(code, &c.Series)
	var legs []trade.Leg
	switch {
	case fault != nil:
	case listed.FirstQuarter != 0:
		legs, fault = b.pack(code, listed, terms, named.Futures != line.AnyPack)
	case len(terms) == 0 && !b.Listed(code):
		fault = line.Faultf("product", "no product is known as %.40q; write Eurex's code", c.Symbol)
	case len(terms) == 0:
		fault = line.Faultf("expiry", "expiry is missing")
	default:
		b.spellOutStrikes(&c.Series, terms)
		legs, fault = build(c, named, listed, terms)
	}
	if fault != nil {
		return nil, fault
	}
	isBackwards := !c.IsOption() && len(terms) == 2 && terms[0].ends > terms[1].ends
	if isBackwards && !b.fork.Either("write the near month first") {
		turn(legs)
	}
	c.Strategy = named
	return legs, applyRatio(c, listed, legs)
}

// deskStrategy picks among the strategies that share a desk's name, by the number of expiries and strikes.
func deskStrategy(c *line.Clause, over bool) (*line.Strategy, *line.Fault) {
	named := c.Strategy
	switch {
	case named != nil && named.Both == "COMBO" && len(c.Strikes) == 1:
		named = line.Synthetic
	case named != nil:
	case len(c.Expiries) == 2 && len(c.Strikes) <= 1 && !c.Flex, len(c.Ratio) == 2 && c.IsOption():
		named = line.Spread
	case over:
		named = line.RiskReversal
	default:
		return nil, line.Faultf("legs", "the line has several expiries or strikes, but names no strategy; "+
			"add one, such as CS, strangle or calendar, or write legs with signs, as in +1 5800C -1 6000C")
	}
	if named.OverTime != nil && len(c.Expiries) > 1 && c.IsOption() {
		named = named.OverTime
	}
	if named.Diagonal != nil && c.Strategy != line.Spread && len(c.Strikes) > 1 &&
		c.Strikes[0].Price != c.Strikes[1].Price {
		named = named.Diagonal
	}
	if named.NeedsRatio && len(c.Ratio) == 0 {
		return nil, line.Faultf("legs", "the ratio is missing; write it as 1x2")
	}
	return named, nil
}

func (b *builder) t7Strategy(c *line.Clause, named *line.Strategy) (*strategies.Strategy, *line.Fault) {
	right := c.Right
	for _, strike := range c.Strikes {
		right = cmp.Or(right, strike.Right)
	}
	name := named.Both
	switch {
	case name != "":
	case !c.IsOption() && named.Futures == line.AnyPack:
		name = "WHITE-P"
	case !c.IsOption():
		name = named.Futures
	case right == trade.Call:
		name = named.Calls
	case right == trade.Put:
		name = named.Puts
	case named.Calls != "":
		return nil, line.Faultf("put_call", "put_call is missing; say call or put before the strategy's name")
	}
	listed, found := b.validator.Snapshot().Strategies().Named(name)
	switch {
	case !found && !c.IsOption():
		return nil, line.Faultf("strike", "the strategy's strikes are missing")
	case !found:
		return nil, line.Faultf("legs", "T7 has no such strategy in these options; "+
			"write legs with signs, as in +1 Mar27 5800C -1 Jun27 5800C")
	case listed.Hedge != "" && b.d.Hedge.Price == 0:
		return nil, line.Faultf("hedge", "%s has a hedge; write it as vs 5812 28d", listed.Name)
	}
	return listed, nil
}

// build returns the legs of T7's buyer.
func build(c *line.Clause, named *line.Strategy, listed *strategies.Strategy, terms []term) ([]trade.Leg, *line.Fault) {
	// The catalogue gets last trading days, which tell a weekly from the monthly of its month.
	dates := seq.Map(terms, func(each term) trade.Expiry { return each.ends.Expiry() })
	strikes := seq.Map(c.Strikes, func(each line.Strike) trade.Price { return each.Price })
	if listed.Strikes() == 1 && len(strikes) == len(dates) {
		strikes = slices.Compact(strikes) // a calendar may repeat its strike
	}
	if len(strikes) > 1 && len(dates) > 1 && !slices.IsSorted(dates) {
		return nil, line.Faultf("expiry", "write the near expiry and its strike first")
	}
	given := strikes
	if named.AnySteps {
		strikes = slices.Compact(slices.Sorted(slices.Values(strikes)))
		given = nil
		for i := range strikes {
			given = append(given, trade.Price(i+1))
		}
	}
	if len(named.Order) == len(strikes) {
		sorted := slices.Sorted(slices.Values(strikes))
		for i, place := range named.Order {
			given[i] = sorted[place]
		}
	}
	legs, err := listed.Build(dates, given)
	if err != nil {
		return nil, line.Faultf("legs", "%v", err)
	}
	for i := range legs {
		leg := &legs[i]
		of := terms[slices.Index(dates, leg.Expiry)]
		leg.Product = of.product
		leg.Expiry = of.expiry
		leg.Version = c.Version
		leg.Flex = c.Flex
		if named.BuysAll {
			leg.Side = trade.Buy
		}
		if named.AnySteps && leg.PutCall != "" {
			leg.Strike = strikes[leg.Strike-1]
		}
	}
	return legs, rightsAgree(c, listed, legs)
}

// rightsAgree refuses a line whose calls and puts are not those of the strategy that it names.
func rightsAgree(c *line.Clause, listed *strategies.Strategy, legs []trade.Leg) *line.Fault {
	for _, strike := range c.Strikes {
		has := func(leg trade.Leg) bool { return leg.Strike == strike.Price && leg.PutCall == strike.Right }
		if strike.Right != "" && !slices.ContainsFunc(legs, has) {
			return line.Faultf("put_call", "this %s has no %s %s; write legs with signs, as in +1 5800C -1 6000C",
				listed.Name, strike.Price, strike.Right)
		}
	}
	isOther := func(leg trade.Leg) bool { return leg.PutCall != c.Right }
	if c.Right != "" && slices.ContainsFunc(legs, isOther) {
		return line.Faultf("put_call", "a %s is not all %sS; write legs with signs, as in +1 5800C -1 6000P",
			listed.Name, c.Right)
	}
	return nil
}

// applyRatio gives a spread's bought leg the first number of 1x2, and a fly's legs their numbers in the order written.
// It leaves the ratios in hundredths.
func applyRatio(c *line.Clause, listed *strategies.Strategy, legs []trade.Leg) *line.Fault {
	ratios := slices.Clone(c.Ratio)
	isVertical := listed.Name == "BUL" || listed.Name == "BER"
	isFly := listed.Name == "CBUT" || listed.Name == "PBUT"
	isOwn := func(ratio trade.Price, leg trade.Leg) bool { return ratio == trade.Price(leg.Ratio)*trade.One }
	switch {
	case len(ratios) == 0, slices.EqualFunc(ratios, legs, isOwn):
		ratios = nil
	case slices.ContainsFunc(ratios, func(ratio trade.Price) bool { return ratio%(trade.One/100) != 0 }):
		return line.Faultf("legs", "a ratio has at most two decimals")
	case isVertical && len(ratios) == 2 && ratios[0] <= ratios[1]:
	case isFly && len(ratios) == 3 && c.Strikes[1].Price == legs[1].Strike:
		if c.Strikes[0].Price != legs[0].Strike {
			slices.Reverse(ratios)
		}
	default:
		return line.Faultf("legs", "desks differ on which leg takes which number of this ratio; "+
			"write legs with signs, as in +2 5800C -1 6000C")
	}
	for i := range legs {
		legs[i].Ratio *= 100
		if ratios != nil {
			legs[i].Ratio = trade.Quantity(ratios[i] / (trade.One / 100))
		}
	}
	return nil
}

// pack builds a pack or a bundle from its first month, or from the first quarter of its colour.
func (r *reader) pack(
	code trade.ProductCode, listed *strategies.Strategy, terms []term, coloured bool,
) ([]trade.Leg, *line.Fault) {
	var quarters []trade.Expiry
	for _, e := range liveExpirations(r.find(code)) {
		if _, month := e.Expiry.Month(); month%time.March == 0 {
			quarters = append(quarters, e.Expiry)
		}
	}
	var first trade.Expiry
	switch {
	case len(terms) == 1:
		first = terms[0].expiry
	case len(terms) == 0 && coloured && listed.FirstQuarter <= len(quarters):
		first = quarters[listed.FirstQuarter-1]
	default:
		return nil, line.Faultf("expiry", "name the first month of the pack or bundle, and no other")
	}
	place := slices.Index(quarters, first) + 1
	if coloured && (place < listed.FirstQuarter || place > listed.LastQuarter) {
		return nil, line.Faultf("expiry", "no %s of %s starts in %s; write that month with its year",
			listed.Name, code, first)
	}
	legs, err := listed.Build([]trade.Expiry{first}, nil)
	if err != nil {
		return nil, line.Faultf("legs", "%v", err)
	}
	for i := range legs {
		legs[i].Product = code
	}
	return legs, nil
}
