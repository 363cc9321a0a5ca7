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

// finding is what one trade shows of one rule.
type finding struct {
	t7       Answer
	code     trade.Code
	product  trade.ProductCode
	doubtful bool
	sentence string
	row      *Row
	// excess ranks the findings of a rule: the greatest one's row passes the others' trades too.
	excess decimal.Decimal
}

// evidence is a trade that T7 took, a reason against it, and the figures of the contract that the reason is about.
type evidence struct {
	*daybook.Trade
	reason  trade.Reason
	figures trade.Figures
}

var implications = map[trade.Code]func(*evidence, *finding){
	trade.PriceAboveInterval: widerInterval,
	trade.PriceBelowInterval: widerInterval,
	trade.IntervalUndecided:  widerInterval,
	trade.BelowMinSize:       lowerMinimum,
	trade.AboveMaxSize:       higherMaximum,
	trade.OffTick:            finerTick,
	trade.OutsideWindow:      longerWindow,
}

func implied(t *daybook.Trade, reason trade.Reason) finding {
	e := &evidence{t, reason, figuresAt(t, reason.Field)}
	f := finding{t7: Took, code: reason.Code, product: e.figures.Contract.Product, doubtful: reason.Doubtful}
	f.sentence = "T7 took it, though " + reason.Message
	if imply := implications[reason.Code]; imply != nil && e.figures.Class != "" {
		imply(e, &f)
	}
	return f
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

func refusal(t *daybook.Trade) finding {
	f := finding{t7: Refused, product: figuresAt(t, "").Contract.Product}
	f.sentence = fmt.Sprintf("T7 refused %s: %q", t.What, t.T7Error)
	i := slices.IndexFunc(t.Verdict.Warnings, func(w trade.Reason) bool {
		return w.Code == trade.AssumedParameter || w.Code == trade.DatedParameter || w.Code == trade.StatedMarket
	})
	if i < 0 {
		return f
	}
	f.code = t.Verdict.Warnings[i].Code
	f.sentence += "; the acceptance warned: " + t.Verdict.Warnings[i].Message
	figures := figuresAt(t, "")
	if beyond, known := beyondRange(t.Trade.Price, &figures); known && len(t.Trade.Legs) == 0 && beyond.IsPositive() {
		f.sentence += fmt.Sprintf("; if the price was the cause, the add-on is under %s %%", beyond)
	}
	return f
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

func widerInterval(e *evidence, f *finding) {
	price, err := trade.ParsePrice(e.reason.Actual)
	net := e.reason.Field == "price" && len(e.Trade.Trade.Legs) > 0
	figures := &e.figures
	if err != nil || net || !figures.Settlement.Known() {
		return
	}
	if figures.Class.HasBand() {
		f.excess = (price - figures.Settlement.Value).Decimal().Abs()
		f.sentence = fmt.Sprintf("T7 took %s %s points from its settlement; the width held is %s",
			f.product, f.excess, figures.AddOn.Value)
		f.row = e.row("addons.csv", "points", f.excess.String())
		return
	}
	beyond, known := beyondRange(price, figures)
	if !known {
		f.excess, _ = percentFrom(figures.Settlement.Value, price)
		f.sentence = fmt.Sprintf("T7 took %s %s %% from its settlement, though %s", f.product, f.excess, e.reason.Message)
		return
	}
	f.excess = beyond
	f.sentence = fmt.Sprintf("T7 took %s %s %% beyond the range; the %s is %s %%",
		f.product, beyond, named("add-on", figures.AddOn), figures.AddOn.Value)
	if e.Verdict.Has(trade.NoDayRange) || !figures.DayHigh.Known() && !figures.DayLow.Known() {
		f.sentence += ". No current day range was held, so the market may have moved instead"
		return
	}
	f.row = e.row("addons.csv", "percent", beyond.String())
}

func named(name string, figure trade.Figure) string {
	if figure.Mark == trade.Assumed {
		return "assumed " + name
	}
	return name
}

func lowerMinimum(e *evidence, f *finding) {
	if e.reason.Field != "quantity" {
		return
	}
	quantity := e.Trade.Trade.Quantity
	f.excess = quantity.Decimal().Neg()
	f.sentence = fmt.Sprintf("T7 took %s %s; the %s is %s",
		quantity, f.product, named("minimum", e.figures.MinQuantity), e.reason.Bound)
	// A trade at index close has a share of the block's minimum, and legs of several products have the highest.
	if !e.Trade.Trade.AtIndexClose && e.inOneProduct() {
		f.row = e.profileRow("min_quantity", quantity.String())
	}
}

func higherMaximum(e *evidence, f *finding) {
	quantity, err := trade.ParseQuantity(e.reason.Actual)
	if err != nil || !e.inOneProduct() {
		return
	}
	f.excess = quantity.Decimal()
	f.sentence = fmt.Sprintf("T7 took %s %s; the maximum is %s", quantity, f.product, e.reason.Bound)
	f.row = e.row("products.csv", "max_quantity", quantity.String())
}

func finerTick(e *evidence, f *finding) {
	held, err := trade.ParsePrice(e.reason.Bound)
	if err != nil || e.reason.Field != "price" || !e.inOneProduct() {
		return
	}
	// The coarsest tick that holds both the price and every price that passed before.
	tick := held
	for rest := max(e.Trade.Trade.Price, -e.Trade.Trade.Price); rest != 0; {
		tick, rest = rest, tick%rest
	}
	f.excess = tick.Decimal().Neg()
	f.sentence = fmt.Sprintf("T7 took %s at %s, so its tick is at most %s; the tick held is %s",
		f.product, e.Trade.Trade.Price, tick, held)
	f.row = e.profileRow("tick", tick.String())
}

func longerWindow(e *evidence, f *finding) {
	const clock = "15:04"
	at := cmp.Or(e.Trade.Trade.At, e.Time).In(trade.Frankfurt())
	opens := e.figures.WindowOpens.In(trade.Frankfurt())
	closes := e.figures.WindowCloses.In(trade.Frankfurt())
	if opens.IsZero() || e.figures.LastTradingDay == e.Entry.Day || !e.inOneProduct() {
		return
	}
	f.sentence = fmt.Sprintf("T7 took %s at %s; the window held is %s to %s",
		f.product, at.Format(clock), opens.Format(clock), closes.Format(clock))
	f.excess = decimal.NewFromInt(int64(max(opens.Sub(at), at.Sub(closes))))
	// Only the trade's own time is evidence: without one, it may have been recorded hours after it was done.
	if e.Trade.Trade.At.IsZero() {
		f.sentence += ". That is when it was recorded; give an execution its at"
		return
	}
	if at.Before(opens) {
		f.row = e.row("products.csv", "opens", at.Format(clock))
	} else if after := at.Add(time.Minute); after.Day() == at.Day() {
		f.row = e.row("products.csv", "closes", after.Format(clock))
	}
}

func (e *evidence) inOneProduct() bool {
	return !slices.ContainsFunc(e.Verdict.Figures, func(f trade.Figures) bool {
		return strings.HasPrefix(f.Field, "legs") && f.Contract.Product != e.figures.Contract.Product
	})
}
