package line

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// unknownProduct takes a word that the market does not know for the product, if the line has no other.
// The check then says that the product is unknown.
func (p *parser) unknownProduct(t token) {
	_, notCode := trade.ParseProductCode(t.text)
	startsLeg := p.peek(-2).isSigned()
	if notCode == nil && p.series.Symbol == "" && (startsLeg || !p.namesKnownProduct()) {
		p.symbol(t)
		return
	}
	p.fail("", t, "%.40q is not understood; write a trade as %s", t.word, Example)
	p.fault.Unknown = true
}

func (p *parser) namesKnownProduct() bool {
	for i, t := range p.tokens {
		if t.kind == versusWord {
			return false
		}
		if t.kind == symbolWord && !p.tokenAt(i-1).is(forWord, accountWord) {
			return true
		}
	}
	return false
}

// symbol reads a product's name, with the exchange that follows a share's ticker. It may be repeated, as in RXZ5/RXH6.
func (p *parser) symbol(t token) {
	name := t.text
	country, isExchange := Country(p.peek(0).word)
	if isExchange && p.peek(0).text == p.peek(0).word {
		p.take()
		name += " " + country
	}
	if p.series.Symbol != "" && !strings.EqualFold(p.series.Symbol, name) {
		p.fail("product", t, "product is given twice, as %.40q and %.40q; write legs with signs, as in +1 FGBM Mar27 "+
			"-1 FGBL Mar27", p.series.Symbol, name)
	}
	p.series.Symbol = name
}

func (p *parser) isin(t token) {
	if p.series.ISIN != "" {
		p.fail("isin", t, "isin is given twice, as %q and %q", p.series.ISIN, t.text)
	}
	p.series.ISIN = p.checkedISIN("isin", t)
}

func (p *parser) checkedISIN(field string, t token) trade.ISIN {
	isin, err := trade.ParseISIN(t.text)
	if err != nil {
		p.fail(field, t, "%s %q %v", field, t.text, err)
	}
	return isin
}

// week reads "wk1". A bare "weekly" says nothing that the date beside it does not.
func (p *parser) week(t token) {
	if strings.EqualFold(t.text, "weekly") && len(p.peek(0).text) != 1 && hasDay(p.tokens) {
		return
	}
	p.once("week", t)
	p.series.Week = p.whole(t, 1, 5)
}

func hasDay(tokens []token) bool {
	for _, t := range tokens {
		if t.kind == expiryWord && t.expiries[0].Day != 0 {
			return true
		}
	}
	return false
}

func (p *parser) version(t token) { p.series.Version = uint8(p.whole(t, 0, 255)) }

// flex belongs to a leg only where it stands within that leg's words.
func (p *parser) flex(token) {
	if p.peek(-2).is(symbolWord, expiryWord, strikeWord, rightWord) {
		p.series.Flex = true
	} else {
		p.draft.Flex = true
	}
}

// t7Name reads what follows the product in T7's name of a contract: SI 20160318 CS, and for an option EU C 3500 0.
func (p *parser) t7Name(t token) {
	date, dated := p.accept(expiryWord)
	settlement := strings.ToUpper(p.take().text)
	if !dated || settlement != "CS" && settlement != "PS" {
		p.fail("", t, "T7 names a contract as FESX SI 20270319 CS or OESX SI 20270319 CS EU C 5800 0")
		return
	}
	expiry := date.expiries[0]
	expiry.InT7Name = true
	p.series.Expiries = append(p.series.Expiries, expiry)
	style := strings.ToUpper(p.peek(0).text)
	if style != "EU" && style != "AM" {
		return
	}
	p.take()
	right, hasRight := p.accept(rightWord)
	strike, hasStrike := p.accept(numberWord)
	if !hasRight || !hasStrike {
		p.fail("", t, "T7 names an option as OESX SI 20270319 CS EU C 5800 0")
		return
	}
	strike.meaning = right.meaning
	p.series.Strikes = append(p.series.Strikes, p.strike(strike))
	if p.peek(0).kind == numberWord && len(p.peek(0).text) == 1 {
		p.version(t)
	}
}

// strikes reads one strike, or several between slashes.
func (p *parser) strikes(t token) {
	for {
		earlier := p.series.Strikes
		// A right after the last strike is for them all, unless the first has its own.
		ownRight := p.peek(1).kind == slashWord || len(earlier) > 0 && earlier[0].Right != ""
		if t.meaning == "" && p.peek(0).kind == rightWord && ownRight {
			t.meaning = p.take().meaning
		}
		strike := p.strike(t)
		if p.peek(-2).kind == slashWord && len(earlier) > 0 && isShortened(earlier[0].Price, strike.Price) {
			p.fail("strike", t, "%.40q may be short for another strike; write each strike in full", t.word)
		}
		p.series.Strikes = append(p.series.Strikes, strike)
		if p.peek(0).kind != slashWord || !p.peek(1).is(numberWord, strikeWord) {
			return
		}
		p.take()
		t = p.take()
	}
}

func (p *parser) labelledStrike(t token) {
	if p.peek(0).is(numberWord, strikeWord) {
		p.strikes(p.take())
	} else if p.peek(-2).kind != strikeWord {
		p.misplaced(t)
	}
}

// isStrikeInThousands tries the number just taken as the strike of "Dec 11k puts".
func (p *parser) isStrikeInThousands() bool {
	return strings.EqualFold(p.peek(0).text, "k") && p.peek(1).is(rightWord, strategyWord) &&
		len(p.series.Strikes) == 0 && p.fork.Rarely("write the strike in full, with its right on it, as in 11000p")
}

// isStrikeVersusStrike reports whether the number just taken starts "5800 vs 6000 call spread".
func (p *parser) isStrikeVersusStrike() bool {
	named := p.peek(2).kind == strategyWord || p.peek(2).kind == rightWord && p.peek(3).kind == strategyWord
	return named && p.peek(0).kind == versusWord && p.peek(1).kind == numberWord && p.draft.Strategy == nil
}

// isShortened catches the 700 of 3500/700 and the 2 of 161/2.
func isShortened(first, later trade.Price) bool { return later < first/4 }

func (p *parser) right(t token) {
	right := trade.PutCall(t.meaning)
	if p.series.Right != "" && p.series.Right != right {
		p.fail("put_call", t, "put_call is given twice; write each right on its strike, as in 3200p/3700c")
	}
	p.series.Right = right
	if p.series != &p.draft.Series && len(p.series.Strikes) == 0 && p.peek(0).kind == numberWord {
		p.strikes(p.take())
	}
}

// slash may stand before an expiry or a product. With spaces around it, it is punctuation anywhere but before a number.
func (p *parser) slash(t token) {
	spaced := p.peek(0).place != t.place && p.peek(-2).place != t.place
	if !p.peek(0).is(expiryWord, symbolWord) && (!spaced || p.peek(0).kind == numberWord) {
		p.misplaced(t)
	}
}

// strategy reads a strategy's name. "spread" gives way to any other, as in "calendar spread".
func (p *parser) strategy(t token) {
	before := p.draft.Strategy
	switch {
	case before == nil, before == Spread:
		p.draft.Strategy = t.strategy
		p.said["strategy"] = t.word
	case before.NeedsRatio && t.strategy.Right != "":
		p.right(token{meaning: string(t.strategy.Right)})
	case t.strategy.NeedsRatio && before.Right != "":
		p.draft.Strategy = t.strategy
	case t.strategy != Spread:
		p.once("strategy", t)
	}
	if t.strategy.Right != "" {
		p.right(token{meaning: string(t.strategy.Right), word: t.word})
	}
}

var ratioSeparator = regexp.MustCompile(`(?i)x|×|by|:|\*`)

func (p *parser) ratio(t token) {
	p.once("ratio", t)
	for _, part := range ratioSeparator.Split(t.text, -1) {
		ratio := p.exact("ratio", t, part)
		if ratio <= 0 {
			p.fail("ratio", t, "ratio %.40q must be above 0", t.word)
		}
		p.draft.Ratio = append(p.draft.Ratio, ratio)
	}
}

// isSpacedRatio reads "1 x 2" and "1 by 2" in a line of options.
func (p *parser) isSpacedRatio(t token) bool {
	second := p.peek(1)
	areDigits := len(t.text) == 1 && len(second.text) == 1 && second.kind == numberWord
	if !areDigits || !anyIs(p.tokens, slashWord, strategyWord) {
		return false
	}
	p.next += 2
	t.text += "x" + second.text
	p.ratio(t)
	return true
}

func (p *parser) over(t token) {
	p.once("over", t)
	p.draft.Over = trade.PutCall(t.meaning)
}

// startsLeg reports whether the number just taken is the signed ratio before a leg.
func (p *parser) startsLeg() bool {
	if !p.leadsContract(p.next - 1) {
		return false
	}
	for place := p.next; place < len(p.tokens); place++ {
		if p.leadsContract(place) {
			return true
		}
	}
	// Alone, "+2000 FESX" is a purchase, and "+1 5800C 2000x" the one leg beside a hedge.
	hedge := slices.IndexFunc(p.rest(), func(t token) bool { return t.kind == versusWord })
	return len(p.draft.Legs) > 0 || hedge >= 0 && (p.has("quantity") || anyIs(p.rest()[:hedge], lotsWord, scaleWord))
}

// leadsContract reports whether the token at a place is a signed whole number, with a contract's words after it.
func (p *parser) leadsContract(place int) bool {
	t := p.tokens[place]
	_, notWhole := strconv.Atoi(strings.TrimLeft(t.text, "+-−"))
	next := p.tokenAt(place + 1)
	after := p.tokenAt(place + 2)
	spacedOption := next.kind == numberWord && after.kind == rightWord ||
		next.kind == rightWord && after.kind == numberWord
	return t.isSigned() && notWhole == nil && p.tokenAt(place-1).kind != atWord &&
		(spacedOption || next.is(symbolWord, unknownWord, isinWord, expiryWord, strikeWord))
}

func (p *parser) leg(t token) {
	leg := Leg{Side: sideOfSign(t)}
	t.text = strings.TrimLeft(t.text, "+-−")
	leg.Ratio = p.count("ratio", t, "")
	p.draft.Legs = append(p.draft.Legs, leg)
	p.series = &p.draft.Legs[len(p.draft.Legs)-1].Series
}
