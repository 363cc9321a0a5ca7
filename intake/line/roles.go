package line

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/tesgate/tesgate/trade"
)

// role is what a number is to the trade. A number that may have several roles has them all until the line ends.
type role uint32

const (
	sizeRole role = 1 << iota
	priceRole
	strikeRole
	levelRole
	deltaRole
	hedgeRole
	// countRole is the signed number before a leg, and shareRole a party's part of the size.
	countRole
	shareRole
	sizesRole
	legsRole
	netRole
	marketRole
	amountRole
	weekRole
	versionRole
	// asideRole is a number that the check has no use for, such as a volatility or a coupon.
	asideRole
	nameRole
	// labelledRole stands for the roles that the word before gives.
	labelledRole

	repeatable = strikeRole | countRole | shareRole | sizesRole | legsRole | weekRole | versionRole | asideRole
)

var (
	roleNames = map[string]role{
		"size": sizeRole, "price": priceRole, "strike": strikeRole, "level": levelRole, "delta": deltaRole,
		"hedge": hedgeRole, "count": countRole, "share": shareRole, "sizes": sizesRole, "legs": legsRole,
		"market": marketRole, "amount": amountRole, "version": versionRole, "aside": asideRole, "name": nameRole,
		"labelled": labelledRole,
	}
	labelledRoles = map[string]role{
		"size": sizeRole, "net": netRole | sizeRole, "week": weekRole, "version": versionRole, "aside": asideRole,
		"basis": priceRole | sizeRole | asideRole,
	}
	// fields name the roles in a fault.
	fields = map[role]string{
		sizeRole: "quantity", priceRole: "price", netRole: "price", strikeRole: "strike", levelRole: "hedge.price",
		deltaRole: "delta", hedgeRole: "hedge.quantity", marketRole: "market.last", amountRole: "reference.value",
	}
)

// maxDelta is T7's greatest for any strategy.
const maxDelta = 3 * trade.One

// may returns those of the roles that the token's own form allows.
func (t *token) may(roles role) role {
	if roles == 0 || !t.is(numberWord|percentFigure|deltaFigure|listWord) {
		return roles & nameRole
	}
	allowed := asideRole
	allow := func(these role, holds bool) {
		if holds {
			allowed |= these
		}
	}
	count, plain := t.count(), t.scale == ""
	positive := t.withPoint > 0 && !t.is(signedWord)
	allow(priceRole|netRole|legsRole, plain)
	allow(sizeRole|hedgeRole, count > 0 && !t.is(legWord))
	allow(countRole, count > 0 && t.is(signedWord))
	allow(shareRole|sizesRole, count >= 10 && positive)
	allow(strikeRole, positive && (plain || count > 0))
	allow(levelRole|marketRole, positive && plain)
	allow(deltaRole, plain && t.withPoint != 0 && abs(t.withPoint) <= 100*maxDelta)
	allow(amountRole, positive && (count == 0 && !plain || count >= 100_000))
	allow(weekRole, positive && plain && count >= 1 && count <= 5)
	allow(versionRole, plain && len(t.text) <= 2 && t.withPoint == trade.Price(count)*trade.One)
	return roles & allowed
}

// slot is a number that waits for its role.
type slot struct {
	*token
	roles         role
	clause, party int
	// ofWhole marks a size that is the whole trade's, beside the clause's own.
	ofWhole bool
	// right is the one written on a strike.
	right trade.PutCall
}

func (p *parser) addSlot(phrase []token, at int, roles role, in scope) {
	n := slot{token: &phrase[at], roles: roles, clause: len(p.draft.Clauses) - 1, party: len(p.draft.Trade.Sides) - 1}
	for _, beside := range []int{at - 1, at + 1} {
		if beside >= 0 && beside < len(phrase) && phrase[beside].is(rightWord) && roles&strikeRole != 0 {
			n.right = trade.PutCall(phrase[beside].meaning)
		}
	}
	// The roles that only the words before make possible.
	isLevel := func(s slot) bool { return s.roles&(sizeRole|priceRole|levelRole) == levelRole }
	if roles&(sizeRole|priceRole) != 0 {
		if in != onHedge && !slices.ContainsFunc(p.slots, isLevel) {
			n.roles &^= hedgeRole | deltaRole
		}
		if p.state&inReference == 0 && len(phrase) == 1 {
			n.roles &^= amountRole | asideRole
		}
		if p.state&hedged == 0 && at > 0 && phrase[0].is(atWord) {
			n.roles &^= levelRole
		}
		if p.state&ofOptions == 0 {
			n.roles &^= strikeRole | levelRole
		}
		if p.state&struck != 0 && p.clause().Strategy != nil && n.right == "" {
			n.roles &^= strikeRole
		}
	}
	if n.token == p.sharer {
		n.roles |= n.may(shareRole)
	}
	if roles == strikeRole && n.scale != "" && !n.is(listWord) {
		n.roles |= sizeRole
	}
	switch {
	case roles == strikeRole || n.right != "":
		p.state = p.state&^unstruck | struck
	case p.state&struck != 0 && in != onHedge:
		p.state |= closed
	}
	p.slots = append(p.slots, n)
}

// cast gives each number one role. Those that can have only one come first.
func (p *parser) cast() {
	p.taken = make([]role, len(p.draft.Clauses))
	left := 0
	for i := range p.slots {
		n := &p.slots[i]
		switch {
		case p.hedgeFirst && n.clause == 0:
			n.roles = n.may(shifted(n.roles, sizeRole|countRole, hedgeRole) | shifted(n.roles, priceRole, levelRole))
		case n.roles&priceRole != 0 && p.state&hedged == 0:
			n.roles &^= levelRole
		}
		if n.roles&priceRole != 0 && p.draft.Trade.Type != trade.TAM {
			n.roles &^= marketRole
		}
		if bits.OnesCount32(uint32(n.roles)) > 1 {
			left++
		} else {
			p.take(n, n.roles)
		}
	}
	for i := range p.slots {
		if n := &p.slots[i]; bits.OnesCount32(uint32(n.roles)) > 1 {
			p.take(n, p.choose(i, left))
			left--
		}
	}
	missing := p.missing()
	for _, each := range []role{strikeRole, priceRole, sizeRole, levelRole} {
		if missing&each != 0 {
			p.fail(fields[each], &noToken, "%s is missing", missingWords[each])
		}
	}
}

var missingWords = map[role]string{
	sizeRole: "quantity", priceRole: "price", strikeRole: "strike", levelRole: "the level of the hedge",
}

func shifted(roles, from, to role) role {
	if roles&from != 0 {
		return to
	}
	return 0
}

// missing returns the roles that no number has yet, and one must.
func (p *parser) missing() (roles role) {
	all := p.whole
	for _, taken := range p.taken {
		all |= taken
	}
	if p.options.ContractOnly {
		return 0
	}
	if all&(sizeRole|countRole|sizesRole) == 0 {
		roles |= sizeRole
	}
	if all&(priceRole|netRole|legsRole) == 0 && p.draft.Trade.Type != trade.Vola {
		roles |= priceRole
	}
	if all&strikeRole == 0 && p.text.options && p.draft.Clauses[0].ISIN == "" && !Gives(p.text.Fields, "strike") {
		roles |= strikeRole
	}
	if all&(levelRole|marketRole) == 0 && (p.state&hedged != 0 || all&hedgeRole != 0) && !p.draft.Live {
		roles |= levelRole
	}
	return roles
}

// choose tries each role that is still open to a number. The last numbers must fill what is missing.
func (p *parser) choose(at, left int) role {
	n := &p.slots[at]
	var open []role
	missing := p.missing()
	needed := left <= bits.OnesCount32(uint32(missing)) && n.roles&missing != 0 && n.roles&netRole == 0
	for rest := n.roles; rest != 0; rest &= rest - 1 {
		each := rest & -rest
		if p.holder(n, each) != nil && (each != strikeRole || p.mayBeStrike(at)) && (!needed || missing&each != 0) {
			open = append(open, each)
		}
	}
	if len(open) == 0 {
		return n.roles & -n.roles
	}
	return open[p.fork.Pick(len(open), "write the price after @, the quantity as 1000x, and the strike as 3500c")]
}

// mayBeStrike lets a clause that has a strike take another only beside a right, a month or a further strike.
func (p *parser) mayBeStrike(at int) bool {
	n := &p.slots[at]
	isList := func(s slot) bool { return s.clause == n.clause && s.roles == strikeRole && s.is(listWord) }
	if p.taken[n.clause]&strikeRole == 0 {
		return true
	}
	nextToStrike := at+1 < len(p.slots) && p.slots[at+1].roles&strikeRole != 0 ||
		at > 0 && p.slots[at-1].roles == strikeRole
	return !slices.ContainsFunc(p.slots, isList) && (n.right != "" || p.state&ofStrategy != 0 && nextToStrike)
}

// holder returns where a role is noted, or nil if it is taken. Beside legs, the whole trade has a size and a price too.
func (p *parser) holder(n *slot, r role) *role {
	own := &p.taken[n.clause]
	isLeg := len(p.taken) > 1 && !p.hedgeFirst || len(p.taken) > 2
	switch {
	case r&repeatable != 0,
		r == sizeRole && *own&(sizeRole|countRole) == 0, r == priceRole && *own&priceRole == 0:
		return own
	case r == sizeRole && !isLeg && *own&countRole == 0, r == priceRole && !isLeg:
	case p.whole&r == 0 && (r != priceRole || p.whole&netRole == 0):
		return &p.whole
	}
	return nil
}

func (p *parser) take(n *slot, r role) {
	n.roles = r
	holder := p.holder(n, r)
	switch {
	case p.options.ContractOnly && r&(strikeRole|weekRole|versionRole) == 0:
		p.fail("", n.token, "%.40q is no part of a contract's name", n.word)
	case r == 0:
		p.fail("", n.token, "%.40q is not understood here", n.word)
	case holder == nil:
		p.twice(fields[r], n.token)
		n.roles = asideRole
	case holder == &p.whole && r == priceRole:
		n.roles = netRole
		p.whole |= netRole
	default:
		*holder |= r
		n.ofWhole = holder == &p.whole
	}
}

// finish gives the numbers their roles, and puts each in its place.
func (p *parser) finish() {
	p.cast()
	d := &p.draft
	sizes := make([][]trade.Quantity, len(d.Clauses))
	for i := range p.slots {
		n := &p.slots[i]
		if n.parts == nil {
			p.place(n, n.token, &sizes[n.clause])
		}
		for j := range n.parts {
			p.place(n, &n.parts[j], &sizes[n.clause])
		}
	}
	for i := range d.Clauses {
		p.sizesAsRatio(&d.Clauses[i], sizes[i])
	}
	if p.hedgeFirst {
		future := d.Clauses[0]
		d.Clauses = d.Clauses[1:]
		d.Hedge.Series, d.Hedge.Side = future.Series, cmp.Or(future.Verb, d.Hedge.Side)
		if options := &d.Clauses[0]; options.Symbol == "" {
			options.Symbol, options.Family = future.Symbol, OnFuture
		}
	}
	d.Trade.AgreedAt = p.agreedAt()
}

func (p *parser) place(n *slot, t *token, sizes *[]trade.Quantity) {
	d, c := &p.draft, &p.draft.Clauses[n.clause]
	if t.may(n.roles) == 0 {
		p.fail("", t, "%.40q is not understood here", t.word)
		return
	}
	if n.roles != strikeRole {
		set(p, "put_call", &c.Right, n.right, t)
	}
	switch n.roles {
	case sizeRole, countRole:
		if n.ofWhole {
			d.Trade.Quantity = t.count()
		} else {
			c.Quantity = t.count()
		}
		if t.is(signedWord) {
			set(p, "side", &c.Sign, t.sign(), t)
		}
	case priceRole:
		c.Price = trade.Some(p.price(t, false))
		if t.bracketed && len(d.Clauses) == 1 {
			p.fail("price", t, "the price in brackets may be below zero; write it after @")
		}
	case netRole:
		d.Net = trade.Some(p.price(t, false))
	case strikeRole:
		c.Strikes = append(c.Strikes, Strike{p.price(t, true), n.right})
	case legsRole:
		c.LegPrices = append(c.LegPrices, p.price(t, false))
	case sizesRole:
		*sizes = append(*sizes, t.count())
	case levelRole:
		d.Hedge.Price = p.price(t, false)
	case marketRole:
		d.Market.Price = p.price(t, false)
	case hedgeRole:
		d.Hedge.Quantity = t.count()
		if t.is(signedWord) {
			set(p, "hedge.side", &d.Hedge.Side, t.sign(), t)
		}
	case deltaRole:
		d.Hedge.Delta = p.delta(t)
	case shareRole:
		d.Trade.Sides[n.party].Quantity = t.count()
	case amountRole:
		d.Amount = t.amount()
	case weekRole:
		set(p, "week", &c.Week, int(t.count()), t)
	case versionRole:
		c.Version = uint8(t.count())
	}
}

// delta reads 28, 28% and 0.28 alike. Desks put a sign on the option or on the hedge, so it decides nothing.
func (p *parser) delta(t *token) trade.Price {
	delta := min(abs(t.withPoint), abs(t.withComma))
	// "1 delta" and "1.2 delta" may be a fraction too.
	mayBeFraction := delta <= maxDelta && (delta == trade.One || delta%trade.One != 0)
	if t.is(percentFigure) || delta >= trade.One && (!mayBeFraction || p.fork.Either("write the delta with %")) {
		delta /= 100
	}
	return delta
}

// sizesAsRatio reads 2000x3000 as a quantity and a ratio. Its price is that of a 2x3 or of a 1x1.5.
func (p *parser) sizesAsRatio(c *Clause, sizes []trade.Quantity) {
	if len(sizes) == 0 {
		return
	}
	quantity := trade.CommonDivisor(sizes...)
	switch {
	case c.Ratio != nil && c.Ratio[0] >= trade.One:
		quantity = sizes[0] / trade.Quantity(c.Ratio[0]/trade.One)
	case c.Quantity != 0:
		quantity = c.Quantity
	case quantity != sizes[0] && !p.fork.Either("write the ratio too, as in 1x1.5"):
		quantity = sizes[0]
	}
	ratio := make([]trade.Price, len(sizes))
	for i, size := range sizes {
		ratio[i] = trade.Price(size) * trade.One / trade.Price(quantity)
	}
	if c.Ratio != nil && !slices.Equal(c.Ratio, ratio) || cmp.Or(c.Quantity, quantity) != quantity ||
		slices.Max(ratio) >= 10*trade.One {
		p.fail("quantity", &noToken, "the legs' sizes do not fit the quantity or the ratio")
		return
	}
	c.Ratio, c.Quantity = ratio, quantity
}
