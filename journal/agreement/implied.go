package agreement

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/tesgate/tesgate/journal/daybook"
	"github.com/tesgate/tesgate/trade"
)

// evidence is a trade on which T7 disagreed, the reason against it if T7 took it, the figures of the contract that
// this is about, and what they show.
type evidence struct {
	*daybook.Trade
	reason  trade.Reason
	figures trade.Figures
	Disagreement
}

// took words what T7 did.
func (e *evidence) took(excess decimal.Decimal, format string, args ...any) {
	e.excess = excess
	e.Implies = "T7 took " + fmt.Sprintf(format, args...)
}

var implications = map[trade.Code]func(*evidence){
	trade.PriceAboveInterval: widerInterval,
	trade.PriceBelowInterval: widerInterval,
	trade.IntervalUndecided:  widerInterval,
	trade.BelowMinSize:       lowerMinimum,
	trade.AboveMaxSize:       higherMaximum,
	trade.OffTick:            finerTick,
	trade.OutsideWindow:      longerWindow,
}

func implied(t *daybook.Trade, reason trade.Reason) *evidence {
	e := &evidence{Trade: t, reason: reason, figures: figuresAt(t, reason.Field)}
	e.Disagreement = Disagreement{T7: Took, Code: reason.Code, Product: e.figures.Contract.Product}
	e.took(decimal.Zero, "it, though %s", reason.Message)
	if imply := implications[reason.Code]; imply != nil && e.figures.Class != "" {
		imply(e)
	}
	return e
}

// figuresAt finds the contract of a field such as legs[1].price; for a net price, the first leg.
func figuresAt(t *daybook.Trade, field string) trade.Figures {
	all := t.Verdict.Figures
	if len(all) == 0 {
		named := t.Trade.Contract
		if len(t.Trade.Legs) > 0 {
			named = t.Trade.Legs[0].Contract
		}
		return trade.Figures{Contract: named}
	}
	place := field[:max(strings.LastIndexByte(field, '.'), 0)]
	return all[max(slices.IndexFunc(all, func(f trade.Figures) bool { return f.Field == place }), 0)]
}

func refusal(t *daybook.Trade) *evidence {
	e := &evidence{Trade: t, figures: figuresAt(t, "")}
	e.Disagreement = Disagreement{T7: Refused, Product: e.figures.Contract.Product}
	e.Implies = fmt.Sprintf("T7 refused %s: %q", t.What, t.T7Error)
	i := slices.IndexFunc(t.Verdict.Warnings, func(w trade.Reason) bool {
		return w.Code == trade.AssumedParameter || w.Code == trade.DatedParameter || w.Code == trade.StatedMarket
	})
	if i < 0 {
		return e
	}
	e.Code = t.Verdict.Warnings[i].Code
	e.Implies += "; the acceptance warned: " + t.Verdict.Warnings[i].Message
	beyond, known := beyondRange(t.Trade.Price, &e.figures)
	if known && len(t.Trade.Legs) == 0 && beyond.IsPositive() {
		e.Implies += fmt.Sprintf("; if the price was the cause, the add-on is under %s %%", beyond)
	}
	return e
}

// beyondRange returns the add-on, in percent and rounded up, that a future's price needs (3.1.1).
func beyondRange(price trade.Price, f *trade.Figures) (percent decimal.Decimal, known bool) {
	if f.Class.IsOption() || f.Class.HasBand() || !f.BandLow.Valid || !f.MarginParameter.Known() {
		return percent, false
	}
	bottom := min(f.BandLow.Price, cmp.Or(f.DayLow.Value, f.BandLow.Price))
	top := max(f.BandHigh.Price, f.DayHigh.Value)
	return percentFrom(min(max(price, bottom), top), price)
}

func percentFrom(base, price trade.Price) (percent decimal.Decimal, known bool) {
	if base == 0 {
		return percent, false
	}
	return (price - base).Decimal().Shift(2).Div(base.Decimal()).Abs().RoundCeil(2), true
}

func widerInterval(e *evidence) {
	price, err := trade.ParsePrice(e.reason.Actual)
	net := e.reason.Field == "price" && len(e.Trade.Trade.Legs) > 0
	figures := &e.figures
	if err != nil || net || !figures.Settlement.Known() {
		return
	}
	if figures.Class.HasBand() {
		points := (price - figures.Settlement.Value).Decimal().Abs()
		e.took(points, "%s %s points from its settlement; the width held is %s", e.Product, points, figures.AddOn.Value)
		e.propose("addons.csv", "points", points.String())
		return
	}
	beyond, known := beyondRange(price, figures)
	if !known {
		percent, _ := percentFrom(figures.Settlement.Value, price)
		e.took(percent, "%s %s %% from its settlement, though %s", e.Product, percent, e.reason.Message)
		return
	}
	e.took(beyond, "%s %s %% beyond the range; the %s is %s %%",
		e.Product, beyond, named("add-on", figures.AddOn), figures.AddOn.Value)
	if e.Verdict.Has(trade.NoDayRange) || !figures.DayHigh.Known() && !figures.DayLow.Known() {
		e.Implies += ". No current day range was held, so the market may have moved instead"
		return
	}
	e.propose("addons.csv", "percent", beyond.String())
}

func named(name string, figure trade.Figure) string {
	if figure.Mark == trade.Assumed {
		return "assumed " + name
	}
	return name
}

func lowerMinimum(e *evidence) {
	if e.reason.Field != "quantity" {
		return
	}
	quantity := e.Trade.Trade.Quantity
	e.took(quantity.Decimal().Neg(), "%s %s; the %s is %s",
		quantity, e.Product, named("minimum", e.figures.MinQuantity), e.reason.Bound)
	// A trade at index close has a share of the block's minimum, and legs of several products have the highest.
	if !e.Trade.Trade.AtIndexClose && e.inOneProduct() {
		e.proposeProfile("min_quantity", quantity.String())
	}
}

func higherMaximum(e *evidence) {
	quantity, err := trade.ParseQuantity(e.reason.Actual)
	if err != nil || !e.inOneProduct() {
		return
	}
	e.took(quantity.Decimal(), "%s %s; the maximum is %s", quantity, e.Product, e.reason.Bound)
	e.propose("products.csv", "max_quantity", quantity.String())
}

func finerTick(e *evidence) {
	held, err := trade.ParsePrice(e.reason.Bound)
	if err != nil || e.reason.Field != "price" || !e.inOneProduct() {
		return
	}
	// The coarsest tick that holds both the price and every price that passed before.
	tick := held
	for rest := max(e.Trade.Trade.Price, -e.Trade.Trade.Price); rest != 0; {
		tick, rest = rest, tick%rest
	}
	e.took(tick.Decimal().Neg(), "%s at %s, so its tick is at most %s; the tick held is %s",
		e.Product, e.Trade.Trade.Price, tick, held)
	e.proposeProfile("tick", tick.String())
}

func longerWindow(e *evidence) {
	const clock = "15:04"
	at := cmp.Or(e.Trade.Trade.At, e.Time).In(trade.Frankfurt())
	opens := e.figures.WindowOpens.In(trade.Frankfurt())
	closes := e.figures.WindowCloses.In(trade.Frankfurt())
	if opens.IsZero() || e.figures.LastTradingDay == e.Entry.Day || !e.inOneProduct() {
		return
	}
	e.took(decimal.NewFromInt(int64(max(opens.Sub(at), at.Sub(closes)))), "%s at %s; the window held is %s to %s",
		e.Product, at.Format(clock), opens.Format(clock), closes.Format(clock))
	// Only the trade's own time is evidence: without one, it may have been recorded hours after it was done.
	if e.Trade.Trade.At.IsZero() {
		e.Implies += ". That is when it was recorded; give an execution its at"
		return
	}
	if at.Before(opens) {
		e.propose("products.csv", "opens", at.Format(clock))
	} else if after := at.Add(time.Minute); after.Day() == at.Day() {
		e.propose("products.csv", "closes", after.Format(clock))
	}
}

func (e *evidence) inOneProduct() bool {
	return !slices.ContainsFunc(e.Verdict.Figures, func(f trade.Figures) bool {
		return strings.HasPrefix(f.Field, "legs") && f.Contract.Product != e.figures.Contract.Product
	})
}
