package line

import (
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// maxDelta is T7's greatest for any strategy.
const maxDelta = 3 * trade.One

// versus reads what a trade is done against: a reference, a second month, a further option, or a hedge.
func (p *parser) versus(t token) {
	next := p.peek(0)
	hasType := p.draft.EFP || p.draft.Type == trade.EFPF || p.draft.Type == trade.EFPI || p.draft.Type == trade.EFS
	startsWithAmount := next.kind == numberWord && p.peek(1).is(scaleWord) && p.peek(2).is(referenceWord, isinWord)
	switch {
	case hasType, startsWithAmount, next.is(referenceWord, isinWord) && !p.isAboutOptions():
		p.reference(t)
	case next.kind == expiryWord && !p.isAboutOptions():
	case p.draft.Hedge != nil && p.peek(1).is(deltaWord, percentWord):
	case next.kind == strikeWord, next.kind == numberWord && p.peek(1).kind == rightWord:
		p.against()
	default:
		p.hedge(t)
	}
}

func (p *parser) isAboutOptions() bool {
	return anyIs(p.tokens, strikeWord, rightWord, deltaWord, strategyWord) || len(p.draft.Legs) > 0
}

// against reads the option in "3500/3700 CS vs 3000 put".
func (p *parser) against() {
	t := p.take()
	if t.kind == numberWord {
		t.meaning = p.take().meaning
	}
	p.once("the option after vs", t)
	strike := p.strike(t)
	p.draft.Against = &strike
}

// hedge reads a level, and the side, quantity and future that may stand around it.
func (p *parser) hedge(t token) {
	p.once("hedge", t)
	hedge := &Hedge{}
	p.draft.Hedge = hedge
	outer := p.series
	p.series = &hedge.Series
	defer func() { p.series = outer }()

	p.accept(versusWord)
	if side, ok := p.accept(sideWord); ok {
		hedge.Side = trade.Side(side.meaning)
	}
	startsWithDelta := p.peek(1).place == p.peek(0).place || p.peek(2).kind == atWord && mayBeDelta(p.peek(0))
	if p.peek(0).kind == numberWord && p.peek(1).is(deltaWord, percentWord) && startsWithDelta {
		p.setDelta(p.take())
	}
	if p.startsWithHedgeQuantity() {
		count := p.take()
		if count.isSigned() && hedge.Side == "" {
			hedge.Side = sideOfSign(count)
			count.text = strings.TrimLeft(count.text, "+-−")
		}
		scale, _ := p.accept(scaleWord)
		hedge.Quantity = p.count("hedge.quantity", count, scale.meaning)
	}
	p.hedgeContract()
	p.accept(atWord)
	level, ok := p.accept(numberWord)
	if !ok || p.peek(0).is(lotsWord, sharesWord, scaleWord) {
		p.fail("hedge.price", t, "%.40q needs the hedge's level after it, as in vs 5812 28d", t.word)
	}
	p.levelWord = level
	hedge.MayBeQuantity = hedge.Quantity == 0 && p.peek(0).is(futureWord, symbolWord, expiryWord)
	if p.peek(0).kind == slashWord && p.peek(2).is(deltaWord, percentWord) {
		p.take()
	}
	// "vs 3495 Mar16" names the future, unless the line has yet to name the option.
	if len(outer.Expiries) > 0 || len(p.draft.Expiries) > 0 {
		p.hedgeContract()
	}
}

// startsWithHedgeQuantity tells "vs 560 futures @ 3495" from "vs 3495 futures",
// and "vs 560 @ 3495" from "vs 3495 @ 64".
func (p *parser) startsWithHedgeQuantity() bool {
	if p.peek(0).kind != numberWord {
		return false
	}
	ahead := 1
	for p.peek(ahead).is(symbolWord, expiryWord, futureWord, sharesWord, lotsWord, scaleWord, flexWord, isinWord) {
		ahead++
	}
	if p.peek(ahead).kind == atWord {
		return p.has("price") || anyIs(p.rest()[ahead+1:], atWord)
	}
	isDelta := p.peek(ahead+1).is(deltaWord, percentWord)
	return ahead > 1 && p.peek(ahead).kind == numberWord && !isDelta &&
		p.fork.Either("write the hedge as vs 560 @ 5812")
}

func (p *parser) hedgeContract() {
	for p.fault == nil && p.peek(0).is(symbolWord, expiryWord, futureWord, sharesWord, lotsWord, isinWord, flexWord) {
		if p.peek(0).kind == flexWord && p.peek(-1).kind != expiryWord {
			return
		}
		t := p.take()
		if t.kind == sharesWord {
			p.draft.Hedge.SaysShares = true
		} else {
			rules[t.kind](p, t)
		}
	}
}

// deltaLooksBack reports whether the word "delta", which comes next, belongs to the number before it.
func (p *parser) deltaLooksBack(before token) bool {
	after := p.peek(1)
	switch {
	case p.peek(0).place == before.place:
		return true
	case after.place == p.peek(0).place, !mayBeDelta(before):
		return false
	case after.kind != numberWord || !mayBeDelta(after) || p.peek(2).is(scaleWord, lotsWord):
		return true
	}
	return p.fork.Either("write the delta as 28d")
}

func mayBeDelta(t token) bool {
	n, _ := readNumber(t.text)
	value, err := trade.ParsePrice(n.withPoint)
	return err == nil && value <= 100*maxDelta
}

// deltaFirst reads "delta 28".
func (p *parser) deltaFirst(t token) {
	value, ok := p.accept(numberWord)
	if !ok {
		p.fail("delta", t, "%.40q needs a number, as in 28d", t.word)
		return
	}
	p.setDelta(value)
}

// setDelta reads 28, 28% and 0.28 alike. Desks put a sign on the option or on the hedge, so it decides nothing.
func (p *parser) setDelta(t token) {
	wordCameFirst := p.peek(-2).kind == deltaWord
	_, percent := p.accept(percentWord)
	if !wordCameFirst {
		_, named := p.accept(deltaWord)
		if !named && p.draft.Hedge == nil {
			p.fail("", t, "%.40q is not understood here; write a delta as 28d", t.word)
		}
	}
	p.once("delta", t)
	n, _ := readNumber(strings.TrimLeft(t.text, "+-−"))
	p.delta = p.exact("delta", t, n.withPoint)
	// "1 delta" and "1.2 delta" may be a fraction too.
	mayBeFraction := p.delta >= trade.One && p.delta <= maxDelta && (t.word == "1" || strings.Contains(t.text, "."))
	if percent || p.delta >= trade.One && (!mayBeFraction || p.fork.Either("write the delta with %, as in 100%")) {
		p.delta /= 100
	}
	if p.delta <= 0 || p.delta > maxDelta {
		p.fail("delta", t, "delta %.40q must be above 0 and at most 300", t.word)
	}
}

// reference reads a kind, an ISIN, a currency and an amount, in any order.
func (p *parser) reference(t token) {
	p.once("reference", t)
	reference := &Reference{}
	p.draft.Reference = reference
	for p.fault == nil {
		next := p.peek(0)
		switch {
		case next.kind == referenceWord && reference.Kind == "":
			reference.Kind = trade.ReferenceKind(p.take().meaning)
		case next.kind == isinWord && reference.ISIN == "":
			reference.ISIN = p.checkedISIN("reference.isin", p.take())
		case next.kind == sideWord && p.peek(-1).kind == versusWord:
			reference.Side = trade.Side(p.take().meaning)
		case next.kind == currencyWord && reference.Currency == "":
			reference.Currency = trade.Currency(strings.ToUpper(p.take().text))
		case next.kind == numberWord && reference.Amount.IsZero() && p.isReferenceAmount():
			p.take()
			scale, _ := p.accept(scaleWord)
			reference.Amount = p.amount("reference.value", next, scale.meaning)
		case reference.Kind == "" && reference.ISIN == "" && reference.Amount.IsZero():
			p.fail("reference", t, "%.40q needs a reference after it, as in vs DE0001102382 50m", t.word)
		default:
			return
		}
	}
}

// isReferenceAmount keeps the futures' quantity out of "vs basket 2000 @ 3495".
func (p *parser) isReferenceAmount() bool {
	next := p.peek(1)
	inMillions := next.kind == scaleWord && !strings.EqualFold(next.text, "k")
	return inMillions || (p.has("quantity") || len(p.loose) > 0) && next.kind != lotsWord
}
