package line

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/tesgate/tesgate/trade"
)

// Options settle what a line leaves open.
type Options struct {
	// At is the moment of entry, and Day its day.
	At  time.Time
	Day trade.Date
	// Decimal and DateOrder are as in table.Options.
	Decimal, DateOrder string
	// ContractOnly is set for a cell, which has no quantity and no price.
	ContractOnly bool
}

// parser takes phrases from left to right. Numbers wait in slots until the line ends.
type parser struct {
	options Options
	fork    *Fork
	text    *Text
	fault   *Fault
	draft   Draft
	slots   []slot
	// taken has the roles given in each clause, and whole those of the whole trade.
	taken []role
	whole role
	// state is that of the clause in hand.
	state state
	// hedgeFirst is set where the first clause is the future that hedges the others.
	hedgeFirst bool
	// subject is who does what the line's verbs say, and partySide the side of the parties being listed.
	subject   string
	partySide trade.Side
	// sharer is a number that follows a party's verb.
	sharer *token
	agreed moment
}

// Parse reads the text in one of the ways that it can be read; see Explore. Beside a fault, the draft has what
// could be read.
func (t *Text) Parse(options Options, fork *Fork) (*Draft, *Fault) {
	p := &parser{options: options, fork: fork, text: t, state: firstClause | unstruck | noProduct}
	p.slots = make([]slot, 0, 6)
	p.draft = Draft{Trade: trade.Trade{ID: t.ID}, Fields: t.Fields, Clauses: make([]Clause, 1)}
	p.tag("speaker", t.speaker)
	switch {
	case t.options || Gives(t.Fields, "strike", "put_call"):
		p.state |= ofOptions
	case t.has&(exchangeWord|referenceWord) != 0, t.has&isinWord != 0 && t.has&versusWord != 0:
		p.state |= inExchange
	}
	if t.has&(strategyWord|ratioWord) != 0 || t.options && t.has&listWord != 0 {
		p.state |= ofStrategy
	}
	var room [16]role
	for tokens := p.joinDates(t.tokens); !tokens[0].is(endOfLine); {
		tokens = tokens[p.phrase(tokens, room[:0]):]
	}
	p.finish()
	return &p.draft, p.fault
}

// Gives reports whether any of the paths is given as name=value.
func Gives(fields []Field, paths ...string) bool {
	return slices.ContainsFunc(fields, func(f Field) bool { return slices.Contains(paths, f.Name) })
}

// phrase takes the first phrase that fits, and returns its length.
func (p *parser) phrase(tokens []token, room []role) int {
	first := &tokens[0]
	leads := first.is(symbolWord) || first.is(pauseWord) && tokens[1].is(numberWord) && tokens[2].is(symbolWord)
	if first.is(legWord) || leads && p.state&(ofOptions|unstruck) == ofOptions|unstruck {
		p.startClause(first)
	}
	for i := range grammar {
		row := &grammar[i]
		if !first.is(row.first) || row.when&^p.state != 0 || row.scope == onHedge && first.is(legWord) {
			continue
		}
		roles := row.match(tokens, room)
		if len(roles) > 0 && (row.advice == "" || p.fork.Either(row.advice)) {
			if row.scope == asSubject {
				return len(roles) + p.subjectOf(tokens[len(roles)-1:])
			}
			p.apply(row.scope, tokens[:len(roles)], roles)
			return len(roles)
		}
	}
	switch next := &tokens[1]; {
	case first.is(atWord) && next.is(endOfLine):
	case first.is(atWord):
		p.fail("price", next, "price %.40q is not a number", next.word)
	case first.is(unknownWord) && p.fault == nil:
		p.fail("", first, "%.40q is not understood", first.word)
		p.fault.Unknown = true
	default:
		p.fail("", first, "%.40q is not understood here", first.word)
	}
	return 1
}

func (p *parser) clause() *Clause { return &p.draft.Clauses[len(p.draft.Clauses)-1] }

// startClause starts another clause if the one in hand names its contract.
func (p *parser) startClause(lead *token) {
	c := p.clause()
	isFuture := p.state&hasProduct != 0 && len(c.Expiries) > 0 || c.ISIN != ""
	switch {
	case p.state&struck != 0, isFuture && p.state&(ofOptions|inExchange) == 0:
	case isFuture && p.state&(ofOptions|firstClause) == ofOptions|firstClause && len(p.slots) > 1:
		p.hedgeFirst, p.state = true, p.state|hedged
	default:
		return
	}
	p.draft.Clauses = append(p.draft.Clauses, Clause{Against: lead.is(againstWord), Also: lead.is(andWord)})
	p.state = p.state&^(firstClause|sided|struck|closed) | unstruck
	if lead.meaning == "into" || lead.text == "to" {
		p.clause().Verb = trade.Buy
		p.state |= sided
	}
}

// apply takes the tokens of one phrase.
func (p *parser) apply(in scope, phrase []token, roles []role) {
	switch in {
	case passOver:
		return
	case onTime:
		p.time(phrase)
		return
	case asClause:
		p.startClause(&phrase[0])
		p.state = p.state&^unstruck | struck | closed
	case asParty:
		p.addParty(phrase)
	case onHedge:
		p.state |= hedged
	case onReference:
		p.state |= inReference
		p.draft.Trade.Reference = cmp.Or(p.draft.Trade.Reference, &trade.Reference{})
	}
	if in != asParty && !phrase[0].is(pauseWord|termWord|nameLabel) {
		p.state &^= inParties
	}
	for i := range phrase {
		t := &phrase[i]
		switch {
		case roles[i] == nameRole && in == onTrade:
			p.name(cmp.Or(phrase[0].meaning, "account"), t)
		case roles[i] == nameRole, in == asParty && roles[i] == 0 && !t.is(sideWord),
			in == asT7Name && t.is(strategyWord|styleWord):
		case roles[i] != 0:
			p.addSlot(phrase, i, roles[i], in)
		case t.is(rightWord) && (i > 0 && roles[i-1]&strikeRole != 0 || i+1 < len(roles) && roles[i+1] == strikeRole):
			// It stays with its strike.
		default:
			p.word(t, in)
		}
	}
}

func (p *parser) series(in scope) *Series {
	switch in {
	case onHedge:
		return &p.draft.Hedge.Series
	case onMarket:
		return &p.draft.Market.Series
	case onOver:
		return &p.draft.Over
	}
	return &p.clause().Series
}

// word takes what a word means by itself.
func (p *parser) word(t *token, in scope) {
	d, s := &p.draft, p.series(in)
	switch {
	case in == onReference:
		p.referenceWord(t)
	case t.is(symbolWord):
		if s.Symbol != "" && !strings.EqualFold(s.Symbol, t.text) && in == onTrade {
			// A desk's name beside the ticker, as in "bund RXH6", must mean the same product.
			s.Alias = t.text
		}
		s.Symbol = cmp.Or(s.Symbol, t.text)
	case t.is(isinWord):
		set(p, "isin", &s.ISIN, p.isin("isin", t), t)
	case t.is(expiryWord):
		expiry := t.expiry
		expiry.InT7Name = in == asT7Name
		s.Expiries = append(s.Expiries, expiry)
	case t.is(familyWord) && (s.Family == "" || s.Family == Shares || t.meaning != string(Futures)):
		s.Family = Family(t.meaning)
	case t.is(styleWord):
		set(p, "style", &s.Style, Style(t.meaning), t)
	case t.is(figureLabel) && t.meaning == "week":
		s.Weekly = true
	case t.is(flexWord):
		s.Flex = true
	case t.is(rightWord):
		set(p, "put_call", &s.Right, trade.PutCall(t.meaning), t)
	case t.is(strategyWord) && in == onOver:
		s.Right = t.strategy.Right
	case t.is(strategyWord):
		p.strategy(t)
	case t.is(ratioWord):
		p.ratio(t)
	case t.is(overWord):
		set(p, "over", &d.Over.Right, trade.PutCall(t.meaning), t)
	case t.is(sideWord) && in == onHedge:
		set(p, "hedge.side", &d.Hedge.Side, trade.Side(t.meaning), t)
	case t.is(sideWord | paidWord | partyWord):
		p.side(t)
	case t.is(versusWord):
		d.Hedge.Versus, d.Hedge.Tied = true, d.Hedge.Tied || t.meaning == "tied"
	case t.is(marketWord):
		d.Screen = t.meaning != ""
	case t.is(unitWord):
		set(p, "price", &d.Unit, t.meaning, t)
	case t.is(currencyWord):
		set(p, "price", &d.Currency, trade.Currency(t.meaning), t)
	case t.is(termWord):
		p.term(t)
	}
	if t.is(symbolWord|isinWord|expiryWord) && s == &p.clause().Series {
		p.state |= named
		if !t.is(expiryWord) {
			p.state = p.state&^noProduct | hasProduct
		}
	}
}

// side reads "paying" beside a side as the sign of the price: "sell the 1x2, paying 15".
func (p *parser) side(t *token) {
	if t.is(paidWord) && p.state&sided != 0 {
		p.draft.Premium = trade.Buy
		return
	}
	c := p.clause()
	if c.Against && !t.is(legWord) && !p.hedgeFirst {
		c = &p.draft.Clauses[0] // the last word of "5800/6000 CS vs 5400 put, we sell"
	}
	set(p, "side", &c.Verb, trade.Side(t.meaning), t)
	p.state |= sided
}

// strategy reads a strategy's name. "spread" gives way to any other, as in "calendar spread".
func (p *parser) strategy(t *token) {
	c := p.clause()
	switch before := c.Strategy; {
	case before == nil, before == Spread, t.strategy.NeedsRatio && before.Right != "":
		c.Strategy = t.strategy
	case t.strategy == Spread, before.NeedsRatio && t.strategy.Right != "":
	case before.OverTime != nil && t.strategy == calendar:
	default:
		set(p, "strategy", &c.Strategy, t.strategy, t)
	}
	set(p, "put_call", &c.Right, t.strategy.Right, t)
}

func (p *parser) ratio(t *token) {
	c := p.clause()
	if c.Ratio != nil {
		p.twice("ratio", t)
	}
	for _, part := range t.parts {
		c.Ratio = append(c.Ratio, part.withPoint)
	}
	if c.Ratio[0] == 0 {
		p.fail("ratio", t, "ratio %.40q must be above 0", t.word)
	}
}

func (p *parser) term(t *token) {
	d := &p.draft
	switch field, value, _ := strings.Cut(t.meaning, " "); field {
	case "type":
		// Any off-book trade may be called a block.
		if d.Trade.Type == "" || d.Trade.Type == trade.Block {
			d.Trade.Type = trade.Type(value)
		} else if value != string(trade.Block) {
			set(p, "type", &d.Trade.Type, trade.Type(value), t)
		}
	case "efp", "basis":
		d.EFP = field == "efp" || !p.text.options
	case "close":
		d.Trade.AtIndexClose = true
	case "fixed":
		d.Trade.Reference = cmp.Or(d.Trade.Reference, &trade.Reference{})
		set(p, "reference.side", &d.Trade.Reference.Side, trade.Side(value), t)
	case "premium":
		set(p, "price", &d.Premium, trade.Side(value), t)
	case "position":
		set(p, field, &p.clearing().Position, trade.Position(value), t)
	case "capacity":
		set(p, field, &p.clearing().Capacity, trade.Capacity(value), t)
	case "live":
		d.Live = true
	case "intended":
		d.Trade.Intended = true
	}
}

func (p *parser) referenceWord(t *token) {
	r := p.draft.Trade.Reference
	switch {
	case t.is(referenceWord):
		set(p, "reference.kind", &r.Kind, trade.ReferenceKind(t.meaning), t)
	case t.is(isinWord):
		set(p, "reference.isin", &r.ISIN, p.isin("reference.isin", t), t)
	case t.is(currencyWord):
		set(p, "reference.currency", &r.Currency, trade.Currency(t.meaning), t)
	case t.is(sideWord):
		set(p, "reference.side", &r.Side, trade.Side(t.meaning), t)
	}
}

func (p *parser) isin(field string, t *token) trade.ISIN {
	isin, err := trade.ParseISIN(t.text)
	if err != nil {
		p.fail(field, t, "%s %q %v", field, t.text, err)
	}
	return isin
}

func (p *parser) time(phrase []token) {
	for i := range phrase {
		switch t := &phrase[i]; {
		case t.is(clockWord):
			clock, _ := readClock(t.meaning)
			set(p, "agreed_at", &p.agreed.clock, clock, t)
			p.agreed.isTimed = true
		case t.is(zoneWord):
			p.agreed.zone, _ = time.LoadLocation(t.meaning) // the zone database is embedded
		case t.is(expiryWord):
			thisYear, _, _ := p.options.Day.Parts()
			p.agreed.day = trade.NewDate(cmp.Or(t.expiry.Year, thisYear), t.expiry.Month, t.expiry.Day)
			if _, _, day := p.agreed.day.Parts(); day != t.expiry.Day {
				p.fail("agreed_at", t, "%s has no day %d", t.expiry.Month, t.expiry.Day)
			}
		}
	}
}

// set gives a field a value, and refuses a second that differs.
func set[T comparable](p *parser, field string, to *T, value T, t *token) {
	var none T
	if *to != none && value != none && *to != value {
		p.twice(field, t)
	}
	*to = cmp.Or(*to, value)
}

func (p *parser) twice(field string, t *token) {
	p.fail(field, t, "%s is given twice, the second time as %.40q", strings.ReplaceAll(field, ".", " "), t.word)
}

func (p *parser) fail(field string, t *token, format string, args ...any) {
	if p.fault == nil {
		p.fault = Faultf(field, format, args...)
		p.fault.Actual = fmt.Sprintf("%.40s", t.word)
	}
}
