package validate

import (
	"cmp"

	"github.com/tesgate/tesgate/trade"
)

// level is where a contract's underlying stands, as a move of its front future or of the share.
type level struct {
	move
	source levelSource
}

type levelSource uint8

const (
	levelSettled levelSource = iota
	levelFed
	levelStated
)

func (c *check) levelsOf(contract *contract) *dayLevels {
	in := c.fedInterval(contract)
	return c.levels(in.basis, in.inputs.own, contract.product)
}

// bestLevel is the one that the trade states, else the latest fed, else the middle of the day's range,
// else the previous settlement.
func (c *check) bestLevel(contract *contract) level {
	b := c.fedInterval(contract).basis
	settlement := b.screenAt(c.at).settlement
	if c.stated != nil {
		stated := c.statedLevels(contract)
		if stated.latest.known() {
			return level{stated.latest.move, levelStated}
		}
	}
	latest := &c.levelsOf(contract).latest
	switch {
	case !latest.known():
		return level{move{settlement, settlement, b.inPoints}, levelSettled}
	case settlement == 0 || settlement == latest.from:
		return level{latest.move, levelFed}
	}
	return level{move{settlement, latest.apply(settlement), b.inPoints}, levelFed}
}

// levelFrom returns the level that a price of a future implies, and whether it is plausible.
func (c *check) levelFrom(future *contract, price trade.Price) (implied level, plausible bool) {
	in := c.fedInterval(future)
	if !in.settled || future.product.signed {
		return implied, false
	}
	settlement := in.settledAt
	implied = level{move{settlement, price, in.basis.inPoints}, levelStated}
	return implied, c.plausibleMoves(in).apply(settlement).holds(price)
}

// levelFromShare is levelFrom for the price of an option's share.
func (c *check) levelFromShare(option *contract, price trade.Price) (implied level, plausible bool) {
	spot := c.fedInterval(option).basis.spot
	if spot <= 0 {
		return implied, false
	}
	return level{move{from: spot, to: price}, levelStated}, c.plausibleLevels(option, spot).holds(price)
}

// rangeFed returns when the day's low or high was last heard of, for a future or for an option's underlying.
func (c *check) rangeFed(contract *contract, side direction) feedTime {
	if contract.product.signed {
		return neverAges
	}
	fed := c.levelsOf(contract).fed[side]
	if c.stated != nil {
		fed = max(fed, c.statedLevels(contract).fed[side])
	}
	return fed
}

// underlyingPrice is the best that the feed or the reference data know, never the trade's own. It may be 0.
func (c *check) underlyingPrice(contract *contract, listed trade.NullPrice) trade.Price {
	in := c.fedInterval(contract)
	own := in.inputs.own
	if own != nil && own.UnderlyingPrice.Valid && !contract.terms.option {
		return own.UnderlyingPrice.Price
	}
	spot := cmp.Or(listed.Price, in.basis.spot)
	fed := &c.levelsOf(contract).underlying
	switch {
	case fed.known() && (fed.from == 0 || spot == 0):
		return fed.to
	case fed.known():
		return fed.apply(spot)
	case contract.terms.option || contract.terms.signed:
		return spot
	}
	return listed.Price
}
