package line

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// Options settle what a line leaves open.
type Options struct {
	// Day is the day of entry.
	Day trade.Date
	// Decimal and DateOrder are as in table.Options.
	Decimal, DateOrder string
	// ContractOnly is set for a cell, which has no quantity and no price.
	ContractOnly bool
}

// parser takes tokens from left to right. Numbers that no word claims wait in loose until the line ends.
type parser struct {
	options Options
	fork    *Fork
	tokens  []token
	next    int
	fault   *Fault
	draft   Draft
	// series is the one that the words in hand describe: the draft's own, a leg's or the hedge's.
	series *Series
	// loose holds places in tokens.
	loose []int
	// said holds each field's word, to refuse a second one.
	said map[string]string

	marks                             marks
	groupsWithPoint, groupsWithComma  bool
	strikeMarkChosen, otherStrikeMark bool
	// day waits for its month.
	day int
	// likeYear is one more than the place of a word that could have been a year, but was not taken for one.
	likeYear int
	// price and the levels are read last, when the quantity has shown how the writer groups thousands.
	priceWord, levelWord, marketWord token
	// premium is Buy for a debit and Sell for a credit.
	premium trade.Side
	delta   trade.Price
	live    bool
}

// rules has the rule for each kind of token that may start a phrase.
var rules map[kind]func(*parser, token)

func init() {
	rules = map[kind]func(*parser, token){
		fillerWord:   func(*parser, token) {},
		lotsWord:     func(*parser, token) {},
		currencyWord: (*parser).currency,
		unknownWord:  (*parser).unknownProduct,
		symbolWord:   (*parser).symbol,
		isinWord:     (*parser).isin,
		expiryWord:   (*parser).expiry,
		ordinalWord:  (*parser).ordinal,
		frontWord:    func(p *parser, _ token) { p.series.Expiries = append(p.series.Expiries, Expiry{Nth: 1}) },
		strikeLabel:  (*parser).labelledStrike,
		weekWord:     (*parser).week,
		t7NameWord:   (*parser).t7Name,
		versionWord:  (*parser).version,
		flexWord:     (*parser).flex,
		futureWord:   func(p *parser, _ token) { p.series.SaysFuture = true },
		optionWord:   func(p *parser, _ token) { p.series.SaysOption = true },
		strikeWord:   (*parser).strikes,
		rightWord:    (*parser).right,
		slashWord:    (*parser).slash,
		strategyWord: (*parser).strategy,
		ratioWord:    (*parser).ratio,
		overWord:     (*parser).over,
		numberWord:   (*parser).number,
		sideWord:     (*parser).side,
		paidWord:     (*parser).paid,
		typeWord:     (*parser).tradeType,
		efpWord:      func(p *parser, _ token) { p.draft.EFP = true },
		atWord:       (*parser).at,
		flatWord:     func(p *parser, t token) { p.setPrice(zero(t)) },
		premiumWord:  (*parser).creditOrDebit,
		timesWord:    (*parser).times,
		sizeWord:     (*parser).size,
		forWord:      (*parser).forWhom,
		accountWord:  (*parser).account,
		versusWord:   (*parser).versus,
		deltaWord:    (*parser).deltaFirst,
		intendedWord: func(p *parser, _ token) { p.draft.Intended = true },
		liveWord:     func(p *parser, _ token) { p.live = true },
		marketWord:   (*parser).market,
	}
}

// Parse reads the text in one of the ways that it can be read; see Explore. An unknown word is a fault.
func (t *Text) Parse(options Options, fork *Fork) (*Draft, *Fault) {
	p := parser{options: options, fork: fork, tokens: t.tokens, said: map[string]string{}}
	p.draft = Draft{ID: t.ID, Fields: t.Fields}
	p.series = &p.draft.Series
	for i, each := range t.tokens {
		n, ok := readNumber(each.text)
		if ok && each.is(numberWord, strikeWord) && p.tokenAt(i+1).kind != scaleWord {
			p.marks.see(n)
		}
	}
	for p.next < len(p.tokens) && p.fault == nil {
		first := p.take()
		if rule, ok := rules[first.kind]; ok {
			rule(&p, first)
		} else {
			p.misplaced(first)
		}
	}
	if p.fault == nil {
		p.finish()
	}
	return &p.draft, p.fault
}

// peek returns the token so many after the next one; -1 is the one just taken.
func (p *parser) peek(ahead int) token { return p.tokenAt(p.next + ahead) }

func (p *parser) tokenAt(place int) token {
	if place < 0 || place >= len(p.tokens) {
		return token{place: -1}
	}
	return p.tokens[place]
}

func (p *parser) take() token {
	p.next++
	return p.peek(-1)
}

// accept takes the next token if it is of that kind.
func (p *parser) accept(wanted kind) (token, bool) {
	if p.peek(0).kind != wanted {
		return token{}, false
	}
	return p.take(), true
}

func (t token) is(kinds ...kind) bool { return slices.Contains(kinds, t.kind) }

func anyIs(tokens []token, kinds ...kind) bool {
	return slices.ContainsFunc(tokens, func(t token) bool { return t.is(kinds...) })
}

func (p *parser) rest() []token { return p.tokens[min(p.next, len(p.tokens)):] }

func (p *parser) fail(field string, t token, format string, args ...any) {
	if p.fault == nil {
		p.fault = Faultf(field, format, args...)
		p.fault.Actual = fmt.Sprintf("%.40s", t.word)
	}
}

func (p *parser) misplaced(t token) {
	p.fail("", t, "%.40q is not understood here; write a trade as %s", t.word, Example)
}

// once notes the word that gives a field, and refuses a second.
func (p *parser) once(field string, t token) {
	before, repeated := p.said[field]
	if repeated {
		p.fail(field, t, "%s is given twice, as %.40q and %.40q; write a trade as %s", field, before, t.word, Example)
	}
	p.said[field] = t.word
}

func (p *parser) has(field string) bool {
	_, said := p.said[field]
	return said
}

func (p *parser) side(t token) {
	if p.has("side") && p.draft.Side != trade.Side(t.meaning) {
		p.fail("side", t, "side is given twice, as %.40q and %.40q; write legs with signs, as in +1 3500C -1 3700C",
			p.said["side"], t.word)
	}
	p.said["side"] = t.word
	p.draft.Side = trade.Side(t.meaning)
}

func sideOfSign(t token) trade.Side {
	if t.text[0] == '+' {
		return trade.Buy
	}
	return trade.Sell
}

// paid reads "paid 150 for 1500" and "150 paid for 1500". In "paid 1500 OESX … at 150" it is only the side.
func (p *parser) paid(t token) {
	p.side(t)
	afterNumber := slices.Contains(p.loose, p.next-2)
	switch {
	case p.priceIsElsewhere():
	case afterNumber && p.peek(0).kind == forWord:
		p.loose = p.loose[:len(p.loose)-1]
		p.setPrice(p.peek(-2))
	case p.peek(0).kind != numberWord:
	case p.peek(1).is(forWord), !afterNumber && p.peek(1).is(endOfLine, versusWord, accountWord):
		p.setPrice(p.take())
	}
}

func (p *parser) priceIsElsewhere() bool {
	rest := p.rest()
	for i, t := range rest {
		if t.kind == versusWord {
			rest = rest[:i]
			break
		}
	}
	return p.has("price") || anyIs(rest, atWord)
}

func (p *parser) tradeType(t token) {
	p.once("type", t)
	p.draft.Type = trade.Type(t.meaning)
}

func (p *parser) at(t token) {
	if currency, ok := p.accept(currencyWord); ok {
		p.currency(currency)
	}
	_, minus := p.accept(minusWord)
	next := p.take()
	if minus {
		next.text = "-" + next.text
	}
	if next.kind == numberWord && !isNumber(next.text) {
		next.kind = unknownWord
	}
	switch next.kind {
	case numberWord:
		p.setPrice(next)
	case flatWord:
		p.setPrice(zero(next))
	case endOfLine:
		p.fail("price", t, "price is missing; write a trade as %s", Example)
	default:
		p.fail("price", next, "price %.40q is not a number", next.word)
	}
}

func zero(t token) token {
	t.text = "0"
	return t
}

func (p *parser) setPrice(t token) {
	p.once("price", t)
	p.priceWord = t
	if next := p.peek(0); next.place == t.place && !next.is(premiumWord, currencyWord) && p.peek(-1).place == t.place {
		p.fail("price", t, "price %.40q is not a number", t.word)
	}
}

func (p *parser) creditOrDebit(t token) {
	p.once("premium", t)
	p.premium = trade.Side(t.meaning)
}

// currency stands beside the price. Beside another number it would make that a sum of money.
func (p *parser) currency(t token) {
	afterPrice := p.has("price") && p.peek(-2).place == p.priceWord.place
	if !afterPrice && p.peek(-2).kind != atWord {
		p.misplaced(t)
	}
	p.draft.Currency = trade.Currency(strings.ToUpper(t.text))
}

func (p *parser) market(t token) {
	month, _ := p.accept(expiryWord)
	p.draft.MarketMonth = month.expiries
	p.accept(atWord)
	level, ok := p.accept(numberWord)
	if !ok {
		p.fail("market.last", t, "%.40q needs a level, as in mkt 3505", t.word)
	}
	p.once("market.last", level)
	p.marketWord = level
}

// number gives a number to the word that follows it, or else leaves it loose.
func (p *parser) number(t token) {
	next := p.peek(0)
	switch {
	case p.isStrikeInThousands():
		p.take()
		t.text = p.amount("strike", t, next.meaning).String()
		p.strikes(t)
	case next.is(scaleWord, lotsWord):
		p.setQuantity(t)
	case next.kind == strikeLabel && (p.peek(1).kind != numberWord || !p.fork.Either("write the strike as 3500c")):
		p.take()
		p.strikes(t)
	case p.isStrikeVersusStrike():
		p.series.Strikes = append(p.series.Strikes, p.strike(t))
		p.take()
		p.strikes(p.take())
	case next.is(percentWord), next.is(deltaWord) && p.deltaLooksBack(t):
		p.setDelta(t)
	case p.startsLeg():
		p.leg(t)
	case next.kind == slashWord && p.peek(1).is(numberWord, strikeWord):
		p.strikes(t)
	case next.kind == rightWord && p.peek(1).kind == slashWord && p.peek(2).is(numberWord, strikeWord):
		p.strikes(t)
	case next.kind == rightWord && p.series != &p.draft.Series && len(p.series.Strikes) == 0:
		p.strikes(t)
	case p.isDay(t):
	case next.kind == timesWord && p.isSpacedRatio(t):
	case next.kind == timesWord && p.peek(1).kind != numberWord:
		p.setQuantity(t)
	default:
		p.loose = append(p.loose, p.next-1)
	}
}

// setQuantity also takes the k that may follow.
func (p *parser) setQuantity(t token) {
	scale, _ := p.accept(scaleWord)
	if scale.kind == scaleWord && !strings.EqualFold(scale.text, "k") {
		p.fail("quantity", t, "%.40q looks like a sum of money; give the number of contracts", t.word)
	}
	if t.isSigned() {
		// As on a statement, -2000 is a sale.
		p.side(token{word: t.word, meaning: string(sideOfSign(t))})
		t.text = strings.TrimLeft(t.text, "+-−")
	}
	p.once("quantity", t)
	p.draft.Quantity = p.count("quantity", t, scale.meaning)
	n, _ := readNumber(t.text)
	if n.isUnsure() && scale.meaning == "" {
		p.groupsWithPoint = strings.Contains(t.text, ".")
		p.groupsWithComma = !p.groupsWithPoint
	}
}

func (p *parser) size(token) {
	if t, ok := p.accept(numberWord); ok {
		p.setQuantity(t)
	}
}

// times reads an x before a number: a hedge's level where a delta asks for one, and else nothing or a quantity.
func (p *parser) times(t token) {
	next := p.peek(0)
	if next.kind != numberWord {
		return
	}
	lacksLevel := p.draft.Hedge == nil && anyIs(p.tokens, deltaWord) && !anyIs(p.rest(), versusWord)
	besideDelta := p.peek(-2).is(deltaWord) || p.peek(1).is(deltaWord) || p.peek(2).is(deltaWord, percentWord)
	switch {
	case lacksLevel && !p.peek(1).is(scaleWord, lotsWord) && (besideDelta || p.has("quantity") || len(p.loose) > 1):
		p.hedge(t)
	case next.place == t.place:
		p.setQuantity(p.take())
	}
}

// forWhom reads "for", which may lead to a quantity, a price, an account or the product.
func (p *parser) forWhom(t token) {
	next := p.peek(0)
	switch {
	case next.kind == numberWord && (p.peek(1).place != next.place || p.peek(1).is(scaleWord, lotsWord)):
		p.forNumber(t)
	case next.kind == endOfLine:
		p.misplaced(t)
	case p.draft.Symbol == "" && p.draft.ISIN == "" && next.is(symbolWord):
	case len(p.draft.Expiries) == 0 && next.is(expiryWord):
	case strings.EqualFold(next.word, "the") && p.peek(1).is(symbolWord, expiryWord, numberWord, strikeWord):
	case strings.EqualFold(next.word, "client") && p.peek(1).kind == unknownWord:
		p.account(p.take())
	default:
		p.account(t)
	}
}

func (p *parser) forNumber(t token) {
	const advice = "write the price after @, and an account after acct"
	switch {
	case p.peek(1).is(scaleWord, lotsWord):
	case p.peek(1).is(slashWord, rightWord) && !p.has("price"):
	case p.priceIsElsewhere() && (p.has("quantity") || !anyIs(p.rest(), forWord) && p.fork.AsLastResort(advice)):
		p.account(t)
	case p.priceIsElsewhere(), !p.has("quantity") && p.fork.Either(advice):
		p.setQuantity(p.take())
	default:
		p.setPrice(p.take())
	}
}

// account takes the next word whole, whatever else it could be.
func (p *parser) account(t token) {
	name := p.take()
	if name.kind == endOfLine {
		p.fail("account", t, "%.40q needs an account after it", t.word)
	}
	for p.peek(0).place == name.place && p.peek(0).kind != endOfLine {
		p.take()
	}
	p.once("account", name)
	p.draft.Account = trade.Account(name.word)
}

// whole reads the small number that a word such as "week" needs.
func (p *parser) whole(t token, least, most int) int {
	next, _ := p.accept(numberWord)
	n, err := strconv.Atoi(next.text)
	if err != nil || n < least || n > most {
		p.fail("", t, "%.40q needs a number from %d to %d after it", t.text, least, most)
	}
	return n
}
