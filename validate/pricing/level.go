package pricing

import (
	"cmp"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/black76"
	"github.com/tesgate/tesgate/trade"
)

// Level is where a contract's underlying stands, as a move of a future or of the share.
type Level struct {
	Move
	Source Source
	// Recent is set for a price of the last minutes, as against an older one or the middle of a range.
	Recent bool
}

// Source says in a message where a level comes from.
type Source string

// The sources of a level.
const (
	FromHedge      Source = "the hedge's price"
	FromStated     Source = "the stated market"
	FromFeed       Source = "today's market"
	FromSettlement Source = "the previous settlement"
)

// levelsOf returns the day's levels of a contract's expiry.
func (t *Trade) levelsOf(c *Contract) *dayLevels {
	return t.levelsWith(c.fed.basis, c.fed.inputs.own, c.Option)
}

// levelsWith takes in the price of the underlying that was fed for one option alone.
func (t *Trade) levelsWith(b *basis, own *refdata.Update, option bool) *dayLevels {
	levels := b.levels(t.Market, t.Day)
	if own == nil || !option || !own.HasUnderlying() {
		return levels
	}
	withOwn := *levels
	withOwn.takeUnderlying(own, b.spot, b.inPoints)
	return &withOwn
}

// BestLevel is the one that the trade states, else the latest fed, else the middle of the day's range,
// else the previous settlement.
func (t *Trade) BestLevel(c *Contract) Level {
	if t.stated.given {
		stated := t.statedLevels(c).latest
		if stated.known() {
			return Level{stated.Move, FromStated, stated.traded}
		}
	}
	b, latest := c.fed.basis, &t.levelsOf(c).latest
	settlement := b.screenAt(t.At).Settlement
	if c.Option && b.inPoints && b.ownScreen.Settlement > 0 {
		// An option on a rate future stands on the month that it delivers.
		settlement = b.ownScreen.Settlement
	}
	if !latest.known() {
		return Level{Move: Move{settlement, settlement, b.inPoints}, Source: FromSettlement}
	}
	level := Level{latest.Move, FromFeed, latest.traded && feedTimeOf(latest.at).IsCurrent(t.At)}
	if settlement != 0 && settlement != latest.From {
		level.Move = Move{settlement, latest.Apply(settlement), b.inPoints}
	}
	return level
}

// LevelOfHedge returns the level that the price of an option's hedge implies, in futures or in shares.
// It is false without a hedge on the option's underlying, or if its price is implausible.
func (t *Trade) LevelOfHedge(option *Contract) (Move, bool) {
	if price, _ := t.Sent.PriceOfShares(); price != 0 {
		spot := option.Spot()
		return Move{From: spot, To: price}, spot > 0 && t.Plausible(option, spot).Holds(price)
	}
	if t.Sent.Hedge == nil {
		return Move{}, false
	}
	future, b := t.Legs[t.OwnCount].Contract, option.fed.basis
	if !future.Product.Hedges(option.Product) || !b.follows && !b.screen.shows(future.Listed.Product, future.expiry) {
		return Move{}, false
	}
	return t.LevelOf(future, t.Sent.Hedge.Price)
}

// LevelOf returns the level that a price of a future implies, and whether it is plausible.
func (t *Trade) LevelOf(future *Contract, price trade.Price) (Move, bool) {
	in := &future.fed
	if !in.Settled || future.Signed {
		return Move{}, false
	}
	return Move{in.Settlement, price, in.basis.inPoints}, t.Plausible(future, in.Settlement).Holds(price)
}

// RangeHeard returns when the day's low or high was last heard of, for a future or for an option's underlying.
func (t *Trade) RangeHeard(c *Contract, side Direction) FeedTime {
	if c.Signed {
		return neverAges
	}
	heard := t.levelsOf(c).heard[side]
	if t.stated.given {
		heard = max(heard, t.statedLevels(c).heard[side])
	}
	return heard
}

// UnderlyingPrice is the best that the feed or the reference data know, never the trade's own. It may be 0.
func (t *Trade) UnderlyingPrice(c *Contract) trade.Price {
	own := c.fed.inputs.own
	if own != nil && own.UnderlyingPrice.Valid && !c.Option {
		return own.UnderlyingPrice.Price
	}
	spot := cmp.Or(c.underlyingPrice.Price, c.Spot())
	fed := &t.levelsOf(c).underlying
	switch {
	case fed.known() && (fed.From == 0 || spot == 0):
		return fed.To
	case fed.known():
		return fed.Apply(spot)
	case c.Option || c.Signed:
		return spot
	}
	return c.underlyingPrice.Price
}

// Delta is the reference data's, else the model's at the best level known.
// A put's is negative however the file wrote it.
func (t *Trade) Delta(option *Leg) trade.Figure {
	given, model := option.series().Delta, &option.Interval.Model
	switch {
	case given.Valid && option.Listed.PutCall == trade.Put:
		return trade.Figure{Value: -Abs(given.Price), Mark: t.dataMark()}
	case given.Valid:
		return trade.Figure{Value: Abs(given.Price), Mark: t.dataMark()}
	case !model.Known():
		return trade.Figure{}
	}
	delta := model.At(t.BestLevel(option.Contract).Move, 1).Delta
	return trade.Figure{Value: black76.Price(delta), Mark: trade.Assumed}
}

// UsualMove is the fraction of its level that the price interval lets the underlying move by.
func (c *Contract) UsualMove() float64 {
	if c.fed.marginShare <= 0 || c.fed.marginBase <= 0 {
		return c.Parameters.plainMove
	}
	return float64(c.fed.marginShare) / float64(c.fed.marginBase)
}

// DistanceToDayRange is the fraction by which the further end of the day's range lies from a level.
// It is false where the underlying has not been heard to move.
func (in *Interval) DistanceToDayRange(level Move) (float64, bool) {
	day := &in.inputs.moves
	if *day == (moves{}) {
		return 0, false
	}
	now, closed := black76.Float(level.To), black76.Float(level.From)
	return max(day[Up].ApplyFloat(closed)-now, now-day[Down].ApplyFloat(closed)) / now, true
}
