package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/internal/seq"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

const orderBook = "ORDER_BOOK"

// instruments holds the instrument types of T7's own interface. The API is known to use the first.
var instruments = map[string]reffile.Instrument{
	"SIMPLE_INSTRUMENT":            reffile.Outright,
	"FUTURES_SPREAD":               reffile.Strategy,
	"STANDARD_FUTURES_STRATEGY":    reffile.Strategy,
	"INTER_PRODUCT_SPREAD":         reffile.Strategy,
	"STANDARD_OPTION_STRATEGY":     reffile.Strategy,
	"NON_STANDARD_OPTION_STRATEGY": reffile.Strategy,
	"VOLATILITY_STRATEGY":          reffile.Strategy,
	"PACK_AND_BUNDLE":              reffile.Strip,
	"STRIP":                        reffile.Strip,
	"FLEXIBLE_INSTRUMENT":          reffile.Flexible,

	"OPTION_VOLATILITY_STRATEGY":              reffile.Strategy,
	"NON_STANDARD_OPTION_VOLATILITY_STRATEGY": reffile.Strategy,

	string(reffile.Flexible): reffile.Flexible,
	string(reffile.Outright): reffile.Outright,
	string(reffile.Strategy): reffile.Strategy,
}

// tickKey holds the API's words in upper case.
type tickKey struct {
	product               trade.ProductCode
	tradeType, instrument string
}

func (a *answers) profiles(b *batch) {
	ticks := a.tickRules(b)
	places := map[trade.ProductCode]int{}
	byTier := func(x, y eurexapi.TESProfile) int { return cmp.Compare(x.MinExpiryRange, y.MinExpiryRange) }
	for _, row := range slices.SortedStableFunc(slices.Values(a.TESProfiles.Rows), byTier) {
		code, ok := b.code(row.Product)
		if _, placed := places[code]; ok && !placed {
			places[code] = len(b.products)
			b.products = append(b.products, reffile.Product{Product: code})
		}
		key := tickKey{code, a.word(row.TESType), a.word(row.InstrumentType)}
		if !ok || key.tradeType == ignored || key.instrument == ignored {
			continue
		}
		product := &b.products[places[code]]
		if instruments[key.instrument] == reffile.Flexible {
			product.Flex = reffile.Yes
		}
		p, why := profileOf(key, &row)
		if why != "" {
			product.SkippedProfiles = product.SkippedProfiles.With(key.skipped())
			b.note(why, code)
			continue
		}
		p.AllowBroker = known(b, code, "AllowBroker", a.word(row.AllowBroker), reffile.ParseFlag)
		if p.AllowBroker == reffile.No {
			b.note("profiles by which only a side of the trade may enter it, not a broker: verdicts say so", code)
		}
		b.profiles = append(b.profiles, withTicks(p, bands(ticks, key, row.TESminStep.Null().Price))...)
		if p.TradeType == trade.Block && p.Instrument == reffile.Outright && product.MinBlock == 0 {
			product.MinBlock = p.MinQuantity
		}
	}
	b.profiles = seq.Map(seq.GroupBy(b.profiles, subjectOf), b.strictest)
	for i := range b.products {
		if p := &b.products[i]; p.MinBlock == 0 && p.SkippedProfiles == "" {
			p.MinBlock = reffile.NotAdmitted
			b.note("products with profiles, but none for an outright block: taken as not admitted", p.Product)
		}
	}
	for _, row := range a.ProductInfos.Rows {
		if _, ok := places[trade.ProductCode(row.Product)]; !ok {
			const why = "products without any profile: they keep the minimum that they had, if any"
			b.noteText(why, clip(string(row.Product)))
		}
	}
	b.took = count(len(b.profiles), "profile") + " of " + count(len(b.products), "product") + ", " + b.span()
}

// skipped names a profile that cannot be used, in tesgate's words as far as it has them.
func (k tickKey) skipped() string {
	plain := strings.NewReplacer("/", " ", "|", " ")
	instrument := cmp.Or(string(instruments[k.instrument]), k.instrument)
	return clip(fmt.Sprintf("%.40s/%.40s", plain.Replace(k.tradeType), plain.Replace(instrument)))
}

// profileOf says why, if the row cannot be used.
func profileOf(key tickKey, row *eurexapi.TESProfile) (p reffile.Profile, why string) {
	tradeType, err := trade.ParseType(key.tradeType)
	instrument, ok := instruments[key.instrument]
	switch {
	// A number here would be T7's TES type, which is not the TrdType that ParseType knows.
	case err != nil || strings.Trim(key.tradeType, "0123456789") == "":
		return p, unexplained("profiles", "TES type", row.TESType)
	case !ok:
		return p, unexplained("profiles", "instrument type", row.InstrumentType)
	case row.MinLotSize < 1:
		return p, "profiles skipped: they have no minimum"
	}
	p = reffile.Profile{
		Product: key.product, TradeType: tradeType, Instrument: instrument, MinQuantity: row.MinLotSize,
		FromExpiryIndex: max(row.MinExpiryRange, 1), NonDisclosureLimit: max(row.NonDisclosureLimit, 0),
	}
	if row.MinLotSizeNonPrimary > 0 && row.MinLotSizeNonPrimary != row.MinLotSize {
		p.MinNonPrimary = row.MinLotSizeNonPrimary
	}
	if row.MaxTrader >= 2 {
		p.MaxSides = min(row.MaxTrader, 9999)
	}
	return p, ""
}

// subjectOf returns what a row of profiles.csv is about, without its figures.
func subjectOf(p reffile.Profile) reffile.Profile {
	return reffile.Profile{
		Product: p.Product, TradeType: p.TradeType, Instrument: p.Instrument,
		FromExpiryIndex: p.FromExpiryIndex, FromPrice: p.FromPrice,
	}
}

// withTicks gives a profile its first tick, and adds a row for each further one.
func withTicks(p reffile.Profile, ticks []band) []reffile.Profile {
	rows := []reffile.Profile{p}
	for _, tick := range ticks {
		if tick.from != 0 {
			rows = append(rows, subjectOf(p))
		}
		last := &rows[len(rows)-1]
		last.FromPrice, last.Tick = tick.from, tick.step
	}
	return rows
}

// strictest joins the rows of the several instrument types that are one to the rules.
func (b *batch) strictest(rows []reffile.Profile) reffile.Profile {
	p := rows[0]
	for _, row := range rows[1:] {
		if p != row {
			b.note("profiles that differ from another of the same kind of instrument: the stricter figures are taken",
				row.Product)
		}
		if p.MinNonPrimary != 0 || row.MinNonPrimary != 0 {
			p.MinNonPrimary = max(cmp.Or(p.MinNonPrimary, p.MinQuantity), cmp.Or(row.MinNonPrimary, row.MinQuantity))
		}
		p.MinQuantity, p.Tick = max(p.MinQuantity, row.MinQuantity), max(p.Tick, row.Tick)
		p.AllowBroker = max(p.AllowBroker, row.AllowBroker) // No is the greatest
		p.NonDisclosureLimit = max(p.NonDisclosureLimit, row.NonDisclosureLimit)
		p.MaxSides = least(p.MaxSides, row.MaxSides)
	}
	return p
}

// band is the price step from a size of price on. A step of 0 leaves it to the order book's rule.
type band struct{ from, step trade.Price }

func (a *answers) tickRules(b *batch) map[tickKey][]band {
	rules := map[tickKey][]band{}
	for _, row := range a.TickRules.Rows {
		code, ok := b.code(row.Product)
		key := tickKey{code, a.word(row.TradeType), a.word(row.InstrumentType)}
		_, isKnown := instruments[key.instrument]
		switch _, err := trade.ParseType(key.tradeType); {
		case !ok || key.tradeType == ignored || key.instrument == ignored:
		case row.EndPrice.Valid && row.EndPrice.Price <= 0:
			// The rules go by the size of a price, so bands below zero add nothing.
		case err != nil && key.tradeType != orderBook:
			b.note(unexplained("tick rules", "trade type", row.TradeType), code)
		case !isKnown:
			b.note(unexplained("tick rules", "instrument type", row.InstrumentType), code)
		case row.PriceStep.Inexact || row.PriceStep.Price < 0:
			b.note("tick rules skipped: their step is no price", code)
		default:
			rules[key] = append(rules[key], band{max(row.StartPrice.Price, 0), row.PriceStep.Price})
		}
	}
	for _, list := range rules {
		slices.SortStableFunc(list, func(x, y band) int { return cmp.Compare(x.from, y.from) })
	}
	return rules
}

// bands takes, for each price, the trade type's own rule, whose empty step means the order book's.
// Without such a rule it takes the profile's finest step, else the order book's rule.
func bands(rules map[tickKey][]band, key tickKey, finest trade.Price) []band {
	own, book := rules[key], rules[tickKey{key.product, orderBook, key.instrument}]
	stepAt := func(list []band, price trade.Price) (step trade.Price) {
		for i, b := range list {
			if i == 0 || b.from <= price {
				step = b.step
			}
		}
		return step
	}
	starts := []trade.Price{0}
	for _, b := range slices.Concat(own, book) {
		starts = append(starts, b.from)
	}
	var all []band
	for _, from := range slices.Sorted(slices.Values(starts)) {
		step := cmp.Or(max(finest, 0), stepAt(book, from))
		if len(own) > 0 {
			step = cmp.Or(stepAt(own, from), stepAt(book, from), max(finest, 0))
		}
		if step != 0 && (all == nil || all[len(all)-1].step != step) {
			all = append(all, band{from, step})
		}
	}
	return all
}
