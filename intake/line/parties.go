package line

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/trade"
)

// subjectOf takes the name before a verb. The first is the line's own side. Any other is a party to it, and takes the
// verb with it.
func (p *parser) subjectOf(tokens []token) (used int) {
	name, verb, next := &tokens[0], &tokens[1], &tokens[2]
	t := &p.draft.Trade
	own := p.draft.Clauses[0].Verb
	if p.subject == "" && (own == "" || name.is(whoWord) || own == trade.Side(verb.meaning)) {
		p.subject = name.text
	}
	switch {
	case strings.EqualFold(p.subject, name.text):
		if !name.is(whoWord) {
			p.name("account", name)
			p.state |= hasSubject
		}
		p.state &^= inParties
		return 0
	case verb.is(legWord) && p.state&struck != 0, own == "":
		p.fail("side", name, "%.40q and %.40q each have a leg; write what one side does", p.subject, name.text)
	case name.is(whoWord):
		if own == trade.Side(verb.meaning) && !verb.is(paidWord) {
			p.twice("side", verb)
		}
	case p.knows(name):
	case p.state&afterOption == afterOption && next.is(numberWord) && tokens[3].is(contractWords):
		// Whoever else trades the hedge is on the other side of the options.
		t.Sides = append(t.Sides, trade.Party{Account: trade.Account(name.text)})
	default:
		p.partySide = p.relative(trade.Side(verb.meaning))
		t.Sides = append(t.Sides, trade.Party{Side: p.partySide, Account: trade.Account(name.text)})
		p.state |= inParties
		if next.is(numberWord) {
			p.sharer = next
		}
	}
	return 1
}

// relative is empty for the side opposite to the line's own, which the market may yet turn round.
func (p *parser) relative(side trade.Side) trade.Side {
	if side == p.draft.Clauses[0].Verb.Opposite() {
		return ""
	}
	return side
}

// knows reports whether a name is already that of a party.
func (p *parser) knows(name *token) bool {
	isNamed := func(party trade.Party) bool { return string(party.Account) == name.text }
	return slices.ContainsFunc(p.draft.Trade.Sides, isNamed)
}

func (p *parser) addParty(phrase []token) {
	// A recap may name its parties again beside the hedge.
	if last := &phrase[len(phrase)-1]; phrase[0].is(counterWord) && p.state&hedged != 0 &&
		(p.knows(last) || last.text == p.subject) {
		return
	}
	name := &noToken
	for i := range phrase {
		switch t := &phrase[i]; {
		case t.is(partyWord):
			p.partySide = trade.Side(t.meaning)
		case t.is(sideWord):
			p.partySide = ""
		case t.is(counterWord):
			p.partySide = p.relative(trade.Side(t.meaning))
			if p.partySide != "" && p.partySide == p.draft.Clauses[0].Verb {
				p.fail("side", t, "%.40q does not go with the line's side", t.word)
			}
		case t.is(nameWord | unknownWord | symbolWord):
			name = t
		}
	}
	switch own := p.draft.Clauses[0].Verb; {
	case name == &noToken && (p.party() != nil || own == p.partySide):
	case name == &noToken && own == "":
		p.side(&phrase[0])
	default:
		party := trade.Party{Side: p.partySide, Account: trade.Account(name.text)}
		p.draft.Trade.Sides = append(p.draft.Trade.Sides, party)
	}
	p.state |= inParties
}

// party returns the last one named on the side being listed, or nil.
func (p *parser) party() *trade.Party {
	for i, party := range slices.Backward(p.draft.Trade.Sides) {
		if party.Side == p.partySide || party.Side == p.relative(p.partySide) {
			return &p.draft.Trade.Sides[i]
		}
	}
	return nil
}

// clearing is that of the party just named, or else of the line's own side.
func (p *parser) clearing() *trade.Clearing {
	if party := p.party(); party != nil && p.state&inParties != 0 {
		return &party.Clearing
	}
	return &p.draft.Trade.Clearing
}

// name takes the word after a label.
func (p *parser) name(field string, t *token) {
	member, notMember := trade.ParseMember(t.text)
	trader, notTrader := trade.ParseTrader(t.text)
	booked, notBooked := trade.ParseClearingAccount(t.text)
	switch {
	case field == "account" && notBooked == nil && p.draft.Trade.Account != "":
		set(p, "clearing_account", &p.clearing().ClearingAccount, booked, t)
	case field == "account":
		set(p, field, &p.draft.Trade.Account, trade.Account(t.text), t)
	case field == "id":
		set(p, field, &p.draft.Trade.ID, t.text, t)
	case field == "give_up" && notMember == nil:
		set(p, field, &p.clearing().GiveUp, member, t)
	case field == "trader" && notTrader == nil:
		set(p, field, &p.clearing().Trader, trader, t)
	default:
		p.tag(field, t.text)
		p.fork.Notef("%s is no id of Eurex's, so it is kept only as the tag %s", t.text, field)
	}
}

func (p *parser) tag(key, value string) {
	tags := &p.draft.Trade.Tags
	for i := range *tags {
		if (*tags)[i].Key == key {
			(*tags)[i].Value += ", " + value
			return
		}
	}
	if value != "" {
		*tags = append(*tags, trade.Tag{Key: key, Value: value})
	}
}

// CompleteSides adds to a trade's named parties our own side, an unnamed one where a side has nobody, and the one
// quantity on each side that may be left out. A party that stands alone becomes the trade's own side.
func CompleteSides(t *trade.Trade) *Fault {
	isOwn := func(p trade.Party) bool {
		return p.Side == cmp.Or(t.Side, p.Side) && (t.Account == "" && t.Side != "" || p.Account == t.Account)
	}
	if !slices.ContainsFunc(t.Sides, isOwn) && t.Side != "" {
		t.Sides = slices.Insert(t.Sides, 0, trade.Party{Side: t.Side, Account: t.Account})
	}
	if only := t.Sides[0]; len(t.Sides) == 1 && cmp.Or(t.Account, only.Account) == only.Account &&
		cmp.Or(only.Quantity, t.Quantity) == t.Quantity {
		t.Side, t.Account, t.Clearing, t.Sides = only.Side, only.Account, t.Or(only.Clearing), nil
		return nil
	}
	if t.Clearing != (trade.Clearing{}) {
		own := slices.IndexFunc(t.Sides, isOwn)
		if own < 0 {
			return Faultf("sides", "write a give-up, open or close straight after the party that it belongs to")
		}
		t.Sides[own].Clearing, t.Clearing = t.Sides[own].Or(t.Clearing), trade.Clearing{}
	}
	for _, side := range []trade.Side{trade.Buy, trade.Sell} {
		if !slices.ContainsFunc(t.Sides, func(p trade.Party) bool { return p.Side == side }) {
			t.Sides = append(t.Sides, trade.Party{Side: side})
		}
		rest := t.Quantity
		var open []*trade.Party
		for i := range t.Sides {
			if party := &t.Sides[i]; party.Side == side && party.Quantity == 0 {
				open = append(open, party)
			} else if party.Side == side {
				rest -= party.Quantity
			}
		}
		if len(open) > 1 || (len(open) == 1) != (rest > 0) || rest < 0 {
			return Faultf("sides", "the %sers' parts must add up to %s; write each after its name",
				strings.ToLower(string(side)), t.Quantity)
		}
		for _, party := range open {
			party.Quantity = rest
		}
	}
	return nil
}
