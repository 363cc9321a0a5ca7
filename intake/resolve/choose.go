package resolve

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/intake/line"
	"github.com/tesgate/tesgate/trade"
)

// meaning is one way to read a text, with the turns that led to it.
type meaning struct {
	trade trade.Trade
	fork  *line.Fork
	fit   fit
	// off is how far its price is from its worth.
	off trade.Price
}

// fit is what the market says of a reading.
type fit uint8

const (
	unlisted fit = iota
	// absurd is beyond any market that the day may bring, and possible what that or a missing price leaves open.
	absurd
	possible
	plausible
)

// meanings reads the text in every way. It returns the one reading that stands, or else those between which the
// market cannot choose. Without any, the fault is that of the most usual way.
func (r *reader) meanings(
	text *line.Text, options line.Options, build func(*reader, *line.Draft) (trade.Trade, *line.Fault),
) ([]meaning, *line.Fault) {
	var all []meaning
	var firstFault *line.Fault
	finished := text.Explore(func(fork *line.Fork) {
		r.fork = fork
		m := meaning{fork: fork}
		draft, fault := text.Parse(options, fork)
		if fault == nil {
			m.trade, fault = build(r, draft)
		}
		firstFault = cmp.Or(firstFault, fault)
		isSame := func(other meaning) bool { return reflect.DeepEqual(other.trade, m.trade) }
		if fault == nil && !slices.ContainsFunc(all, isSame) {
			all = append(all, m)
		}
	})
	if !finished {
		return nil, line.Faultf("", "the line can be read in too many ways")
	}
	if len(all) > 1 || len(all) == 1 && all[0].fork.Rare {
		for i := range all {
			r.weigh(&all[i], options.ContractOnly)
		}
		all = choose(all)
	}
	if len(all) == 0 {
		return nil, cmp.Or(firstFault, line.Faultf("", "no listed contract fits the line"))
	}
	return all, nil
}

// choose puts listed contracts before others. Among them it takes a reading only if that is plausible and every
// other is absurd.
func choose(all []meaning) []meaning {
	anyListed := slices.ContainsFunc(all, func(m meaning) bool { return m.fit > unlisted })
	standing := slices.DeleteFunc(slices.Clone(all), func(m meaning) bool {
		// A rare reading must be plausible, and nearer to its worth than any usual one that is.
		beats := func(usual meaning) bool {
			return !usual.fork.Rare && usual.fit > unlisted &&
				(m.fit < plausible || usual.fit == plausible && usual.off <= m.off)
		}
		return m.fit == unlisted && (anyListed || m.fork.Rare) || m.fork.Rare && slices.ContainsFunc(all, beats)
	})
	sane := slices.DeleteFunc(slices.Clone(standing), func(m meaning) bool { return m.fit == absurd })
	switch {
	case len(sane) > 1:
		return sane
	case len(sane) == 1 && len(standing) > 1 && sane[0].fit == plausible:
		sane[0].fork.Notef("Of the ways to read the line, only this one is near the market")
		return sane
	}
	return standing
}

// farLevel is the part of the underlying's level beyond which another number is no level of it.
const farLevel = 8

// weigh holds a reading's price, level and hedge against the market.
func (r *reader) weigh(m *meaning, contractOnly bool) {
	t := &m.trade
	isUnlisted := func(leg trade.Leg) bool { return !r.lists(leg.Contract) }
	if slices.ContainsFunc(legsOf(t), isUnlisted) {
		return
	}
	worth, known := r.validator.Value(t, r.market, r.at)
	if !known || contractOnly {
		m.fit = possible
		return
	}
	level, delta := worth.Level, abs(worth.Delta)
	switch {
	case t.Hedge != nil:
		level, delta = t.Hedge.Price, r.deltaOf(t, t.Hedge.Quantity, r.pointValue(t.Hedge.Contract))
	case t.Shares != nil:
		level, delta = t.Shares.Price, r.deltaOf(t, t.Shares.Quantity, trade.One)
	case len(t.Legs) == 0 && t.PutCall == "" && worth.Value > 10*hundred:
		level = t.Price
	case t.Market != nil:
		level = t.Market.Last.Price
	}
	const farDelta = trade.One / 5
	m.off = abs(t.Price - worth.Value)
	switch {
	case t.Price < worth.Least || t.Price > worth.Most, abs(level-worth.Level) > worth.Level/farLevel,
		abs(delta-abs(worth.Delta)) > max(farDelta, abs(worth.Delta)/2):
		m.fit = absurd
	case t.Price < worth.Low || t.Price > worth.High:
		m.fit = possible
	default:
		m.fit = plausible
	}
}

// deltaOf is the delta of one strategy that so many futures or shares offset.
func (r *reader) deltaOf(t *trade.Trade, count trade.Quantity, pointValue trade.Price) trade.Price {
	options := t.Quantity.Decimal().Mul(max(r.pointValue(r.firstContract(t)), 1).Decimal())
	delta, _ := trade.ParsePrice(count.Decimal().Mul(pointValue.Decimal()).DivRound(options, 4).String())
	return delta
}

func abs(p trade.Price) trade.Price { return max(p, -p) }

func (r *reader) lists(c trade.Contract) bool {
	if c.Flex {
		return r.Listed(c.Product) && c.Expiry.IsDate()
	}
	_, found := r.validator.Snapshot().Resolve(c, r.day)
	return found
}

func ambiguity(meanings []meaning, subject string, inWords func(*trade.Trade) string) *line.Fault {
	const mostShown = 4
	var each []string
	for i := range meanings[:min(len(meanings), mostShown)] {
		each = append(each, fmt.Sprintf("(%d) %s", i+1, inWords(&meanings[i].trade)))
	}
	advice := meanings[0].fork.Advice(meanings[1].fork)
	return line.Faultf("", "%s is ambiguous; %s. It may mean %s", subject, advice, strings.Join(each, " Or "))
}
