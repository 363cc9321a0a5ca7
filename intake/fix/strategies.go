package fix

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/trade"
)

// sideKey is the same for the reports of one side of a strategy. Strategies in other products may share it.
type sideKey struct {
	session
	day                     trade.Date
	tesID, account          string
	orderSide, strategyLink string
}

func (r *report) sideKey() sideKey {
	tesID := r.id(packageID, trdMatchID, tradeID)
	return sideKey{r.session, r.day, tesID, r.terms["account"], r.get(orderSide), r.id(strategyLinkID)}
}

// wholeKey is the same for a strategy's own report and those of its legs.
type wholeKey struct {
	day                     trade.Date
	tesID, account, product string
}

func (r *report) wholeKey() wholeKey {
	key := r.sideKey()
	return wholeKey{key.day, key.tesID, key.account, r.product}
}

// collect lists the trades in the order of the log, each strategy at its first leg.
func (l *Log) collect(reports []*report) {
	l.Trades = make([]Trade, 0, len(reports))
	var legs, others []*report
	// wholes are the reports that have a strategy with all its legs.
	wholes := map[wholeKey][]*report{}
	for _, r := range reports {
		switch {
		case r.verb == Cancels && !r.damaged:
			continue
		case isLegReport(r.fields) && r.sideKey().tesID != "":
			legs = append(legs, r)
			continue
		case isLegReport(r.fields):
			r.err = cmp.Or(r.err, countLegs([]*report{r}))
		case r.get(noLegs) != "":
			wholes[r.wholeKey()] = append(wholes[r.wholeKey()], r)
		}
		others = append(others, r)
	}
	for _, side := range seq.GroupBy(legs, (*report).sideKey) {
		for _, strategy := range byStrategy(side) {
			l.collectStrategy(strategy, wholes)
		}
	}
	for _, r := range others {
		if r.stands() {
			l.Trades = append(l.Trades, r.trade())
		} else {
			l.Ended = append(l.Ended, r.trade())
		}
	}
	for _, trades := range [][]Trade{l.Trades, l.Ended} {
		slices.SortStableFunc(trades, func(a, b Trade) int { return cmp.Compare(a.Line, b.Line) })
	}
}

// byStrategy groups legs that share an id by their product. A product with one contract is a hedge, or half of a
// spread between products, and joins the nearest other.
func byStrategy(legs []*report) [][]*report {
	strategies := seq.GroupBy(legs, func(r *report) string { return r.product })
	const mostProducts = 100
	for i := 0; i < len(strategies) && len(strategies) > 1 && len(strategies) <= mostProducts; i++ {
		lone := strategies[i][0]
		if slices.ContainsFunc(strategies[i], func(r *report) bool { return !r.hasContractOf(lone) }) {
			continue
		}
		alone := strategies[i]
		strategies = slices.Delete(strategies, i, i+1)
		nearness := seq.Map(strategies, func(other []*report) int { return lone.nearness(other[0]) })
		host := slices.Index(nearness, slices.Max(nearness))
		strategies[host] = append(strategies[host], alone...)
		i--
	}
	return strategies
}

func (r *report) hasContractOf(other *report) bool {
	return !slices.ContainsFunc(contractPaths, func(path string) bool { return r.terms[path] != other.terms[path] })
}

// nearness is higher for a leg that was matched in the same moment, and for FESX beside OESX.
func (r *report) nearness(other *report) int {
	signs := []bool{
		r.get(trdMatchID) == other.get(trdMatchID),
		r.terms["at"] == other.terms["at"],
		len(r.product) > 1 && len(other.product) > 1 && r.product[1:] == other.product[1:],
	}
	return len(seq.Filter(signs, func(near bool) bool { return near }))
}

// collectStrategy takes every version of the legs of one side.
func (l *Log) collectStrategy(legs []*report, wholes map[wholeKey][]*report) {
	slices.SortFunc(legs, func(a, b *report) int { return cmp.Compare(a.order, b.order) })
	current := seq.Filter(legs, (*report).stands)
	cancelled := seq.Filter(legs, func(r *report) bool { return r.endedBy != nil && r.endedBy.verb == Cancels })
	for _, r := range cancelled {
		if !isLegReport(r.endedBy.fields) {
			// The strategy as a whole was cancelled, with its hedge in another product.
			current = seq.Filter(current, func(s *report) bool { return s.follows(r.endedBy) })
		}
	}
	for _, leg := range legs {
		if described := wholes[leg.wholeKey()]; described != nil {
			l.Resent += len(current)
			if len(current) == 0 && len(cancelled) > 0 {
				described[len(described)-1].endedBy = cancelled[0].endedBy
			}
			return
		}
	}
	l.endVersions(legs)
	if len(current) == 0 {
		return
	}
	t := joined(current)
	for _, r := range cancelled[:min(len(cancelled), maxSharing)] {
		if t.Err == nil && !slices.ContainsFunc(current, r.hasContractOf) {
			t.Err = fmt.Errorf("line %d cancels one leg of the strategy, and others stand", r.endedBy.line)
		}
	}
	l.Trades = append(l.Trades, t)
}

// endVersions lists each version of a strategy that no longer stands, since the book may hold any of them.
func (l *Log) endVersions(legs []*report) {
	const mostVersions = 20
	version := seq.Filter(legs, func(r *report) bool { return !r.hasEarlier })
	for range mostVersions {
		if slices.ContainsFunc(version, func(r *report) bool { return !r.stands() }) {
			l.Ended = append(l.Ended, joined(version))
		}
		if !slices.ContainsFunc(version, func(r *report) bool { return r.nextVersion != nil }) {
			return
		}
		version = seq.Map(version, func(r *report) *report { return cmp.Or(r.nextVersion, r) })
	}
}

func joined(legs []*report) Trade {
	t := legs[0].trade()
	// Each leg has an id of its own.
	t.SideID = legs[0].id(strategyLinkID)
	t.Terms, t.Err = joinLegs(legs)
	return t
}
