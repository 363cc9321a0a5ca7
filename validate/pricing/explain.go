package pricing

import (
	"cmp"

	"github.com/tesgate/tesgate/trade"
)

// Explain writes the steps by which a contract's interval was worked out.
func (t *Trade) Explain(leg *Leg, notef func(format string, args ...any)) {
	in, name := leg.Interval, leg.Listed.Name()
	switch {
	case !in.Settled:
		return
	case !leg.Listed.Flex:
		notef("%s: previous settlement %s [%s]", name, in.Settlement, leg.settlementMark)
	case leg.Option:
		notef("%s takes the volatility of its listed neighbour, and a forward between the expiries around it [A]", name)
	default:
		notef("%s: settlement estimated as %s from the expiries around it [A]", name, in.Settlement)
	}
	if in.estimateError != 0 {
		notef("the settlement price is an estimate, so what rests on it is narrowed by %s [A]", in.estimateError)
	}
	addOn := &leg.Product.AddOn
	switch {
	case leg.Option:
		leg.explainOption(notef)
	case !leg.Signed:
		t.explainFuture(leg, notef)
	case in.Missing == NothingMissing:
		notef("band: %s ± %s [%s]%s = %s to %s",
			in.Settlement, addOn.Points, addOn.Mark, Cite(addOn.Source), in.Outer.Low, in.Outer.High)
	}
}

func (t *Trade) explainFuture(leg *Leg, notef func(string, ...any)) {
	in, series, addOn := leg.Interval, leg.series(), &leg.Product.AddOn
	if margin := series.Margin; margin.Known() {
		unit := ""
		if margin.Percent {
			unit = " % of " + in.Settlement.String()
		}
		notef("%s %% of the margin parameter %s%s [%s] = %s",
			leg.Parameters.marginShare, margin.Value, unit, margin.Mark, in.marginShare)
	}
	if in.Missing == NothingMissing {
		notef("margin band: %s ± %s = %s to %s", in.Settlement, in.marginShare, in.band.Low, in.band.High)
	}
	own := in.traded.Hull(in.band)
	day := rangeOf(new(t.Market.Range(&series, t.Day)))
	if t.stated.given && t.stated.screen.shows(leg.Listed.Product, leg.expiry) {
		day = day.with(t.stated.traded())
	}
	if day != (dayRange{}) {
		notef("with the day's range of %s to %s: %s to %s", orUnknown(day.low), orUnknown(day.high), own.Low, own.High)
	}
	if own.Hull(in.reached) != own {
		notef("moved as its underlying has moved [A]: %s to %s", in.reached.Low, in.reached.High)
	}
	notef("add-on of %s %% and %s points [%s]%s: %s − %s = %s, %s + %s = %s",
		addOn.Percent, addOn.Points, addOn.Mark, Cite(addOn.Source),
		in.reached.Low, in.reached.Low-in.Outer.Low, in.Outer.Low,
		in.reached.High, in.Outer.High-in.reached.High, in.Outer.High)
}

func orUnknown(price trade.NullPrice) string { return cmp.Or(price.String(), "unknown") }

func (l *Leg) explainOption(notef func(string, ...any)) {
	in, m := l.Interval, &l.Interval.Model
	if !in.Certain.Empty() {
		notef("the series' own day range lets %s to %s pass", in.Certain.Low, in.Certain.High)
	}
	if !m.Known() {
		return
	}
	f, _ := in.forwardAndSpot()
	reached := in.underlyingMoves(1).apply(in.marginBase)
	notef("forward %.4f and discount factor %.5f, from %s", m.forward, m.Discount, f.origin)
	notef("underlying %s ± %s, with its day range: %s to %s", in.marginBase, in.marginShare, reached.Low, reached.High)
	notef("volatility %.4f %% ± %.0f %% of it, %.4f years: worth %s to %s [A]",
		m.volatility*100, l.Parameters.volatilityShift*100, m.Years, in.band.Low, in.band.High)
	notef("with half the quote spread: %s to %s [A]", in.Outer.Low, in.Outer.High)
}
