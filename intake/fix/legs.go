package fix

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// noHedge stands for the place of the hedge in a strategy that has none.
const noHedge = -1

// hedgeAmong returns the place of the one future among options.
func hedgeAmong(legs []Terms) int {
	isFuture := func(leg Terms) bool { return leg["put_call"] == "" }
	at := slices.IndexFunc(legs, isFuture)
	if len(legs) < 2 || at < 0 || legs[at]["expiry"] == "" || slices.ContainsFunc(legs[at+1:], isFuture) {
		return noHedge
	}
	return at
}

// setLegs writes the legs and the hedge. Each is from the strategy buyer's side, and has a ratio or a quantity.
func (t Terms) setLegs(legs []Terms, hedge int) error {
	strategies, err := trade.ParseQuantity(t["quantity"])
	if err != nil || strategies <= 0 {
		return fmt.Errorf("LastQty (32) %.20q is not a whole number above 0", t["quantity"])
	}
	contracts, err := contractsOf(legs, strategies)
	if err != nil {
		return err
	}
	// T7 gives the legs of a hedged strategy as 100 options to 28 futures, and its price for one option.
	if hedge != noHedge {
		options := trade.CommonDivisor(slices.Delete(slices.Clone(contracts), hedge, hedge+1)...)
		if options%strategies == 0 {
			t.scaleQuantities(options / strategies)
			strategies = options
		}
	}
	count := 0
	for i, leg := range legs {
		switch {
		case i == hedge:
			delete(leg, "ratio")
			leg["quantity"] = contracts[i].String()
			t.setAll("hedge.", leg)
		case contracts[i]%strategies != 0:
			return fmt.Errorf("leg %d has %d contracts, which is no multiple of the %d traded",
				i+1, contracts[i], strategies)
		default:
			delete(leg, "quantity")
			leg["ratio"] = (contracts[i] / strategies).String()
			t.setAll(fmt.Sprintf("legs[%d].", count), leg)
			count++
		}
	}
	return nil
}

// contractsOf returns how many contracts each leg trades. A hedge's ratio may be a fraction, which is its delta.
func contractsOf(legs []Terms, strategies trade.Quantity) ([]trade.Quantity, error) {
	contracts := make([]trade.Quantity, len(legs))
	for i, leg := range legs {
		text := leg["quantity"]
		if text == "" {
			ratio, err := trade.ParsePrice(cmp.Or(leg["ratio"], "1"))
			if err != nil {
				return nil, fmt.Errorf("LegRatioQty (623) %.20q %w", leg["ratio"], err)
			}
			text = ratio.Decimal().Mul(strategies.Decimal()).String()
		}
		quantity, err := trade.ParseQuantity(text)
		if err != nil || quantity <= 0 {
			return nil, fmt.Errorf("leg %d trades %.20q contracts, which is not a whole number above 0", i+1, text)
		}
		contracts[i] = quantity
	}
	return contracts, nil
}

// scaleQuantities multiplies the trade's quantity and those of its sides.
func (t Terms) scaleQuantities(factor trade.Quantity) {
	for path, text := range t {
		quantity, err := trade.ParseQuantity(text)
		if err == nil && strings.HasSuffix(path, "quantity") {
			t[path] = quantity.Decimal().Mul(factor.Decimal()).String()
		}
	}
}

// isLegReport reports whether the message is about one leg of a strategy, which is how T7 reports them.
func isLegReport(fs fields) bool { return fs.get(multiLegReportingType) == "2" }

var contractPaths = []string{"product", "expiry", "put_call", "strike", "version", "isin", "instrument_id", "flex"}

// joinLegs makes one trade of the reports of its legs.
func joinLegs(reports []*report) (Terms, error) {
	first := reports[0]
	t := maps.Clone(first.terms)
	if err := countLegs(reports); err != nil {
		return t, err
	}
	side := cmp.Or(sideCodes[first.get(orderSide)], trade.Buy)
	legs := make([]Terms, len(reports))
	for i, r := range reports {
		legs[i] = Terms{"side": r.terms["side"], "quantity": r.terms["quantity"], "price": r.terms["price"]}
		if r.terms["side"] == "" {
			return t, errors.New("the report of a strategy's leg (442=2) must have exactly one side")
		}
		if side == trade.Sell {
			legs[i]["side"] = string(r.terms.side().Opposite())
		}
		for _, path := range contractPaths {
			legs[i].set(path, r.terms[path])
			delete(t, path)
		}
	}
	hedge := hedgeAmong(legs)
	if hedge == noHedge && slices.Contains([]string{"4", "13"}, first.get(relatedProductComplex)) {
		hedge = hedgeByProduct(reports)
	}
	contracts, err := contractsOf(legs, 0)
	if err != nil {
		return t, err
	}
	fills := make([]trade.Leg, len(legs))
	for i, leg := range legs {
		price, err := trade.ParsePrice(leg["price"])
		if err != nil {
			return t, fmt.Errorf("LastPx (31) %.20q of leg %d %w", leg["price"], i+1, err)
		}
		fills[i] = trade.Leg{Side: leg.side(), Ratio: contracts[i], Price: trade.Some(price)}
	}
	var whole trade.Trade
	if err := whole.JoinLegs(fills, hedge); err != nil {
		return t, err
	}
	t.set("side", string(side))
	t.set("quantity", whole.Quantity.String())
	t.set("price", cmp.Or(first.get(sideLastPx), whole.Price.String()))
	return t, t.setLegs(legs, hedge)
}

// countLegs refuses part of a strategy, which would be another that nobody traded.
func countLegs(reports []*report) error {
	first := reports[0]
	announced, err := strconv.Atoi(first.get(totNumTradeReports))
	// In the answer to a request, the count is that of all its reports.
	if err == nil && announced != len(reports) && first.get(tradeRequestID) == "" {
		return fmt.Errorf("the strategy has %d legs (748), and the log has %d of them", announced, len(reports))
	}
	if len(reports) == 1 {
		return errors.New("this reports one leg of a strategy (442=2), and the log has no other leg of it")
	}
	for _, r := range reports {
		if r.err != nil {
			return fmt.Errorf("its leg in line %d cannot be read: %w", r.line, r.err)
		}
	}
	return nil
}

// hedgeByProduct finds the future of a volatility strategy whose legs give no more than a product, perhaps as T7's
// number, and an instrument id. It is alone in its product. Against one option it is the product that begins with
// F, or else the smaller leg, since a delta is at most 1.
func hedgeByProduct(reports []*report) int {
	if len(reports) == 2 {
		isFuture := func(r *report) bool { return strings.HasPrefix(r.product, "F") }
		switch {
		case isFuture(reports[0]) != isFuture(reports[1]):
			return slices.IndexFunc(reports, isFuture)
		case reports[0].quantity() < reports[1].quantity():
			return 0
		}
		return 1
	}
	legsIn := map[string]int{}
	for _, r := range reports {
		legsIn[r.product]++
	}
	return slices.IndexFunc(reports, func(r *report) bool { return legsIn[r.product] == 1 })
}
