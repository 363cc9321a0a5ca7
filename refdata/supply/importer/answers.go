package importer

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/tesgate/tesgate/refdata"
	"github.com/tesgate/tesgate/refdata/rulebook/reffile"
	"github.com/tesgate/tesgate/refdata/supply/eurexapi"
	"github.com/tesgate/tesgate/trade"
)

const (
	apiSource      = "Eurex Reference Data API, "
	profilesSource = apiSource + "TESProfiles"
	holidaysSource = apiSource + "Holidays"
)

// answers turns the API's tables into batches.
type answers struct {
	*eurexapi.Answers
	spellings map[string]string
	// terms and units are what ProductInfos says of each product, and its usual contract size.
	terms map[trade.ProductCode]reffile.Product
	units map[trade.ProductCode]trade.Price
}

func fromAnswers(tables *eurexapi.Answers, spellings map[string]string) []*batch {
	a := &answers{
		tables, map[string]string{}, map[trade.ProductCode]reffile.Product{}, map[trade.ProductCode]trade.Price{},
	}
	for theirs, ours := range spellings {
		a.spellings[strings.ToUpper(theirs)] = strings.ToUpper(ours)
	}
	var batches []*batch
	for _, t := range []struct {
		name  string
		stamp trade.Date
		read  func(*batch)
	}{
		{"ProductInfos", a.ProductInfos.Date, a.products}, {"TESProfiles", a.TESProfiles.Date, a.profiles},
		{"TradingHours", a.TradingHours.Date, a.hours}, {"Holidays", a.Holidays.Date, a.holidays},
		{"VendorCodes", a.VendorCodes.Date, a.vendorCodes}, {"Contracts", a.Contracts.Date, a.contracts},
	} {
		if t.stamp == 0 {
			continue
		}
		b := &batch{name: t.name, kind: "Eurex's Reference Data API, stamped " + t.stamp.String(),
			source: apiSource + t.name, mark: trade.Published, when: when{day: refdata.BusinessDay(t.stamp)}}
		t.read(b)
		batches = append(batches, b)
	}
	for _, field := range a.Missing {
		batches[0].noteText("fields that the service no longer has", field)
	}
	return batches
}

// unjoined names the saved tables that say nothing without another, which is not there.
func unjoined(a *eurexapi.Answers) (skipped []string) {
	for _, t := range []struct {
		name, needs string
		alone       bool
	}{
		{"TickRules", "TESProfiles", a.TickRules.Date != 0 && a.TESProfiles.Date == 0},
		{"Expirations", "Contracts", a.Expirations.Date != 0 && a.Contracts.Date == 0},
		{"SettlementPrices", "Contracts", a.SettlementPrices.Date != 0 && a.Contracts.Date == 0},
	} {
		if t.alone {
			skipped = append(skipped, "the table "+t.name+" needs "+t.needs+" in the same import")
		}
	}
	return skipped
}

// t7Spellings are T7's names for what tesgate calls otherwise.
var t7Spellings = map[string]string{
	"EFP_FIN":     string(trade.EFPF),
	"EFP_IDX":     string(trade.EFPI),
	"BLOCK_QTPIP": string(trade.QTPIP),
	"BLOCK_TAM":   string(trade.TAM),
}

// ignored is the operator's word for a TES type or an instrument type that the firm does not trade.
const ignored = "IGNORE"

// word returns a word of the API in upper case, or what it is known to mean.
func (a *answers) word(w eurexapi.Word) string {
	upper := strings.ToUpper(string(w))
	meant := cmp.Or(a.spellings[upper], upper)
	return cmp.Or(t7Spellings[meant], meant)
}

func (b *batch) code(w eurexapi.Word) (trade.ProductCode, bool) {
	code, err := trade.ParseProductCode(string(w))
	if err != nil {
		b.noteText("rows skipped: they have no usable product code", clip(string(w)))
	}
	return code, err == nil
}

// addOnce takes a product's first row. The API's tables are known to hold repeats.
func (b *batch) addOnce(seen map[trade.ProductCode]reffile.Product, p reffile.Product) {
	switch first, repeated := seen[p.Product]; {
	case !repeated:
		seen[p.Product], b.products = p, append(b.products, p)
	case first != p:
		b.note("rows skipped: they contradict an earlier one", p.Product)
	}
}

func (a *answers) products(b *batch) {
	for _, row := range a.ProductInfos.Rows {
		code, ok := b.code(row.Product)
		if !ok {
			continue
		}
		s := spec{
			isin: row.ProductISIN, productType: a.word(row.ProductType), typeCode: a.word(row.ProductTypeCode),
			underlying: string(row.Underlying), category: string(row.UnderlyingCategory),
			tickValue: row.TickValue.Price, units: row.ContractSize.Price,
		}
		s.Product = reffile.Product{
			Product: code, Name: row.Name, Tick: max(row.TickSize.Null().Price, 0),
			MaxQuantity: max(trade.Quantity(row.MaxTESQty.Price/trade.One), 0),
			ProductID:   t7Number(row.ProductID, reffile.ParseProductID),
			Partition:   t7Number(row.Partition, reffile.ParsePartition),
			Currency:    known(b, code, "currency", a.word(row.Currency), trade.ParseCurrency),
		}
		b.addOnce(a.terms, b.productOf(&s))
		a.units[code] = cmp.Or(a.units[code], row.ContractSize.Price)
	}
	b.took = count(len(b.products), "product") + ", " + b.span()
}

// t7Number leaves a product without a number that cannot be T7's.
func t7Number[T reffile.ProductID | reffile.Partition](n eurexapi.Number, parse func(string) (T, error)) T {
	if number, err := parse(n.Null().String()); err == nil {
		return number
	}
	return 0
}

func (a *answers) hours(b *batch) {
	b.until = seasonEnd(b.day)
	seen := map[trade.ProductCode]reffile.Product{}
	for _, row := range a.TradingHours.Rows {
		code, ok := b.code(row.Product)
		clock := func(w eurexapi.Word) reffile.Clock { return known(b, code, "time", string(w), reffile.ParseClock) }
		p := reffile.Product{Product: code}
		p.Opens, p.Closes, p.LastDayCloses = clock(row.StartTES), clock(row.EndTES), clock(row.LTDTES)
		if ok && b.isWindow(&p) {
			b.addOnce(seen, p)
		}
	}
	b.took = count(len(b.products), "window") + ", " + b.span()
}

func (a *answers) holidays(b *batch) {
	b.calendarOf = codes{}
	for _, row := range a.Holidays.Rows {
		if code, ok := b.code(row.Product); ok && row.Holiday != 0 {
			b.calendarOf[code] = true
			b.closed(row.Holiday, code)
		}
	}
}

func (a *answers) vendorCodes(b *batch) {
	b.addsOnly = true
	lists := map[trade.ProductCode]reffile.List{}
	for _, row := range a.VendorCodes.Rows {
		code, ok := b.code(row.Product)
		// Desks name an option by its underlying's code, but never a future.
		ofUnderlying := strings.HasSuffix(a.word(row.Vendor), "_UL")
		if ok && (!ofUnderlying || a.terms[code].Class.IsOption()) {
			lists[code] = lists[code].With(clip(row.Code))
		}
	}
	for _, code := range slices.Sorted(maps.Keys(lists)) {
		b.products = append(b.products, reffile.Product{Product: code, VendorCodes: lists[code]})
	}
}
