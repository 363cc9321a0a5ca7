package resolve

import (
	"cmp"
	"slices"
	"time"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/refdata/rulebook/strategies"
	"github.com/tesgate/tesgate/trade"
)

// writtenLegs resolves legs that stand one by one.
func (r *reader) writtenLegs(d *line.Draft) ([]trade.Leg, *line.Fault) {
	if d.Strategy != nil || len(d.Strikes) > 0 || len(d.Ratio) > 0 || d.Over != "" || d.Against != nil {
		return nil, line.Faultf("legs", "give a strategy's name and strikes, or legs with signs, but not both")
	}
	var legs []trade.Leg
	before := d.Series
	for _, leg := range d.Legs {
		s := leg.Series
		isBareISIN := s.ISIN != "" && len(s.Expiries) == 0
		if s.Symbol == "" && s.ISIN == "" {
			s.Symbol = before.Symbol
			s.ISIN = before.ISIN
		}
		if len(s.Expiries) == 0 && s.Week == 0 && !isBareISIN {
			s.Expiries = before.Expiries
			s.Week = before.Week
		}
		if len(s.Strikes) > 0 && s.Strikes[0].Right == "" {
			s.Right = cmp.Or(s.Right, d.Right)
		}
		s.Flex = s.Flex || d.Flex
		contract, fault := r.contract(&s, s.IsOption())
		if fault != nil {
			return nil, fault
		}
		legs = append(legs, trade.Leg{Contract: contract, Side: leg.Side, Ratio: leg.Ratio})
		before = s
	}
	return legs, nil
}

// strategy gives the trade the legs of a strategy that the line names.
func (r *reader) strategy(d *line.Draft, t *trade.Trade) *line.Fault {
	if d.Symbol == "" && d.ISIN == "" {
		return line.Faultf("product", "product is missing; write a trade as %s", line.Example)
	}
	named, fault := deskStrategy(d)
	if fault != nil {
		return fault
	}
	listed, fault := r.t7Strategy(d, named)
	if fault != nil {
		return fault
	}
	code, fault := r.product(&d.Series, d.IsOption())
	if fault != nil {
		return fault
	}
	terms, fault := r.terms(code, &d.Series)
	switch {
	case fault != nil:
		return fault
	case listed.FirstQuarter != 0:
		t.Legs, fault = r.pack(code, listed, terms, named.Futures != line.AnyPack)
		return fault
	case len(terms) == 0:
		return line.Faultf("expiry", "expiry is missing; write a strategy as OESX Mar27 5800/6000 CS 2000 @ 90")
	}
	t.Legs, fault = build(d, named, listed, terms)
	if fault == nil {
		fault = r.orient(d, named, terms, t.Legs)
	}
	if fault == nil && len(d.Ratio) > 0 {
		fault = applyRatio(d, listed, t)
	}
	if fault == nil && d.Against != nil {
		fault = addAgainst(d, listed, t)
	}
	return fault
}

// deskStrategy picks among the strategies that share a desk's name, by the number of expiries and strikes.
func deskStrategy(d *line.Draft) (*line.Strategy, *line.Fault) {
	named := d.Strategy
	switch {
	case named != nil:
	case !d.IsOption() && len(d.Expiries) == 2, len(d.Ratio) == 2 && d.IsOption():
		named = line.Spread
	case d.Over != "":
		named = line.RiskReversal
	default:
		return nil, line.Faultf("legs", "the line has several expiries or strikes, but names no strategy; "+
			"add one, such as CS, strangle or calendar, or write legs with signs, as in +1 5800C -1 6000C")
	}
	if named.OverTime != nil && len(d.Expiries) > 1 && d.IsOption() {
		named = named.OverTime
	}
	if named.Diagonal != nil && len(d.Strikes) > 1 && d.Strikes[0].Price != d.Strikes[1].Price {
		named = named.Diagonal
	}
	if named.NeedsRatio && len(d.Ratio) == 0 {
		return nil, line.Faultf("legs", "the ratio is missing; write it as 1x2")
	}
	return named, nil
}

func (r *reader) t7Strategy(d *line.Draft, named *line.Strategy) (*strategies.Strategy, *line.Fault) {
	right := d.Right
	for _, strike := range d.Strikes {
		right = cmp.Or(right, strike.Right)
	}
	name := named.Both
	switch {
	case name != "":
	case !d.IsOption() && named.Futures == line.AnyPack:
		name = "WHITE-P"
	case !d.IsOption():
		name = named.Futures
	case right == trade.Call:
		name = named.Calls
	case right == trade.Put:
		name = named.Puts
	case named.Calls != "":
		return nil, line.Faultf("put_call", "put_call is missing; say call or put before the strategy's name")
	}
	listed, found := r.validator.Snapshot().Strategies().Named(name)
	switch {
	case !found && !d.IsOption():
		return nil, line.Faultf("strike", "the strategy's strikes are missing; write them as 5800/6000")
	case !found:
		return nil, line.Faultf("legs", "T7 has no such strategy in these options; "+
			"write legs with signs, as in +1 Mar27 5800C -1 Jun27 5800C")
	case listed.Hedge != "" && d.Hedge == nil:
		return nil, line.Faultf("hedge", "%s has a hedge; write it as vs 5812 28d", listed.Name)
	}
	return listed, nil
}

// build returns the legs of T7's buyer.
func build(d *line.Draft, named *line.Strategy, listed *strategies.Strategy, terms []term) ([]trade.Leg, *line.Fault) {
	// The catalogue gets last trading days, which tell a weekly from the monthly of its month.
	dates := make([]trade.Expiry, len(terms))
	for i, each := range terms {
		dates[i] = each.ends.Expiry()
	}
	strikes := make([]trade.Price, len(d.Strikes))
	for i, strike := range d.Strikes {
		strikes[i] = strike.Price
	}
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
	legs, err := listed.Build(dates, given)
	if err != nil {
		return nil, line.Faultf("legs", "%v", err)
	}
	for i := range legs {
		leg := &legs[i]
		of := terms[slices.Index(dates, leg.Expiry)]
		leg.Product = of.product
		leg.Expiry = of.expiry
		leg.Version = d.Version
		leg.Flex = d.Flex
		if named.AnySteps && leg.PutCall != "" {
			leg.Strike = strikes[leg.Strike-1]
		}
	}
	return legs, rightsAgree(d, listed, legs)
}

// rightsAgree refuses a line whose calls and puts are not those of the strategy that it names.
func rightsAgree(d *line.Draft, listed *strategies.Strategy, legs []trade.Leg) *line.Fault {
	for _, strike := range d.Strikes {
		has := func(leg trade.Leg) bool { return leg.Strike == strike.Price && leg.PutCall == strike.Right }
		if strike.Right != "" && !slices.ContainsFunc(legs, has) {
			return line.Faultf("put_call", "this %s has no %s %s; write legs with signs, as in +1 5800C -1 6000C",
				listed.Name, strike.Price, strike.Right)
		}
	}
	isOther := func(leg trade.Leg) bool { return leg.PutCall != d.Right }
	if d.Right != "" && slices.ContainsFunc(legs, isOther) {
		return line.Faultf("put_call", "a %s is not all %sS; write legs with signs, as in +1 5800C -1 6000P",
			listed.Name, d.Right)
	}
	return nil
}

// orient turns the legs round where the line's buyer is not T7's.
func (r *reader) orient(d *line.Draft, named *line.Strategy, terms []term, legs []trade.Leg) *line.Fault {
	var reversed bool
	isPutAgainstCall := len(legs) == 2 && legs[0].Side != legs[1].Side && legs[0].PutCall != legs[1].PutCall
	switch {
	case named.NeedsOver && d.Over == "":
		reversed = !r.fork.Either("say put over or call over")
	case d.Over != "" && isPutAgainstCall:
		bought := slices.IndexFunc(legs, func(leg trade.Leg) bool { return leg.Side == trade.Buy })
		reversed = legs[bought].PutCall != d.Over
	case d.Over != "":
		return line.Faultf("", "put over and call over belong to a risk reversal, as in 5400/6200 RR put over")
	case !d.IsOption() && len(terms) == 2 && terms[0].ends > terms[1].ends:
		reversed = !r.fork.Either("write the near month first")
	}
	for i := range legs {
		if reversed {
			legs[i].Side = legs[i].Side.Opposite()
		}
	}
	return nil
}

// applyRatio gives a spread's bought leg the first number of 1x2, and a fly's legs their numbers in the order written.
// T7 takes whole ratios, so 2,000 of a 1x1.5 at 45 become 1,000 of a 2x3 at 90.
func applyRatio(d *line.Draft, listed *strategies.Strategy, t *trade.Trade) *line.Fault {
	ratios := slices.Clone(d.Ratio)
	isVertical := listed.Name == "BUL" || listed.Name == "BER"
	isFly := listed.Name == "CBUT" || listed.Name == "PBUT"
	switch {
	case len(ratios) == len(t.Legs) && slices.EqualFunc(ratios, t.Legs, isRatioOf):
		return nil
	case isVertical && len(ratios) == 2 && ratios[0] <= ratios[1]:
	case isFly && len(ratios) == 3 && d.Strikes[1].Price == t.Legs[1].Strike:
		if d.Strikes[0].Price != t.Legs[0].Strike {
			slices.Reverse(ratios)
		}
	default:
		return line.Faultf("legs", "desks differ on which leg takes which number of this ratio; "+
			"write legs with signs, as in +2 5800C -1 6000C")
	}
	unit := line.CommonDivisor(append(slices.Clone(ratios), trade.One))
	scale := trade.One / unit
	if t.Quantity%trade.Quantity(scale) != 0 || max(t.Price, -t.Price) > trade.MaxPrice/scale {
		return line.Faultf("quantity", "%s of this ratio is no whole number of contracts in each leg", t.Quantity)
	}
	t.Quantity /= trade.Quantity(scale)
	t.Price *= scale
	for i := range t.Legs {
		t.Legs[i].Ratio = trade.Quantity(ratios[i] / unit)
	}
	return nil
}

func isRatioOf(ratio trade.Price, leg trade.Leg) bool {
	return ratio == trade.Price(leg.Ratio)*trade.One
}

// addAgainst sells the option in "CS vs 5400 put", as T7's BUL-P, BER-C and STD-C do.
func addAgainst(d *line.Draft, listed *strategies.Strategy, t *trade.Trade) *line.Fault {
	if !slices.Contains([]string{"BUL", "BER", "STD"}, listed.Name) || len(d.Ratio) > 0 {
		return line.Faultf("legs", "only a spread or a straddle is traded vs an option; "+
			"write legs with signs, as in +1 5800C -1 5400P")
	}
	leg := trade.Leg{Contract: t.Legs[0].Contract, Side: trade.Sell, Ratio: 1}
	leg.Strike = d.Against.Price
	leg.PutCall = d.Against.Right
	t.Legs = append(t.Legs, leg)
	return nil
}

// pack builds a pack or a bundle from its first month, or from the first quarter of its colour.
func (r *reader) pack(
	code trade.ProductCode, listed *strategies.Strategy, terms []term, coloured bool,
) ([]trade.Leg, *line.Fault) {
	p, _ := r.validator.Product(code, r.day)
	var quarters []trade.Expiry
	for _, e := range liveExpirations(p) {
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
