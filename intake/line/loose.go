package line

import (
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// finish gives the loose numbers their roles, and reads the numbers that waited for the whole line.
func (p *parser) finish() {
	p.looseStrikes()
	if p.options.ContractOnly {
		p.onlyContract()
		return
	}
	p.quantityInRatio()
	p.looseSizeAndPrice()
	for _, field := range []string{"price", "quantity"} {
		if !p.has(field) {
			p.fail(field, token{}, "%s is missing; write a trade as %s", field, Example)
			return
		}
	}
	bracketed := strings.HasPrefix(p.priceWord.word, "(") && strings.HasSuffix(p.priceWord.word, ")")
	if bracketed && p.priceWord.text != p.priceWord.word {
		p.fail("price", p.priceWord, "price %.40q may be below zero; write it after @", p.priceWord.word)
	}
	p.draft.Price = trade.Some(p.price("price", p.priceWord))
	p.signPrice()
	if p.has("market.last") {
		p.draft.Market = trade.Some(p.price("market.last", p.marketWord))
	}
	p.finishHedge()
}

func (p *parser) onlyContract() {
	if len(p.loose) > 0 {
		p.fail("", p.tokens[p.loose[0]], "%.40q is no part of a contract's name", p.tokens[p.loose[0]].word)
	}
	for _, field := range slices.Sorted(maps.Keys(p.said)) {
		if field != "week" {
			p.fail("", token{word: p.said[field]}, "%.40q is no part of a contract's name", p.said[field])
		}
	}
}

// looseStrikes finds the strikes that were written without slashes and without their right on them.
func (p *parser) looseStrikes() {
	draft := &p.draft
	if len(draft.Strikes) > 0 || len(draft.Legs) > 0 || draft.Right == "" && draft.Strategy == nil {
		return
	}
	wanted := 1
	if draft.Strategy != nil || len(draft.Ratio) > 0 {
		wanted = len(p.loose) - p.lacking()
	}
	if wanted < 1 || wanted > len(p.loose) {
		return
	}
	first := 0
	if wanted < len(p.loose) {
		first = p.firstStrike(wanted)
	}
	for _, place := range p.loose[first : first+wanted] {
		draft.Strikes = append(draft.Strikes, p.strike(p.tokens[place]))
	}
	p.loose = slices.Delete(p.loose, first, first+wanted)
}

// lacking counts the quantity and the price, as far as they must still come from loose numbers.
func (p *parser) lacking() (n int) {
	if !p.has("price") && !p.options.ContractOnly {
		n++
	}
	if !p.has("quantity") && !p.options.ContractOnly && !p.ratioIsQuantities() {
		n++
	}
	return n
}

// firstStrike returns where in loose a run of so many strikes starts.
func (p *parser) firstStrike(wanted int) int {
	notAfterExpiry := func(place int) bool { return p.tokenAt(place-1).kind != expiryWord }
	if wanted > 1 && !slices.ContainsFunc(p.loose[:wanted], notAfterExpiry) {
		return 0 // Dec26 5800 / Mar27 6000
	}
	var runs []int
	for first := 0; first+wanted <= len(p.loose); first++ {
		if p.standsWhereStrikesDo(p.loose[first], p.loose[first+wanted-1], wanted) {
			return first
		}
		// In "buy 1000 3500 calls" the first number is the quantity.
		place := p.loose[first]
		if !p.tokenAt(place-1).is(sideWord) || p.tokenAt(place+wanted).is(rightWord, strategyWord) {
			runs = append(runs, first)
		}
	}
	if len(runs) == 0 {
		return 0
	}
	return runs[p.fork.Pick(len(runs), "write the quantity as 1000x, or the strike as 3500c")]
}

// standsWhereStrikesDo reports whether the tokens from first to last fill the gap between the contract and its right or
// strategy, as in "Mar27 5800 call", or else follow that word, as in "call 5800" and "BUL Mar27 5800 6000".
func (p *parser) standsWhereStrikesDo(first, last, count int) bool {
	if last-first+1 != count {
		return false
	}
	isLoose := func(place int) bool { return slices.Contains(p.loose, place) }
	anchor := slices.IndexFunc(p.tokens, func(t token) bool { return t.is(rightWord, strategyWord, ratioWord) })
	if p.tokenAt(last+1).is(rightWord, strategyWord, ratioWord) {
		return first > 0 && !isLoose(first-1) && !p.tokenAt(first-1).is(sideWord) && anyIs(p.tokens[:first], symbolWord,
			unknownWord, isinWord, expiryWord)
	}
	return anchor < first && !isLoose(anchor-1) && !isLoose(first-1) && !p.tokenAt(first-1).is(sideWord, timesWord)
}

// ratioIsQuantities reports whether the line gives its size in its ratio, as in 1000x2000.
func (p *parser) ratioIsQuantities() bool {
	return len(p.draft.Ratio) > 0 && slices.Min(p.draft.Ratio) >= 10*trade.One && !p.has("quantity")
}

func (p *parser) quantityInRatio() {
	if !p.ratioIsQuantities() {
		return
	}
	common := CommonDivisor(p.draft.Ratio)
	if common%trade.One != 0 {
		return
	}
	for i := range p.draft.Ratio {
		p.draft.Ratio[i] = p.draft.Ratio[i] / common * trade.One
	}
	p.said["quantity"] = p.said["ratio"]
	p.draft.Quantity = trade.Quantity(common / trade.One)
}

// CommonDivisor returns the greatest number of which each ratio is a whole multiple.
func CommonDivisor(ratios []trade.Price) (common trade.Price) {
	for _, ratio := range ratios {
		for ratio != 0 {
			common, ratio = ratio, common%ratio
		}
	}
	return common
}

// looseSizeAndPrice tells a quantity from a price where neither has a word of its own.
func (p *parser) looseSizeAndPrice() {
	numbers := make([]token, len(p.loose))
	for i, place := range p.loose {
		numbers[i] = p.tokens[place]
	}
	price := -1
	switch {
	case p.has("price"), len(numbers) == 0, len(numbers) > 2:
	case len(numbers) == 1:
		if p.has("quantity") || cannotBeCount(numbers[0]) {
			price = 0
		}
	case cannotBeCount(numbers[0]) != cannotBeCount(numbers[1]):
		price = slices.IndexFunc(numbers, cannotBeCount)
	default:
		price = 1 - p.fork.Pick(2, "write the price after @")
	}
	for i, t := range numbers {
		if i == price && p.isSizeAfterSide(p.loose[i]) {
			p.fail("price", t, "price is missing; write a trade as %s", Example)
		}
		if t.place+1 == p.likeYear {
			p.fail("quantity", t, "%.40q may be a year; write the year on to the month, as in Mar27", t.word)
		}
		if i == price {
			p.once("price", t)
			p.priceWord = t
		} else {
			p.setQuantity(t)
		}
	}
}

// isSizeAfterSide reports whether a number is the 1500 of "buy 1500 OESX", which is never the price.
func (p *parser) isSizeAfterSide(place int) bool {
	return p.tokenAt(place-1).is(sideWord) && p.tokenAt(place+1).is(symbolWord, expiryWord) &&
		!cannotBeCount(p.tokens[place])
}

// signPrice makes the price the buyer's: a buyer's credit and a seller's debit are below zero.
func (p *parser) signPrice() {
	switch {
	case p.premium == "":
	case p.draft.Side == "" || p.draft.Price.Price < 0:
		p.fail("price", p.priceWord, "%q needs buy or sell, and a price without a sign", p.said["premium"])
	case p.premium != p.draft.Side:
		p.draft.Price.Price = -p.draft.Price.Price
	}
}

func (p *parser) finishHedge() {
	hedge := p.draft.Hedge
	if hedge == nil {
		if p.has("delta") {
			p.fail("hedge.price", token{}, "the delta has no level; write a hedge as vs 5812 28d")
		}
		return
	}
	hedge.Level = p.price("hedge.price", p.levelWord)
	hedge.Delta = p.delta
	switch {
	case !p.live:
	case hedge.Delta != 0 || hedge.Quantity != 0 || p.has("market.last"):
		p.fail("hedge", token{}, "the line is live, yet has a hedge; drop one of them")
	default:
		// "live, ref 5812" only says where the market is.
		p.draft.Market = trade.Some(hedge.Level)
		p.draft.Hedge = nil
	}
}
